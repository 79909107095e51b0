/** The page of a pallet's benchmarks: a table of all, and then each one's fits, charts and storage. */
import {
  amountText,
  MEASURES,
  type BenchmarkView,
  type ComponentView,
  type FigureView,
  type FromBenchmarksPage,
  type ToBenchmarksPage,
} from './benchmark-messages';
import { chart } from './chart';
import { button, disclosure, element, icon } from './dom';

declare function acquireVsCodeApi(): { postMessage(message: FromBenchmarksPage): void };

const vscode = acquireVsCodeApi();

const ICONS: Record<BenchmarkView['status'], string> = {
  measured: 'pass',
  failed: 'error',
  skipped: 'debug-step-over',
  'not run': 'circle-outline',
};
/** Of a pallet with more, each is closed at first. */
const OPEN_AT_FIRST = 6;

type Cell = Node | string;

const sections = new Map<string, HTMLDetailsElement>();
let shownPallet: string | undefined;

/** `id` lets a button keep the focus when the page is drawn again. */
function sender(text: string, message: FromBenchmarksPage): HTMLElement {
  return Object.assign(
    button(text, () => vscode.postMessage(message)),
    { id: JSON.stringify(message) },
  );
}

function table(
  className: string,
  label: string,
  heads: readonly string[],
  rows: readonly (readonly Cell[])[],
): HTMLElement {
  const head = (cell: Cell, scope: string): HTMLElement => Object.assign(element('th', '', cell), { scope });
  const row = ([first = '', ...cells]: readonly Cell[]): HTMLElement => {
    const others = cells.map((cell) => element('td', '', cell));
    others.at(-1)?.setAttribute('colspan', String(heads.length - cells.length));
    return element('tr', '', head(first, 'row'), ...others);
  };
  const own = element(
    'table',
    className,
    element('thead', '', element('tr', '', ...heads.map((text) => head(text, 'col')))),
    element('tbody', '', ...rows.map(row)),
  );
  return element('div', 'wide', Object.assign(own, { ariaLabel: label }));
}

function statusIcon({ status, warnings }: BenchmarkView): HTMLElement {
  const name = warnings.length ? 'warning' : ICONS[status];
  return Object.assign(icon(name), {
    ariaHidden: 'false',
    role: 'img',
    ariaLabel: warnings.length ? 'has warnings' : status,
  });
}

function figure({ text, change }: FigureView, isLong: boolean): HTMLElement {
  const direction = !change?.direction ? '' : change.direction > 0 ? 'more' : 'less';
  const words = change && (isLong ? `${change.text}, was ${change.before}` : change.text);
  // A line breaks between two terms, and not in one.
  const terms = text.split(/ (?=\+ )/).flatMap((term, at) => [at > 0 && ' ', element('span', 'term', term)]);
  return element('span', '', ...terms, words && ' ', words && element('span', `change ${direction}`, words));
}

function reveal(name: string): void {
  const section = sections.get(name);
  if (!section) return;
  section.open = true;
  section.querySelector('summary')?.focus({ preventScroll: true });
  // Its content is made when it has opened.
  setTimeout(() => section.scrollIntoView({ block: 'start' }));
}

function componentPart({ name, caption, charts }: ComponentView): HTMLElement[] {
  const values = (): HTMLElement[] => [
    table(
      'numbers',
      `The points of ${name}`,
      [name, ...charts.map(({ label }) => label)],
      (charts[0]?.points ?? []).map(([x], at) => [
        amountText(x, 'count'),
        ...charts.map(({ points, unit }) => amountText(points[at]?.[1] ?? 0, unit)),
      ]),
    ),
  ];
  const key = element('span', 'key', element('span', 'dot'), 'measured', element('span', 'dash'), 'fit');
  return [
    element('h3', '', caption, Object.assign(key, { ariaHidden: 'true' })),
    element('div', 'charts', ...charts.map((each) => chart(name, each))),
    disclosure('points', ['The points as a table'], values),
  ];
}

