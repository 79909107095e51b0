import { toHex, type Hex } from '../../base';
import { blake2_256 } from '../state/hashing';
import { poolError, refusalError } from './node-errors';
import type { Validation, Validity } from './validation';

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

const CAPACITY = 8192;

/** Transactions that wait for a block, ordered by their tags as in a node's pool. */
export class Pool {
  private readonly waiting = new Set<Transaction>();

  /** `validate` asks the head's runtime. */
  constructor(private readonly validate: (bytes: Uint8Array, allowForged: boolean) => Validation) {}

  get all(): Transaction[] {
    return [...this.waiting];
  }

  /** Throws the error that a node would answer with. */
  add(bytes: Uint8Array, allowForged: boolean, notify: Transaction['notify']): Hex {
    const hash = toHex(blake2_256(bytes));
    if (this.all.some((other) => other.hash === hash)) throw poolError('imported', undefined, hash);
    if (this.waiting.size >= CAPACITY)
      throw poolError('dropped', undefined, "The transaction couldn't enter the pool because of the limit");
    const validation = this.validate(bytes, allowForged);
    if ('refusal' in validation) throw refusalError(validation.refusal);
    const { validity } = validation;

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

  revalidate(): void {
    for (const transaction of this.all) {
      const validation = this.validate(transaction.bytes, transaction.allowForged);
      if ('validity' in validation) transaction.validity = validation.validity;
      else this.end(transaction, 'invalid');
    }
  }
}
