/** The sr25519 dev accounts' keys. The keyring takes a quarter of a second to load and to derive one, and this a tenth of that. */
import { setImmediate } from 'node:timers/promises';
import {
  bip39ToMiniSecret,
  sr25519DeriveKeypairHard,
  sr25519KeypairFromSeed,
  sr25519Sign,
  waitReady,
} from '@polkadot/wasm-crypto';
import { toHex, utf8 } from '../base';
import { scale } from '../codec';
import type { Signer } from '../protocol';
import { DEV_PHRASE } from './accounts';

const SECRET_BYTES = 64;

/** That of `//name`, where the name is a short word. */
export async function openDevKey(name: string): Promise<Signer> {
  await waitReady();
  await setImmediate();
  const root = sr25519KeypairFromSeed(bip39ToMiniSecret(DEV_PHRASE, ''));
  await setImmediate();
  const junction = new Uint8Array(32);
  junction.set(scale.sized(utf8(name)));
  const pair = sr25519DeriveKeypairHard(root, junction);
  const [secret, account] = [pair.subarray(0, SECRET_BYTES), pair.subarray(SECRET_BYTES)];
  return {
    scheme: 'sr25519',
    account: toHex(account),
    sign: (message) => sr25519Sign(account, secret, message),
  };
}
