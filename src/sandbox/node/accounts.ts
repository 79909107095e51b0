/** Accounts as the worker needs them for transactions of its own making. */
import type { Hex } from '../../base';
import {
  bigintOf,
  decodeFrom,
  entryKey,
  fieldsOf,
  findStorage,
  neutral,
  Reader,
  skeleton,
  type Metadata,
} from '../../codec';
import { balanceStore, BLOCK_USAGE, forgedSigner, fundingWrites, signedExtrinsic } from '../../protocol';
import type { Overlay } from '../state/overlay';
import type { Runtime } from '../vm/runtime';
import { PLAIN_FORMAT } from './stored-values';

/** The bits of a balance that are left free, so that adding to it cannot overflow. */
const HEADROOM = 6;

export function nonceIn(storage: Overlay, metadata: Metadata, account: Hex): number {
  const item = findStorage(metadata, 'System.Account');
  const bytes = storage.get(undefined, entryKey(item, [account], PLAIN_FORMAT).slice(2)) ?? item.fallback;
  return Number(bigintOf(fieldsOf(bytes && decodeFrom(item.value, new Reader(bytes), PLAIN_FORMAT)).nonce));
}

function fundAmply(scratch: Overlay, metadata: Metadata, account: Hex): void {
  const shape = balanceStore(metadata, PLAIN_FORMAT)?.shape;
  const amount = shape?.kind === 'int' ? 1n << BigInt(shape.bits - HEADROOM) : 0n;
  for (const write of fundingWrites(metadata, account, PLAIN_FORMAT)) {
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

/** A forged transaction for a state that is thrown away. That state is given the funds and the room that it needs. */
export function unhinderedExtrinsic(
  scratch: Overlay,
  runtime: Runtime,
  account: Hex,
  call: Uint8Array,
): Uint8Array {
  const { metadata, version } = runtime;
  for (const usage of BLOCK_USAGE) scratch.set(undefined, usage, undefined);
  fundAmply(scratch, metadata, account);
  const terms = {
    runtime: { ...version, metadata },
    genesis: `0x${'00'.repeat(32)}` as const,
    nonce: nonceIn(scratch, metadata, account),
    overrides: anyExtensionValues(metadata),
  };
  return signedExtrinsic(call, forgedSigner(account), terms, PLAIN_FORMAT);
}
