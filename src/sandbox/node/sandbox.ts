import { EventEmitter } from 'node:events';
import { fromHex, messageOf, toHex, type Hex } from '../../base';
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
import { Attempts } from './attempts';
import { BlockMaker } from './block-maker';
import type { BlockStore } from './block-store';
import { BlockBuilder, type Base, type Block, type Settings } from './builder';
import { readChainFile, type Identity } from './chain-file';
import type { Clock } from './clock';
import { isNewer, type ChainCode } from './code';
import type { Neighbours } from './consensus/neighbours';
import { fundingChanges } from './funding';
import { Journal } from './journal';
import { Pool } from './pool';
import { startChain } from './start';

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

/** The chain: its blocks, its pool, and what its owner does to them. */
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
    validate: (candidate) => this.maker.validateForPool(candidate),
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
  private isTimerWaiting = false;
  private readonly clock: Clock;
  private readonly maker: BlockMaker;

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
    this.maker = new BlockMaker(this, this.clock);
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
    while (this.pool.ready().length && this.mode === 'instant') this.maker.sealFromPool(false);
  }

  advance(count: number, withinMs?: number): number {
    return this.maker.advance(count, withinMs);
  }

  migrate(withinMs: number): Migration {
    return this.maker.migrate(withinMs);
  }

  applyCalls(planned: readonly PlannedCall[]): TriedCalls {
    return this.maker.applyCalls(planned);
  }

  replayBlocks(lists: readonly PlannedCall[][]): TriedCalls[] {
    return this.maker.replayBlocks(lists);
  }

  trace(hash: Hex): Trace | undefined {
    return this.maker.trace(hash);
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
    this.maker.add(block);
    this.maker.announceHead();
    this.maker.tellSequels();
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
    this.maker.untold.length = 0;
    this.pool.liftBans();
    this.events.emit('rewind', to);
    this.journal.add({ kind: 'rewind', block: to.number });
    this.maker.announceHead();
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
    if (block instanceof Trap) throw this.maker.noteFailedBlock(block, attempt);
    this.maker.add(block);
    this.lastUpgrade = { parent: head, block };
    this.pool.liftBans();
    this.journal.add({ kind: 'upgrade', block: block.number, file: source.file, id });
    this.maker.announceHead();
    this.maker.tellSequels();
    this.reviewPool();
  }

  setMode(mode: BlockMode): void {
    clearInterval(this.timer);
    this.mode = mode;
    this.journal.add({ kind: 'mode', mode });
    if (typeof mode === 'number') this.timer = setInterval(() => this.tick(), mode);
    this.sealReady();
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
    this.maker.announceHead();
    this.reviewPool();
  }

  private tick(): void {
    try {
      if (!this.isTimerHeld) this.advance(1);
      this.isTimerWaiting = false;
    } catch (error) {
      const mayPass = error instanceof StateUnavailable && ['contact-lost', 'timeout'].includes(error.code);
      if (mayPass && this.isTimerWaiting) return;
      this.isTimerWaiting = mayPass;
      if (!mayPass) this.setMode('manual');
      const message = `The block timer ${mayPass ? "waits for the fork's node" : 'stopped'}. ${messageOf(error)}`;
      this.settings.onLog({ level: 'error', target: 'sandbox', message });
    }
  }
}
