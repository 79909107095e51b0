import { oneAtATime, type Hex } from '../base';
import type { Connection } from './connection';
import { readRaw } from './storage';

export interface Sample {
  readonly block: number;
  readonly raw: Hex | null;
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
  private last?: Sample & { hash: Hex };

  constructor(
    private readonly connection: Connection,
    private readonly key: Hex,
  ) {}

  /** Reads the blocks that have come since the last update. */
  readonly update = oneAtATime(async () => {
    const { head } = this.connection;
    const [raw = null] = await readRaw(this.connection, head, [this.key]);
    const now = { block: head.number, raw };
    const { last } = this;
    const continues =
      last &&
      last.block < head.number &&
      (last.hash === head.parentHash || last.hash === (await this.hashAt(last.block)));
    // After a fork, a rewind or an edit, what was known may no longer be true.
    const from = continues ? last : ((await this.sampleAt(Math.max(0, head.number - LOOK_BACK))) ?? now);
    const found: Sample[] = [];
    await this.search(from, now, found);
    this.samples = [...(continues ? this.samples : [from]), ...found.reverse()].slice(-KEPT_CHANGES);
    this.last = { ...now, hash: head.hash };
  });

  private hashAt(block: number): Promise<Hex> {
    return this.connection.rpc.request<Hex>('chain_getBlockHash', [block]);
  }

  private async sampleAt(block: number): Promise<Sample | undefined> {
    const raws = await readRaw(this.connection, { hash: await this.hashAt(block), number: block }, [
      this.key,
    ]).catch(() => undefined);
    return raws && { block, raw: raws[0] ?? null };
  }

  /** Adds the changes after `low` and up to `high` to `found`, newest first. */
  private async search(low: Sample, high: Sample, found: Sample[]): Promise<void> {
    const span = high.block - low.block;
    if (found.length >= KEPT_CHANGES || (low.raw === high.raw && (span <= 1 || span > EXACT_STRETCH))) return;
    const middle = span > 1 ? await this.sampleAt(low.block + (span >> 1)) : undefined;
    if (!middle) return void (low.raw !== high.raw && found.push(high));
    await this.search(middle, high, found);
    await this.search(low, middle, found);
  }
}
