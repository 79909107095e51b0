import { concat, fromHex, toHex, type Hex } from '../../base';
import { Reader } from '../../codec';
import { readValidityError } from '../../protocol';
import { blake2_256 } from '../state/hashing';
import { Overlay } from '../state/overlay';
import { guarded, Trap } from '../vm/guard';
import { runtimeOf } from './block-store';
import type { Block, Settings } from './builder';
import { poolError, refusalError, RpcError } from './node-errors';

/** What `author_extrinsicUpdate` carries. */
export type Status =
  'future' | 'ready' | 'invalid' | { inBlock: Hex } | { finalized: Hex } | { usurped: Hex };

export interface Transaction {
  readonly hash: Hex;
  readonly bytes: Uint8Array;
  readonly allowForged: boolean;
  readonly notify: (status: Status) => void;
  validity: Validity;
  announced?: 'future' | 'ready';
}

interface Validity {
  readonly priority: bigint;
  readonly requires: Hex[];
  readonly provides: Hex[];
}

const EXTERNAL_SOURCE = Uint8Array.of(2);
const CAPACITY = 8192;

/** Transactions that wait for a block, ordered by their tags as in a node's pool. */
export class Pool {
  private readonly waiting = new Set<Transaction>();

  constructor(private readonly settings: Settings) {}

  get all(): Transaction[] {
    return [...this.waiting];
  }

  /** Throws the error that a node would answer with. */
  add(bytes: Uint8Array, allowForged: boolean, head: Block, notify: Transaction['notify']): Hex {
    const hash = toHex(blake2_256(bytes));
    if (this.all.some((other) => other.hash === hash)) throw poolError('imported', undefined, hash);
    if (this.waiting.size >= CAPACITY)
      throw poolError('dropped', undefined, "The transaction couldn't enter the pool because of the limit");
    const validity = this.validate(bytes, allowForged, head);

    const rivals = this.all.filter((other) =>
      other.validity.provides.some((tag) => validity.provides.includes(tag)),
    );
    const old = rivals.reduce((sum, rival) => sum + rival.validity.priority, 0n);
    if (rivals.length && old >= validity.priority)
      throw poolError('priority', `(${old} vs ${validity.priority})`);
    for (const rival of rivals) this.end(rival, { usurped: hash });
    this.waiting.add({ hash, bytes, allowForged, notify, validity });
    return hash;
  }

  /** Those that can go into the next block, in order. Watchers hear of any change between future and ready. */
  ready(): Transaction[] {
    const provided = new Set<Hex>();
    const ready = new Set<Transaction>();
    const byPriority = this.all.sort((a, b) => Number(b.validity.priority - a.validity.priority));
    for (let size = -1; size < ready.size;) {
      size = ready.size;
      for (const transaction of byPriority) {
        if (!transaction.validity.requires.every((tag) => provided.has(tag))) continue;
        ready.add(transaction);
        transaction.validity.provides.forEach((tag) => provided.add(tag));
      }
    }
    for (const transaction of this.waiting) {
      const status = ready.has(transaction) ? 'ready' : 'future';
      if (transaction.announced !== status) transaction.notify((transaction.announced = status));
    }
    return [...ready];
  }

  end(transaction: Transaction, ...statuses: Status[]): void {
    this.waiting.delete(transaction);
    statuses.forEach(transaction.notify);
  }

  revalidate(head: Block): void {
    for (const transaction of this.all) {
      try {
        transaction.validity = this.validate(transaction.bytes, transaction.allowForged, head);
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        this.end(transaction, 'invalid');
      }
    }
  }

  private validate(bytes: Uint8Array, allowForged: boolean, head: Block): Validity {
    const environment = {
      storage: new Overlay(head.state),
      logLevel: 'error',
      log: () => undefined,
      allowForged,
    } as const;
    const input = concat(EXTERNAL_SOURCE, bytes, fromHex(head.hash));
    const runtime = runtimeOf(head.state);
    // The block's hash became an argument in version 3.
    const length = (runtime.apiVersion('TaggedTransactionQueue') ?? 0) < 3 ? -32 : undefined;
    let reader: Reader;
    try {
      const run = (): Uint8Array =>
        runtime.executor.call(
          'TaggedTransactionQueue_validate_transaction',
          input.subarray(0, length),
          environment,
        );
      reader = new Reader(guarded(this.settings.timeLimit, run));
    } catch (error) {
      throw error instanceof Trap ? poolError('verification', `Runtime error: ${error.message}`) : error;
    }
    if (reader.u8()) throw refusalError(readValidityError(reader));
    const tags = (): Hex[] => reader.list(() => toHex(reader.sized()));
    return { priority: BigInt(reader.unsigned(8)), requires: tags(), provides: tags() };
  }
}
