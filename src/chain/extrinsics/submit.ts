import { PalletscopeError, type Hex } from '../../base';
import { encode, type CallValue } from '../../codec';
import { forgedSigner, signedExtrinsic, unsignedExtrinsic } from '../../protocol';
import type { Connection } from '../connection';
import type { CallRequest, Outcome } from '../outcome';
import { orNothing } from '../runtimes';
import { prepareCall, type PreparedCall } from './call';
import { signingTerms, storedNonce } from './preview';
import { findSigner, signerAccount } from './signers';
import { Watch } from './watch';

export interface SubmitOptions {
  /** Asked before a key is used on a live chain. Without it, nothing is signed there. */
  readonly confirm?: (call: PreparedCall) => Promise<boolean>;
  /** In the sandbox, acts as the signer without opening its key. */
  readonly forge?: boolean;
  /** Called once the pool has taken it or refused it. */
  readonly onSent?: () => void;
}

type Sender = Awaited<ReturnType<typeof findSigner>>;

/** One account's submissions: each waits its turn for a nonce. */
class AccountQueue {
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
      .request<number>('system_accountNextIndex', [connection.addressOf({ account })])
      .catch(orNothing);
    let nonce = Number(counted ?? (await storedNonce(connection, connection.head, account)));
    while (this.sent.has(nonce) && this.sent.get(nonce)?.landed !== false) nonce++;
    return nonce;
  }

  async send(
    sender: Sender,
    bytes: Uint8Array,
    call: CallValue,
    nonce: number,
    prepare?: (watch: Watch) => void,
  ): Promise<Watch> {
    const { connection } = this;
    // On a chain of one's own, blocks are skipped and undone at will, which a mortal transaction would not survive.
    const birth = connection.identity.isLive
      ? await connection.blockAt(Math.max(connection.finalized, connection.head.number - 8))
      : undefined;
    const watch = new Watch(
      connection,
      signedExtrinsic(bytes, sender, { ...signingTerms(connection, nonce), birth }, connection.format),
      call,
    );
    prepare?.(watch);
    this.sent.set(nonce, watch);
    await watch.send(sender.isForged);
    void watch.outcome.then(() => this.sent.get(nonce) === watch && this.sent.delete(nonce));
    return watch;
  }

  /**
   * Later transactions wait for a nonce that a dropped one has left unused. Signing them again could run
   * them twice, so an empty remark takes that nonce. Resolves to whether one was sent.
   */
  fillGap(sender: Sender, nonce: number): Promise<boolean> {
    const { connection } = this;
    const stranded = (): boolean =>
      [...this.sent].some(([later, { landed }]) => later > nonce && landed === undefined);
    return this.inTurn(async () => {
      if (connection.identity.isLive || !stranded() || (await this.nextNonce()) !== nonce) return false;
      const remark = { call: 'System.remark', args: { remark: '0x' } };
      await this.send(sender, encode(connection.metadata.call, remark, connection.format), remark, nonce);
      return true;
    }).catch(() => false);
  }
}

const queues = new WeakMap<Connection, Map<Hex, AccountQueue>>();
let submitted = 0;

function queueOf(connection: Connection, account: Hex): AccountQueue {
  const own = queues.get(connection) ?? new Map<Hex, AccountQueue>();
  queues.set(connection, own);
  if (!own.has(account)) own.set(account, new AccountQueue(connection, account));
  return own.get(account) as AccountQueue;
}

async function sendSigned(
  connection: Connection,
  call: PreparedCall,
  who: string,
  options: SubmitOptions,
  prepare: (watch: Watch) => void,
): Promise<Outcome> {
  const account = signerAccount(connection, who);
  const queue = queueOf(connection, account);
  const { sender, nonce, watch } = await queue.inTurn(async () => {
    if (connection.identity.isLive && !(await options.confirm?.(call)))
      throw new PalletscopeError(
        'not-allowed',
        `Nothing was signed: signing on ${connection.identity.name} was not confirmed.`,
      );
    const [signer, next] = await Promise.all([
      options.forge && connection.isSandbox
        ? { ...forgedSigner(account), isForged: true }
        : findSigner(connection, who),
      queue.nextNonce(),
    ]);
    return {
      sender: signer,
      nonce: next,
      watch: await queue.send(signer, call.bytes, call.sent, next, prepare),
    };
  });
  options.onSent?.();
  const outcome = await watch.outcome;
  if (outcome.status !== 'rejected' || !(await queue.fillGap(sender, nonce))) return outcome;
  return {
    ...outcome,
    notes: [
      ...(outcome.notes ?? []),
      "An empty System.remark took its nonce, so that the account's later transactions can go on.",
    ],
  };
}

/** Resolves once the extrinsic is in a block or has ended. It rejects only where nothing was sent. */
export async function submit(
  connection: Connection,
  given: Partial<Record<keyof CallRequest, unknown>>,
  options: SubmitOptions = {},
): Promise<Outcome> {
  const call = prepareCall(connection.metadata, connection.format, given);
  const { request } = call;
  const id = ++submitted;
  const prepare = (watch: Watch): void =>
    void watch.steps.on((step) =>
      connection.submissions.fire({ id, request, sent: call.sent, hash: watch.hash, ...step }),
    );
  let outcome: Outcome;
  if (request.signer === null) {
    const watch = new Watch(connection, unsignedExtrinsic(call.bytes, connection.metadata), call.sent);
    prepare(watch);
    await watch.send(false);
    options.onSent?.();
    outcome = await watch.outcome;
  } else {
    outcome = await sendSigned(connection, call, request.signer, options, prepare);
  }
  connection.actions.fire({ kind: 'call', request, outcome });
  return outcome;
}
