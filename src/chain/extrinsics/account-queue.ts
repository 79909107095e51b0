import { turnTaker, type Hex } from '../../base';
import {
  EMPTY_REMARK,
  emptyRemark,
  extrinsicHash,
  isMortality,
  MORTAL_BLOCKS,
  POOL_ERRORS,
  signedExtrinsic,
  type SigningTerms,
} from '../../protocol';
import type { Connection } from '../connection';
import { orNothing } from '../runtimes';
import type { PreparedCall } from './call';
import { signingTerms, storedNonce } from './terms';
import type { SigningPlan } from './signing-plan';
import { Watch } from './watch';

/** The lifetimes that give one call other bytes, in blocks. */
export const OTHER_PERIODS = [2, 4, 8, 16, 32, 64].map((times) => times * MORTAL_BLOCKS);
const REMEMBERED = 1000;

/** With these, a pool refuses bytes that it has seen, though the call may pass. */
export const KNOWN_BYTES = [POOL_ERRORS.banned, POOL_ERRORS.imported].map(({ code }) => `Rpc.${code}`);

/** One account's submissions: each waits its turn for a nonce. */
export class AccountQueue {
  readonly inTurn = turnTaker();
  private readonly sent = new Map<number, Watch>();
  /** Those whose nonce a remark will take if they are dropped. */
  private readonly fillable = new WeakSet<Watch>();
  /** The hashes of what a node has refused, and so bans. The sandbox keeps only those that it has refused as known. */
  private readonly refused = new Set<Hex>();

  constructor(
    private readonly connection: Connection,
    private readonly account: Hex,
  ) {}

  /**
   * A node's count can lag behind its own pool, so what we know to be there is skipped as well. So is a gap that
   * is kept for a remark, or a later call would overtake earlier ones.
   */
  async nextNonce(isForGap = false): Promise<number> {
    const { connection, account } = this;
    const counted = await connection.rpc
      .request<number>('system_accountNextIndex', [connection.addressOf(account)])
      .catch(orNothing);
    let nonce = Number(counted ?? (await storedNonce(connection, connection.head, account)));
    const isTaken = (watch: Watch | undefined): boolean =>
      !!watch && (watch.landed !== false || (!isForGap && this.fillable.has(watch) && this.strands(nonce)));
    while (isTaken(this.sent.get(nonce))) nonce++;
    return nonce;
  }

  /** Signs it with the next nonce, and gives the watch that is to send it. Where the same bytes were refused before, it gets another lifetime. */
  async sign(
    plan: SigningPlan,
    { bytes, sent }: Pick<PreparedCall, 'bytes' | 'sent'>,
    extensions?: Record<string, unknown>,
    gap?: number,
  ): Promise<{ watch: Watch; nonce: number }> {
    const { connection } = this;
    const birth = await plan.birth?.();
    const nonce = gap ?? (await this.nextNonce());
    const usual = signingTerms(connection, nonce);
    const overrides = { ...(extensions ?? usual.overrides) };
    // A setting must not undo what ties the signature to this chain.
    for (const name of birth ? Object.keys(overrides) : []) if (isMortality(name)) delete overrides[name];
    const signed = (terms: Partial<SigningTerms>): Uint8Array =>
      signedExtrinsic(bytes, plan.signer, { ...usual, overrides, birth, ...terms }, connection.format);
    let extrinsic = signed({});
    const periods = [...OTHER_PERIODS];
    while (this.refused.size && periods.length && this.refused.has(extrinsicHash(extrinsic)))
      extrinsic = signed({ birth: birth ?? connection.head, period: periods.shift() });
    const watch = new Watch(connection, extrinsic, sent, plan.isForged);
    this.sent.set(nonce, watch);
    if (!plan.wasAsked && gap === undefined) this.fillable.add(watch);
    void watch.outcome.then(({ status, errors }) => {
      if (status !== 'rejected' || !this.fillable.has(watch)) this.forget(nonce, watch);
      if (this.refused.size >= REMEMBERED) this.refused.clear();
      if (status === 'rejected' && (!connection.isSandbox || KNOWN_BYTES.includes(errors[0]?.name ?? '')))
        this.refused.add(watch.hash);
    });
    return { watch, nonce };
  }

  /**
   * Later transactions wait for a nonce that a dropped one has left unused. Signing them again could run
   * them twice, so an empty remark takes that nonce. Resolves to whether one was sent.
   */
  fillGap(plan: SigningPlan, nonce: number, dropped: Watch): Promise<boolean> {
    const { metadata } = this.connection;
    return this.inTurn(async () => {
      if (plan.wasAsked || !this.strands(nonce) || (await this.nextNonce(true)) !== nonce) return false;
      const remark = await this.sign(
        plan,
        { sent: EMPTY_REMARK, bytes: emptyRemark(metadata) },
        undefined,
        nonce,
      );
      await remark.watch.send();
      return true;
    })
      .catch(() => false)
      .finally(() => this.forget(nonce, dropped));
  }

  /** Whether transactions with later nonces wait in the pool. */
  private strands(nonce: number): boolean {
    return [...this.sent].some(([later, { landed }]) => later > nonce && landed === undefined);
  }

  private forget(nonce: number, watch: Watch): void {
    if (this.sent.get(nonce) === watch) this.sent.delete(nonce);
  }
}

const queues = new WeakMap<Connection, Map<Hex, AccountQueue>>();

export function queueOf(connection: Connection, account: Hex): AccountQueue {
  const own = queues.get(connection) ?? new Map<Hex, AccountQueue>();
  queues.set(connection, own);
  if (!own.has(account)) own.set(account, new AccountQueue(connection, account));
  return own.get(account) as AccountQueue;
}
