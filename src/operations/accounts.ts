import { fromHex, InputError, LIMITS, named, optionalText, readText, toHex, within, type Hex } from '../base';
import { loadKeys, type NamedAccount, type Secret } from '../chain';
import { parseAccount, textOf, toAddress, type Format, type Value } from '../codec';
import type { Scheme } from '../protocol';
import type { RunningChain, Session } from '../session';
import type { Operation } from './operation';

export const SCHEMES: readonly Scheme[] = ['sr25519', 'ed25519', 'ecdsa', 'ethereum'];
/** For addresses where no chain gives a prefix. */
const ANY_CHAIN: Format = { ss58Prefix: 42 };

/** Without `secret`, `file` or `address`, a key is generated. */
export interface AddAccountArgument {
  name: string;
  /** That of the chain's dev accounts by default. */
  scheme?: Scheme;
  /** A mnemonic, a hex seed, or a secret URI such as `//Name`. */
  secret?: string;
  /** A polkadot-js key file, which `password` opens. */
  file?: string;
  password?: string;
  /** An account without its key. */
  address?: string;
}

export function usualScheme({ connection }: RunningChain): Scheme {
  return connection?.accounts[0]?.key?.scheme ?? 'sr25519';
}

export async function generateMnemonic(): Promise<string> {
  return (await loadKeys()).newMnemonic();
}

/** An address is stored and shown in the clear, so it must not be a secret that was pasted into the wrong box. */
export function watchedAccount(address: unknown): Hex {
  if (typeof address === 'string' && /^\W*[\da-f]{64}\W*$/i.test(address.slice(0, 100)))
    throw new InputError(
      'hex without 0x may be a private key. Give that as the secret, or a public key with its 0x.',
    );
  return toHex(parseAccount(address, ANY_CHAIN));
}

export const addAccountOperation: Operation<
  AddAccountArgument,
  { name: string; address: string; notes?: string[] }
> = {
  fields: ['name', 'scheme', 'secret', 'file', 'password', 'address'],
  async run(
    { session, chain },
    { scheme: wanted = usualScheme(chain), file, password = '', address, ...rest },
  ) {
    const { keychain } = session;
    const name = keychain.checkName(rest.name);
    const uri = optionalText(rest.secret, 'secret');
    const scheme = SCHEMES.find((each) => each === optionalText(wanted, 'scheme')?.toLowerCase());
    if (!scheme) throw new InputError(`choose from ${SCHEMES.join(', ')}.`, ['scheme']);
    if ([uri, file, address].filter((each) => each !== undefined).length > 1)
      throw new InputError('Give only one of "secret", "file" and "address".');

    const addressOf = (key: Hex): string =>
      toAddress(fromHex(key), (chain.connection?.format ?? ANY_CHAIN).ss58Prefix);
    const notes: string[] = [];
    let account: Hex;
    if (address !== undefined) {
      account = within('address', () => watchedAccount(address));
      await keychain.add({ name, account });
    } else {
      const secret: Secret =
        file === undefined
          ? { uri: uri ?? (await generateMnemonic()) }
          : {
              json: readText(session.pathOf(file, 'file'), LIMITS.fileBytes),
              password: textOf(password as Value),
            };
      const key = await (await loadKeys()).openKey(secret, scheme);
      ({ account } = key);
      await keychain.add({ name, account, scheme: key.scheme }, secret);
      notes.push(...key.notes);
      if (key.inPolkadotJs)
        notes.push(
          `This is the key that the SDK derives. polkadot-js derives another from the same secret: ${addressOf(key.inPolkadotJs)}.`,
        );
    }
    return { name, address: addressOf(account), ...(notes.length && { notes }) };
  },
};

export function ownAccount({ keychain }: Session, name: unknown): NamedAccount {
  const own = keychain.accounts();
  const account = typeof name === 'string' ? named(own, name) : undefined;
  if (account) return account;
  const choices = own.length ? `Choose from: ${own.map((each) => each.name).join(', ')}.` : 'There is none.';
  throw new InputError(`Only an account that you added can be removed. ${choices}`);
}

export const removeAccountOperation: Operation<{ name: string }, void> = {
  fields: ['name'],
  run: async ({ session }, { name }) => session.keychain.remove(ownAccount(session, name)),
};

export const setSignerOperation: Operation<{ account: string }, void> = {
  fields: ['account'],
  run: ({ session, chain }, argument) =>
    chain.use((connection) => {
      const wanted = within('account', () => connection.accountOf(argument.account));
      const known = connection.accounts.find(({ account }) => account === wanted);
      if (!known) throw new InputError('The signer is one of the named accounts. Add this address first.');
      session.keychain.choose(known.name);
    }),
};
