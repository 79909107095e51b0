/** The rows of the Chain State tree that hold a value. */
import { ThemeColor, ThemeIcon, TreeItem, TreeItemCollapsibleState, Uri, type MarkdownString } from 'vscode';
import { shorten, type Hex } from '../../base';
import { entryPart, entryText, keysText, type Block, type Connection, type Entry } from '../../chain';
import { describeType, itemsOf, storageName, textOf, type StorageItem, type Value } from '../../codec';
import { partsOf, summarize, type DisplayContext, type Part } from '../../display';
import type { RowAction } from '../../pallets';
import type { MemberKind } from '../../rust';
import { docsMarkdown, escapeMarkdown, markdown, oneLine } from '../ui/text';

/** The scheme of rows that the last block changed, for the decoration to find. */
export const CHANGED_SCHEME = 'palletscope-changed';

/** What one drawing of the tree reads from. */
export interface Snapshot {
  readonly connection: Connection;
  readonly block: Block;
  readonly display: DisplayContext;
  readonly isPast: boolean;
  /** The block before, if it can be read. */
  readonly parent: () => Promise<Block | undefined>;
  /** The prefixes of the pallets and maps that this block is known to have changed. */
  readonly changed: () => Promise<ReadonlySet<Hex>>;
}

/** What a row is about, which decides the commands that it offers. */
export interface Subject {
  readonly value?: Value;
  readonly address?: string;
  readonly rawKey?: Hex;
  readonly item?: StorageItem;
  /** With `item`, the keys of one whole entry. */
  readonly keys?: Value[];
  readonly declaration?: { readonly kind?: MemberKind; readonly name: string };
  readonly actions?: readonly RowAction[];
  readonly waitsFor?: number;
  readonly unknownType?: string;
  readonly isPinned?: boolean;
  readonly isFiltered?: boolean;
}

export interface Appearance {
  readonly label: string;
  readonly description?: string;
  readonly icon?: string;
  readonly warning?: boolean;
  /** Escaped paragraphs. */
  readonly tooltip?: (string | undefined | false)[];
  /** What the row read before the last block, where that differs. */
  readonly was?: string;
  /** The last block changed something below the row. */
  readonly holdsChange?: boolean;
  /** The description with its amounts in full, where it rounds them. */
  readonly exact?: () => string;
  readonly expanded?: boolean;
  readonly children?: (self: StateNode) => StateNode[] | Promise<StateNode[]>;
}

export class StateNode extends TreeItem {
  override readonly id: string;
  readonly address?: string;
  private loaded?: Promise<StateNode[]>;

  constructor(
    readonly parent: StateNode | undefined,
    readonly key: string,
    readonly appearance: Appearance,
    readonly subject: Subject = {},
  ) {
    const {
      label,
      description,
      icon = 'symbol-field',
      warning,
      was,
      holdsChange,
      expanded,
      children,
    } = appearance;
    super(
      oneLine(label) || ' ',
      !children
        ? TreeItemCollapsibleState.None
        : expanded
          ? TreeItemCollapsibleState.Expanded
          : TreeItemCollapsibleState.Collapsed,
    );
    this.id = `${parent?.id ?? ''}/${key}`;
    this.address = subject.address;
    this.description = description && oneLine(description, 300);
    this.iconPath = warning
      ? new ThemeIcon('warning', new ThemeColor('list.warningForeground'))
      : new ThemeIcon(icon);
    const isChanged = was !== undefined || holdsChange;
    if (isChanged) this.resourceUri = Uri.from({ scheme: CHANGED_SCHEME, path: '/row' });
    this.accessibilityInformation = {
      label: `${label} ${description ?? ''}`.trim() + (isChanged ? ', changed' : ''),
    };
    const { value, item, keys, actions, declaration } = subject;
    const flags = {
      ...subject,
      value: value !== undefined,
      entry: item && keys,
      map: item?.keys.length && !keys,
      actions: actions?.length,
      declaration: declaration ?? (item && !item.key),
    };
    this.contextValue = ` ${Object.entries(flags)
      .flatMap(([name, flag]) => (flag ? name : []))
      .join(' ')} `;
  }

  /** Made only when the pointer rests on the row. */
  hover(): MarkdownString {
    const { label, tooltip = [], was, holdsChange } = this.appearance;
    const description = this.appearance.exact?.() ?? this.appearance.description;
    const { value } = this.subject;
    const exact = value === undefined ? undefined : escapeMarkdown(shorten(textOf(value), 600));
    return markdown([
      `**${escapeMarkdown(label)}** ${escapeMarkdown(description ?? '')}`,
      exact,
      was !== undefined && `Before this block: ${escapeMarkdown(was)}`,
      holdsChange && 'This block changed something in it.',
      ...tooltip,
    ]);
  }

