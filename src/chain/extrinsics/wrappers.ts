/** Puts a call inside a batch, a proxy or a multisig. The pallets are found by their calls, whatever their names. */
import { getMultisigAccountId } from '@polkadot-api/substrate-bindings';
import { blake2, concat, fromHex, InputError, PalletscopeError, toHex, type Hex } from '../../base';
import {
  encode,
  fieldsOf,
  Reader,
  scale,
  type CallValue,
  type Fields,
  type Metadata,
  type Pallet,
} from '../../codec';
import { unsignedExtrinsic } from '../../protocol';
import type { Connection } from '../connection';
import { orNothing } from '../runtimes';
import { readOptional } from '../storage';

const WRAPPING_CALLS = { batch: 'batch_all', proxy: 'proxy', multisig: 'as_multi' };

export type Wrapper = keyof typeof WRAPPING_CALLS;

export function wrapperPallet(metadata: Metadata, wrapper: Wrapper): Pallet | undefined {
  return metadata.pallets.find(({ calls }) => calls.some(({ name }) => name === WRAPPING_CALLS[wrapper]));
}

function wrapped(
  metadata: Metadata,
  wrapper: Wrapper,
  args: Fields,
  name = WRAPPING_CALLS[wrapper],
): CallValue {
  const pallet = wrapperPallet(metadata, wrapper);
  if (!pallet) throw new PalletscopeError('unsupported', `This runtime has no pallet with the call ${name}.`);
  return { call: `${pallet.name}.${name}`, args };
}

export function inBatch(metadata: Metadata, calls: CallValue[]): CallValue {
  return wrapped(metadata, 'batch', { calls });
}

export function throughProxy(metadata: Metadata, call: CallValue, real: string): CallValue {
  return wrapped(metadata, 'proxy', { real, force_proxy_type: null, call });
}

/** By their keys' bytes, as pallets demand of friends and signatories. */
export function sortedAccounts(connection: Connection, accounts: readonly unknown[]): Hex[] {
  return [...new Set(accounts.map((who) => connection.accountOf(who)))].sort();
}

export function multisigAccount(signatories: readonly Hex[], threshold: number): Hex {
  const members = signatories.map(fromHex);
  const entropy = getMultisigAccountId({ signatories: members, threshold });
  // The library always gives 32 bytes, of which a shorter account is the start.
  return toHex(entropy.subarray(0, members[0]?.length));
}

/** The first or a further approval by `signer`, with the timepoint of the first and the call's weight. */
export async function throughMultisig(
  connection: Connection,
  call: CallValue,
  signer: string,
  others: readonly string[],
  threshold: number,
): Promise<CallValue> {
  const { metadata, format, head } = connection;
  const all = sortedAccounts(connection, [signer, ...others]);
  if (all.length < 2 || threshold < 1 || threshold > all.length) {
    throw new InputError(
      `a multisig needs two or more signatories, and a threshold from 1 to their number, ${all.length}.`,
    );
  }
  const other_signatories = all
    .filter((account) => account !== connection.accountOf(signer))
    .map((account) => connection.addressOf(account));
  if (threshold === 1)
    return wrapped(metadata, 'multisig', { other_signatories, call }, 'as_multi_threshold_1');

  const bytes = encode(metadata.call, call, format);
  const pallet = wrapperPallet(metadata, 'multisig')?.name ?? '';
  const open = await readOptional(connection, head, pallet, 'Multisigs', [
    multisigAccount(all, threshold),
    toHex(blake2(bytes)),
  ]);
  return wrapped(metadata, 'multisig', {
    threshold,
    other_signatories,
    maybe_timepoint: fieldsOf(open).when ?? null,
    call,
    max_weight: await weightOf(connection, bytes),
  });
}

async function weightOf(connection: Connection, call: Uint8Array): Promise<Fields> {
  const input = concat(unsignedExtrinsic(call, connection.metadata), scale.integer(0, 4));
  const info = await connection.rpc
    .request<Hex>('state_call', ['TransactionPaymentApi_query_info', toHex(input)])
    .catch(orNothing);
  if (!info)
    throw new PalletscopeError(
      'unsupported',
      "This runtime cannot tell a call's weight, which a multisig needs. Enter as_multi by hand.",
    );
  const reader = new Reader(fromHex(info));
  return { ref_time: String(reader.compact()), proof_size: String(reader.compact()) };
}
