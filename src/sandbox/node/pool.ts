import { toHex, type Hex } from '../../base';
import { blake2_256 } from '../state/hashing';
import { StateUnavailable } from '../vm/guard';
import { poolError, refusalError } from './node-errors';
import { shareATag, type Validation, type Validity } from './validation';

/** What `author_extrinsicUpdate` carries. */
export type Status =
  'future' | 'ready' | 'invalid' | { inBlock: Hex } | { finalized: Hex } | { usurped: Hex };

export interface Transaction {
  readonly hash: Hex;
  readonly bytes: Uint8Array;
  /** It may have a forged signature, or be a call from a chosen origin. */
  readonly isOwn: boolean;
  /** It is a client's, whose bytes are not taken again for a while after they have left the pool. */
  readonly isBannable: boolean;
  /** It waits for a block that is made for another reason, and gives way to any other sender's. */
  readonly isOfWorker: boolean;
  readonly notify: (status: Status) => void;
  validity: Validity;
  announced?: 'future' | 'ready';
  /** The blocks that a migration or their hooks have kept it out of. */
  keptOut: number;
}

/** Who sends a transaction: the owner without a key or with one, a served client, or an offchain worker. */
export type Sender = 'keyless' | 'owner' | 'client' | 'worker';

export type Candidate = Pick<Transaction, 'hash' | 'bytes' | 'isOwn' | 'isOfWorker'>;

interface Chain {
  /** Asks the head's runtime. */
  validate(candidate: Candidate): Validation;
  hasLately(extrinsic: Hex): boolean;
}

const CAPACITY = 8192;
/** How long a node bans the bytes that it has refused. */
const BAN_MS = 30 * 60_000;
const MOST_BANS = 2 * CAPACITY;

/** As a node takes them: always the best whose needs are met, by priority, then by the earliest end, then by age. */
function inPoolOrder(transactions: readonly Transaction[]): Set<Transaction> {
  const ranked = transactions.toSorted(
    ({ validity: a }, { validity: b }) =>
      Number(b.priority - a.priority) || Number(a.validUntil - b.validUntil),
  );
  const ranks = new Map(ranked.map((transaction, rank) => [transaction, rank]));
  const needing = new Map<Hex, Transaction[]>();
  for (const transaction of ranked)
    for (const tag of transaction.validity.requires)
      needing.set(tag, [...(needing.get(tag) ?? []), transaction]);
  const [taken, provided] = [new Set<Transaction>(), new Set<Hex>()];
  // The best is last.
  const unlocked = ranked.filter(({ validity }) => !validity.requires.length).reverse();
  for (let best = unlocked.pop(); best; best = unlocked.pop()) {
    taken.add(best);
    for (const tag of best.validity.provides) provided.add(tag);
    for (const next of new Set(best.validity.provides.flatMap((tag) => needing.get(tag) ?? []))) {
      if (taken.has(next) || !next.validity.requires.every((tag) => provided.has(tag))) continue;
      const worse = unlocked.findLastIndex(
        (each) => (ranks.get(each) as number) > (ranks.get(next) as number),
      );
      unlocked.splice(worse + 1, 0, next);
    }
  }
  return taken;
}

/** Transactions that wait for a block, ordered by their tags as in a node's pool. */
export class Pool {
  private readonly waiting = new Set<Transaction>();
  /** When each of the clients' transactions was refused, or left the pool. */
  private readonly banned = new Map<Hex, number>();

  constructor(private readonly chain: Chain) {}

  get all(): Transaction[] {
    return [...this.waiting];
  }

