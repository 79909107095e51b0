/** Adds the new pallet to a runtime's list of pallets. */
import { PalletscopeError } from '../../base';
import type { RuntimeEntry } from '../facts';
import type { Span } from './changes';
import { mostly } from './habits';
import type { Names } from './names';
import type { RustDraft } from './rust-draft';

export interface PalletList {
  readonly draft: RustDraft;
  readonly block: Span;
  readonly entries: readonly (RuntimeEntry & Span)[];
}

/** Runtimes park what is temporary, such as sudo or a migrator, from here on. */
const PARKED = 250;
const INDICES = Array.from({ length: 256 }, (_, index) => index);

/** An entry ends with its `;` or `,`. The last of `construct_runtime!` may have neither. */
function entryEnd(draft: RustDraft, start: number, block: Span): number {
  const inner = draft.code.slice(start, block.end - 1);
  let depth = 0;
  for (const { 0: mark, index } of inner.matchAll(/[<{([]|[>})\]]|[,;]/g)) {
    depth += Number('<{(['.includes(mark)) - Number('>})]'.includes(mark));
    if (!depth && ',;'.includes(mark)) return start + index + 1;
  }
  return start + inner.trimEnd().length;
}

/** A file has several lists where `#[cfg]` chooses between them. */
export function listsIn(draft: RustDraft, entries: readonly RuntimeEntry[]): PalletList[] {
  const lists = new Map<Span, (RuntimeEntry & Span)[]>();
  for (const entry of entries) {
    const start = draft.offsetOf(entry.place);
    const block = draft.around(start);
    if (!block || !draft.code.startsWith(entry.name, start))
      throw new PalletscopeError('bad-file', `${draft.file} has changed since it was read. Try again.`);
    lists.set(block, [...(lists.get(block) ?? []), { ...entry, start, end: entryEnd(draft, start, block) }]);
  }
  return [...lists].map(([block, own]) => ({ draft, block, entries: own }));
}

/** The numbers and ranges in a list, also in its comments, which is where retired and reserved indices are kept. */
function mentionedIn({ draft, block }: PalletList): number[] {
  const text = draft.text.slice(block.start, block.end);
  return [...text.matchAll(/\b(\d+)(?: ?(?:to|-|\.\.=?) ?(\d+))?\b/g)].flatMap(([, from, to = from]) =>
    INDICES.slice(Number(from), Number(to) + 1),
  );
}

/** A gap may be that of a removed pallet, whose old calls must not mean something new, so gaps come last. */
export function freeIndex(lists: readonly PalletList[]): number {
  const taken = lists.flatMap(({ entries }) => entries.map(({ index }) => index));
  const mentioned = new Set(lists.flatMap(mentionedIn));
  const next = Math.max(-1, ...taken.filter((index) => index < PARKED)) + 1;
  const free = [...INDICES.slice(next), ...INDICES.slice(0, next).reverse()].filter(
    (each) => !taken.includes(each),
  );
  const index = free.find((each) => !mentioned.has(each)) ?? free[0];
  if (index !== undefined) return index;
  throw new PalletscopeError(
    'unsupported',
    'The runtime has 256 pallets, and no index is free. Remove one first.',
  );
}

/** The name of the runtime's type. */
export function runtimeTypeOf({ draft, entries }: PalletList): string {
  const declared = [...draft.code.slice(0, entries[0]?.start).matchAll(/\b(?:enum|struct)\s+(\w+)/g)];
  return declared.at(-1)?.[1] ?? 'Runtime';
}

/** After the entry with the next lower index. What follows that one states its index, so no other pallet moves. */
export function addEntry(list: PalletList, names: Names, index: number): void {
  const { draft, entries } = list;
  const previous = [...entries].sort((a, b) => a.index - b.index).findLast((each) => each.index < index);
  const end = (previous ?? entries.at(-1))?.end ?? list.block.start + 1;
  const usually = (pattern: RegExp): boolean =>
    mostly(entries, (entry) => pattern.test(draft.code.slice(entry.start, entry.end)));
  if (!usually(/;$/)) {
    const parts = usually(/::\s*\{/) ? '::{Pallet, Call, Storage, Event<T>}' : '';
    if (draft.code[end - 1] !== ',') draft.insert(end, ',');
    return draft.addAfter(end, [`${names.type}: ${names.crate}${parts} = ${index},`]);
  }
  const gaps = entries.slice(1).map(({ start }, at) => draft.text.slice(entries[at]?.end, start));
  const path = usually(/::Pallet</) ? `::Pallet<${runtimeTypeOf(list)}>` : '';
  const lines = [
    ...(mostly(gaps, (gap) => gap.includes('///')) ? ['/// Keeps a counter for each account.'] : []),
    `#[runtime::pallet_index(${index})]`,
    `pub type ${names.type} = ${names.crate}${path};`,
  ];
  draft.addAfter(
    end,
    lines,
    /\n\s*\n/.test(gaps[entries.findIndex((each) => each.end === end) - 1] ?? '\n\n'),
  );
}
