/** Listens for the failures of a run, and for the moment at which each was raised. */
import { fromHex } from '../../base';
import { Reader } from '../../codec';
import { benchmarkFailure, failuresIn, panicFailure, validityFailure, type Failure } from '../../errors';
import { eventRecordShape, EVENTS, readEventRecord, validityErrorOf, type EventRecord } from '../../protocol';
import type { Panic } from '../contract';
import type { FoundFailure, Frame } from '../debug-contract';
import { PLAIN_FORMAT } from '../node/stored-values';
import { errorNamesIn, type View } from './memory-values';
import { Raising, type Mark, type Trail } from './raising';
import type { RunEnding } from './reruns';
import type { Subject } from './run';
import type { ProbedFunction } from './sites';
import type { Access, Activation, Listener, WasmCall, Watcher } from './watcher';

export interface RaisedFailure extends Pick<FoundFailure, 'failure' | 'functions' | 'isInHooks'> {
  /** When the line that raised it began, or else when the failure showed. */
  readonly raisedAt: number;
  /** The line that raised it, which in optimised code need not be the one that runs at that moment. */
  readonly line?: number;
  /** When its call was rolled back or its run ended. */
  readonly endedAt: number;
  isUndone?: boolean;
}

/** `stack` is that of the moment at which it was raised. */
export function atRaisingLine(stack: Frame[], { line }: RaisedFailure): Frame[] {
  const at = stack.findIndex(({ kind }) => kind === 'own');
  const frame = stack[at];
  return frame && line && line !== frame.line ? stack.with(at, { ...frame, line }) : stack;
}

interface Rollback {
  readonly from: number;
  readonly moment: number;
  readonly trail: Trail;
  /** When the innermost call in it that failed began. */
  readonly innermostFrom: number;
}

/** A statement and the dropping of values after it take fewer marks. */
const KEPT_MARKS = 64;
/** A run with more has its later ones left out. */
const MOST_FAILURES = 1000;
/** The calls that are shown of a recursion without end. */
const RECURSION_SHOWN = 50;

export class Failures implements Listener {
  readonly found: RaisedFailure[] = [];
  /** One for what is outside of the user's functions, and one for each of those that is running. */
  private trails: Trail[] = [[]];
  /** Those of inlined functions, which optimised code may come back to. */
  private readonly resumable = new WeakMap<Activation, Trail>();
  private running: Activation[] = [];
  private transactions: { readonly from: number; readonly failures: number }[] = [];
  /** What ended last, if it failed: a transaction or a function. And the last transaction of all that was rolled back. */
  private lastEnded?: Rollback;
  private lastRollback?: Rollback;
  private readonly starts = new Map<ProbedFunction, [moment: number, order: number]>();
  private started = 0;

  constructor(
    private readonly subject: Subject,
    private readonly watcher: Watcher,
  ) {}

  part(): void {
    [this.trails, this.running, this.transactions] = [[[]], [], []];
    this.lastEnded = this.lastRollback = undefined;
  }

  start(callee: ProbedFunction): void {
    this.starts.set(callee, [this.watcher.moment, ++this.started]);
  }

  step(activation: Activation): void {
    const { line, round } = activation;
    if (!line.mayFail) return;
    this.follow(activation);
    this.add({ kind: 'line', moment: this.watcher.moment, line, round });
  }

  /** The line that an inlined function is called from may have no instruction of its own. */
  line(activation: Activation, isCaller: boolean): void {
    if (isCaller) this.step(activation);
  }

  leave(activation: Activation, call?: WasmCall, result = 0): void {
    const { running } = this;
    if (running[running.length - 1] !== activation) return;
    running.pop();
    const trail = this.trails.pop() as Trail;
    if (!call) this.resumable.set(activation, trail);
    if (!activation.line.mayFail) return;
    const returned = call && this.returnedBy(call, result);
    if (returned === 'ok') return;
    const { born: from } = activation;
    const mark: Mark = { kind: 'call', moment: from, trail, names: returned };
    this.add(mark);
    // An event may tell of an error that no transaction was rolled back for.
    if (returned && from > (this.lastEnded?.moment ?? 0))
      this.lastEnded = { from, innermostFrom: from, moment: this.watcher.moment, trail: [mark] };
  }

  begin(): void {
    this.transactions.push({ from: this.watcher.moment, failures: this.found.length });
  }

  end(isKept: boolean): void {
    const { moment } = this.watcher;
    const { from = 0, failures = Infinity } = this.transactions.pop() ?? {};
    this.watcher.leaveAllAfter(from);
    const outer = this.trails.at(-1) as Trail;
    const first = outer.findIndex((mark) => mark.moment > from);
    const trail = first < 0 ? [] : outer.slice(first);
    if (isKept) {
      this.lastEnded = undefined;
      return this.add({ kind: 'commit', moment });
    }
    for (const failure of this.found.slice(failures)) failure.isUndone = true;
    const inner = this.lastEnded && this.lastEnded.from > from ? this.lastEnded : undefined;
    this.lastEnded = this.lastRollback = { from, moment, trail, innermostFrom: inner?.innermostFrom ?? from };
    this.add({ kind: 'rollback', moment, trail });
  }

  access({ key, appended }: Access): void {
    const event = key === EVENTS && appended && this.eventIn(appended);
    if (!event) return;
    const failures = failuresIn(this.subject.program.described.metadata, event);
    // An extrinsic's own failure is told after its fees are settled, which may take transactions of their own.
    const rollback = event.name === 'System.ExtrinsicFailed' ? this.lastRollback : this.lastEnded;
    for (const failure of failures) this.note(failure, rollback, event.extrinsic === undefined);
    if (failures.length || event.name === 'System.ExtrinsicSuccess')
      this.lastEnded = this.lastRollback = undefined;
  }

