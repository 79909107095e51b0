/** Makes a run's trace. */
import { toHex, type Hex } from '../../base';
import { groupDigits } from '../../codec';
import { panicFailure } from '../../errors';
import { BLOCK_NUMBER, EVENTS, isBookkeeping } from '../../protocol';
import { logText, type LogLine } from '../contract';
import type { FoundFailure, Frame, RawStep, RunPart, TraceReport } from '../debug-contract';
import { descriptionOf } from '../node/journal';
import { LOCAL_STORAGE } from '../offchain-contract';
import { Trap } from '../vm/guard';
import { atRaisingLine, Failures, type RaisedFailure } from './failures';
import { atMoments } from './moments';
import type { Run } from './run';
import { wasmStack, type Stacks } from './stacks';
import type { Access, Listener, Watcher } from './watcher';

/** docs/debugging.md states these. */
const MOST = { steps: 50_000, calls: 10_000, valueBytes: 2 ** 20, allBytes: 32 * 2 ** 20 };
const PAGE_LETTERS = 256 * 1024;

/** Gives each frame and each stack a number. */
class StackTable {
  readonly frames: Frame[] = [];
  readonly stacks: number[][] = [[]];
  private readonly frameIds = new Map<Frame, number>();
  private readonly stackIds = new Map<string, number>([['', 0]]);

  idOf(stack: readonly Frame[]): number {
    const ids = stack.map((frame) => {
      if (!this.frameIds.has(frame)) this.frameIds.set(frame, this.frames.push(frame) - 1);
      return this.frameIds.get(frame) as number;
    });
    const key = ids.join();
    if (!this.stackIds.has(key)) this.stackIds.set(key, this.stacks.push(ids) - 1);
    return this.stackIds.get(key) as number;
  }
}

type Timed = RawStep & { moment: number };

class Steps implements Listener {
  readonly steps: Timed[] = [];
  readonly table = new StackTable();
  /** How many were left out. */
  readonly cut = { steps: 0, calls: 0 };
  private readonly used = { steps: 0, calls: 0, bytes: 0 };
  /** For each open transaction, and before them for the part, the place of its first step. */
  private starts = [0];
  private isEntering = false;
  /** What a worker writes to the chain's state is thrown away, and what it writes to its own storage stays. */
  private isInWorker = false;

  constructor(
    private readonly stacks: Stacks,
    private readonly watcher: Watcher,
  ) {}

  part(part: RunPart): void {
    this.isInWorker = part === 'worker';
    this.starts = [this.steps.push({ kind: 'part', part, stack: 0, moment: this.watcher.moment + 0.5 })];
  }

  enter(): void {
    this.isEntering = true;
  }

  probe(): void {
    if (!this.isEntering) return;
    this.isEntering = false;
    if (this.used.calls++ < MOST.calls) this.steps.push({ kind: 'call', ...this.now() });
    else this.cut.calls++;
  }

  access({ kind, space, key, value: read, appended }: Access): void {
    const isEvent = space === undefined && key === EVENTS && !!appended;
    const isHidden = space === undefined && isBookkeeping(key) && !(key === BLOCK_NUMBER && kind === 'read');
    if (isEvent) this.dropEventsOwnRead();
    if ((isHidden && !isEvent) || !this.hasRoom()) return;
    const bytes = isEvent ? appended : read();
    const value = bytes && (isEvent || bytes.length <= MOST.valueBytes) ? toHex(bytes) : undefined;
    this.used.bytes += value ? (bytes as Uint8Array).length : 0;
    const isLocal = space === LOCAL_STORAGE || undefined;
    const undone = (this.isInWorker && kind === 'write' && !isLocal) || undefined;
    if (isEvent) return void this.steps.push({ kind: 'event', record: value as Hex, undone, ...this.now() });
    const child = space === undefined || isLocal ? undefined : (`0x${space}` as const);
    this.steps.push({
      kind,
      key: `0x${key}`,
      child,
      isLocal,
      undone,
      value,
      length: value ? undefined : bytes?.length,
      ...this.now(),
    });
  }

  log(line: LogLine): void {
    if (!this.hasRoom()) return;
    this.used.bytes += line.message.length;
    this.steps.push({ kind: 'log', text: logText(line), ...this.now() });
  }

  begin(): void {
    this.starts.push(this.steps.length);
  }

  end(isKept: boolean): void {
    const start = this.starts.length > 1 ? this.starts.pop() : undefined;
    if (!isKept && start !== undefined) this.undoFrom(start);
  }

  trap(): void {
    this.undoFrom(0);
  }

