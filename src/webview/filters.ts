/** The one line of filters above Activity's list. */
import { element, icon } from './dom';
import type { Card } from './messages';

export interface Filters {
  text: string;
  pallet: string;
  account: string;
  failures: boolean;
  routine: boolean;
}

export const NO_FILTERS: Filters = { text: '', pallet: '', account: '', failures: false, routine: false };

const CHOICES = ['pallet', 'account'] as const;
type Choice = (typeof CHOICES)[number];

/** The text that a person can see in a card, however deep. */
function textIn(value: unknown): string {
  return typeof value === 'string'
    ? value
    : typeof value === 'object' && value
      ? Object.values(value).map(textIn).join(' ')
      : '';
}

export class FilterBar {
  readonly node: HTMLElement;
  private readonly selects = { pallet: element('select', ''), account: element('select', '') };
  private readonly texts = new WeakMap<Card, string>();

  /** It changes `filters`, and then calls `onChange`. */
  constructor(
    private readonly filters: Filters,
    private readonly onChange: () => void,
  ) {
    const search: HTMLInputElement = Object.assign(element('input', 'search'), {
      type: 'text',
      placeholder: 'Filter',
      ariaLabel: 'Filter by text',
      value: filters.text,
      oninput: () => this.set({ text: search.value }),
    });
    this.node = element(
      'header',
      '',
      search,
      this.chooser('pallet', 'package'),
      this.chooser('account', 'person'),
      this.toggle('failures', 'error', 'Failures', 'Show only failures'),
      this.toggle('routine', 'watch', 'Routine', 'Show fees, timestamps and the like'),
    );
    this.node.role = 'search';
  }

  get isNarrowing(): boolean {
    const { text, pallet, account, failures } = this.filters;
    return !!(text || pallet || account || failures);
  }

  clear(): void {
    for (const control of this.node.querySelectorAll<HTMLInputElement | HTMLSelectElement>('input, select')) {
      Object.assign(control, control.type === 'checkbox' ? { checked: false } : { value: '' });
      control.dispatchEvent(new Event(control.type === 'text' ? 'input' : 'change'));
    }
  }

  passes(card: Card): boolean {
    const { text, pallet, account, failures, routine } = this.filters;
    return (
      (routine || !card.isRoutine) &&
      (!failures || !!card.failures?.length) &&
      (!pallet || !!card.pallets?.includes(pallet)) &&
      (!account || !!card.accounts?.includes(account)) &&
      (!text || this.textOf(card).includes(text.trim().toLowerCase()))
    );
  }

  /** Offers the pallets and the accounts of these cards. */
  offer(cards: readonly Card[]): void {
    for (const name of CHOICES) {
      const [select, chosen] = [this.selects[name], this.filters[name]];
      const values = [...new Set(['', chosen, ...cards.flatMap((card) => card[`${name}s`] ?? [])])].sort();
      // New options would close a list that is open.
      if (JSON.stringify([...select.options].map(({ value }) => value)) === JSON.stringify(values)) continue;
      select.replaceChildren(...values.map((value) => new Option(value || `Any ${name}`, value)));
      select.value = chosen;
    }
  }

  private textOf(card: Card): string {
    const text = this.texts.get(card) ?? textIn({ ...card, id: '' }).toLowerCase();
    this.texts.set(card, text);
    return text;
  }

  private set(change: Partial<Filters>): void {
    Object.assign(this.filters, change);
    this.onChange();
  }

  /** The browser's own control lies unseen on top of the icon, and takes the keyboard and the mouse. */
  private toggle(name: 'failures' | 'routine', picture: string, label: string, title: string): HTMLElement {
    const box: HTMLInputElement = Object.assign(element('input', ''), {
      type: 'checkbox',
      ariaLabel: label,
      title,
      checked: this.filters[name],
      onchange: () => this.set({ [name]: box.checked }),
    });
    const caption = Object.assign(element('span', 'caption', label), { ariaHidden: 'true' });
    return element('span', 'filter', icon(picture), caption, box);
  }

  private chooser(name: Choice, picture: string): HTMLElement {
    const select = this.selects[name];
    const caption = Object.assign(element('span', 'caption'), { ariaHidden: 'true' });
    const node = element('span', 'filter', icon(picture), caption, select);
    const show = (): void => {
      const chosen = this.filters[name];
      caption.textContent = chosen || `Any ${name}`;
      select.title = `Filter by ${name}${chosen && `: ${chosen}`}`;
      node.classList.toggle('chosen', !!chosen);
    };
    select.ariaLabel = `Filter by ${name}`;
    select.onchange = () => {
      this.set({ [name]: select.value });
      show();
    };
    show();
    return node;
  }
}
