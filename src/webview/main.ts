/** The Activity page: it shows the cards that it is sent, and filters them. */
import { renderCard } from './card';
import { element } from './dom';
import type { Card, ToExtension, ToPage } from './messages';

interface Filters {
  text: string;
  pallet: string;
  account: string;
  failures: boolean;
  routine: boolean;
}

declare function acquireVsCodeApi(): {
  postMessage(message: ToExtension): void;
  getState(): Filters | undefined;
  setState(state: Filters): void;
};

const vscode = acquireVsCodeApi();
const filters: Filters = vscode.getState() ?? {
  text: '',
  pallet: '',
  account: '',
  failures: false,
  routine: false,
};
const shown = new Map<string, { card: Card; node: HTMLElement; text: string }>();

function setFilter(change: Partial<Filters>): void {
  vscode.setState(Object.assign(filters, change));
  applyFilters();
}

function checkbox(name: 'failures' | 'routine', label: string, title: string): HTMLElement {
  const box = Object.assign(element('input', ''), {
    type: 'checkbox',
    checked: filters[name],
    onchange: () => setFilter({ [name]: box.checked }),
  });
  return Object.assign(element('label', '', box, label), { title });
}

function chooser(name: 'pallet' | 'account'): HTMLSelectElement {
  const select: HTMLSelectElement = Object.assign(element('select', ''), {
    ariaLabel: `Filter by ${name}`,
    onchange: () => setFilter({ [name]: select.value }),
  });
  return select;
}

const search: HTMLInputElement = Object.assign(element('input', 'search'), {
  type: 'text',
  placeholder: 'Filter',
  ariaLabel: 'Filter by text',
  value: filters.text,
  oninput: () => setFilter({ text: search.value }),
});
const choosers = { pallet: chooser('pallet'), account: chooser('account') };
const banner = Object.assign(element('p', 'banner'), { role: 'status' });
const list = Object.assign(element('main', ''), { ariaLabel: 'Extrinsics and events, newest first' });
const empty = element('p', 'empty');

function fillChoosers(): void {
  for (const name of ['pallet', 'account'] as const) {
    const values = [
      ...new Set([filters[name], ...[...shown.values()].flatMap(({ card }) => card[`${name}s`] ?? [])]),
    ]
      .filter(Boolean)
      .sort();
    const select = choosers[name];
    if (
      select.options.length &&
      [...select.options]
        .slice(1)
        .map(({ value }) => value)
        .join() === values.join()
    )
      continue;
    select.replaceChildren(new Option(`Any ${name}`, ''), ...values.map((value) => new Option(value)));
    select.value = filters[name];
  }
}

function applyFilters(): void {
  const { text, pallet, account, failures, routine } = filters;
  let visible = 0;
  for (const { card, node, text: own } of shown.values()) {
    const passes =
      (routine || !card.isRoutine) &&
      (!failures || !!card.failures?.length) &&
      (!pallet || card.pallets?.includes(pallet)) &&
      (!account || card.accounts?.includes(account)) &&
      own.includes(text.trim().toLowerCase());
    node.hidden = !passes;
    visible += Number(!!passes);
  }
  document.body.classList.toggle('hide-routine', !routine);
  empty.hidden = visible > 0;
  empty.textContent =
    text || pallet || account || failures
      ? 'Nothing matches the filters.'
      : 'Nothing has happened yet. Run "Palletscope: Submit Extrinsic".';
}

/** The text that a person can see in a card, however deep. */
function textIn(value: unknown): string {
  return typeof value === 'string'
    ? value
    : typeof value === 'object' && value
      ? Object.values(value).map(textIn).join(' ')
      : '';
}

function update({ cards, kept, banner: message }: ToPage): void {
  const keep = new Set(kept);
  for (const [id, { node }] of shown) if (!keep.has(id) && shown.delete(id)) node.remove();
  for (const card of cards) {
    const old = shown.get(card.id)?.node;
    const node = renderCard(card, (reply) => vscode.postMessage(reply));
    const hadFocus = old?.contains(document.activeElement);
    if (node instanceof HTMLDetailsElement)
      node.open = old instanceof HTMLDetailsElement ? old.open : !!card.isPreview;
    node.dataset.order = String(card.order);
    old?.remove();
    list.insertBefore(
      node,
      [...list.children].find((other) => Number((other as HTMLElement).dataset.order) < card.order) ?? null,
    );
    if (hadFocus) node.querySelector('summary')?.focus();
    shown.set(card.id, { card, node, text: textIn({ ...card, id: '' }).toLowerCase() });
  }
  Object.assign(banner, { textContent: message ?? '', hidden: !message });
  fillChoosers();
  applyFilters();
}

const toggles = [
  checkbox('failures', 'Failures', 'Show only failures'),
  checkbox('routine', 'Routine', 'Show fees, timestamps and the like'),
];
document.body.append(
  element('header', '', search, choosers.pallet, choosers.account, ...toggles),
  banner,
  list,
  empty,
);
window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => update(data));
vscode.postMessage({ type: 'ready' });