  undoFrom(start: number): void {
    if (this.isInWorker) return;
    for (const step of this.steps.slice(start))
      if (step.kind === 'write' || step.kind === 'event') step.undone = true;
  }

  /** System reads the block's number for each event. */
  private dropEventsOwnRead(): void {
    const last = this.steps.at(-1);
    if (last?.kind !== 'read' || last.key !== `0x${BLOCK_NUMBER}` || this.cut.steps) return;
    this.steps.pop();
    this.used.steps--;
  }

  private hasRoom(): boolean {
    const { used, cut } = this;
    if (used.steps < MOST.steps && used.bytes < MOST.allBytes) return !!++used.steps;
    cut.steps++;
    return false;
  }

  private now(): { stack: number; moment: number } {
    const { watcher } = this;
    const frames = this.stacks.at(watcher, wasmStack()).map(({ frame }) => frame);
    return { stack: this.table.idOf(frames), moment: watcher.moment };
  }

  get notes(): string[] {
    const { used, cut } = this;
    return [
      ...(cut.steps
        ? [
            `The trace was cut after ${groupDigits(used.steps)} steps. Of what came later, only failures are listed.`,
          ]
        : []),
      ...(cut.calls
        ? [
            `The list of calls was cut after ${groupDigits(MOST.calls)}. A later function shows only if it has a step.`,
          ]
        : []),
    ];
  }
}

/** Runs it once more, since what raised an error is known only afterwards. */
function withStacks(run: Run, raised: readonly RaisedFailure[]): FoundFailure[] {
  const stacks = new Map<number, Frame[]>();
  const watcher = run.watcher();
  const keep = (error: unknown): void =>
    void stacks.set(
      watcher.moment,
      run.subject.stacks.at(watcher, wasmStack(error)).map(({ frame }) => frame),
    );
  if (raised.length)
    run.watch(
      watcher,
      atMoments(
        watcher,
        raised.map(({ raisedAt }) => raisedAt),
        keep,
      ),
    );
  return raised.map((each) => {
    const { failure, raisedAt, isUndone, isInHooks, functions } = each;
    return {
      failure,
      stack: atRaisingLine(stacks.get(raisedAt) ?? [], each),
      isUndone,
      isInHooks,
      functions,
    };
  });
}

function inPages(steps: readonly Timed[]): string[] {
  const pages: string[][] = [];
  let letters = Infinity;
  for (const step of steps) {
    const text = JSON.stringify({ ...step, moment: undefined });
    if (letters > PAGE_LETTERS) {
      pages.push([]);
      letters = 0;
    }
    letters += text.length;
    pages.at(-1)?.push(text);
  }
  return pages.map((page) => `[${page.join()}]`);
}

export function traceOf(run: Run, failuresOnly: boolean): TraceReport {
  const { subject } = run;
  const watcher = run.watcher();
  const [steps, failures] = [new Steps(subject.stacks, watcher), new Failures(subject, watcher)];
  const watched = run.watch(watcher, failures, failuresOnly ? {} : steps);
  const [{ table, notes }, raised] = [steps, failures.finish(watched)];
  const plain = watched ?? run.plainEnding();
  const [ending, panic] = plain instanceof Trap ? [undefined, plain.panic] : [plain, plain.trace?.panic];
  // What got into no block has left nothing.
  if (ending?.trace && ending.trace.index === undefined) steps.undoFrom(0);
  const found = withStacks(run, raised);
  // A call that never ends is where the run was cut.
  if (!watched && panic?.isTimeout)
    found.push({
      failure: panicFailure(panic),
      stack: subject.stacks.at(watcher, []).map(({ frame }) => frame),
    });
  const fails = found.map(({ stack }, at): Timed => ({
    kind: 'fail',
    failure: at,
    stack: table.idOf(stack),
    moment: raised[at]?.endedAt ?? Infinity,
  }));
  const all = failuresOnly ? [] : [...steps.steps, ...fails].sort((a, b) => a.moment - b.moment);
  return {
    pages: inPages(all),
    frames: table.frames,
    stacks: table.stacks,
    failures: found,
    hasLines: subject.report.hasLines,
    isOptimised:
      subject.report.hasLines && !subject.program.plan.functions.some((each) => each.isUnoptimised),
    notes: [
      ...run.doubts(watcher, watched),
      ...(run.rerun.notes ?? []),
      ...notes,
      ...failures.notes,
      ...subject.report.notes,
    ],
    ending: ending?.trace,
    block: run.rerun.block,
    runtime: descriptionOf(subject.program.described),
  };
}
