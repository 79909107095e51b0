/** A run's trace, as the worker made it, and its steps in the value form. */
import { fromHex, slicer, type Hex } from '../base';
import { decodeChange, dryRunOutcome, withNotes, type Connection, type Outcome } from '../chain';
import { groupDigits, Reader, type Metadata, type Value } from '../codec';
import { readableText } from '../display';
import type { Failure, Place } from '../errors';
import { decodeExtrinsic, eventRecordShape, extrinsicHash, readEventRecord } from '../protocol';
import type { DebugOptions, FoundFailure, Frame, RawStep, RunTarget, TraceReport } from '../sandbox';

/** One thing that the runtime did. Its fields are a contract. */
export type Step = {
  /** Innermost first. */
  stack: Place[];
} & (
  | { kind: 'read' | 'write'; storage: string; keys: Value[]; value?: Value; undone?: true }
  | { kind: 'event'; name: string; data: Value; undone?: true }
  | { kind: 'log'; text: string }
  | { kind: 'fail'; name: string }
);

export interface TraceResult {
  /** Of an extrinsic, and not of a whole block. */
  outcome?: Outcome;
  steps: Step[];
  /** Where it was cut, why it has no lines, or why they may be off. */
  notes?: string[];
}

/** From the innermost of the user's functions outwards, or where there is none, from the innermost pallet's. */
export function placesOf(stack: readonly Frame[]): Place[] {
  const own = stack.findIndex(({ kind }) => kind === 'own');
  const shown = stack.slice(Math.max(0, own)).filter(({ kind }) => kind !== 'plumbing');
  return (shown.length ? shown : stack).map(({ function: name, file, line }) => ({
    function: name,
    ...(file !== undefined && { file, line }),
  }));
}

/** For each of these errors, in their order, the failure of a run that it is. */
export function matchFailures(
  errors: readonly Failure[],
  found: readonly FoundFailure[],
): (FoundFailure | undefined)[] {
  const left = found.filter(({ isUndone }) => !isUndone);
  const match = ({ name }: Failure): FoundFailure | undefined => {
    const at = left.findLastIndex(({ failure }) => failure.name === name);
    return at < 0 ? undefined : left.splice(at)[0];
  };
  return errors.toReversed().map(match).reverse();
}

export function withStacks(outcome: Outcome, found: readonly FoundFailure[]): Outcome {
  const matches = matchFailures(outcome.errors, found);
  const errors = outcome.errors.map((error, at): Failure => {
    const stack = placesOf(matches[at]?.stack ?? []);
    return stack.length ? { ...error, stack } : error;
  });
  return { ...outcome, errors };
}

export class RunTrace {
  private readonly places = new Map<number, Place[]>();

  /** With `failuresOnly` it has no steps, and takes far less time. */
  static async of(
    connection: Connection,
    target: RunTarget,
    options: DebugOptions,
    failuresOnly = false,
  ): Promise<RunTrace> {
    const { pages, ...report } = await (
      await connection.dryRunner()
    )('dev_trace', target, options, failuresOnly);
    const { runtime } = report;
    const metadata = await connection.runtimes.metadataOf(runtime, runtime.codeHash, runtime.metadata);
    const [steps, pause] = [[] as RawStep[], slicer()];
    for (const page of pages) {
      await pause();
      for (const step of JSON.parse(page) as RawStep[]) steps.push(step);
    }
    return new RunTrace(connection, report, metadata, steps);
  }

  private constructor(
    readonly connection: Connection,
    readonly report: Omit<TraceReport, 'pages'>,
    readonly metadata: Metadata,
    readonly steps: readonly RawStep[],
  ) {}

  /** Innermost first. */
  framesOf({ stack }: RawStep): Frame[] {
    const { stacks, frames } = this.report;
    return (stacks[stack] ?? []).map((id) => frames[id] as Frame);
  }

  /** Undefined for what only shapes the tree. */
  decode(raw: RawStep): Step | undefined {
    const { metadata, places } = this;
    const { format } = this.connection;
    if (raw.kind === 'part' || raw.kind === 'call') return undefined;
    if (!places.has(raw.stack)) places.set(raw.stack, placesOf(this.framesOf(raw)));
    const common = {
      stack: places.get(raw.stack) as Place[],
      ...('undone' in raw && { undone: raw.undone }),
    };
    if (raw.kind === 'log') return { kind: 'log', text: raw.text, ...common };
    if (raw.kind === 'fail')
      return { kind: 'fail', name: this.report.failures[raw.failure]?.failure.name ?? '', ...common };
    if (raw.kind === 'event') return { kind: 'event', ...this.eventOf(raw.record), ...common };
    const { kind, key, child, value: bytes, length } = raw;
    // An entry without a value has its keys too.
    const { storage, keys, after } = child
      ? { storage: `child ${readableText(child) ?? child}`, keys: [key], after: bytes }
      : raw.isLocal
        ? { storage: 'offchain storage', keys: [readableText(key) ?? key], after: bytes }
        : decodeChange([key, null, bytes ?? '0x'], metadata, format);
    const value = length === undefined ? (bytes ? after : undefined) : { $bytes: length };
    return { kind, storage, keys, ...(value !== undefined && { value }), ...common };
  }

  /** Of a run of one extrinsic. */
  async outcome(): Promise<Outcome | undefined> {
    const { connection, metadata } = this;
    const { ending, block, failures } = this.report;
    if (!ending) return undefined;
    const extrinsic = fromHex(ending.extrinsic);
    const notes: string[] = [];
    let call;
    try {
      ({ call } = decodeExtrinsic(extrinsic, metadata, connection.format));
    } catch {
      notes.push('The extrinsic does not decode.');
    }
    const outcome = withStacks(await dryRunOutcome(connection, metadata, ending, extrinsic, call), failures);
    return withNotes(
      { ...outcome, ...(block !== undefined && { hash: extrinsicHash(extrinsic), block }) },
      notes,
    );
  }

  /** With `most`, only so many of the last steps. */
  async result(most = Infinity): Promise<TraceResult> {
    const all = this.steps.filter(({ kind }) => kind !== 'part' && kind !== 'call');
    const [steps, pause] = [[] as Step[], slicer()];
    for (const raw of all.slice(-most)) {
      await pause();
      steps.push(this.decode(raw) as Step);
    }
    const cut =
      all.length > most
        ? [`These are the last ${groupDigits(most)} of ${groupDigits(all.length)} steps.`]
        : [];
    const [outcome, notes] = [await this.outcome(), [...cut, ...this.report.notes]];
    return { ...(outcome && { outcome }), steps, ...(notes.length && { notes }) };
  }

  private eventOf(record: Hex): { name: string; data: Value } {
    try {
      const reader = new Reader(fromHex(record));
      const { name, data } = readEventRecord(eventRecordShape(this.metadata), reader, this.connection.format);
      return { name, data };
    } catch {
      return { name: 'Undecodable', data: record };
    }
  }
}
