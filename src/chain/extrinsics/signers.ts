import { setImmediate } from 'node:timers/promises';
import { Cache, within, type Hex } from '../../base';
import type { Signer } from '../../protocol';
import { DEV_ACCOUNTS, type AccountKey, type NamedAccount } from '../accounts';
import type { Connection } from '../connection';
import { withNotes, type Outcome } from '../outcome';

/** Opening a key takes longer than a transaction does. */
const opened = new Cache<Hex, Signer>(64);

/** An account, with its key where there is one. */
export type SigningAccount = Pick<NamedAccount, 'account' | 'key' | 'isDev'>;

export function signerOf(connection: Connection, who: string): SigningAccount {
  const account = within('signer', () => connection.accountOf(who));
  return connection.accounts.find((known) => known.account === account && known.key) ?? { account };
}

/** The two largest libraries load in separate turns of the event loop. */
export async function loadKeys(): Promise<typeof import('../keys')> {
  await import('@polkadot/wasm-crypto');
  await setImmediate();
  return import('../keys');
}

export function openSigner(account: Hex, key: AccountKey): Promise<Signer> {
  return opened.get(account, async () => {
    const dev = DEV_ACCOUNTS.find((each) => each.key === key && key.scheme === 'sr25519');
    if (dev) return (await import('../dev-keys')).openDevKey(dev.name);
    const secret = await key.secret();
    return (await loadKeys()).reopenKey(secret, key.scheme, account);
  });
}

/** For an account that is removed, whose key must not stay in memory. */
export function forgetSigner(account: Hex): void {
  opened.forget(account);
}

/** What a runtime that hashes keys in its own wasm makes of a forged signature. */
export const SEEN_THROUGH = 'Invalid.BadProof';

/** For the outcome of a forged signature. */
export function withForgeryNote(outcome: Outcome, hasKey: boolean): Outcome {
  if (outcome.errors[0]?.name !== SEEN_THROUGH) return outcome;
  return withNotes(outcome, [
    hasKey
      ? 'Acting as an account without its key does not work on this runtime, and a preview uses no key. Submit the call, or preview it as a dev account.'
      : 'Acting as another account does not work on this runtime: the sandbox cannot act as an address without its key. Add the key, or sign with a dev account.',
  ]);
}