  trap(panic: Panic): void {
    const { calls, moment } = this.watcher;
    // The depth at which the stack runs out differs from run to run, so only a call well above it can be found again.
    const isOverflow = !panic.file && calls.length > 2 * RECURSION_SHOWN;
    const top = isOverflow ? calls[RECURSION_SHOWN]?.activations.at(-1) : this.watcher.top;
    const raisedAt = top?.arrived ?? moment;
    // Several lines may share one call of the panic handler, and the message has the right one.
    const line =
      panic.file && top?.line.file.endsWith(panic.file.replaceAll('\\', '/')) ? panic.line : undefined;
    this.found.push({
      failure: panicFailure(panic),
      raisedAt,
      line,
      endedAt: moment,
      functions: this.functionsSince(0),
    });
  }

  get notes(): string[] {
    return this.found.length < MOST_FAILURES
      ? []
      : [`Failures after the first ${MOST_FAILURES} are left out.`];
  }

  /** The line that raised an error which was returned outside of any transaction, since the last `part`. */
  lineOf(failure: Failure): number | undefined {
    const { program, sources } = this.subject;
    this.watcher.leaveAllAfter(0);
    const raising = new Raising(failure, program.described.metadata.pallets, sources, this.watcher.moment);
    return raising.inTransaction(this.trails[0] ?? [])?.line.line;
  }

  /** Adds the refusal of a transaction or the error of a benchmark, of which only the result tells. */
  finish(ending: RunEnding | undefined): RaisedFailure[] {
    const result = ending?.trace?.result;
    const refusal = result && validityErrorOf(fromHex(result));
    const whole = { from: 0, innermostFrom: 0, moment: this.watcher.moment, trail: this.trails[0] ?? [] };
    if (refusal) this.note(validityFailure(refusal), whole);
    if (ending?.benchmarkError !== undefined)
      this.note(
        benchmarkFailure(ending.benchmarkError, this.subject.program.described.metadata.pallets),
        whole,
      );
    return this.found;
  }

  private note(failure: Failure, rollback: Rollback | undefined, isInHooks?: boolean): void {
    if (this.found.length >= MOST_FAILURES) return;
    const endedAt = rollback?.moment ?? this.watcher.moment;
    const { program, sources } = this.subject;
    const raise =
      rollback &&
      new Raising(failure, program.described.metadata.pallets, sources, endedAt).inTransaction(
        rollback.trail,
      );
    const functions = rollback && this.functionsSince(rollback.innermostFrom, endedAt);
    this.found.push({
      failure,
      raisedAt: raise?.moment ?? endedAt,
      line: raise?.line.line,
      endedAt,
      functions,
      isInHooks,
    });
  }

  /** Makes this activation's trail the last. */
  private follow(activation: Activation): void {
    if (this.running.lastIndexOf(activation) >= 0) return;
    if (activation.parent) this.follow(activation.parent);
    this.running.push(activation);
    this.trails.push(this.resumable.get(activation) ?? []);
  }

  private add(mark: Mark): void {
    const trail = this.trails[this.trails.length - 1] as Trail;
    if (trail.push(mark) > 2 * KEPT_MARKS) trail.splice(0, KEPT_MARKS);
  }

  /** The names in the error that a function returns. Undefined where its result cannot be seen. */
  private returnedBy({ callee, firstArgument }: WasmCall, result: number): 'ok' | string[] | undefined {
    const { result: type, probes, isUnoptimised } = callee;
    const hasValue = probes.body.type.results.length > 0;
    // An optimiser may have changed how a small result is returned. A large one goes where the first argument points.
    if (!type || (type.size <= 8 && !isUnoptimised) || (hasValue && type.size > 4)) return undefined;
    const { memory } = this.watcher;
    const value = Buffer.from(Int32Array.of(result).buffer);
    const view: View = {
      read: (at, length) => (hasValue ? value.subarray(at, at + length) : memory.peek(at, length)),
    };
    return errorNamesIn(view, { type, address: hasValue ? 0 : firstArgument }) ?? 'ok';
  }

  private eventIn(record: Uint8Array): EventRecord | undefined {
    try {
      return readEventRecord(
        eventRecordShape(this.subject.program.described.metadata),
        new Reader(record),
        PLAIN_FORMAT,
      );
    } catch {
      // The trace shows its bytes.
      return undefined;
    }
  }

  private functionsSince(from: number, to = Infinity): FoundFailure['functions'] {
    const { info, plan } = this.subject.program;
    if (info) return undefined;
    const isClosure = ({ name }: ProbedFunction): boolean => name.endsWith('}');
    const nameOf = ({ name }: ProbedFunction): string => name.replace(/(::\{closure\})+$/, '');
    const started = [...this.starts]
      .filter(([, [moment]]) => moment >= from)
      .sort(([, a], [, b]) => a[1] - b[1]);
    // One that has begun again since may have run in the call too, and is in neither list.
    const ran = started.flatMap(([callee, [moment]]) => (moment < to ? nameOf(callee) : []));
    const possible = new Set(started.map(([callee]) => nameOf(callee)));
    const idle = plan.functions.flatMap((callee) =>
      isClosure(callee) || possible.has(callee.name) ? [] : callee.name,
    );
    return { ran: [...new Set(ran.toReversed())].reverse(), idle: [...new Set(idle)] };
  }
}
