import { EventEmitter } from 'node:events';
import { fromHex, messageOf, PalletscopeError, type Hex } from '../../base';
import { CODE, LAST_UPGRADE, validityErrorOf } from '../../protocol';
import type { DryRun, StartOptions, Trace } from '../contract';
import { Overlay } from '../state/overlay';
import { withEntry, type State } from '../state/state';
import { guarded, Trap } from '../vm/guard';
import { BlockStore, runtimeOf } from './block-store';
import { BlockBuilder, dryRunExtrinsic, type Applied, type Block, type Settings } from './builder';
import { readChainFile, type Identity } from './chain-file';
import { genesisState } from './genesis';
import { Pool, type Transaction } from './pool';

const KEPT_TRACES = 512;
/** How long a run of empty blocks shares one guard. */
const STRETCH_MS = 50;

/** The chain: its blocks, its pool, and the making of the one from the other. */
export class Sandbox {
  readonly events = new EventEmitter<{ head: [Block] }>().setMaxListeners(0);
  readonly identity: Identity;
  readonly blocks: BlockStore;
  readonly pool: Pool;
  private instant = true;
  private timer?: NodeJS.Timeout;
  private readonly traces = new Map<Hex, Applied>();

  constructor(
    { file, preset }: StartOptions,
    readonly settings: Settings,
  ) {
    const content = readChainFile(file);
    this.identity = content.identity;
    try {
      this.blocks = new BlockStore(
        guarded(settings.timeLimit * 6, () => genesisState(content, content.runtime, preset)),
      );
    } catch (error) {
      throw new PalletscopeError('bad-file', `Cannot start from ${file}: ${messageOf(error)}`, {
        cause: error,
      });
    }
    this.pool = new Pool(settings);
  }

  /** Calls the runtime on a block's state, and keeps none of what it writes. */
  call(name: string, input: Uint8Array, { state }: Block): Uint8Array {
    return guarded(this.settings.timeLimit, () => runtimeOf(state).ask(name, input, new Overlay(state)));
  }

  /** In instant mode, makes blocks for as long as there is something to put in them. */
  sealReady(): void {
    while (this.pool.ready().length && this.instant) this.sealOne(false);
  }

  advance(count: number): void {
    const target = this.blocks.head.number + count;
    try {
      while (this.pool.all.length && this.blocks.head.number < target) this.sealOne(true);
      while (this.blocks.head.number < target) {
        const until = performance.now() + STRETCH_MS;
        guarded(this.settings.timeLimit, () => {
          do this.blocks.add(this.builder().seal());
          while (this.blocks.head.number < target && performance.now() < until);
        });
      }
    } finally {
      this.events.emit('head', this.blocks.head);
    }
  }

  setStorage(entries: [string, Uint8Array | undefined][]): void {
    const { head } = this.blocks;
    const state = entries.reduce(
      (before, [key, value]) => withEntry(before, undefined, key, value),
      head.state,
    );
    runtimeOf(state);
    this.blocks.add({ ...head, state });
    this.headChanged();
  }

  rewind(to: Block): void {
    this.blocks.rewind(to);
    this.headChanged();
  }

  /** The runtime migrates when it finds no record of its last upgrade. If that fails, nothing has changed. */
  upgrade(file: string): void {
    const { head } = this.blocks;
    const state = withEntry(head.state, undefined, CODE, readChainFile(file).code);
    const block = this.builder(withEntry(state, undefined, LAST_UPGRADE, undefined)).seal();
    // A block is run, and decoded, by the code in its parent's state.
    this.blocks.add({ ...head, state });
    this.events.emit('head', this.blocks.head);
    this.blocks.add(block);
    this.headChanged();
  }

  setMode(instant: boolean): void {
    this.instant = instant;
    this.sealReady();
  }

  setInterval(milliseconds: number): void {
    clearInterval(this.timer);
    if (!milliseconds) return;
    this.timer = setInterval(() => {
      try {
        this.advance(1);
      } catch (error) {
        clearInterval(this.timer);
        this.settings.onLog({
          level: 'error',
          target: 'sandbox',
          message: `The block timer stopped. ${messageOf(error)}`,
        });
      }
    }, milliseconds);
  }

  trace(hash: Hex): Trace | undefined {
    return this.traces.get(hash);
  }

  try(extrinsic: Uint8Array, parent: Block): DryRun {
    return dryRunExtrinsic(
      new BlockBuilder(runtimeOf(parent.state), parent, { ...this.settings, onLog: () => undefined }),
      extrinsic,
    );
  }

  private builder(state: State = this.blocks.head.state): BlockBuilder {
    return new BlockBuilder(runtimeOf(state), { ...this.blocks.head, state }, this.settings);
  }

  private headChanged(): void {
    this.events.emit('head', this.blocks.head);
    this.pool.revalidate(this.blocks.head);
    this.sealReady();
  }

  private keepTrace(hash: Hex, applied: Applied): void {
    this.traces.delete(hash);
    this.traces.set(hash, applied);
    if (this.traces.size > KEPT_TRACES) this.traces.delete(this.traces.keys().next().value as Hex);
  }

  /** Applies what fits. What fails leaves the pool, unless it only has to wait for a later block. */
  private fill(builder: BlockBuilder, ready: Transaction[]): Transaction[] {
    const included: Transaction[] = [];
    for (const transaction of ready) {
      const applied = builder.apply(transaction.bytes, transaction.allowForged);
      const refusal = applied.result && validityErrorOf(fromHex(applied.result))?.variant;
      if (
        (refusal === 'Future' && transaction !== ready[0]) ||
        (refusal === 'ExhaustsResources' && included.length)
      )
        continue;
      this.keepTrace(transaction.hash, applied);
      if (applied.included) included.push(transaction);
      else this.pool.end(transaction, 'invalid');
    }
    return included;
  }

  private sealOne(evenIfEmpty: boolean): void {
    const ready = this.pool.ready();
    try {
      const builder = this.builder();
      const included = this.fill(builder, ready);
      if (included.length || evenIfEmpty) {
        const block = builder.seal();
        this.blocks.add(block);
        this.events.emit('head', block);
        for (const transaction of included)
          this.pool.end(transaction, { inBlock: block.hash }, { finalized: block.hash });
      }
    } catch (error) {
      // A hook failed, so there is no block. Whoever waits for one is told why.
      const panic = error instanceof Trap ? error.panic : { message: messageOf(error) };
      for (const transaction of ready.filter((each) => this.pool.all.includes(each))) {
        this.keepTrace(transaction.hash, {
          included: false,
          panic,
          changes: [],
          logs: [],
          reads: 0,
          writes: 0,
        });
        this.pool.end(transaction, 'invalid');
      }
      if (evenIfEmpty) throw error;
    }
    this.pool.revalidate(this.blocks.head);
  }
}
