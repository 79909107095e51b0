/** Gives an account funds: by a transfer from a dev account, or in the sandbox by writing its entries. */
import {
  codeOf,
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
import {
  bigintOf,
  decode,
  formatAmount,
  METADATA_VERSIONS,
  normalize,
  Reader,
  scale,
  storageName,
  textOf,
  type Format,
  type Metadata,
} from '../codec';
import {
  balanceStore,
  EMPTY_REMARK,
  emptyRemark,
  forgedSigner,
  signedExtrinsic,
  type BalanceStore,
} from '../protocol';
import { readBalances } from './balances';
import type { Connection } from './connection';
import { preview } from './extrinsics/preview';
import { signingTerms } from './extrinsics/terms';
import { decodeChange } from './extrinsics/trace';
import type { CallRequest, Outcome, StorageChange } from './outcome';
import { readEntry } from './storage';

/** What one funding gives, in units. */
const FUNDING = 100n;
/** Where a unit is worth too little, or is not known, it gives this many fees or existential deposits. */
const LEAST_USES = 10_000n;

function makesBlocks({ version }: Metadata): boolean {
  return version >= METADATA_VERSIONS.portable;
}

function usualAmount({ format }: Connection): bigint {
  return FUNDING * 10n ** BigInt(format.token?.decimals ?? 12);
}

function existentialDeposit({ metadata, format }: Connection): bigint {
  const constant = named(balanceStore(metadata, format)?.pallet?.constants ?? [], 'ExistentialDeposit');
  return constant ? bigintOf(decode(constant.shape, constant.bytes, format)) : 0n;
}

/** Of an empty remark; 0 where the runtime does not tell. */
async function leastFee(connection: Connection, account: Hex): Promise<bigint> {
  const { metadata, format, rpc } = connection;
  const shape = balanceStore(metadata, format)?.shape;
  try {
    const extrinsic = signedExtrinsic(
      emptyRemark(metadata),
      forgedSigner(account),
      signingTerms(connection, 0),
      format,
    );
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
  const funded = balances.flatMap((each) => (each.problem === undefined && each.free ? each : []));
  const hasOneCurrency = !balanceStore(connection.metadata, connection.format)?.currency.length;
  if (hasOneCurrency && funded.some(({ free }) => free >= usualAmount(connection))) return true;
  for (const { known } of funded.length ? funded : [first]) {
    const { errors } = await preview(connection, { ...EMPTY_REMARK, signer: known.name });
    if (errors[0]?.name !== 'Invalid.Payment') return true;
  }
  return false;
}

/** Makes transfers of the native currency. Undefined where the runtime has no such call. */
export function transferIn(
  store: BalanceStore | undefined,
): ((receiver: string, amount: unknown) => Pick<CallRequest, 'call' | 'args'>) | undefined {
  const { pallet, currency = [] } = store ?? {};
  const call = named(pallet?.calls ?? [], 'transfer_keep_alive');
  if (!pallet || call?.fields.length !== currency.length + 2) return undefined;
  return (receiver, amount) => {
    const values = [receiver, ...currency, amount];
    const args = Object.fromEntries(call.fields.map(({ name = '' }, at) => [name, values[at]]));
    return { call: `${pallet.name}.${call.name}`, args };
  };
}

/** The transfer from the richest dev account. In the sandbox it is undefined where that would not go through. */
export async function fundingTransfer(
  connection: Connection,
  account: Hex,
  amount: unknown,
): Promise<CallRequest | undefined> {
  const { metadata } = (await connection.currentHead()).runtime;
  const store = balanceStore(metadata, connection.format);
  // A transfer gives one currency, and fees may need another.
  if (connection.isSandbox && (store?.currency.length || !makesBlocks(metadata))) return undefined;
  const [richest] = (await readBalances(connection))
    .flatMap((balance) => (balance.problem === undefined ? balance : []))
    .filter(({ known, free }) => known.isDev && known.account !== account && free)
    .sort((a, b) => Number(b.free - a.free));
  const transferOf = transferIn(store);
  if (!richest || !transferOf) {
    if (connection.isSandbox) return undefined;
    throw new PalletscopeError(
      'unsupported',
      'No dev account has funds to give on this chain. Send some from an account of your own.',
    );
  }
  const usual = connection.isSandbox ? await ampleAmount(connection, account) : usualAmount(connection);
  const value = amount ?? String(usual < richest.free / 2n ? usual : richest.free / 2n);
  const transfer = { ...transferOf(account, value), signer: richest.known.name };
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

function writingNotes(store: BalanceStore | undefined, amount: string, changes: StorageChange[]): string[] {
  if (!store)
    return [
      'The account was only created: this runtime has no balance in System.Account, no balances pallet, and no pallet of currencies with a constant that names the native one.',
    ];
  const written = `${amount} was written into the account${store.pallet ? ' and added to the total issuance' : ''}`;
  if (!store.currency.length) return [`${written}, since no dev account could send it.`];
  const [, ...others] = changes.filter(({ storage }) => storage === storageName(store.item));
  return [
    `${written}.`,
    ...others.map(
      ({ keys }) =>
        `So was the same raw amount of the currency ${textOf(keys[1] ?? null)}, which pays the fees.`,
    ),
  ];
}

/** An amount as the runtime's balances hold it. */
export function fundingAmount(metadata: Metadata, format: Format, given: unknown): bigint {
  const shape = balanceStore(metadata, format)?.shape;
  return shape ? bigintOf(within('amount', () => normalize(shape, given, format))) : 0n;
}

/** Edits the sandbox's state, and makes no block. */
export async function writeFunds(connection: Connection, account: Hex, given: unknown): Promise<Outcome> {
  const head = await connection.currentHead();
  const { metadata, format } = connection;
  if (!makesBlocks(metadata))
    throw new PalletscopeError(
      'unsupported',
      `Funds would be of no use: this runtime has metadata v${metadata.version}, and the sandbox makes blocks only from v14 on. Run it on its own node, and connect to that.`,
    );
  const store = balanceStore(metadata, format);
  const amount =
    store && given === undefined
      ? await ampleAmount(connection, account)
      : fundingAmount(metadata, format, given);
  const deposit = existentialDeposit(connection);
  if (store && amount < deposit) {
    const { raw } = await readEntry(connection, head, store.item, [account, ...store.currency]);
    if (!raw)
      throw new InputError(
        `a new account needs at least the existential deposit, which is ${formatAmount(deposit, format.token)}.`,
        ['amount'],
      );
  }
  const changes = await connection
    .dev('dev_fund', { account, amount: String(amount) })
    .catch((error: unknown) => {
      throw codeOf(error) === 'bad-input' ? new InputError(messageOf(error), ['amount']) : error;
    });
  await connection.sync(true);
  const decoded = changes.map((change) => decodeChange(change, metadata, format));
  const notes = writingNotes(store, formatAmount(amount, format.token), decoded);
  return { status: 'success', block: head.number, events: [], errors: [], notes, changes: decoded };
}
