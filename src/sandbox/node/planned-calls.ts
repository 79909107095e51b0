/** Makes the extrinsic of a call that the sandbox signs itself. */
import { fromHex, type Hex } from '../../base';
import { bigintOf, decodeFrom, entryKey, fieldsOf, findStorage, Reader, type Format } from '../../codec';
import { forgedSigner, signedExtrinsic, type SigningTerms } from '../../protocol';
import type { PlannedCall } from '../contract';
import type { State } from '../state/state';
import { get } from '../state/trie';
import type { Runtime } from '../vm/runtime';
import type { Base } from './builder';

/** Values that reach the worker hold addresses and plain numbers, which need no names and no token. */
const PLAIN_FORMAT: Format = { ss58Prefix: 42 };

function nonceIn(state: State, { metadata }: Runtime, account: Hex): number {
  const item = findStorage(metadata, 'System.Account');
  const bytes = get(state.top, entryKey(item, [account], PLAIN_FORMAT).slice(2)) ?? item.fallback;
  return Number(bigintOf(fieldsOf(bytes && decodeFrom(item.value, new Reader(bytes), PLAIN_FORMAT)).nonce));
}

/** `state` is that of the block so far, which counts the account's earlier calls in it. */
export function plannedExtrinsic(
  planned: PlannedCall,
  { runtime, parent }: Base,
  state: State,
  genesis: Hex,
): Uint8Array {
  if ('extrinsic' in planned) return fromHex(planned.extrinsic);
  const { call, account, scheme, isMortal, extensions } = planned;
  const terms: SigningTerms = {
    runtime: { ...runtime.version, metadata: runtime.metadata },
    genesis,
    nonce: nonceIn(state, runtime, account),
    birth: isMortal ? { number: Number(parent.header.number), hash: parent.hash } : undefined,
    overrides: extensions,
  };
  return signedExtrinsic(fromHex(call), forgedSigner(account, scheme), terms, PLAIN_FORMAT);
}
