import type { Hex } from '../../base';
import { encode } from '../../codec';
import { isMortality, signedExtrinsic } from '../../protocol';
import type { Connection } from '../connection';
import { orNothing } from '../runtimes';
import type { PreparedCall } from './call';
import { signingTerms, storedNonce } from './preview';
import type { SigningPlan } from './signing-plan';
import { Watch } from './watch';

/** One account's submissions: each waits its turn for a nonce. */
export class AccountQueue {
  private turn: Promise<unknown> = Promise.resolve();
  private readonly sent = new Map<number, Watch>();

  constructor(
    private readonly connection: Connection,
    private readonly account: Hex,
  ) {}

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  /** A node's count can lag behind its own pool, so what we know to be there is skipped as well. */
  async nextNonce(): Promise<number> {
    const { connection, account } = this;
    const counted = await connection.rpc
      .request<number>('system_accountNextIndex', [connection.addressOf(account)])
      .catch(orNothing);
    let nonce = Number(counted ?? (await storedNonce(connection, connection.head, account)));
    while (this.sent.has(nonce) && this.sent.get(nonce)?.landed !== false) nonce++;
    return nonce;
  }

  /** Signs it with the next nonce, and gives the watch that is to send it. */
  async sign(
    plan: SigningPlan,
    { bytes, sent }: Pick<PreparedCall, 'bytes' | 'sent'>,
    extensions?: Record<string, unknown>,
  ): Promise<{ watch: Watch; nonce: number }> {
    const { connection } = this;
    const birth = await plan.birth?.();
    const nonce = await this.nextNonce();
    const usual = signingTerms(connection, nonce);
    const overrides = { ...(extensions ?? usual.overrides) };
    // A setting must not undo what ties the signature to this chain.
    for (const name of birth ? Object.keys(overrides) : []) if (isMortality(name)) delete overrides[name];
    const extrinsic = signedExtrinsic(bytes, plan.signer, { ...usual, overrides, birth }, connection.format);
    const watch = new Watch(connection, extrinsic, sent, plan.isForged);
    this.sent.set(nonce, watch);
    void watch.outcome.then(() => this.sent.get(nonce) === watch && this.sent.delete(nonce));
    return { watch, nonce };
  }

  /**
   * Later transactions wait for a nonce that a dropped one has left unused. Signing them again could run
   * them twice, so an empty remark takes that nonce. Resolves to whether one was sent.
   */
  fillGap(plan: SigningPlan, nonce: number): Promise<boolean> {
    const { metadata, format } = this.connection;
    const stranded = (): boolean =>
      [...this.sent].some(([later, { landed }]) => later > nonce && landed === undefined);
    return this.inTurn(async () => {
      if (plan.wasAsked || !stranded() || (await this.nextNonce()) !== nonce) return false;
      const sent = { call: 'System.remark', args: { remark: '0x' } };
      await (await this.sign(plan, { sent, bytes: encode(metadata.call, sent, format) })).watch.send();
      return true;
    }).catch(() => false);
  }
}

const queues = new WeakMap<Connection, Map<Hex, AccountQueue>>();

export function queueOf(connection: Connection, account: Hex): AccountQueue {
  const own = queues.get(connection) ?? new Map<Hex, AccountQueue>();
  queues.set(connection, own);
  if (!own.has(account)) own.set(account, new AccountQueue(connection, account));
  return own.get(account) as AccountQueue;
}