function section(view: BenchmarkView): HTMLDetailsElement {
  const { name, hasSource, problem, figures, facts, warnings, components, storage } = view;
  const content = (): (HTMLElement | false)[] => [
    element(
      'div',
      'buttons',
      sender('Run', { type: 'run', name }),
      sender('Debug', { type: 'debug', name }),
      hasSource && sender('Go to Source', { type: 'source', name }),
    ),
    !!problem && element('p', `note ${view.status}`, problem),
    ...warnings.map((warning) => element('p', 'note warning', warning)),
    figures.length > 0 &&
      element(
        'dl',
        '',
        ...figures.flatMap((each) => [element('dt', '', each.label), element('dd', '', figure(each, true))]),
      ),
    ...facts.map((fact) => element('p', 'facts', fact)),
    ...components.flatMap(componentPart),
    figures.length > 0 &&
      (storage.length
        ? table(
            'storage',
            `The storage of ${name}`,
            ['Storage item', 'Reads', 'Writes', 'Largest value'],
            storage,
          )
        : element('p', 'facts', 'No storage item is touched that counts.')),
  ];
  const own = disclosure('benchmark', [statusIcon(view), element('h2', '', name)], content);
  own.querySelector('summary')?.setAttribute('id', `summary ${name}`);
  return own;
}

function palletChoice({ pallet, pallets }: ToBenchmarksPage): HTMLElement {
  const select = element(
    'select',
    '',
    ...pallets.map((name) => new Option(name, name, false, name === pallet)),
  );
  select.onchange = () => vscode.postMessage({ type: 'pallet', name: select.value });
  return Object.assign(select, { id: 'pallet', ariaLabel: 'Pallet' });
}

function show(page: ToBenchmarksPage): void {
  const { pallet, pallets, facts, notes, benchmarks } = page;
  const [focused, scrolled] = [document.activeElement?.id, pallet === shownPallet ? scrollY : 0];
  const before = new Map(pallet === shownPallet ? sections : []);
  const ran = benchmarks.filter(({ status }) => status !== 'not run');
  shownPallet = pallet;
  sections.clear();
  for (const view of ran) {
    const open = before.get(view.name)?.open ?? (ran.length <= OPEN_AT_FIRST || view.status === 'failed');
    sections.set(view.name, Object.assign(section(view), { open }));
  }
  const summary = benchmarks.map((view): Cell[] => {
    const { name, status, figures } = view;
    const title = sections.has(name) ? button(name, () => reveal(name)) : name;
    const rest = figures.slice(0, 4).map((each) => figure(each, false));
    const other =
      status === 'not run'
        ? sender('Run', { type: 'run', name })
        : element('span', status, view.problem ?? status);
    return [element('span', 'name', statusIcon(view), title), ...(rest.length ? rest : [other])];
  });
  document.body.replaceChildren(
    element(
      'header',
      '',
      element('h1', '', pallet),
      pallets.length > 1 && palletChoice(page),
      element('span', 'facts', facts.join(' · ')),
      element(
        'span',
        'buttons',
        sender('Run All', { type: 'run' }),
        sender('Write weights.rs', { type: 'weights' }),
        sender('Open as JSON', { type: 'json' }),
      ),
    ),
    element(
      'p',
      'note',
      "Times are measured on V8, and are only an estimate of a node's. ",
      sender('Get production figures with frame-omni-bencher', { type: 'production' }),
    ),
    ...notes.map((note) => element('p', 'note warning', note)),
    table(
      'summary',
      `The benchmarks of ${pallet}`,
      ['Benchmark', ...Object.values(MEASURES).map(({ label }) => label)],
      summary,
    ),
    ...sections.values(),
  );
  // The open sections are filled by then.
  setTimeout(() => {
    scrollTo(0, scrolled);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    if (page.reveal && ran.length > 1) reveal(page.reveal);
  });
}

window.addEventListener('message', ({ data }: MessageEvent<ToBenchmarksPage>) => show(data));
vscode.postMessage({ type: 'ready' });
