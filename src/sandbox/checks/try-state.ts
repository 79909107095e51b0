/**
 * Runs pallets' `try_state` on a state as it is. The runtime offers that only at the end of a block, whose hooks would
 * change the state first. So some other block carries the run, and the host swaps the state in for each pallet.
 */
import { PalletscopeError } from '../../base';
import { readCheckError, readUnwrappedError } from '../../errors';
import {
  isBookkeeping,
  TRY_BLOCK,
  TRY_RUNTIME_ERRORS,
  TRY_RUNTIME_LOGS,
  tryBlockInput,
} from '../../protocol';
import type { LogLine, Panic } from '../contract';
import { BlockBuilder, type Base, type Block, type BlockStart, type Settings } from '../node/builder';
import { Clock } from '../node/clock';
import { Overlay, type Remote } from '../state/overlay';
import type { ChildKey, State } from '../state/state';
import { guarded, orTrap, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { differingKeys, itemNameOf } from './differences';
import type { Fault } from './lines';

export interface Place {
  readonly state: State;
  /** Has what `state` lacks. */
  readonly remote?: Remote;
}

export type Broken = { readonly pallet: string } & Fault;

/** The SDK logs each name that is no pallet's, so such names tell the host how far a run has come. */
const MARK = '#';

/** How much of the time limit a pallet must have had to itself to count as endless. */
const FAIR_SHARE = 0.9;

class SwappingOverlay extends Overlay {
  /** Is told before and after the whole state's root is taken. */
  onRoot?: (isTaken: boolean) => void;
  /** Hides all maps, so that the SDK's decoding of the whole state, which follows `try_state`, costs nothing. */
  hidesMaps = false;
  private readonly source: { remote?: Remote };

  constructor({ state, remote }: Place) {
    const source = { remote };
    super(
      state,
      remote && {
        get: (...asked) => source.remote?.get(...asked),
        keys: (...asked) => source.remote?.keys(...asked) ?? [],
      },
    );
    this.source = source;
  }

  get place(): Place {
    return { state: this.state, remote: this.source.remote };
  }

  swap({ state, remote }: Place): void {
    this.reset(state);
    this.source.remote = remote;
  }

  override nextKey(space: ChildKey, key: string): string | undefined {
    return this.hidesMaps ? undefined : super.nextKey(space, key);
  }

  override root(space: ChildKey, version: number, ownVersion?: number): Uint8Array {
    if (space === undefined) this.onRoot?.(false);
    const root = super.root(space, version, ownVersion);
    if (space === undefined) this.onRoot?.(true);
    return root;
  }
}

interface Carrier extends Pick<Base, 'remote'> {
  readonly block: Block;
  /** For a build that logs nothing: after how many storage roots `try_state` begins. */
  readonly rootsBefore?: number;
}

interface TryRun {
  /** The place in the list of the pallet that it came to: -1 before the first, and their count after the last. */
  at: number;
  /** When it came there. */
  since: number;
  readonly broken: Map<string, Broken>;
  readonly lastLogs: LogLine[];
  panic?: Panic;
}

export class TryState {
  private carrier?: Carrier;

  /** `bases` are where a carrier may be built, the best first. `try_state` is given the number of that block. */
  constructor(
    readonly runtime: Runtime,
    private readonly bases: () => Iterable<Base>,
    private readonly settings: Settings,
  ) {}

  /** One for each pallet that is broken. */
  check(place: Place, pallets = this.runtime.metadata.pallets.map(({ name }) => name)): Broken[] {
    if (!pallets.length) return [];
    const oneByOne = (): Broken[] => pallets.flatMap((pallet) => this.check(place, [pallet]));
    const { at, since, broken, panic, lastLogs } = this.run(place, pallets);
    const [current, isAlone] = [pallets[at], pallets.length === 1];
    if (at < 0) {
      this.countRoots(panic);
      return this.check(place, pallets);
    }
    const isBlind = this.carrier?.rootsBefore !== undefined;
    const trouble = panic && !TRY_RUNTIME_ERRORS.undecodable.test(panic.message) ? panic : undefined;
    if (isBlind && !isAlone && (trouble || broken.size)) return oneByOne();
    if (!current || !panic) {
      const logged = lastLogs.find(({ message }) => TRY_RUNTIME_LOGS.firstError.test(message));
      const printed = (isBlind ? trouble : logged)?.message;
      if (printed === undefined || [...broken.values()].some((each) => 'error' in each))
        return [...broken.values()];
      // An older SDK tells only the first error, and not whose it is.
      if (!isAlone) return oneByOne();
      const [pallet = ''] = pallets;
      const read = isBlind ? readUnwrappedError : readCheckError;
      return [{ pallet, error: read(printed, this.runtime.metadata, pallet) }];
    }
    const hadTime = performance.now() - since >= FAIR_SHARE * this.settings.timeLimit * 1000;
    if (panic.isTimeout && at > 0 && !hadTime)
      return [...broken.values(), ...this.check(place, pallets.slice(at))];
    return [...broken.values(), { pallet: current, panic }, ...this.check(place, pallets.slice(at + 1))];
  }

  /** Has the SDK decode all of a state with the runtime's own types. Undefined where that does not end. */
  decodeAll(place: Place): { logs: LogLine[]; hasFailed: boolean } | undefined {
    const { lastLogs, panic } = this.run(place, [], { decodes: true });
    const hasFailed = TRY_RUNTIME_ERRORS.undecodable.test(panic?.message ?? '');
    return panic?.isTimeout ? undefined : { logs: lastLogs, hasFailed };
  }

  /** Runs one pallet's again, on a copy of the runtime that has probes. `onStart` is called just before it. */
  rerun(runtime: Runtime, place: Place, pallet: string, onStart: () => void): void {
    this.run(place, [pallet], { runtime, onStart });
  }

  private run(
    place: Place,
    pallets: readonly string[],
    {
      runtime = this.runtime,
      onStart,
      decodes,
    }: { runtime?: Runtime; onStart?: () => void; decodes?: true } = {},
  ): TryRun {
    const carrier = (this.carrier ??= this.findCarrier());
    const storage = storageOf(carrier);
    const run: TryRun = { at: -1, since: 0, broken: new Map(), lastLogs: [] };
    let own: Place | undefined;
    const moveTo = (at: number): void => {
      const left = pallets[run.at];
      if (left && !run.broken.has(left)) this.noteWrites(run, left, place.state, storage.state);
      own ??= storage.place;
      Object.assign(run, { at, since: performance.now() });
      const isOver = at === pallets.length && !decodes;
      storage.swap(isOver ? own : place);
      storage.hidesMaps = isOver;
      if (!at) onStart?.();
    };
    let roots = 0;
    const { rootsBefore } = carrier;
    storage.onRoot = (isTaken) => {
      if (roots === rootsBefore && !isTaken) moveTo(pallets.length);
      // The SDK's guard must find the block's own state again, or its panic would hide the decoding's.
      if (decodes && own && !isTaken) storage.swap(own);
      if (isTaken && ++roots === rootsBefore) moveTo(0);
    };
    const log = (line: LogLine): void => {
      const mark = TRY_RUNTIME_LOGS.unknownPallet.exec(line.message)?.groups?.name;
      const { pallet, error = '' } = TRY_RUNTIME_LOGS.tryStateFailed.exec(line.message)?.groups ?? {};
      if (mark?.startsWith(MARK)) moveTo(Number(mark.slice(MARK.length)));
      else if (pallet)
        run.broken.set(pallet, { pallet, error: readCheckError(error, this.runtime.metadata) });
      else if (run.at === pallets.length) run.lastLogs.push(line);
    };
    const names = [...pallets.flatMap((name, at) => [MARK + at, name]), MARK + pallets.length];
    run.panic = this.execute(runtime, tryBlockInput(carrier.block, names), storage, log)?.panic;
    return run;
  }

  private execute(
    runtime: Runtime,
    input: Uint8Array,
    storage: Overlay,
    log: (line: LogLine) => void,
  ): Trap | undefined {
    const call = (): unknown => runtime.executor.call(TRY_BLOCK, input, { storage, logLevel: 'warn', log });
    const result = orTrap(() => guarded(this.settings.timeLimit, call));
    return result instanceof Trap ? result : undefined;
  }

  private noteWrites({ broken }: TryRun, pallet: string, before: State, after: State): void {
    const key = [...differingKeys(before, after)].find((each) => !isBookkeeping(each));
    if (!key) return;
    const message = `It changed ${itemNameOf(this.runtime.metadata, key)}, and try_state may only read.`;
    broken.set(pallet, { pallet, panic: { message } });
  }

  private findCarrier(): Carrier {
    const { runtime } = this;
    const settings: Settings = { ...this.settings, logLevel: 'off' };
    let failure: Trap | undefined;
    for (const base of this.bases()) {
      // A clock of its own, since the chain's would keep the first time that it is asked for.
      const clock = new Clock(0, base.clock.first);
      const block = orTrap(() =>
        guarded(settings.timeLimit, () => new BlockBuilder({ ...base, runtime, clock }, settings).seal()),
      );
      if (!(block instanceof Trap)) return { block, remote: base.remote };
      failure ??= block;
    }
    throw noCarrier(failure?.panic);
  }

  /** For a run that has told of no mark. A guard takes the root before `try_state` and after it, and then the block ends. */
  private countRoots(panic: Panic | undefined): void {
    const carrier = this.carrier as Carrier;
    if (carrier.rootsBefore !== undefined) throw noCarrier(panic);
    const storage = storageOf(carrier);
    let roots = 0;
    storage.onRoot = (isTaken) => (roots += Number(isTaken));
    const trap = this.execute(this.runtime, tryBlockInput(carrier.block), storage, () => undefined);
    if (trap) throw noCarrier(trap.panic);
    this.carrier = { ...carrier, rootsBefore: roots - 2 };
  }
}

function storageOf({ block, remote }: Carrier): SwappingOverlay {
  return new SwappingOverlay({ state: (block.start as BlockStart).state, remote });
}

function noCarrier(panic: Panic | undefined): PalletscopeError {
  const cause = panic ? new Trap(panic).message : 'It never came to them.';
  return new PalletscopeError(
    'runtime-failed',
    `The runtime runs its try_state checks only at the end of a block, and this build completes none. ${cause}`,
  );
}
