/** Finds the line at which a check has failed, by running it again with probes. */
import { statementsWith, variantFailure, type CheckError, type Place } from '../../errors';
import type { Panic } from '../contract';
import type { DebugOptions } from '../debug-contract';
import type { Settings } from '../node/builder';
import { mayHaveLines } from '../rerun/builds';
import { Failures } from '../rerun/failures';
import { Run, Subjects, type Subject } from '../rerun/run';
import type { Line } from '../rerun/sites';
import type { Activation, Listener } from '../rerun/watcher';
import type { Runtime } from '../vm/runtime';

/** Does the failing work on `probed`, and calls `onStart` where what went before is of no interest. */
export type Redo = (probed: Runtime, onStart: () => void) => void;

export type Fault = { readonly error: CheckError } | { readonly panic: Panic };

/** A check that never ends is in its loop by then. */
const LOOP_MOMENTS = 200_000;

function chainOf(activation: Activation | undefined): Line[] {
  return activation ? [activation.line, ...chainOf(activation.parent)] : [];
}

/** What a run has done since its start. */
class Ran implements Listener {
  /** For each line, its callers when it last ran. The latest comes last. */
  readonly lines = new Map<Line, Line[]>();
  atTrap: Line[] = [];

  constructor(private readonly top: () => Activation | undefined) {}

  step({ line, parent }: Activation): void {
    this.lines.delete(line);
    this.lines.set(line, chainOf(parent));
  }

  line(activation: Activation): void {
    this.step(activation);
  }

  trap(): void {
    this.atTrap = chainOf(this.top());
  }

  /** The latest line that passes the test, and then its callers. */
  latest(test: (line: Line) => boolean): Line[] | undefined {
    const found = [...this.lines].findLast(([line]) => test(line));
    return found && [found[0], ...found[1]];
  }
}

function placesOf({ stacks }: Subject, lines: readonly Line[], firstAt?: number): Place[] {
  return lines.map((line, at) => {
    const { function: name, file } = stacks.frameOf({ line });
    return { function: name, file, line: at ? line.line : (firstAt ?? line.line) };
  });
}

/** A statement with the clue: one that ran, or else the one in a function that ran, since an optimiser merges lines. */
function stackOfClue(subject: Subject, ran: Ran, error: CheckError): Place[] | undefined {
  const { sources } = subject;
  const files = new Set([...ran.lines.keys()].map(({ file }) => file));
  const statements = [...files].flatMap((file) =>
    statementsWith(sources.text(file)?.join('\n') ?? '', error).map(([first, last]) => {
      const starts = sources.ownFiles.get(file)?.map(({ routine }) => routine.line) ?? [];
      return { file, first, last, start: Math.max(...starts.filter((line) => line <= first)) };
    }),
  );
  type Statement = (typeof statements)[number];
  const tests = [
    (line: Line, { first, last }: Statement): boolean => line.line >= first && line.line <= last,
    (line: Line, { start }: Statement): boolean => line.routine.line === start,
    (): boolean => statements.length === 1,
  ];
  for (const test of tests) {
    const of = (line: Line): Statement | undefined =>
      statements.find((each) => each.file === line.file && test(line, each));
    const lines = ran.latest((line) => !!of(line));
    if (lines) return placesOf(subject, lines, of(lines[0] as Line)?.first);
  }
  return undefined;
}

/** For each fault, the user's functions that it was raised in, innermost first. None without debug information. */
export function stacksOf(
  faults: readonly Fault[],
  redo: Redo,
  runtime: Runtime,
  options: DebugOptions,
  settings: Settings,
): (Place[] | undefined)[] {
  if (!faults.length || !mayHaveLines(runtime)) return [];
  let onStart = (): void => undefined;
  const prepare = (probed: Runtime) => (): object => {
    redo(probed, onStart);
    return {};
  };
  const run = new Run({ runtime, prepare }, new Subjects({ ...options, runtime: undefined }), settings);
  const { subject } = run;
  const watcher = run.watcher();
  const [ran, failures] = [new Ran(() => watcher.top), new Failures(subject, watcher)];
  let raisedAt: number | undefined;
  onStart = () => {
    ran.lines.clear();
    failures.part();
  };
  const ending: Listener = {
    trap() {
      const [only, other] = faults;
      if (!only || other || !('error' in only)) return;
      const { clue, isVariant } = only.error;
      raisedAt = failures.lineOf(variantFailure(isVariant ? clue : 'Other'));
    },
  };
  const hasLooped = faults.some((fault) => 'panic' in fault && fault.panic.isTimeout);
  const halting: Listener = { probe: () => watcher.moment > LOOP_MOMENTS && watcher.halt() };
  run.watch(watcher, ran, ending, failures, hasLooped ? halting : {});

  return faults.map((fault) => {
    if ('error' in fault) {
      const raising = ran.latest(({ line, mayFail }) => mayFail && line === raisedAt);
      return stackOfClue(subject, ran, fault.error) ?? (raising && placesOf(subject, raising));
    }
    const { file, line, isTimeout } = fault.panic;
    const lines = isTimeout ? chainOf(watcher.top) : file ? ran.atTrap : [];
    // Several lines may share one call of the panic handler, and the message has the right one.
    if (lines[0]) return placesOf(subject, lines, file && lines[0].file.endsWith(file) ? line : undefined);
    const entry = ran.latest(({ name }) => name.endsWith('::try_state'));
    return entry && placesOf(subject, entry, entry[0]?.routine.line);
  });
}
