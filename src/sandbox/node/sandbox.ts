import { EventEmitter } from 'node:events';
import { fromHex, messageOf, setNewest, toHex, type Hex } from '../../base';
import { CODE, IN_PLACE_DIGEST, keysNamed, LAST_UPGRADE, PENDING_CODE } from '../../protocol';
import type { CallVerdict } from '../checks-contract';
import type {
  BlockMode,
  ChainChange,
  ChainFileSource,
  Funding,
  Migration,
  PlannedCall,
  RawChange,
  StartOptions,
  Trace,
  TriedCalls,
} from '../contract';
import { Overlay } from '../state/overlay';
import { withEntry, type State } from '../state/state';
import { get, keys } from '../state/trie';
import { guarded, orTrap, patiently, StateUnavailable, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { Attempts, type Attempt } from './attempts';
import type { BlockStore } from './block-store';
import { BlockBuilder, type Base, type Block, type Settings } from './builder';
import { readChainFile, type Identity } from './chain-file';
import type { Clock } from './clock';
import { isNewer, type ChainCode } from './code';
import type { Neighbours } from './consensus/neighbours';
import {
  allRefused,
  callsOf,
  draftForPool,
  draftNextBlock,
  draftPlanned,
  isIncluded,
  STRETCH_MS,
  triedOn,
  withOneGuard,
  type BlockDraft,
  type PoolDraft,
} from './drafting';
import { fundingChanges } from './funding';
import { Journal } from './journal';
import { draftPlainBlocks } from './plain-blocks';
import { Pool, type Candidate, type Transaction } from './pool';
import { startChain } from './start';
import { refusedTrace } from './tracing';
import { validate, type Validation } from './validation';
import { gaveUpTrace, LONGEST_WAIT, migrateFor } from './waiting';

const KEPT_TRACES = 512;
/** A node remembers a transaction for half an hour after its block, which is about this many blocks. */
const REMEMBERED_BLOCKS = 300;

/** Looks at each new state, outside of any time limit. */
export interface Inspector {
  /** The head has moved, or was edited. */
  inspect(): void;
  /** Of the extrinsic at this place in the head. */
  verdictOn(index: number): CallVerdict | undefined;
}

/** A sandbox's network. */
export interface NetworkLink {
  /** For the next block, where it delivers nothing. */
  neighbours(): Neighbours;
  /** Takes the other chains back too, and gives the block that this one could stop at. */
  rewind(to: Block): Block;
  /** Something was done that made no block. */
  changed(): void;
}

/** The chain: its blocks, its pool, and the making of the one from the other. */
export class Sandbox {
  readonly events = new EventEmitter<{ head: [Block]; rewind: [to: Block] }>().setMaxListeners(0);
  readonly journal = new Journal();
  readonly attempts = new Attempts();
  /** Builds genesis again, on this runtime or on another build of it. */
  readonly buildGenesis: (runtime: Runtime) => State;
  readonly identity: Identity;
  readonly blocks: BlockStore;
  /** That of genesis, before any edit. */
  readonly firstState: State;
  readonly code: ChainCode;
  /** Where its genesis is not just what the file says. */
  readonly notes: string[];
  private readonly hasLately = (extrinsic: Hex): boolean =>
    this.blocks.hasLately(extrinsic, REMEMBERED_BLOCKS);
  readonly pool = new Pool({
    validate: (candidate) => this.validateForPool(candidate),
    hasLately: this.hasLately,
  });
  /**
   * Each is told of every new block, outside of any time limit, once those who wait for that block have heard of it.
   * It may make further blocks. While there is one, blocks are made one at a time, so a replay tells the same.
   */
  readonly sequels = new Set<(block: Block, traces: readonly Trace[]) => void>();
  link?: NetworkLink;
  isTimerHeld = false;
  inspector?: Inspector;
  /** The block that the last upgrade in place made, and the one before it. */
  lastUpgrade?: { readonly parent: Block; readonly block: Block };
  private mode: BlockMode = 'instant';
  private timer?: NodeJS.Timeout;
  /** The blocks that the sequels have yet to be told of. */
  private readonly untold: [Block, readonly Trace[]][] = [];
  private readonly clock: Clock;
  private readonly traces = new Map<Hex, Trace>();

  constructor(
    options: StartOptions,
    readonly settings: Settings,
  ) {
    ({
      identity: this.identity,
      blocks: this.blocks,
      code: this.code,
      clock: this.clock,
      notes: this.notes,
      buildGenesis: this.buildGenesis,
    } = startChain(options, settings));
    this.firstState = this.blocks.head.state;
  }

  /** What it takes to build a block on this one. */
  baseOn(parent: Block = this.blocks.head): Base {
    const { code, clock, hasLately } = this;
    const next = (block: Block): Base => this.baseOn(block);
    const [runtime, poolRuntime, neighbours] = [code.after(parent), code.at(parent), this.link?.neighbours()];
    return { runtime, poolRuntime, parent, clock, neighbours, hasLately, next };
  }

  /** Calls the runtime on a block's state, and keeps none of what it writes. */
  call(name: string, input: Uint8Array, block: Block): Uint8Array {
    const ask = (): Uint8Array => this.code.at(block).ask(name, input, new Overlay(block.state));
    return patiently(() => guarded(this.settings.timeLimit, ask));
  }

  /** In instant mode, makes blocks for as long as there is something to put in them. */
  sealReady(): void {
    while (this.pool.ready().length && this.mode === 'instant') this.sealFromPool(false);
  }

  /** It makes fewer than `count` only where that takes more than `withinMs`, and then at least one. */
  advance(count: number, withinMs = Infinity): number {
    const [first, deadline] = [this.blocks.head.number, performance.now() + withinMs];
    const wantsMore = (): boolean => {
      const made = this.blocks.head.number - first;
      return made < count && (!made || performance.now() < deadline);
    };
    while ((this.pool.all.length || this.sequels.size) && wantsMore()) this.sealFromPool(true);
    const announced = this.blocks.head;
    try {
      while (wantsMore()) {
        const until = performance.now() + STRETCH_MS;
        const stretch = (): void => {
          do this.blocks.add(new BlockBuilder(this.baseOn(), this.settings).seal());
          while (!this.inspector && wantsMore() && performance.now() < until);
        };
        patiently(() => guarded(this.settings.timeLimit, stretch));
        this.inspector?.inspect();
      }
    } catch (error) {
      throw this.noteFailedBlock(error);
    } finally {
      if (this.blocks.head !== announced) this.announceHead();
    }
    return this.blocks.head.number - first;
  }

  /** Makes the blocks of a multi-block migration, for about this long. */
  migrate(withinMs: number): Migration {
    const { blocks } = this;
    const first = blocks.head;
    let stage: Migration['stage'];
    try {
      stage = patiently(() => migrateFor(withinMs, this.baseOn(), this.settings, (block) => this.add(block)));
    } catch (error) {
      throw this.noteFailedBlock(error);
    } finally {
      if (blocks.head !== first) this.announceHead();
    }
    const made = blocks.head.number - first.number;
    this.tellSequels();
    if (stage !== 'running') {
      this.journal.add({ kind: 'migrated', block: blocks.head.number });
      this.reviewPool();
    }
    return { stage, blocks: made };
  }

  /** `waited` counts the blocks that had no room for them. */
  applyCalls(planned: readonly PlannedCall[], waited = 0): TriedCalls {
    const [base, genesis] = [this.baseOn(), this.blocks.hashAt(0) as Hex];
    const mayWait = waited < LONGEST_WAIT;
    const made = orTrap(() =>
      this.drafted((settings, waiting) =>
        draftPlanned(base, planned, genesis, settings, mayWait ? waiting : []),
      ),
    );
    if (mayWait && !(made instanceof Trap) && this.waitsBlockByBlock(made)) {
      this.sealFromPool(true);
      return this.applyCalls(planned, waited + 1);
    }
    // Where a hook failed, there is no block.
    const draft =
      made instanceof Trap
        ? allRefused(base, planned, genesis, this.settings, refusedTrace({ panic: made.panic }))
        : made;
    const tried = this.keep(draft);
    this.tellSequels();
    this.reviewPool();
    return tried;
  }

  /** The quick way for a replay. Whatever is not plain ends it, and is left to `applyCalls`. */
  replayBlocks(lists: readonly PlannedCall[][]): TriedCalls[] {
    if (this.sequels.size) return [];
    const made = draftPlainBlocks(this.baseOn(), lists, this.blocks.hashAt(0) as Hex, this.settings);
    for (const { block } of made) this.blocks.add(block);
    if (made.length) this.announceHead();
    return made.map(({ tried }) => tried);
  }

  fund(funding: Funding): RawChange[] {
    const changes = fundingChanges(this.baseOn(), funding, this.settings);
    this.setStorage(
      changes.map(([key, , after]) => [key.slice(2), fromHex(after)]),
      funding,
    );
    return changes;
  }

  setStorage(written: [string, Uint8Array | undefined][], funding?: Funding): void {
    this.editState(written, {
      kind: 'storage',
      block: this.blocks.head.number,
      entries: written.map(([key, value]) => [`0x${key}`, value ? toHex(value) : null]),
      funding,
    });
  }

  removeStorage(prefix: string): void {
    const { state, number } = this.blocks.head;
    this.editState(
      Array.from(keys(state.top, prefix), (key) => [key, undefined]),
      { kind: 'removal', block: number, prefix: `0x${prefix}` },
    );
  }

  /** One that its network has built on the head. */
  addDelivery(block: Block): void {
    this.add(block);
    this.announceHead();
    this.tellSequels();
    this.pool.revalidate();
  }

  rewind(to: Block): Block {
    if (this.link) return this.link.rewind(to);
    this.goBack(to);
    this.reviewPool();
    return to;
  }

  /** This chain's part of a rewind, which `reviewPool` has to follow. */
  goBack(to: Block): void {
    this.blocks.rewind(to);
    this.untold.length = 0;
    this.pool.liftBans();
    this.events.emit('rewind', to);
    this.journal.add({ kind: 'rewind', block: to.number });
    this.announceHead();
  }

  reviewPool(): void {
    this.pool.revalidate();
    this.sealReady();
  }

  /** The runtime migrates when it is newer than its record of the last upgrade, or finds none. If that fails, nothing has changed. */
  upgrade(source: ChainFileSource, id: string): void {
    const { head } = this.blocks;
    const { code, runtime } = readChainFile(source);
    this.code.neverSubstitute(code);
    // Code that is still on its way would take this one's place.
    const pending = [PENDING_CODE, ...keysNamed(runtime.metadata, 'PendingValidationCode')];
    // A migration may be guarded by that record, so it stays where it can.
    const record = isNewer(runtime, get(head.state.top, LAST_UPGRADE)) ? [] : [LAST_UPGRADE];
    const state = [...record, ...pending].reduce(
      (before, key) => withEntry(before, undefined, key, undefined),
      withEntry(head.state, undefined, CODE, code),
    );
    const attempt = { base: this.baseOn({ ...head, state }), ownDigests: [IN_PLACE_DIGEST], earlier: [] };
    const block = orTrap(() =>
      patiently(() => new BlockBuilder(attempt.base, this.settings, attempt).seal()),
    );
    if (block instanceof Trap) throw this.noteFailedBlock(block, attempt);
    this.add(block);
    this.lastUpgrade = { parent: head, block };
    this.pool.liftBans();
    this.journal.add({ kind: 'upgrade', block: block.number, file: source.file, id });
    this.announceHead();
    this.tellSequels();
    this.reviewPool();
  }

  setMode(mode: BlockMode): void {
    clearInterval(this.timer);
    this.mode = mode;
    this.journal.add({ kind: 'mode', mode });
    if (typeof mode === 'number') this.timer = setInterval(() => this.tick(), mode);
    this.sealReady();
  }

  trace(hash: Hex): Trace | undefined {
    return this.traces.get(hash);
  }

  private add(block: Block, calls: TriedCalls['calls'] = []): void {
    this.blocks.add(block);
    if (this.sequels.size) this.untold.push([block, calls.map(({ trace }) => trace)]);
  }

  private tellSequels(): void {
    for (let next; (next = this.untold.shift());) for (const sequel of this.sequels) sequel(...next);
  }

  private editState(written: [string, Uint8Array | undefined][], change: ChainChange): void {
    const { head } = this.blocks;
    head.state.far?.prefetch(
      head.state.top,
      written.map(([key]) => key),
    );
    const state = written.reduce(
      (before, [key, value]) => withEntry(before, undefined, key, value),
      head.state,
    );
    this.journal.add(change, this.code.at({ ...head, state }));
    this.blocks.add({ ...head, state });
    this.link?.changed();
    this.pool.liftBans();
    this.announceHead();
    this.reviewPool();
  }

  private tick(): void {
    try {
      if (!this.isTimerHeld) this.advance(1);
    } catch (error) {
      this.setMode('manual');
      this.settings.onLog({
        level: 'error',
        target: 'sandbox',
        message: `The block timer stopped. ${messageOf(error)}`,
      });
    }
  }

  /** Tells the owner of a panic in a block's own work, and gives the error back. */
  private noteFailedBlock(error: unknown, attempt?: Attempt): unknown {
    if (!(error instanceof Trap)) return error;
    const hash = this.attempts.add(attempt ?? { base: this.baseOn(), earlier: [] });
    this.journal.add({ kind: 'noBlock', block: this.blocks.head.number + 1, hash, panic: error.panic });
    return error;
  }

  private noteRefusals(calls: TriedCalls['calls']): void {
    const earlier: Uint8Array[] = [];
    for (const call of calls.slice(0, calls.findLastIndex((each) => !isIncluded(each)) + 1)) {
      const extrinsic = fromHex(call.extrinsic);
      if (isIncluded(call)) earlier.push(extrinsic);
      else this.attempts.add({ base: this.baseOn(), extrinsic, earlier: [...earlier] });
    }
  }

  private announceHead(): void {
    const { head } = this.blocks;
    this.inspector?.inspect();
    this.journal.add({ kind: 'head', block: head.number, time: this.clock.first });
    this.events.emit('head', head);
  }

  private validateForPool({ hash, bytes, isOwn, isOfWorker }: Candidate): Validation {
    let validation: Validation;
    try {
      validation = validate(this.baseOn(), bytes, isOwn, this.settings, isOfWorker);
    } catch (error) {
      if (error instanceof StateUnavailable) throw error;
      // A block has left code behind that is no runtime, so nothing can be valid.
      return { refusal: refusedTrace({ panic: { message: messageOf(error) } }) };
    }
    if (!('refusal' in validation)) return validation;
    if (isOfWorker) setNewest(this.traces, hash, { ...validation.refusal, isOfWorker }, KEPT_TRACES);
    else this.keep({ calls: [{ extrinsic: toHex(bytes), trace: validation.refusal }] });
    return validation;
  }

  /** What follows a block may put something into the next, so those that a call waits for cannot be made together. */
  private waitsBlockByBlock({ earlier }: Pick<BlockDraft, 'earlier'>): boolean {
    return this.sequels.size > 0 && !!earlier?.length;
  }

  /** Gives `draft` the workers' transactions. Where the block fails with them and not without, they are dropped. */
  private drafted<T>(draft: (settings: Settings, waiting: readonly Transaction[]) => T): T {
    const waiting = this.pool.ready(true);
    const made = orTrap(() => withOneGuard(this.settings, (settings) => draft(settings, waiting)));
    if (!(made instanceof Trap)) return made;
    if (!waiting.length) throw made;
    const without = withOneGuard(this.settings, (settings) => draft(settings, []));
    for (const each of waiting) this.end(each, { ...refusedTrace({ panic: made.panic }), isOfWorker: true });
    return without;
  }

  /** Puts the calls in the journal, and their block, if there is one, on the chain. */
  private keep(draft: BlockDraft): TriedCalls {
    for (const block of draft.earlier ?? []) this.add(block);
    if (draft.earlier?.length) this.announceHead();
    const { head } = this.blocks;
    const tried = triedOn(head, draft);
    if (tried.calls.length) this.journal.add({ kind: 'calls', ...tried }, this.code.after(head));
    const ofWorkers = draft.ofWorkers ?? new Map<Transaction, Trace>();
    const all = [...callsOf(ofWorkers), ...tried.calls];
    this.noteRefusals(all);
    if (!draft.block) {
      this.link?.changed();
      return tried;
    }
    this.add(draft.block, all);
    for (const [transaction, trace] of ofWorkers) this.end(transaction, trace);
    this.announceHead();
    for (const { trace } of tried.calls)
      if (this.inspector && trace.index !== undefined)
        trace.invariants = this.inspector.verdictOn(trace.index);
    return tried;
  }

  private sealFromPool(evenIfEmpty: boolean): void {
    const ready = this.pool.ready();
    let tried = new Map<Transaction, Trace>();
    try {
      const base = this.baseOn();
      const draftBy = (make: typeof draftForPool): PoolDraft =>
        this.drafted((settings, waiting) => make(base, ready, settings, waiting));
      let draft = draftBy(evenIfEmpty ? draftNextBlock : draftForPool);
      if (this.waitsBlockByBlock(draft)) draft = draftBy(draftNextBlock);
      ({ tried } = draft);
      for (const [transaction, reason] of draft.keptOut ?? [])
        if (++transaction.keptOut > LONGEST_WAIT)
          tried.set(transaction, { ...gaveUpTrace(reason), hasWaited: true });
      this.keep({ ...draft, calls: callsOf(tried) });
    } catch (error) {
      if (error instanceof StateUnavailable) {
        // Nothing was tried, so nothing is a step. Those that would be tried again at once have to go.
        const trace = refusedTrace({ problem: error.message });
        tried = new Map(evenIfEmpty ? [] : ready.map((transaction) => [transaction, trace]));
        throw error;
      }
      // A hook failed, so there is no block. Whoever waits for one is told why.
      const trace = refusedTrace(
        error instanceof Trap ? { panic: error.panic } : { problem: messageOf(error) },
      );
      tried = new Map(ready.map((transaction) => [transaction, trace]));
      this.keep({ calls: callsOf(tried) });
      if (evenIfEmpty) throw this.noteFailedBlock(error);
    } finally {
      for (const [transaction, trace] of tried) this.end(transaction, trace);
    }
    this.tellSequels();
    this.pool.revalidate();
  }

  private end(transaction: Transaction, trace: Trace): void {
    setNewest(this.traces, transaction.hash, trace, KEPT_TRACES);
    const { hash } = this.blocks.head;
    if (isIncluded({ trace })) this.pool.end(transaction, { inBlock: hash }, { finalized: hash });
    else this.pool.end(transaction, 'invalid');
  }
}
