/** A trace's page: a tree that works with the mouse and with the keyboard. */
import { button, element, icon } from './dom';
import type { FromTracePage, RowKind, Rows, Stretch, ToTracePage, TraceRow } from './trace-messages';

declare function acquireVsCodeApi(): { postMessage(message: FromTracePage): void };

const vscode = acquireVsCodeApi();

const ICONS: Record<RowKind, string> = {
  part: 'layers',
  own: 'symbol-method',
  sdk: 'library',
  read: 'eye',
  write: 'edit',
  event: 'symbol-event',
  log: 'output',
  fail: 'error',
};
const WORDS: Partial<Record<RowKind, string>> = { read: 'read', write: 'write', event: 'event', log: 'log' };

const waiting: ((rows: readonly Rows[]) => void)[] = [];
/** What Enter and a click do on each item, and what opens or closes it. */
const actions = new WeakMap<Element, { activate: () => void; setOpen?: (isOpen: boolean) => void }>();

function ask(stretch: Stretch): Promise<readonly Rows[]> {
  return new Promise((resolve) =>
    vscode.postMessage({ type: 'rows', request: waiting.push(resolve) - 1, ...stretch }),
  );
}

function treeItem(className: string, line: HTMLElement): HTMLElement {
  return Object.assign(element('li', className, line), { role: 'treeitem', tabIndex: -1 });
}

function stretchItem(stretch: Stretch): HTMLElement {
  const text = `${(stretch.to - stretch.from).toLocaleString('en')} more rows`;
  const item = treeItem(
    'more',
    element('div', 'row', element('span', 'twisty'), icon('ellipsis'), element('span', 'label', text)),
  );
  const load = async (): Promise<void> => {
    actions.delete(item);
    const items = (await ask(stretch)).map(render);
    item.replaceWith(...items);
    focus(items[0]);
  };
  actions.set(item, { activate: () => void load() });
  return item;
}

function rowItem(row: TraceRow): HTMLElement {
  const { id, kind, label, text, exact = '', where, canOpen, isUndone, hasFailure, count, rows } = row;
  const twisty = element('span', count ? 'twisty codicon codicon-chevron-right' : 'twisty');
  const words = element(
    'span',
    'words',
    WORDS[kind] && element('span', 'word', `${WORDS[kind]} `),
    element('span', 'label', label),
    text && ` `,
    text && element('span', 'text', text),
    isUndone && element('span', 'badge', 'rolled back'),
  );
  const line = element(
    'div',
    'row',
    twisty,
    icon(ICONS[kind]),
    words,
    where && element('span', canOpen ? 'where open' : 'where', where),
  );
  const item = treeItem(
    `${kind}${isUndone ? ' undone' : ''}${hasFailure ? ' failing' : ''}`,
    Object.assign(line, { title: exact }),
  );
  item.ariaLabel = [WORDS[kind], label, text, isUndone && 'rolled back', where].filter(Boolean).join(' ');

  const group = Object.assign(element('ul', '', ...(rows ?? []).map(render)), { role: 'group' });
  let isFilled = !!rows;
  const setOpen = (isOpen: boolean): void => {
    [item.ariaExpanded, group.hidden] = [String(isOpen), !isOpen];
    if (!isOpen || isFilled) return;
    isFilled = true;
    void ask({ parent: id, from: 0, to: count }).then((inner) => group.append(...inner.map(render)));
  };
  const toggle = (): void => setOpen(item.ariaExpanded !== 'true');
  const activate = (): void =>
    canOpen ? vscode.postMessage({ type: 'open', id }) : count ? toggle() : undefined;
  actions.set(item, { activate, setOpen: count ? setOpen : undefined });
  if (!count) return item;
  item.append(group);
  setOpen(!!rows);
  twisty.onclick = (event) => {
    event.stopPropagation();
    focus(item);
    toggle();
  };
  return item;
}

function render(rows: Rows): HTMLElement {
  return 'kind' in rows ? rowItem(rows) : stretchItem(rows);
}

function focus(item: HTMLElement | null | undefined): void {
  if (!item) return;
  for (const other of document.querySelectorAll<HTMLElement>('li[tabindex="0"]')) other.tabIndex = -1;
  item.tabIndex = 0;
  item.focus({ preventScroll: true });
  item.firstElementChild?.scrollIntoView({ block: 'nearest' });
}

function onKey(tree: HTMLElement, event: KeyboardEvent): void {
  const item = (event.target as Element).closest('li');
  if (!item) return;
  const shown = [...tree.querySelectorAll('li')].filter((each) => !each.closest('[hidden]'));
  const [at, isOpen] = [shown.indexOf(item), item.ariaExpanded === 'true'];
  const { activate, setOpen } = actions.get(item) ?? {};
  const keys: Record<string, (() => void) | undefined> = {
    ArrowDown: () => focus(shown[at + 1]),
    ArrowUp: () => focus(shown[at - 1]),
    Home: () => focus(shown[0]),
    End: () => focus(shown.at(-1)),
    ArrowRight: () => (isOpen ? focus(shown[at + 1]) : setOpen?.(true)),
    ArrowLeft: () => (isOpen ? setOpen?.(false) : focus(item.parentElement?.closest('li'))),
    Enter: activate,
    ' ': () => setOpen?.(!isOpen),
  };
  if (!keys[event.key]) return;
  event.preventDefault();
  keys[event.key]?.();
}

function show({ title, facts, notes, hasLines, rows }: Extract<ToTracePage, { type: 'trace' }>): void {
  const tree = Object.assign(element('ul', 'tree', ...rows.map(render)), { role: 'tree', ariaLabel: title });
  tree.onkeydown = (event) => onKey(tree, event);
  tree.onclick = ({ target }) => {
    const item = (target as Element).closest('.row')?.parentElement;
    // A drag that selects text is no click.
    if (!item || getSelection()?.toString()) return;
    focus(item);
    actions.get(item)?.activate();
  };
  const send = (type: 'debug' | 'build' | 'json') => () => vscode.postMessage({ type });
  document.body.replaceChildren(
    element(
      'header',
      '',
      element('h1', '', title),
      element('span', 'facts', facts.join(' · ')),
      element('span', 'buttons', button('Debug', send('debug')), button('Open as JSON', send('json'))),
    ),
    ...notes.map((note) => element('p', 'note', note)),
    ...(hasLines ? [] : [element('p', 'note', button('Build for Debugging', send('build')))]),
    rows.length ? tree : element('p', 'facts', 'Nothing was read, written or logged.'),
  );
  const first = tree.querySelector<HTMLElement>('li.fail') ?? tree.querySelector('li');
  if (first) first.tabIndex = 0;
  first?.firstElementChild?.scrollIntoView({ block: 'nearest' });
}

window.addEventListener('message', ({ data }: MessageEvent<ToTracePage>) =>
  data.type === 'trace' ? show(data) : waiting[data.request]?.(data.rows),
);
vscode.postMessage({ type: 'ready' });
