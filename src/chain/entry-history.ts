import { oneAtATime, type Hex } from '../base';
import type { Block, Connection } from './connection';
import { readRaw } from './storage';

export interface Sample {
  readonly block: number;
  readonly raw: Hex | null;
}

/** A sample with the hash of its block, which tells whether that block is still on the chain. */
interface Reading extends Sample {
  readonly hash: Hex;
}

/** How far before the first update it looks. */
const LOOK_BACK = 250;
/** A longer stretch that ends as it began is taken to hold no change. Shorter ones are read block by block. */
const EXACT_STRETCH = 32;
const KEPT_CHANGES = 40;

/** The blocks in which one storage entry changed. */
export class EntryHistory {
  /** Oldest first. The first is the value as far back as is known, which need not be a change. */
  samples: Sample[] = [];
  private changes: Reading[] = [];
  private last?: Reading;

  constructor(
    private readonly connection: Connection,
    private readonly key: Hex,
  ) {}

  /** Reads the blocks that have come since the last update. */
  readonly update = oneAtATime(async () => {
    const { head } = this.connection;
    const [raw = null] = await readRaw(this.connection, head, [this.key]);
    const now = { block: head.number, hash: head.hash, raw };
    const anchor = await this.newestOnChain(head);
    // A storage edit changes a block's state and not its hash, so the anchor is read again.
    const from =
      anchor?.block === now.block
        ? now
        : anchor
          ? ((await this.read(anchor)) ?? anchor)
          : ((await this.sampleAt(Math.max(0, head.number - LOOK_BACK))) ?? now);
    const kept = anchor ? this.changes.filter(({ block }) => block < anchor.block) : [];
    if (kept.at(-1)?.raw !== from.raw) kept.push(from);
    const found: Reading[] = [];
    await this.search(from, now, found);
    this.changes = [...kept, ...found.reverse()].slice(-KEPT_CHANGES);
    this.samples = this.changes.map(({ block, raw }) => ({ block, raw }));
    this.last = now;
  });

  /** The newest reading that a fork or a rewind has left on the chain. All before it are still true. */
  private async newestOnChain(head: Block): Promise<Reading | undefined> {
    for (const reading of this.last ? [this.last, ...this.changes.toReversed()] : []) {
      const { block, hash } = reading;
      if (hash === head.hash || hash === head.parentHash) return reading;
      if (block < head.number && hash === (await this.hashAt(block))) return reading;
    }
    return undefined;
  }

  private hashAt(block: number): Promise<Hex | null> {
    return this.connection.rpc.request<Hex | null>('chain_getBlockHash', [block]);
  }

  private async sampleAt(block: number): Promise<Reading | undefined> {
    const hash = await this.hashAt(block);
    return hash ? this.read({ block, hash }) : undefined;
  }

  /** Undefined where the block's state is gone. */
  private async read({ block, hash }: Omit<Reading, 'raw'>): Promise<Reading | undefined> {
    const raws = await readRaw(this.connection, { hash, number: block }, [this.key]).catch(() => undefined);
    return raws && { block, hash, raw: raws[0] ?? null };
  }

  /** Adds the changes after `low` and up to `high` to `found`, newest first. */
  private async search(low: Reading, high: Reading, found: Reading[]): Promise<void> {
    const span = high.block - low.block;
    if (found.length >= KEPT_CHANGES || (low.raw === high.raw && (span <= 1 || span > EXACT_STRETCH))) return;
    const middle = span > 1 ? await this.sampleAt(low.block + (span >> 1)) : undefined;
    if (!middle) return void (low.raw !== high.raw && found.push(high));
    await this.search(middle, high, found);
    await this.search(low, middle, found);
  }
}
