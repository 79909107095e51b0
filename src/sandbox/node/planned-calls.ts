/** Makes the extrinsic of a call that the sandbox signs itself, or sends without a signer. */
import { fromHex, type Hex } from '../../base';
import {
  authorizesCalls,
  forgedSigner,
  generalExtrinsic,
  isGeneralMeant,
  signedExtrinsic,
  unsignedExtrinsic,
  validityErrorOf,
  type SigningTerms,
  type ValidityError,
} from '../../protocol';
import type { PlannedCall } from '../contract';
import type { Overlay } from '../state/overlay';
import { nonceIn } from './accounts';
import type { Base, Settings } from './builder';
import { PLAIN_FORMAT } from './stored-values';
import { validate } from './validation';

function withoutSigner(call: Uint8Array, terms: SigningTerms, base: Base, settings: Settings): Uint8Array {
  const { metadata } = terms.runtime;
  const refusalOf = (extrinsic: Uint8Array): ValidityError | undefined => {
    const validation = validate(base, extrinsic, false, settings);
    const result = 'refusal' in validation ? validation.refusal.result : undefined;
    return result && validityErrorOf(fromHex(result));
  };
  const bare = unsignedExtrinsic(call, metadata);
  const refusal = authorizesCalls(metadata) && refusalOf(bare);
  if (!refusal) return bare;
  const general = generalExtrinsic(call, terms, PLAIN_FORMAT);
  return isGeneralMeant(refusal, refusalOf(general)) ? general : bare;
}

/** `storage` is that of the block so far, which counts the account's earlier calls in it. */
export function plannedExtrinsic(
  planned: PlannedCall,
  base: Base,
  storage: Overlay,
  genesis: Hex,
  settings: Settings,
): Uint8Array {
  if ('extrinsic' in planned) return fromHex(planned.extrinsic);
  const { call, account, scheme, isMortal, extensions } = planned;
  const { parent, runtime } = base;
  const { metadata } = runtime;
  const terms: SigningTerms = {
    runtime: { ...runtime.version, metadata },
    genesis,
    nonce: account ? nonceIn(storage, metadata, account) : 0,
    birth: isMortal ? { number: Number(parent.header.number), hash: parent.hash } : undefined,
    overrides: extensions,
  };
  return account
    ? signedExtrinsic(fromHex(call), forgedSigner(account, scheme), terms, PLAIN_FORMAT)
    : withoutSigner(fromHex(call), terms, base, settings);
}
