/** Turns what happened into the cards that the page shows. */
import { firstParagraph, shorten } from '../../base';
import { entryLabel, isRoutine, type Outcome, type StorageChange, senderText } from '../../chain';
import {
  fieldsOf,
  groupDigits,
  METADATA_VERSIONS,
  palletNamed,
  storageNamed,
  textOf,
  type Shape,
} from '../../codec';
import {
  accountLabel,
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
import type { Card, EventLine, Line, Wording } from '../../webview/messages';
import type { Args } from '../commands';
import type { ActivityEntry } from './journal';

/** A card shows this many of a list, and about this many lines in all. "Open as JSON" has the rest. */
const MOST = { items: 40, lines: 600 };

/** An exact text has this many times the room of a short one, so that it holds all that the short one does. */
const EXACT_ROOM = 6;

const FEE: Shape = { kind: 'int', bits: 128, signed: false, compact: false, path: [] };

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
function wording(write: Write, display: DisplayContext, room: number): Wording {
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

class Writer {
  readonly accounts = new Set<string>();
  private lines = 0;

  constructor(readonly display: DisplayContext) {}

  list<T>(items: readonly T[], write: (item: T) => Line): Line[] {
    const shown = items.slice(0, MOST.items).map(write);
    return items.length > shown.length
      ? [...shown, { label: '…', text: `${groupDigits(items.length - shown.length)} more` }]
      : shown;
  }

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

function costLines({ fee, cost }: Outcome, writer: Writer): Line[] {
  const { ref_time: time = cost?.weight, proof_size: size } = fieldsOf(cost?.weight);
  const weight = `${groupDigits(textOf(time))}${size === undefined ? '' : `, proof ${groupDigits(textOf(size))} bytes`}`;
  return [
    ...(fee === undefined ? [] : [writer.part({ label: 'fee', shape: FEE, value: fee, isToken: true })]),
    ...(cost
      ? [
          { label: 'weight', text: weight },
          { label: 'storage', text: `reads ${cost.reads}, writes ${cost.writes}` },
        ]
      : []),
  ];
}

function signerText({ signer, origin }: ActivityEntry, display: DisplayContext): string {
  if (origin !== undefined) return `as ${senderText({ origin })}`;
  return typeof signer === 'string'
    ? accountLabel(signer, display)
    : signer
      ? shorten(textOf(signer), 40)
      : 'unsigned';
}

const STAGES = {
  signing: 'signing',
  ready: 'ready, waiting for a block',
  inBlock: 'in block',
  retracted: 'retracted, waiting for a block',
  finalized: 'finalized',
  ended: 'in no block',
};

/** The argument of `trace` for it. Undefined for one that has not run, or whose block is gone. */
export function rerunOf({
  kind,
  blockHash,
  index,
  outcome,
  isDropped,
  call,
  signer,
  origin,
  triedOn,
}: ActivityEntry): Args | undefined {
  if (isDropped) return undefined;
  if (kind === 'events') return { block: blockHash };
  if (kind === 'workers') return { block: blockHash, worker: true };
  if (kind === 'preview')
    return { ...call, ...(origin === undefined ? { signer } : { origin }), at: triedOn };
  if (index !== undefined) return { block: blockHash, index };
  return outcome?.hash && outcome.status !== 'unknown' ? { hash: outcome.hash } : undefined;
}

export function cardOf(entry: ActivityEntry, display: DisplayContext, isSandbox: boolean): Card {
  const { id, order, kind, block, call, outcome, stage, isRoutine: routine, isDropped } = entry;
  const common = { id, order, isRoutine: routine, isDropped };
  if (kind === 'note') return { ...common, status: 'info', title: '', notes: [entry.text ?? ''] };

  if (entry.step) {
    const place = `step ${entry.step.number} · #${block}`;
    const sender = entry.signer === undefined ? undefined : signerText(entry, display);
    const notes = [`Kept for the next build: ${shorten(entry.text ?? '', 500)}`];
    return { ...common, status: 'kept', title: entry.step.title, place, sender, notes };
  }

  const writer = new Writer(display);
  const events = entry.events ?? outcome?.events ?? [];
  // Where not all fit, the routine ones are the first to go.
  const listed = events.length > MOST.items ? events.filter((event) => !isRoutine(event)) : events;
  const args = call ? partsOf({ label: '', shape: display.metadata.call, value: call }, display) : [];
  const signer = kind === 'events' ? undefined : signerText(entry, display);
  const sections = Object.entries({
    Arguments: args.map((part) => writer.part(part)),
    Events: writer.list(listed, (event) => writer.event(event)),
    'Storage changes': writer.list(outcome?.changes ?? [], (change) => writer.change(change)),
    Logs: writer.list(outcome?.logs ?? [], (text) => ({ label: '', text: shorten(text, 500) })),
    Cost: outcome ? costLines(outcome, writer) : [],
  });
  const failures = outcome?.errors ?? events.flatMap((event) => failuresIn(display.metadata, event));
  const warnings = outcome?.wrongWeights?.map(({ note }) => note);
  const names = [...new Set(listed.filter((event) => routine || !isRoutine(event)).map(({ name }) => name))];
  return {
    ...common,
    isPreview: kind === 'preview',
    isInBlock: kind === 'extrinsic' && !!entry.blockHash,
    canRerun: display.metadata.version >= METADATA_VERSIONS.portable && !!rerunOf(entry),
    status: kind === 'events' ? 'info' : (outcome?.status ?? 'pending'),
    title:
      kind === 'events' ? `Events of block ${block}` : (call?.call ?? 'An extrinsic that does not decode'),
    place: kind === 'preview' ? 'preview' : block === undefined ? undefined : `#${block}`,
    sender: signer,
    gist: wording(
      (shown, room) =>
        kind === 'events' ? shorten(names.join(', '), room) : summarizeAll(args, shown, room),
      display,
      kind === 'events' ? 100 : 60,
    ),
    // In the sandbox every block is final at once, which is not worth saying each time.
    stage: entry.isOfWorker
      ? 'from a worker'
      : isDropped || !stage || (stage === 'finalized' && isSandbox)
        ? undefined
        : STAGES[stage],
    failures: failures.slice(0, MOST.items).map((failure) => ({
      name: failure.name,
      title: failureTitle(failure),
      docs: firstParagraph(failure.docs),
      call: failure.call,
      hasSource: failure.kind === 'module',
    })),
    warnings,
    notes: outcome?.notes?.filter((note) => !warnings?.includes(note)).slice(0, MOST.items),
    sections: sections.filter(([, lines]) => lines.length).map(([title, lines]) => ({ title, lines })),
    pallets: [
      ...new Set([...(call ? [call.call] : []), ...names].map((name) => name.slice(0, name.indexOf('.')))),
    ],
    accounts: [...new Set([...(signer && entry.signer ? [signer] : []), ...writer.accounts])],
  };
}
