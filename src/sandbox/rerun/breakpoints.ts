/** Finds the lines that breakpoints mean, and the moments of a run at which they are hit. */
import { realpathSync } from 'node:fs';
import { messageOf, type Hex } from '../../base';
import { EVENT_COUNT, isBookkeeping } from '../../protocol';
import { logText } from '../contract';
import type { Breakpoint, BreakpointState, DebugOptions } from '../debug-contract';
import { numberIn } from '../node/stored-values';
import {
  parseCondition,
  parseHitCondition,
  parseLogMessage,
  type Condition,
  type LocalPath,
} from './expressions';
import { Failures, type RaisedFailure } from './failures';
import { agreed, Hits, UNSET_CONDITION, type Counts, type Hit } from './hits';
import { Locals } from './locals';
import type { Run, Subject } from './run';
import type { Line } from './sites';
import { POISONS } from './snapshot';
import { ValueText } from './value-text';
import type { Activation, Listener, WasmCall, Watcher } from './watcher';

/** A breakpoint on a line without code takes the next one that has some, if that is at most this far. */
const NEAREST_LINES = 12;
const MOST_KEYS = 200;
const MOST_LOGS = 1000;

function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

function linesAt({ sources }: Subject, file: string, wanted: number): Line[] | undefined {
  const real = realPath(file);
  const files = [...sources.ownFiles].filter(
    ([recorded]) => realPath(sources.locate(recorded).file) === real,
  );
  const all = files.flatMap(([, lines]) => lines);
  const next = all.reduce((least, { line }) => (line >= wanted ? Math.min(least, line) : least), Infinity);
  const [recorded] = files[0] ?? [];
  if (recorded === undefined) return undefined;
  // What comes after a closing brace runs on other occasions than what is before it.
  const passed = sources.text(recorded)?.slice(wanted - 1, next - 1) ?? [];
  const isNear = next - wanted <= NEAREST_LINES && !passed.some((text) => /^\s*\}/.test(text));
  return isNear ? all.filter(({ line }) => line === next) : [];
}

export class ActiveBreakpoint {
  readonly isCounted: (count: number) => boolean = () => true;
  readonly condition?: Condition;
  readonly message?: readonly (string | LocalPath)[];
  /** What is wrong with what was typed for it. */
  readonly mistake?: string;

  constructor(readonly given: Breakpoint) {
    try {
      if (given.hitCondition?.trim()) this.isCounted = parseHitCondition(given.hitCondition);
      if (given.kind === 'line' && given.condition?.trim()) this.condition = parseCondition(given.condition);
      if (given.kind === 'line' && given.logMessage) this.message = parseLogMessage(given.logMessage);
    } catch (error) {
      this.mistake = messageOf(error);
    }
  }

  stateIn(subjects: readonly Subject[]): BreakpointState {
    const { given, mistake } = this;
    const { id } = given;
    if (mistake || given.kind === 'write') return { id, problem: mistake };
    const found = subjects.flatMap((subject) =>
      [linesAt(subject, given.file, given.line)].filter((lines) => !!lines),
    );
    const line = found.flat()[0]?.line;
    if (line) return { id, line };
    const problem = found.length
      ? 'The build has no code at this line.'
      : subjects.some(({ report }) => report.hasLines)
        ? "This file has no code in the runtime's build, or is not one of its workspace."
        : 'The build has no lines. Run "Build for Debugging".';
    return { id, problem };
  }
}

/** All that the debugger has to know of a whole run. */
export interface Scan {
  /** By rising moment. They have met their conditions and their hit counts. */
  readonly hits: readonly Hit[];
  readonly range: Hits['range'];
  readonly counts: Counts;
  readonly failures: readonly RaisedFailure[];
  readonly logs: readonly { moment: number; text: string }[];
  readonly keys: readonly Hex[];
  readonly earlierEvents: number;
  /** The first line in a dispatched call, or else the first of all. */
  readonly entry?: number;
  readonly doubts: readonly string[];
}

