/** Accounts as the worker needs them for transactions of its own making. */
import type { Hex } from '../../base';
import {
  bigintOf,
  decodeFrom,
  decodeStorageKey,
  entryKey,
  fieldsOf,
  findStorage,
  neutral,
  Reader,
  skeleton,
  storageKey,
  type Metadata,
  type Value,
} from '../../codec';
import {
  balanceStore,
  BLOCK_USAGE,
  emptyRemark,
  forgedSigner,
  fundingWrites,
  signedExtrinsic,
} from '../../protocol';
import type { Overlay } from '../state/overlay';
import type { Runtime } from '../vm/runtime';
import { PLAIN_FORMAT } from './stored-values';
import { askValidity } from './validation';

/** The bits of a balance that are left free, so that adding to it cannot overflow. */
const HEADROOM = 6;
const ANY_HASH: Hex = `0x${'00'.repeat(32)}`;

export function nonceIn(storage: Overlay, metadata: Metadata, account: Hex): number {
  const item = findStorage(metadata, 'System.Account');
  const bytes = storage.get(undefined, entryKey(item, [account], PLAIN_FORMAT).slice(2)) ?? item.fallback;
  return Number(bigintOf(fieldsOf(bytes && decodeFrom(item.value, new Reader(bytes), PLAIN_FORMAT)).nonce));
}

function fundAmply(scratch: Overlay, metadata: Metadata, account: Hex, others: readonly Value[]): void {
  const shape = balanceStore(metadata, PLAIN_FORMAT)?.shape;
  const amount = shape?.kind === 'int' ? 1n << BigInt(shape.bits - HEADROOM) : 0n;
  for (const write of fundingWrites(metadata, account, PLAIN_FORMAT, others)) {
    const key = write.key.slice(2);
    try {
      scratch.set(undefined, key, write.change(scratch.get(undefined, key), amount));
    } catch {
      // It holds too much already, or does not decode. The fee will tell whether that matters.
    }
  }
}

/** For the extensions that have no neutral value. What is signed does not matter, since the signature is forged. */
function anyExtensionValues({ extrinsic }: Metadata): Record<string, unknown> {
  const sides = extrinsic.extensions.flatMap(({ name, explicit, implicit }) => [
    [name, explicit] as const,
    [`${name}.implicit`, implicit] as const,
  ]);
  return Object.fromEntries(
    sides.flatMap(([name, shape]) =>
      neutral(shape) === undefined ? [[name, skeleton(shape, PLAIN_FORMAT)]] : [],
    ),
  );
}

function forgedExtrinsic(
  storage: Overlay,
  { metadata, version }: Runtime,
  account: Hex,
  call: Uint8Array,
): Uint8Array {
  const terms = {
    runtime: { ...version, metadata },
    genesis: ANY_HASH,
    nonce: nonceIn(storage, metadata, account),
    overrides: anyExtensionValues(metadata),
  };
  return signedExtrinsic(call, forgedSigner(account), terms, PLAIN_FORMAT);
}

/** Of several currencies, fees need not be paid in the native one. This watches which others a transaction's check reads. */
export function otherFeeCurrencies(
  storage: Overlay,
  runtime: Runtime,
  account: Hex,
  timeLimit: number,
): Value[] {
  const { metadata } = runtime;
  const store = balanceStore(metadata, PLAIN_FORMAT);
  if (!store?.currency.length) return [];
  const trial = storage.copy();
  fundAmply(trial, metadata, account, []);
  const extrinsic = forgedExtrinsic(trial, runtime, account, emptyRemark(metadata));
  const own = storageKey(store.item, [account], PLAIN_FORMAT);
  const read = new Set<Hex>();
  trial.observer = (_, __, key) => void (`0x${key}`.startsWith(own) && read.add(`0x${key}`));
  // What it has read counts, whatever its answer.
  askValidity(runtime, trial, ANY_HASH, extrinsic, true, timeLimit);
  read.delete(entryKey(store.item, [account, ...store.currency], PLAIN_FORMAT));
  return [...read].flatMap((key) => decodeStorageKey(store.item, key, PLAIN_FORMAT).slice(1));
}

/** A forged transaction for a state that is thrown away. That state is given the funds and the room that it needs. */
export function unhinderedExtrinsic(
  scratch: Overlay,
  runtime: Runtime,
  account: Hex,
  call: Uint8Array,
  timeLimit: number,
): Uint8Array {
  for (const usage of BLOCK_USAGE) scratch.set(undefined, usage, undefined);
  fundAmply(scratch, runtime.metadata, account, otherFeeCurrencies(scratch, runtime, account, timeLimit));
  return forgedExtrinsic(scratch, runtime, account, call);
}
