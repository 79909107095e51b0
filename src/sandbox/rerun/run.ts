/** Something that can be run again and again with probes. Traces, the debugger and coverage only listen differently. */
import { fromHex, type Hex } from '../../base';
import { groupDigits, Reader } from '../../codec';
import type { BuildReport, DebugOptions } from '../debug-contract';
import type { Settings } from '../node/builder';
import { orTrap, Trap } from '../vm/guard';
import { Runtime } from '../vm/runtime';
import { programFor } from './builds';
import { REMEDY, type Program } from './program';
import type { Perform, Rerun, RunEnding } from './reruns';
import { Sources } from './sources';
import { Stacks, withWasmStacks } from './stacks';
import { Halt, Watcher, type Listener, type WatchOptions } from './watcher';

/** Unoptimised code with probes may take this many times the time limit. */
const PATIENCE = 6;

/** A program, as one request or one session sees it. */
export interface Subject {
  readonly program: Program;
  readonly sources: Sources;
  readonly stacks: Stacks;
  readonly report: BuildReport;
}

export class Subjects {
  private readonly known = new Map<Runtime, Subject>();

  constructor(readonly options: DebugOptions) {}

  get all(): Subject[] {
    return [...this.known.values()];
  }

  /** Of all of them. */
  get report(): BuildReport {
    const reports = this.all.map(({ report }) => report);
    return {
      hasLines: reports.some(({ hasLines }) => hasLines),
      notes: [...new Set(reports.flatMap(({ notes }) => notes))],
    };
  }

  of(runtime: Runtime): Subject {
    let subject = this.known.get(runtime);
    if (subject) return subject;
    const { program, notes } = programFor(runtime, this.options);
    const sources = new Sources(program, this.options);
    const lacking = program.problem
      ? [`${program.problem} So functions are known, and lines are not. ${REMEDY}`]
      : [];
    const report = { hasLines: !!program.info, notes: [...notes, ...lacking, ...sources.notes()] };
    this.known.set(runtime, (subject = { program, sources, stacks: new Stacks(program, sources), report }));
    return subject;
  }
}

/** Without their count. */
function records(events: Hex): Buffer {
  const reader = new Reader(fromHex(events));
  reader.compact();
  return reader.take(reader.remaining);
}

export class Run {
  readonly subject: Subject;
  private readonly settings: Settings;
  private perform?: Perform;

  constructor(
    readonly rerun: Rerun,
    subjects: Subjects,
    private readonly chainSettings: Settings,
  ) {
    const { logLevel, timeLimit } = chainSettings;
    this.subject = subjects.of(rerun.runtime);
    this.settings = { logLevel, timeLimit: timeLimit * PATIENCE, onLog: () => undefined };
  }

  /** Each run needs its own. */
  watcher(options?: WatchOptions): Watcher {
    return new Watcher(this.subject.program.plan, options);
  }

  /** Runs it until its end, or until a listener halts the watcher, and then there is no ending. */
  watch(watcher: Watcher, ...listeners: Listener[]): RunEnding | undefined {
    const { runtime } = this.subject.program;
    const perform = (this.perform ??= this.rerun.prepare(runtime, this.settings, (work) =>
      this.under(this.watcher(), work),
    ));
    watcher.listen(listeners);
    const ending = this.under(watcher, () => withWasmStacks(() => orTrap(() => perform(watcher))));
    const panic = ending instanceof Trap ? ending.panic : ending?.trace?.panic;
    // The probes may be to blame.
    if ((watcher.isCut ||= !!panic?.isTimeout)) return undefined;
    // It came from a call that is not watched, such as the one that makes the inherents.
    if (panic && !watcher.hasTrapped) watcher.trap(panic, {});
    return ending instanceof Trap ? {} : ending;
  }

  /** Undefined where the watcher is halted. */
  private under<T>(watcher: Watcher, work: () => T): T | undefined {
    const { executor } = this.subject.program;
    executor.watcher = watcher;
    try {
      return work();
    } catch (error) {
      if (error instanceof Halt) return undefined;
      throw error;
    } finally {
      executor.watcher = undefined;
    }
  }

  /** How it ends without probes, within the chain's own time limit. */
  plainEnding(): RunEnding | Trap {
    const { program } = this.subject;
    const runtime = program.build.isTwin ? program.original : Runtime.of(program.build.module.bytes);
    const settings = { ...this.chainSettings, onLog: () => undefined };
    return orTrap(() => this.rerun.prepare(runtime, settings, (work) => work())(this.watcher()));
  }

  /** What makes this run less than the whole truth. */
  doubts(watcher: Watcher, ending: RunEnding | undefined): string[] {
    if (watcher.isCut)
      return [
        `The run was cut after ${groupDigits(watcher.moment)} steps, at the limit of their number or of their time.`,
      ];
    const { events } = this.rerun;
    if (!events || !ending) return [];
    const [expected, actual] = [records(events), ending.events && records(ending.events)];
    const isIncluded = !ending.trace || ending.trace.index !== undefined;
    if (isIncluded && actual?.equals(ending.trace ? expected.subarray(0, actual.length) : expected))
      return [];
    const cause = this.subject.program.build.isTwin
      ? 'Its node may have known what no one else does, such as the size of the proof that it recorded.'
      : 'The build that ran is another than the code that made the block.';
    return [`This run's events are not those that the chain has for the block. ${cause}`];
  }
}