function hitListener(
  run: Run,
  watcher: Watcher,
  all: readonly ActiveBreakpoint[],
  options: DebugOptions,
  hits: Hits,
): Listener {
  const usable = all.filter(({ mistake }) => !mistake);
  const byLine = new Map<Line, ActiveBreakpoint[]>();
  for (const breakpoint of usable) {
    const { given } = breakpoint;
    const lines = given.kind === 'line' ? (linesAt(run.subject, given.file, given.line) ?? []) : [];
    // A closure on the line would hit it again.
    const outer = lines.filter(
      ({ routine }) => routine.line !== lines[0]?.line || !routine.name.path.at(-1)?.startsWith('{'),
    );
    for (const line of outer.length ? outer : lines)
      byLine.set(line, [...(byLine.get(line) ?? []), breakpoint]);
  }
  const view = { read: (address: number, length: number) => watcher.memory.peek(address, length) };
  const text = new ValueText(view, (address) => watcher.memory.isOnHeap(address), options);
  const hit = (breakpoint: ActiveBreakpoint, activation: Activation): void => {
    const [{ moment }, { condition, message }] = [watcher, breakpoint];
    if (!condition && !message) return void (hits.count(breakpoint) && hits.add(moment, breakpoint));
    const locals = new Locals(watcher.calls.at(-1) as WasmCall, activation, text);
    const place = (): Hit['place'] => run.subject.stacks.frameOf(activation);
    const written = (part: string | LocalPath): string => {
      try {
        return typeof part === 'string' ? part : locals.textOf(locals.find(part));
      } catch (error) {
        return `<${messageOf(error)}>`;
      }
    };
    try {
      if ((!condition || locals.test(condition)) && hits.count(breakpoint))
        hits.add(moment, breakpoint, () => ({ place: place(), texts: message?.map(written) }));
    } catch (error) {
      const problem = `The breakpoint's condition cannot be told. ${messageOf(error)}`;
      hits.add(moment, breakpoint, () => ({ place: place(), problem }));
    }
  };
  const writes = usable.flatMap((breakpoint) =>
    breakpoint.given.kind === 'write' ? { breakpoint, prefix: breakpoint.given.prefix.slice(2) } : [],
  );
  return {
    line: (activation) => byLine.get(activation.line)?.forEach((breakpoint) => hit(breakpoint, activation)),
    access({ kind, space, key }) {
      for (const { breakpoint, prefix } of kind === 'write' && space === undefined ? writes : [])
        if (key.startsWith(prefix) && hits.count(breakpoint))
          hits.add(watcher.moment, breakpoint, () => ({ key: `0x${key}` }));
    },
  };
}

/** Its hits are those near the moment `around`. `earlier` counts those of the runs before it. */
export function scan(
  run: Run,
  breakpoints: readonly ActiveBreakpoint[],
  options: DebugOptions,
  around: number,
  earlier: Counts,
): Scan {
  const readsLocals = breakpoints.some(({ condition, message }) => condition ?? message);
  const [hits, again] = [new Hits(around, earlier), new Hits(around, earlier)];
  const [logs, keys] = [[] as { moment: number; text: string }[], new Set<Hex>()];
  let [earlierEvents, first, entry]: [number?, number?, number?] = [];
  let depth = 0;
  const watcher = run.watcher({ poison: readsLocals ? POISONS[0] : undefined });
  const failures = new Failures(run.subject, watcher);
  const ending = run.watch(watcher, failures, hitListener(run, watcher, breakpoints, options, hits), {
    begin: () => void depth++,
    end: () => void depth--,
    step() {
      first ??= watcher.moment;
      if (depth) entry ??= watcher.moment;
    },
    log(line) {
      if (logs.length > MOST_LOGS) return;
      const text =
        logs.length < MOST_LOGS ? logText(line) : `The run's logs after the first ${MOST_LOGS} are left out.`;
      logs.push({ moment: watcher.moment, text });
    },
    part: (part) => void (earlierEvents ??= part === 'start' ? 0 : undefined),
    access({ space, key }) {
      const { storage } = watcher;
      earlierEvents ??= numberIn(storage.valueIn(storage.state, undefined, EVENT_COUNT));
      if (space === undefined && keys.size < MOST_KEYS && !isBookkeeping(key)) keys.add(`0x${key}`);
    },
  });
  // A call that never ends has its failure where it was cut.
  if (watcher.isCut)
    failures.trap({
      message: `${run.doubts(watcher, ending).join(' ')} If it should have ended, look for an endless loop.`,
    });
  const second = readsLocals && run.watcher({ poison: POISONS[1] });
  if (second) run.watch(second, hitListener(run, second, breakpoints, options, again));
  const isMiscounted =
    !!second &&
    !watcher.isCut &&
    !second.isCut &&
    breakpoints.some((each) => each.given.hitCondition && hits.counts.get(each) !== again.counts.get(each));
  return {
    hits: second ? agreed(hits.all, again.all) : hits.all,
    range: hits.range,
    counts: hits.counts,
    failures: failures.finish(ending),
    logs,
    keys: [...keys],
    earlierEvents: earlierEvents ?? 0,
    entry: entry ?? first,
    doubts: [
      ...run.doubts(watcher, ending),
      ...failures.notes,
      ...(isMiscounted ? [`${UNSET_CONDITION} So its hit count may be off.`] : []),
    ],
  };
}
