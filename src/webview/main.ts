/** The Activity page: a list of the cards that it is sent, and where there is room, one's details beside it. */
import { renderCard, renderDetails, type Send } from './card';
import { button, element } from './dom';
import { FilterBar, NO_FILTERS, type Filters } from './filters';
import type { Card, ToExtension, ToPage } from './messages';

interface State extends Filters {
  /** The card that the user chose. Without one, the details are those of the newest. */
  chosen?: string;
}

declare function acquireVsCodeApi(): {
  postMessage(message: ToExtension): void;
  getState(): State | undefined;
  setState(state: State): void;
};

const vscode = acquireVsCodeApi();
const send: Send = (message) => vscode.postMessage(message);
const state: State = { ...NO_FILTERS, ...vscode.getState() };
const split = matchMedia('(min-width: 900px)');
const shown = new Map<string, { card: Card; node: HTMLElement }>();
let hasChain = true;
let detailed: Card | undefined;
let newest: Card | undefined;

const filters = new FilterBar(state, changed);
const banner = Object.assign(element('p', 'banner'), { role: 'status', hidden: true });
const list = Object.assign(element('main', ''), { ariaLabel: 'Extrinsics and events, newest first' });
const columns = Object.assign(
  element(
    'div',
    'columns',
    ...Object.entries({ place: 'Block', call: 'Call', sender: 'From', gist: 'Details' }).map(([name, text]) =>
      element('span', name, text),
    ),
  ),
  { ariaHidden: 'true' },
);
const pane = Object.assign(element('aside', ''), { ariaLabel: 'Details', hidden: true });
const empty = element('p', 'empty');

function changed(): void {
  vscode.setState(state);
  refresh();
}

function choose(id: string): void {
  state.chosen = id;
  changed();
}

function rowOf(node: Element | undefined): HTMLElement | undefined {
  return node?.querySelector<HTMLElement>(':scope > :is(summary, button)') ?? undefined;
}

function showDetails(card: Card | undefined): void {
  // In the list beside the pane, the arrows move and Tab goes on to the details.
  for (const [id, { node }] of split.matches ? shown : []) {
    const isCurrent = id === card?.id;
    Object.assign(rowOf(node) ?? {}, {
      ariaCurrent: isCurrent ? 'true' : null,
      tabIndex: isCurrent ? 0 : -1,
    });
  }
  if (card === detailed) return;
  const hadFocus = pane.contains(document.activeElement);
  if (card?.id !== detailed?.id) pane.scrollTop = 0;
  detailed = card;
  pane.hidden = !card;
  pane.replaceChildren(...(card ? [renderDetails(card, send)] : []));
  if (hadFocus) pane.querySelector('button')?.focus();
}

function showEmpty(isEmpty: boolean): void {
  [empty.hidden, columns.hidden] = [!isEmpty, isEmpty];
  const [text, offer] = !hasChain
    ? ['No chain is running. ', button('Choose a Chain', () => send({ type: 'chooseChain' }))]
    : filters.isNarrowing
      ? ['Nothing matches the filters. ', button('Clear Them', () => filters.clear())]
      : ['Nothing has happened yet. ', button('Submit Extrinsic', () => send({ type: 'submit' }))];
  if (empty.firstChild?.textContent !== text) empty.replaceChildren(text, offer);
}

function refresh(): void {
  for (const { card, node } of shown.values()) node.hidden = !filters.passes(card);
  const visible = [...shown.values()].flatMap(({ card, node }) => (node.hidden ? [] : card));
  const whole = split.matches ? visible.filter(({ sections }) => sections) : [];
  document.body.classList.toggle('hide-routine', !state.routine);
  const placeLengths = visible.map(({ place = '', sections }) => (sections ? place.length : 0));
  document.body.style.setProperty('--place-length', String(Math.max(5, ...placeLengths)));
  showEmpty(!visible.length);
  [newest] = whole.sort((a, b) => b.order - a.order);
  showDetails(whole.find(({ id }) => id === state.chosen) ?? newest);
}

function put(card: Card): void {
  const old = shown.get(card.id)?.node;
  const node = renderCard(card, send, split.matches ? () => choose(card.id) : undefined);
  const hadFocus = old?.contains(document.activeElement);
  if (node instanceof HTMLDetailsElement)
    node.open = old instanceof HTMLDetailsElement ? old.open : !!card.isPreview;
  node.dataset.order = String(card.order);
  old?.remove();
  list.insertBefore(
    node,
    [...list.children].find((other) => Number((other as HTMLElement).dataset.order) < card.order) ?? null,
  );
  if (hadFocus) rowOf(node)?.focus();
  shown.set(card.id, { card, node });
}

function update(message: ToPage): void {
  const keep = new Set(message.kept);
  for (const [id, { node }] of shown) if (!keep.has(id) && shown.delete(id)) node.remove();
  // The details follow the newest entry again once the user has left them there.
  if (!document.hasFocus() && state.chosen === newest?.id) delete state.chosen;
  // A preview is made in order to be read.
  if (shown.size && message.cards.some(({ id, isPreview }) => isPreview && !shown.has(id)))
    delete state.chosen;
  message.cards.forEach(put);
  ({ hasChain } = message);
  Object.assign(banner, { textContent: message.banner ?? '', hidden: !message.banner });
  filters.offer([...shown.values()].map(({ card }) => card));
  refresh();
}

function moveInList(event: KeyboardEvent): void {
  const rows = [...list.querySelectorAll(':scope > :not([hidden])')].flatMap((node) => rowOf(node) ?? []);
  const at = rows.findIndex((row) => row === event.target);
  const row = rows[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: rows.length - 1 }[event.key] ?? -1];
  if (at < 0 || !row) return;
  event.preventDefault();
  row.focus();
  if (split.matches) row.click();
}

/** A selected value is copied as it is, not as it is shown. */
function copyExact(event: ClipboardEvent): void {
  const selection = getSelection();
  const node = selection?.anchorNode?.parentElement;
  if (!node?.dataset.exact || selection?.toString().trim() !== node.textContent) return;
  event.clipboardData?.setData('text/plain', node.dataset.exact);
  event.preventDefault();
}

list.addEventListener('keydown', moveInList);
// Once the user works in the details, a new entry must not take them away.
for (const type of ['pointerdown', 'focusin'])
  pane.addEventListener(type, () => detailed && choose(detailed.id));
split.addEventListener('change', () => {
  for (const { card } of [...shown.values()]) put(card);
  refresh();
});
document.addEventListener('copy', copyExact);
document.body.append(
  filters.node,
  banner,
  element('div', 'panes', element('div', 'list', columns, list, empty), pane),
);
window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => update(data));
send({ type: 'ready' });
