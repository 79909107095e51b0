/** Gives an account funds: by a transfer from a dev account, or in the sandbox by writing its entries. */
import {
  concat,
  fromHex,
  InputError,
  messageOf,
  named,
  PalletscopeError,
  toHex,
  within,
  type Hex,
} from '../base';
import { bigintOf, decode, encode, formatAmount, normalize, Reader, scale } from '../codec';
import { balancesPallet, balanceStore, forgedSigner, fundingWrites, signedExtrinsic } from '../protocol';
import { readBalances } from './balances';
import type { Connection } from './connection';
import { preview } from './extrinsics/preview';
import { signingTerms } from './extrinsics/terms';
import { decodeChange } from './extrinsics/trace';
import type { CallRequest, Outcome } from './outcome';
import { readRaw } from './storage';

/** What one funding gives, in units. */
const FUNDING = 100n;
/** Where a unit is worth too little, or is not known, it gives this many fees or existential deposits. */
const LEAST_USES = 10_000n;

function usualAmount({ format }: Connection): bigint {
  return FUNDING * 10n ** BigInt(format.token?.decimals ?? 12);
}

function existentialDeposit({ metadata, format }: Connection): bigint {
  const constant = named(balancesPallet(metadata)?.constants ?? [], 'ExistentialDeposit');
  return constant ? bigintOf(decode(constant.shape, constant.bytes, format)) : 0n;
}

/** Of an empty remark; 0 where the runtime does not tell. */
async function leastFee(connection: Connection, account: Hex): Promise<bigint> {
  const { metadata, format, rpc } = connection;
  const shape = balanceStore(metadata)?.shape;
  try {
    const call = encode(metadata.call, { call: 'System.remark', args: { remark: '0x' } }, format);
    const extrinsic = signedExtrinsic(call, forgedSigner(account), signingTerms(connection, 0), format);
    const input = toHex(concat(extrinsic, scale.integer(extrinsic.length, 4)));
    const info = fromHex(await rpc.request<Hex>('state_call', ['TransactionPaymentApi_query_info', input]));
    // The fee is the answer's last field.
    const length = shape?.kind === 'int' ? shape.bits / 8 : 0;
    return (length && BigInt(new Reader(info.subarray(-length)).unsigned(length))) || 0n;
  } catch {
    return 0n;
  }
}

/** Whether some dev account has enough for a fee. */
export async function canDevAccountPay(connection: Connection): Promise<boolean> {
  const balances = (await readBalances(connection)).filter(({ known }) => known.isDev);
  const [first] = balances;
  if (!first) return false;
  const remark = { call: 'System.remark', args: { remark: '0x' } };
  const funded = balances.flatMap((each) => (each.problem === undefined && each.free ? each : []));
  if (funded.some(({ free }) => free >= usualAmount(connection))) return true;
  for (const { known } of funded.length ? funded : [first]) {
    const { errors } = await preview(connection, { ...remark, signer: known.name });
    if (errors[0]?.name !== 'Invalid.Payment') return true;
  }
  return false;
}

/** The transfer from the richest dev account. In the sandbox it is undefined where that would not go through. */
export async function fundingTransfer(
  connection: Connection,
  account: Hex,
  amount: unknown,
): Promise<CallRequest | undefined> {
  await connection.currentHead();
  const [richest] = (await readBalances(connection))
    .flatMap((balance) => (balance.problem === undefined ? balance : []))
    .filter(({ known, free }) => known.isDev && known.account !== account && free)
    .sort((a, b) => Number(b.free - a.free));
  const pallet = [...connection.metadata.pallets]
    .sort((a, b) => Number(b.name === 'Balances') - Number(a.name === 'Balances'))
    .find(({ calls }) => named(calls, 'transfer_keep_alive'));
  if (!richest || !pallet) {
    if (connection.isSandbox) return undefined;
    throw new PalletscopeError(
      'unsupported',
      'No dev account has funds to give on this chain. Send some from an account of your own.',
    );
  }
  const usual = connection.isSandbox ? await ampleAmount(connection, account) : usualAmount(connection);
  const value = amount ?? String(usual < richest.free / 2n ? usual : richest.free / 2n);
  const transfer = {
    call: `${pallet.name}.transfer_keep_alive`,
    args: { dest: account, value },
    signer: richest.known.name,
  };
  if (!connection.isSandbox) return transfer;
  const { status, errors } = await preview(connection, transfer);
  // Too little for an account to exist is refused by the runtime itself.
  const isTooLittle = amount !== undefined && /BelowMinimum|ExistentialDeposit/.test(errors[0]?.name ?? '');
  return status === 'success' || isTooLittle ? transfer : undefined;
}

async function ampleAmount(connection: Connection, account: Hex): Promise<bigint> {
  const usual = usualAmount(connection);
  const [fee, deposit] = [await leastFee(connection, account), existentialDeposit(connection)];
  const cost = fee > deposit ? fee : deposit;
  return usual >= cost * FUNDING ? usual : cost * LEAST_USES;
}

/** Edits the sandbox's state, and makes no block. */
export async function writeFunds(connection: Connection, account: Hex, given: unknown): Promise<Outcome> {
  const head = await connection.currentHead();
  const { metadata, format } = connection;
  const store = balanceStore(metadata);
  const amount = !store
    ? 0n
    : given === undefined
      ? await ampleAmount(connection, account)
      : bigintOf(within('amount', () => normalize(store.shape, given, format)));
  const writes = fundingWrites(metadata, account, format);
  const stored = await readRaw(
    connection,
    head,
    writes.map(({ key }) => key),
  );
  const deposit = existentialDeposit(connection);
  if (store && amount < deposit && stored[0] === null)
    throw new InputError(
      `a new account needs at least the existential deposit, which is ${formatAmount(deposit, format.token)}.`,
      ['amount'],
    );
  const changes = writes.map(({ key, change }, at): [Hex, Hex | null, Hex] => {
    const before = stored[at] ?? null;
    try {
      return [key, before, toHex(change(before === null ? undefined : fromHex(before), amount))];
    } catch (error) {
      throw new InputError(`the account cannot take this amount: ${messageOf(error)}`, ['amount']);
    }
  });
  await connection.dev(
    'dev_setStorage',
    changes.map(([key, , after]) => [key, after]),
  );
  await connection.sync(true);
  const note = store
    ? `${formatAmount(amount, format.token)} was written into the account and added to the total issuance, since no dev account could send it.`
    : 'This runtime has no balances, so the account was only created.';
  return {
    status: 'success',
    block: head.number,
    events: [],
    errors: [],
    notes: [note],
    changes: changes.map((change) => decodeChange(change, metadata, format)),
  };
}
