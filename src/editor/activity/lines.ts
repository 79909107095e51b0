/** Values, events and storage changes as the lines of a card. */
import { firstParagraph, shorten } from '../../base';
import { entryLabel, isRoutine, type StorageChange } from '../../chain';
import { groupDigits, palletNamed, storageNamed, textOf } from '../../codec';
import {
  eventDeclaration,
  eventParts,
  findParts,
  itemHoldsToken,
  partsOf,
  summarize,
  summarizeAll,
  type ChainEvent,
  type DisplayContext,
  type Part,
} from '../../display';
import { failuresIn, failureTitle } from '../../errors';
import type { EventLine, Line, Wording } from '../../webview/messages';

/** A card shows this many of a list, and about this many lines in all. "Open as JSON" has the rest. */
export const MOST = { items: 40, lines: 600 };

/** An exact text has this many times the room of a short one, so that it holds all that the short one does. */
const EXACT_ROOM = 6;

/** Writes a text of about `room` characters. */
type Write = (display: DisplayContext, room: number) => string;

/** What a card shows. */
function shortText(write: Write, display: DisplayContext, room: number): string {
  return write({ ...display, roundsAmounts: true }, room);
}

/** What its tooltip and Copy give. */
function exactText(write: Write, display: DisplayContext, room: number): string {
  return write(display, room * EXACT_ROOM);
}

/** Every text that can hold an amount is made here. */
export function wording(write: Write, display: DisplayContext, room: number): Wording {
  const [text, exact] = [shortText(write, display, room), exactText(write, display, room)];
  return exact === text ? { text } : { text, exact };
}

/** Of two structs, the innermost fields that differ. */
function differing(old: Part, now: Part, display: DisplayContext): [old: Part, now: Part][] {
  if (old.shape.kind !== 'struct') return [];
  const others = partsOf(now, display);
  return partsOf(old, display).flatMap((field, at): [Part, Part][] => {
    const other = others[at] as Part;
    if (textOf(field.value) === textOf(other.value)) return [];
    const inner = differing(field, other, display);
    return inner.length ? inner : [[field, other]];
  });
}

function changeText(sides: readonly (Part | undefined)[], display: DisplayContext, room: number): string {
  return sides.map((side) => (side ? summarize(side, display, room) : 'not stored')).join(' → ');
}

/** The first of them, and a line that counts the rest. */
export function linesOf<T>(items: readonly T[], write: (item: T) => Line): Line[] {
  const shown = items.slice(0, MOST.items).map(write);
  return items.length > shown.length
    ? [...shown, { label: '…', text: `${groupDigits(items.length - shown.length)} more` }]
    : shown;
}

export class Writer {
  readonly accounts = new Set<string>();
  private lines = 0;

  constructor(readonly display: DisplayContext) {}

  part(part: Part): Line {
    const inner = ++this.lines < MOST.lines ? partsOf(part, this.display, 0, MOST.items + 1) : [];
    const write: Write = (display, room) => summarize(part, display, room);
    const { text, exact } = wording(write, this.display, inner.length ? 60 : 200);
    if (
      !inner.length &&
      findParts(
        part,
        this.display,
        ({ kind }) => kind === 'account',
        () => false,
      ).length
    )
      this.accounts.add(text);
    const raw = inner.length || text === textOf(part.value) ? undefined : shorten(textOf(part.value), 300);
    const children = inner.slice(0, MOST.items).map((each) => this.part(each));
    return {
      label: part.label,
      text,
      exact,
      raw,
      children: inner.length > MOST.items ? [...children, { label: '…', text: 'more' }] : children,
    };
  }

  event(event: ChainEvent): EventLine {
    const { metadata } = this.display;
    const parts = eventParts(metadata, event);
    const failures = failuresIn(metadata, event);
    return {
      label: event.name,
      ...(failures.length
        ? { text: failures.map(failureTitle).join(', ') }
        : wording((display, room) => summarizeAll(parts, display, room), this.display, 80)),
      children: parts.map((part) => this.part(part)),
      docs: firstParagraph(eventDeclaration(metadata, event.name)[1].docs),
      isRoutine: isRoutine(event),
      isError: failures.length > 0,
    };
  }

  change({ storage, keys, before, after }: StorageChange): Line {
    const [palletName = '', name = ''] = storage.split('.');
    const item = storageNamed(this.display.metadata, palletName, name);
    const pallet = palletNamed(this.display.metadata, palletName);
    const sides = [before, after].map((value): Part | undefined =>
      value === undefined
        ? undefined
        : {
            label: '',
            value,
            shape: item?.value ?? { kind: 'bytes', path: [] },
            pallet,
            isToken: itemHoldsToken(pallet, name),
          },
    );
    const label = wording(
      (display) => (item ? entryLabel({ item, keys }, display) : storage),
      this.display,
      0,
    );
    const [old, now] = sides;
    const fields = old && now ? differing(old, now, this.display) : [];
    const write: Write = (display, room) =>
      fields.length
        ? fields.map((pair) => `${pair[0].label} ${changeText(pair, display, room)}`).join(', ')
        : changeText(sides, display, room);
    const texts = wording(write, this.display, fields.length ? 40 : 60);
    const detail = sides.flatMap((side, at) =>
      side && partsOf(side, this.display, 0, 1).length
        ? this.part({ ...side, label: at ? 'after' : 'before' })
        : [],
    );
    return { label: label.text, exactLabel: label.exact, ...texts, children: detail };
  }
}