  children(): Promise<StateNode[]> {
    return (this.loaded ??= Promise.resolve(this.appearance.children?.(this) ?? []));
  }
}

/** A tooltip has room for all the amounts that its row has, in full. */
const EXACT_ROOM = 400;

export function inFull(display: DisplayContext): DisplayContext {
  return { ...display, roundsAmounts: false };
}

/** Longer lists are split into ranges of this many, or of its powers. */
const RANGE = 100;

function partChildren(part: Part, display: DisplayContext, from: number, to: number): Appearance['children'] {
  if (!partsOf(part, display, 0, 1).length) return undefined;
  return (self) => {
    const size = RANGE ** Math.max(0, Math.ceil(Math.log(to - from) / Math.log(RANGE) - 1e-9) - 1);
    if (to === Infinity || size === 1)
      return partsOf(part, display, from, to).map((inner, at) =>
        partNode(self, String(from + at), inner, display),
      );
    return Array.from({ length: Math.ceil((to - from) / size) }, (_, at) => {
      const [start, end] = [from + at * size, Math.min(to, from + (at + 1) * size)];
      return new StateNode(self, `from ${start}`, {
        label: `${start} to ${end - 1}`,
        icon: 'symbol-array',
        children: partChildren(part, display, start, end),
      });
    });
  };
}

export function partNode(
  parent: StateNode | undefined,
  key: string,
  part: Part,
  display: DisplayContext,
  appearance: Partial<Appearance> = {},
  subject: Subject = {},
): StateNode {
  const { label, shape, value } = part;
  const isAccount =
    typeof value === 'string' &&
    [shape, shape.kind === 'option' ? shape.inner : shape].some(
      ({ kind }) => kind === 'account' || kind === 'address',
    );
  const children = partChildren(
    part,
    display,
    0,
    itemsOf(value).length > RANGE ? itemsOf(value).length : Infinity,
  );
  const own = {
    label,
    description: summarize(part, display),
    exact: () => summarize(part, inFull(display), EXACT_ROOM),
    icon: isAccount ? 'account' : undefined,
    tooltip: [escapeMarkdown(describeType(shape))],
    children,
  };
  return new StateNode(
    parent,
    key,
    { ...own, ...appearance },
    { value, address: isAccount ? value : undefined, ...subject },
  );
}

export function itemTooltip({ keys, value, docs }: StorageItem): string[] {
  return [
    escapeMarkdown([...keys.map(({ shape }) => describeType(shape)), describeType(value)].join(' → ')),
    docsMarkdown(docs),
  ];
}

/** `before` is the same entry in the block before. */
export function entryNode(
  parent: StateNode | undefined,
  entry: Entry,
  before: Entry | undefined,
  display: DisplayContext,
  appearance: Partial<Appearance> = {},
  subject: Subject = {},
): StateNode {
  const { item, key, keys, raw, problem } = entry;
  const firstAccount = keys.find((_, at) => item.keys[at]?.shape.kind === 'account');
  const ownAppearance = {
    label: item.keys.length
      ? keysText(item, keys, display)
      : item.key && item.pallet
        ? 'Storage version'
        : item.name,
    description: entryText(entry, display),
    exact: () => entryText(entry, inFull(display), EXACT_ROOM),
    icon: item.keys.length ? 'symbol-key' : 'symbol-variable',
    tooltip: [
      item.keys.length > 0 && escapeMarkdown(`${storageName(item)} ${JSON.stringify(keys)}`),
      ...itemTooltip(item),
    ],
    was: before && before.raw !== raw ? entryText(before, inFull(display)) : undefined,
    ...appearance,
  };
  const about = {
    item,
    keys,
    rawKey: key,
    ...(typeof firstAccount === 'string' && { address: firstAccount }),
    ...subject,
  };
  if (problem)
    return new StateNode(
      parent,
      key,
      { ...ownAppearance, warning: true },
      { ...about, value: raw, unknownType: entry.unknownType },
    );
  if (raw === null && !item.fallback)
    return new StateNode(parent, key, ownAppearance, { ...about, value: null });
  return partNode(parent, key, entryPart(entry, display), display, ownAppearance, about);
}
