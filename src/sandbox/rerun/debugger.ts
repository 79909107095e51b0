/**
 * A debug session. It never pauses a run: each motion runs again up to the place that it leads to, and keeps what is
 * there. So going back costs the same as going on, and the chain is free in between.
 */
import { PalletscopeError, toHex, type Hex } from '../../base';
import { groupDigits } from '../../codec';
import type { Place } from '../../errors';
import { EVENTS } from '../../protocol';
import type { Breakpoint, BreakpointState, DebugStop, Motion, MotionResult } from '../debug-contract';
import { NO_EVENTS } from '../node/builder';
import { descriptionOf } from '../node/journal';
import { ActiveBreakpoint, scan, type Scan } from './breakpoints';
import { atRaisingLine, type RaisedFailure } from './failures';
import { MOST_OUTPUT } from './hits';
import type { Run, Subjects } from './run';
import { Snapshot } from './snapshot';
import { BEFORE_ALL, stepBack, stepForward, type Standpoint } from './stepping';

/** A place on the time line. */
interface Position {
  readonly run: number;
  readonly moment: number;
  /** Such a stop comes just after any other at its moment. */
  readonly failure?: RaisedFailure;
}

function orderOf({ moment, failure }: Pick<Position, 'moment' | 'failure'>): number {
  return moment + (failure ? 0.5 : 0);
}

export class Debugger {
  private readonly runs: Run[] = [];
  private breakpoints: ActiveBreakpoint[] = [];
  private stopsOnFailure = true;
  private scans: Scan[] = [];
  private position: Position = { run: 0, moment: 0 };
  private stopped?: Snapshot;
  private readonly told = new Set<string>();

  constructor(readonly subjects: Subjects) {}

  get snapshot(): Snapshot {
    if (this.stopped) return this.stopped;
    throw new PalletscopeError('unsupported', 'The debugger is not at a stop.');
  }

  add(run: Run): void {
    this.runs.push(run);
  }

  setBreakpoints(all: readonly Breakpoint[], stopsOnFailure: boolean): BreakpointState[] {
    this.breakpoints = all.map((given) => new ActiveBreakpoint(given));
    [this.stopsOnFailure, this.scans] = [stopsOnFailure, []];
    return this.breakpoints.map((breakpoint) => breakpoint.stateIn(this.subjects.all));
  }

  move(motion: Motion): MotionResult {
    const output: MotionResult['output'] = [];
    const isBack = motion === 'back' || motion === 'reverse';
    const [target, reason] = isBack ? this.backward(motion) : this.forward(motion, output);
    if (output.length > MOST_OUTPUT)
      output.splice(MOST_OUTPUT, Infinity, {
        text: `The lines after the first ${groupDigits(MOST_OUTPUT)} are left out.`,
      });
    if (target) return { stop: this.stopAt(target, reason), output };
    return {
      failures: this.scans.at(-1)?.failures.flatMap(({ failure, isUndone }) => (isUndone ? [] : failure)),
      output,
    };
  }

  private get standpoint(): Standpoint {
    const born = this.stopped?.stack.flatMap(({ activation }) => activation?.born ?? []) ?? [];
    return { moment: this.position.moment, born };
  }

  /** With the hits that a motion from the present position can come to. Hit counts run through the whole time line. */
  private scanOf(run: number): Scan {
    const { scans, position } = this;
    const around = run === position.run ? position.moment : run < position.run ? Number.MAX_VALUE : 0;
    const known = scans[run];
    if (known && known.range.from < around && around < known.range.to) return known;
    while (scans.length < run) this.scanOf(scans.length);
    const earlier = scans[run - 1]?.counts ?? new Map<ActiveBreakpoint, number>();
    return (scans[run] = scan(
      this.runs[run] as Run,
      this.breakpoints,
      this.subjects.options,
      around,
      earlier,
    ));
  }

