/** Turns what happened into the cards that the page shows. */
import { firstParagraph, shorten } from '../../base';
import { isRoutine, senderText, undeliveredNotes, type Outcome } from '../../chain';
import { fieldsOf, groupDigits, METADATA_VERSIONS, textOf, type Shape } from '../../codec';
import { accountLabel, partsOf, summarizeAll, type DisplayContext } from '../../display';
import { failuresIn, failureTitle } from '../../errors';
import type { Card, Line } from '../../webview/messages';
import type { Args } from '../commands';
import { hopSections, routeText, type DisplayOf } from './hops';
import type { ActivityEntry } from './journal';
import { linesOf, MOST, wording, Writer } from './lines';

const FEE: Shape = { kind: 'int', bits: 128, signed: false, compact: false, path: [] };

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

export function cardOf(
  entry: ActivityEntry,
  display: DisplayContext,
  isSandbox: boolean,
  displayOf: DisplayOf = () => undefined,
): Card {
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
    Events: linesOf(listed, (event) => writer.event(event)),
    'Storage changes': linesOf(outcome?.changes ?? [], (change) => writer.change(change)),
    Logs: linesOf(outcome?.logs ?? [], (text) => ({ label: '', text: shorten(text, 500) })),
    Cost: outcome ? costLines(outcome, writer) : [],
  });
  const deliveries = outcome?.deliveries ?? entry.deliveries ?? [];
  const failures = outcome?.errors ?? [
    ...events.flatMap((event) => failuresIn(display.metadata, event)),
    ...deliveries.flatMap(({ errors }) => errors),
  ];
  const notes = outcome?.notes ?? undeliveredNotes(deliveries);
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
    route: deliveries.length ? routeText(deliveries) : undefined,
    notes: notes.filter((note) => !warnings?.includes(note)).slice(0, MOST.items),
    sections: [
      ...hopSections(deliveries, displayOf),
      ...sections.filter(([, lines]) => lines.length).map(([title, lines]) => ({ title, lines })),
    ],
    pallets: [
      ...new Set([...(call ? [call.call] : []), ...names].map((name) => name.slice(0, name.indexOf('.')))),
    ],
    accounts: [...new Set([...(signer && entry.signer ? [signer] : []), ...writer.accounts])],
  };
}
