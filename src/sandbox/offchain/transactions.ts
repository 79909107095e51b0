/** Puts workers' transactions into the pool, and follows what becomes of them. */
import { toHex } from '../../base';
import { RpcError } from '../node/node-errors';
import type { Status } from '../node/pool';
import type { Sandbox } from '../node/sandbox';
import type { OffchainEdit, PoolRefusal, WorkerTransaction } from '../offchain-contract';
import { blake2_256 } from '../state/hashing';
import { POOL_ERRORS } from '../../protocol';

export type Collision = Extract<OffchainEdit, { kind: 'collision' }>;

export interface Sent {
  /** The block that its run followed, and its place among that run's transactions. */
  readonly run: number;
  readonly index: number;
  readonly bytes: Uint8Array;
  readonly report: WorkerTransaction;
}

const RIVALRY: number[] = [POOL_ERRORS.priority.code, POOL_ERRORS.imported.code];

export class WorkerTransactions {
  private readonly inPool = new Set<Sent>();

  /** `onCollision` hears of those that lost to another sender's, which a replay's pool will not hold. */
  constructor(
    private readonly sandbox: Sandbox,
    private readonly onCollision: (collision: Collision) => void,
    private readonly onIncluded: (report: WorkerTransaction) => void,
  ) {}

  get waiting(): Sent[] {
    return [...this.inPool];
  }

  /** `known` is why the pool refused it when this run was first made. */
  submit(run: number, index: number, bytes: Uint8Array, known?: PoolRefusal): WorkerTransaction {
    const report: WorkerTransaction = {
      extrinsic: toHex(bytes),
      hash: toHex(blake2_256(bytes)),
      status: 'waiting',
    };
    if (known) return Object.assign(report, { status: 'refused', refusal: known });
    const refusal = this.add({ run, index, bytes, report });
    if (!refusal) return report;
    const isRivalry = RIVALRY.includes(refusal.code);
    if (isRivalry && this.sandbox.pool.all.some(({ isOfWorker }) => !isOfWorker))
      this.onCollision({ kind: 'collision', block: run, run, index, refusal });
    return Object.assign(report, {
      status: 'refused',
      refusal,
      trace: isRivalry ? undefined : this.sandbox.trace(report.hash),
    });
  }

  /** Takes out one whose place another sender's took when this history was first made. */
  drop({ run, index }: Collision): void {
    const { pool } = this.sandbox;
    const sent = this.waiting.find((each) => each.run === run && each.index === index);
    if (!sent) return;
    this.inPool.delete(sent);
    sent.report.status = 'dropped';
    for (const transaction of pool.all) if (transaction.hash === sent.report.hash) pool.end(transaction);
  }

  /** Makes these the only ones in the pool. */
  restore(waiting: readonly Sent[]): void {
    const { pool } = this.sandbox;
    for (const transaction of pool.all) if (transaction.isOfWorker) pool.end(transaction);
    this.inPool.clear();
    for (const sent of waiting) {
      const refusal = this.add(sent);
      Object.assign(sent.report, {
        status: refusal ? 'dropped' : 'waiting',
        refusal,
        block: undefined,
        trace: undefined,
      });
    }
  }

  private add(sent: Sent): PoolRefusal | undefined {
    const { pool } = this.sandbox;
    try {
      pool.add(sent.bytes, 'worker', (status) => this.follow(sent, status));
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      const { code, message, data } = error;
      return { code, message: typeof data === 'string' ? `${message}: ${data}` : message };
    }
    this.inPool.add(sent);
    // The next one has to find this among the ready ones.
    pool.ready();
    return undefined;
  }

  private follow(sent: Sent, status: Status): void {
    if (status === 'ready' || status === 'future' || !this.inPool.delete(sent)) return;
    const { sandbox } = this;
    const { report, run, index } = sent;
    const head = sandbox.blocks.head.number;
    if (status !== 'invalid' && !('usurped' in status))
      return this.onIncluded(Object.assign(report, { status: 'included', block: head }));
    Object.assign(report, {
      status: 'dropped',
      trace: status === 'invalid' ? sandbox.trace(report.hash) : undefined,
    });
    if (
      status !== 'invalid' &&
      !sandbox.pool.all.some(({ hash, isOfWorker }) => isOfWorker && hash === status.usurped)
    )
      this.onCollision({ kind: 'collision', block: head + 1, run, index });
  }
}