  /** Those of a run's breakpoints and failures, in their order. */
  private stopsIn(run: number): Position[] {
    const { hits, failures } = this.scanOf(run);
    return [
      ...hits.flatMap(({ moment, texts }) => (texts ? [] : { run, moment })),
      ...(this.stopsOnFailure ? failures : []).map((failure) => ({ run, moment: failure.raisedAt, failure })),
    ].sort((a, b) => orderOf(a) - orderOf(b));
  }

  private forward(
    motion: Motion,
    output: MotionResult['output'],
  ): [Position | undefined, DebugStop['reason']] {
    for (let { run } = this.position; run < this.runs.length; run++) {
      const isHere = run === this.position.run;
      const from = isHere ? orderOf(this.position) : 0;
      const stop = this.stopsIn(run).find((each) => orderOf(each) > from);
      const moment =
        motion === 'in' || motion === 'over' || motion === 'out'
          ? stepForward(this.runs[run] as Run, isHere ? this.standpoint : BEFORE_ALL, motion)
          : motion === 'entry'
            ? this.scanOf(run).entry
            : undefined;
      const target = moment !== undefined && !(stop && orderOf(stop) <= moment) ? { run, moment } : stop;
      this.tell(this.scanOf(run), from, target?.moment ?? Infinity, output);
      if (target) return [target, motion === 'entry' ? 'entry' : 'step'];
    }
    return [undefined, 'step'];
  }

  /** Where nothing lies before, it stops at the first line of all. */
  private backward(motion: 'back' | 'reverse'): [Position, DebugStop['reason']] {
    const { position } = this;
    for (let { run } = position; run >= 0; run--) {
      const isHere = run === position.run;
      if (motion === 'reverse') {
        const stop = this.stopsIn(run).findLast((each) => !isHere || orderOf(each) < orderOf(position));
        if (stop) return [stop, 'step'];
      } else {
        const moment = stepBack(
          this.runs[run] as Run,
          isHere ? this.standpoint : { moment: Infinity, born: [] },
        );
        if (moment !== undefined) return [{ run, moment }, 'step'];
      }
    }
    for (let run = 0; motion === 'reverse' && run <= position.run; run++) {
      const { entry } = this.scanOf(run);
      if (entry !== undefined && (run < position.run || entry <= position.moment))
        return [{ run, moment: entry }, 'entry'];
    }
    return [position, 'entry'];
  }

  /** What is said after the moment `from`, up to and with `to`. */
  private tell({ hits, logs, doubts }: Scan, from: number, to: number, output: MotionResult['output']): void {
    for (const text of doubts) if (!this.told.has(text) && this.told.add(text)) output.push({ text });
    const said = hits.flatMap(({ moment, texts, problem, place }) =>
      texts || problem ? { moment, text: problem ?? texts?.join('') ?? '', place } : [],
    );
    const all: { moment: number; text: string; place?: Place }[] = [...logs, ...said];
    const passed = all.filter(({ moment }) => moment > from && moment <= to);
    for (const { text, place } of passed.sort((a, b) => a.moment - b.moment)) output.push({ text, place });
  }

  private stopAt(position: Position, otherwise: DebugStop['reason']): DebugStop {
    const { moment, failure } = position;
    const run = this.runs[position.run] as Run;
    const { hits, keys, earlierEvents } = this.scanOf(position.run);
    const { stack, storage } = (this.stopped = new Snapshot(run, moment, this.subjects.options));
    this.position = position;
    const here = failure ? [] : hits.filter((hit) => hit.moment === moment && !hit.texts);
    const written = here.find(({ key }) => key)?.key;
    const frames = stack.map(({ frame }) => frame);
    const events = storage.get(undefined, EVENTS);
    return {
      reason: failure ? 'failure' : written ? 'write' : here.length ? 'breakpoint' : otherwise,
      breakpoints: here.map(({ breakpoint }) => breakpoint.given.id),
      failure: failure?.failure,
      frames: failure ? atRaisingLine(frames, failure) : frames,
      keys: [...new Set<Hex>([...keys, ...(written ? [written] : [])])],
      written,
      events: events ? toHex(events) : NO_EVENTS,
      earlierEvents,
      runtime: descriptionOf(run.subject.program.described),
    };
  }
}