  /** Throws the error that a node would answer with. Where bytes are banned and still invalid, that is the cause given. */
  add(bytes: Uint8Array, sender: Sender, notify: Transaction['notify']): Hex {
    const hash = toHex(blake2_256(bytes));
    const [isOwn, isOfWorker] = [sender === 'keyless', sender === 'worker'];
    const givesWay = (other: Transaction): boolean => other.isOfWorker && !isOfWorker;
    const twin = this.all.find((other) => other.hash === hash);
    if (twin && !givesWay(twin)) throw poolError('imported', undefined, hash);
    if (this.waiting.size >= CAPACITY)
      throw poolError('dropped', undefined, "The transaction couldn't enter the pool because of the limit");
    const validation = this.chain.validate({ hash, bytes, isOwn, isOfWorker });
    if ('refusal' in validation) {
      if (sender === 'client') this.ban(hash);
      throw refusalError(validation.refusal);
    }
    // Two forged signatures are equal where two real ones would differ. A node asks this of no local transaction.
    if (!isOwn && !isOfWorker && this.chain.hasLately(toHex(bytes)))
      throw poolError('imported', undefined, hash);
    if (sender === 'client' && this.isBanned(hash)) throw poolError('banned');
    const { validity } = validation;

    // Those that wait for another compete only once they no longer do.
    const ready = this.all.filter(({ announced }) => announced === 'ready');
    const isReady = validity.requires.every((tag) =>
      ready.some((other) => other.validity.provides.includes(tag)),
    );
    const rivals = isReady ? ready.filter((other) => shareATag(other.validity, validity)) : [];
    const firm = rivals.filter((rival) => !givesWay(rival));
    const old = firm.reduce((sum, rival) => sum + rival.validity.priority, 0n);
    if (firm.some((rival) => old >= validity.priority || (isOfWorker && !rival.isOfWorker)))
      throw poolError(
        'priority',
        `(${old} vs ${validity.priority})`,
        'The transaction has too low priority to replace another transaction already in the pool.',
      );
    for (const rival of new Set(rivals.concat(twin ?? []))) this.end(rival, { usurped: hash });
    this.waiting.add({
      hash,
      bytes,
      isOwn,
      isBannable: sender === 'client',
      isOfWorker,
      notify,
      validity,
      keptOut: 0,
    });
    return hash;
  }

  /**
   * Those that can go into the next block, in order: the workers', or else the others.
   * Watchers hear of any change between future and ready.
   */
  ready(ofWorkers = false): Transaction[] {
    const ready = new Set<Transaction>();
    const providers = new Map<Hex, Transaction>();
    for (const transaction of inPoolOrder(this.all)) {
      const { provides } = transaction.validity;
      const rivals = provides.flatMap((tag) => providers.get(tag) ?? []).filter((each) => ready.has(each));
      const better = rivals.find(({ isOfWorker }) => transaction.isOfWorker || !isOfWorker);
      if (better) {
        this.end(transaction, { usurped: better.hash });
        continue;
      }
      for (const rival of rivals) if (ready.delete(rival)) this.end(rival, { usurped: transaction.hash });
      ready.add(transaction);
      for (const tag of provides) providers.set(tag, transaction);
      // Its age counts from now.
      if (transaction.announced === 'future' && this.waiting.delete(transaction))
        this.waiting.add(transaction);
    }
    for (const transaction of this.waiting) {
      const status = ready.has(transaction) ? 'ready' : 'future';
      if (transaction.announced !== status) transaction.notify((transaction.announced = status));
    }
    return [...ready].filter(({ isOfWorker }) => isOfWorker === ofWorkers);
  }

  end(transaction: Transaction, ...statuses: Status[]): void {
    this.waiting.delete(transaction);
    if (transaction.isBannable) this.ban(transaction.hash);
    statuses.forEach(transaction.notify);
  }

  revalidate(): void {
    for (const transaction of this.all) {
      try {
        const validation = this.chain.validate(transaction);
        if ('validity' in validation) transaction.validity = validation.validity;
        else this.end(transaction, 'invalid');
      } catch (error) {
        // A fork cannot tell for now, so it stays as it was.
        if (!(error instanceof StateUnavailable)) throw error;
      }
    }
  }

  /** For a chain that was changed as no node's can be. */
  liftBans(): void {
    this.banned.clear();
  }

  private ban(hash: Hex): void {
    if (this.isBanned(hash)) return;
    if (this.banned.size >= MOST_BANS) this.banned.delete(this.banned.keys().next().value as Hex);
    this.banned.set(hash, Date.now());
  }

  private isBanned(hash: Hex): boolean {
    return Date.now() - (this.banned.get(hash) ?? 0) < BAN_MS;
  }
}
