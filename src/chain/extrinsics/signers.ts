import { setImmediate } from 'node:timers/promises';
import { Cache, InputError, within, type Hex } from '../../base';
import { forgedSigner, type Signer } from '../../protocol';
import type { NamedAccount } from '../accounts';
import type { Connection } from '../connection';

const opened = new Cache<string, Signer>(64);

function keyOf(account: Hex, key: NonNullable<NamedAccount['key']>): Promise<Signer> {
  return opened.get(account, async () => {
    // The two largest libraries load in separate turns of the event loop.
    await import('@polkadot/wasm-crypto');
    await setImmediate();
    return (await import('../keys')).openKey(await key.secret(), key.scheme);
  });
}

export function signerAccount(connection: Connection, who: string): Hex {
  return within('signer', () => connection.accountOf(who));
}

/** Without a key, the sandbox acts as the account all the same. */
export async function findSigner(
  connection: Connection,
  who: string,
): Promise<Signer & { isForged: boolean }> {
  const account = signerAccount(connection, who);
  const key = connection.accounts.find((known) => known.account === account && known.key)?.key;
  if (key) return { ...(await keyOf(account, key)), isForged: false };
  if (connection.isSandbox) return { ...forgedSigner(account), isForged: true };
  throw new InputError(
    `there is no key for ${who}. Add the account with its secret, or use the sandbox, which can act as anyone.`,
    ['signer'],
  );
}
