/** Something that can be run again and again with probes. Traces, the debugger and coverage only listen differently. */
import { fromHex, type Hex } from '../../base';
import { groupDigits, Reader } from '../../codec';
import type { BuildReport, DebugOptions } from '../debug-contract';
import type { Settings } from '../node/builder';
import { orTrap, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { programFor } from './builds';
import { REMEDY, type Program } from './program';
import type { Perform, Rerun, RunEnding } from './reruns';
import { Sources } from './sources';
import { Stacks, withWasmStacks } from './stacks';
import { Halt, MOST_MOMENTS, Watcher, type Listener, type WatchOptions } from './watcher';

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
    { logLevel, timeLimit }: Settings,
  ) {
    this.subject = subjects.of(rerun.runtime);
    this.settings = { logLevel, timeLimit: timeLimit * PATIENCE, onLog: () => undefined };
  }

  /** Each run needs its own. */
  watcher(options?: WatchOptions): Watcher {
    return new Watcher(this.subject.program.plan, options);
  }

  /** Runs it until its end, or until a listener halts the watcher, and then there is no ending. */
  watch(watcher: Watcher, ...listeners: Listener[]): RunEnding | undefined {
    const { executor, runtime } = this.subject.program;
    const perform = (this.perform ??= this.rerun.prepare(runtime, this.settings));
    watcher.listeners.push(...listeners);
    executor.watcher = watcher;
    try {
      const ending = withWasmStacks(() => orTrap(() => perform(watcher)));
      // No handler runs in a call that is stopped at its time limit.
      const panic = ending instanceof Trap ? ending.panic : ending.trace?.panic;
      if (panic && !watcher.hasTrapped) watcher.trap(panic, {});
      return ending instanceof Trap ? {} : ending;
    } catch (error) {
      if (error instanceof Halt) return undefined;
      throw error;
    } finally {
      executor.watcher = undefined;
    }
  }

  /** What makes this run less than the whole truth. */
  doubts(watcher: Watcher, ending: RunEnding | undefined): string[] {
    if (watcher.isCut)
      return [
        `The run was cut after ${groupDigits(MOST_MOMENTS)} steps. Look for an endless loop at its last line.`,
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
