/**
 * Decides how a call is signed. A fork or a test chain can have the genesis hash of a live chain, so what is
 * signed for the one would pass on the other. A dev account's key is public, and loses nothing by that. A user's
 * own key signs only for a block that the live chain does not have, or after the user has agreed.
 */
import { InputError, messageOf, PalletscopeError } from '../../base';
import { forgedSigner, type Signer } from '../../protocol';
import type { AccountKey } from '../accounts';
import type { Block, Connection } from '../connection';
import { orNothing } from '../runtimes';
import { openSigner, type SigningAccount } from './signers';
import type { SigningForm } from './signing-form';

/** Why a key is not used unasked. */
export type Risk =
  /** The chain says that it is live. */
  | 'live'
  /** The signature is tied to a block that the server has just made. Only its word says that no live chain has it. */
  | 'fork'
  /** There is no block yet that this chain alone has. */
  | 'shared-genesis';

export interface SigningPlan {
  readonly signer: Signer;
  /** The key is not used, and only the sandbox takes the signature. */
  readonly isForged: boolean;
  /** The transaction is valid only after this block, and not for long. Without it, it is immortal. */
  readonly birth?: () => Promise<Block>;
  /** The user had to agree, and so nothing more is signed with it. */
  readonly wasAsked?: boolean;
}

/** Resolves if the user agrees. */
type Ask = (risk: Risk) => Promise<void>;

/** A live chain's transactions start from a block that is unlikely to be dropped. */
const SETTLED_DEPTH = 8;

/** For each simulator, a block that it made at our request. */
const ownBlocks = new WeakMap<Connection, Block>();

/** A simulator starts from a copy of another chain's head, so it is asked to make a block first. */
async function headOfOwn(connection: Connection): Promise<Block> {
  const known = ownBlocks.get(connection);
  const hashNow =
    known && (await connection.rpc.request('chain_getBlockHash', [known.number]).catch(orNothing));
  if (known && hashNow === known.hash && known.number <= connection.head.number) return connection.head;
  const before = connection.head.number;
  const cause = await connection
    .dev('dev_newBlock', { count: 1 })
    .then(() => 'its head stayed the same', messageOf);
  await connection.sync();
  if (connection.head.number <= before)
    throw new PalletscopeError(
      'not-allowed',
      `Nothing was signed: ${connection.identity.name} made no block of its own (${cause}), so a live chain with its blocks would take the signature. Use a dev account, or mend the server.`,
    );
  ownBlocks.set(connection, connection.head);
  return connection.head;
}

/** A development node makes its own blocks, but shares its genesis with all that start from the same spec. */
async function hasLeftGenesis(connection: Connection): Promise<boolean> {
  if (!connection.head.number && connection.supports('engine_createBlock'))
    await connection.rpc.request('engine_createBlock', [true, false, null]).catch(orNothing);
  if (!connection.head.number) await connection.sync();
  return connection.head.number > 0;
}

export function forgedPlan(
  connection: Connection,
  { account, key }: SigningAccount,
  form: SigningForm = {},
): SigningPlan {
  const birth = form.mortal ? () => connection.currentHead() : undefined;
  return { signer: forgedSigner(account, form.scheme ?? key?.scheme), isForged: true, birth };
}

/** The plan that uses the account's key. It may make a block for the signature to be tied to. */
export async function keyPlan(
  connection: Connection,
  { account, isDev }: SigningAccount,
  key: AccountKey,
  ask: Ask,
): Promise<SigningPlan> {
  const plan = async (birth?: SigningPlan['birth'], wasAsked = false): Promise<SigningPlan> => ({
    signer: await openSigner(account, key),
    isForged: false,
    birth,
    wasAsked,
  });
  const canMakeBlocks = connection.supports('dev_newBlock');
  if (connection.identity.isLive && !canMakeBlocks) {
    await ask('live');
    return plan(
      () => connection.blockAt(Math.max(connection.finalized, connection.head.number - SETTLED_DEPTH)),
      true,
    );
  }
  // On a chain of one's own, blocks are skipped and undone at will, which a mortal transaction would not survive.
  if (isDev) return plan();
  if (canMakeBlocks) {
    if (connection.isSimulator) await ask('fork');
    const own = await headOfOwn(connection);
    return plan(() => Promise.resolve(own), connection.isSimulator);
  }
  const isShared = !(await hasLeftGenesis(connection));
  if (isShared) await ask('shared-genesis');
  return plan(() => connection.currentHead(), isShared);
}

/** The sandbox can act as anyone, so it uses no key of the user's own. */
export async function planSigning(
  connection: Connection,
  who: SigningAccount,
  ask: Ask,
): Promise<SigningPlan> {
  if (connection.isSandbox && !who.isDev) return forgedPlan(connection, who);
  if (who.key) return keyPlan(connection, who, who.key, ask);
  throw new InputError(
    `there is no key for ${connection.addressOf(who.account)}. Add the account with its secret, or use the sandbox, which can act as anyone.`,
    ['signer'],
  );
}
