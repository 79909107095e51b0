import type { Hex } from '../base';
import { ETHEREUM_DEV_ACCOUNTS, SUBSTRATE_DEV_ACCOUNTS, type Scheme } from '../protocol';

/** What a key is made from: a mnemonic or secret URI, or a polkadot-js key file with its password. */
export type Secret = { readonly uri: string } | { readonly json: string; readonly password: string };

export interface AccountKey {
  readonly scheme: Scheme;
  secret(): Promise<Secret>;
}

/** An account with a name. It can sign if it has a key. */
export interface NamedAccount {
  readonly name: string;
  readonly account: Hex;
  readonly isDev?: boolean;
  readonly key?: AccountKey;
}

/** The SDK's published development phrase. Everybody knows it. */
export const DEV_PHRASE = 'bottom drive obey lake curtain smoke basket hold race lonely fit walk';

function accounts(
  accounts: Record<string, Hex>,
  scheme: Scheme,
  path: (name: string, at: number) => string,
): NamedAccount[] {
  return Object.entries(accounts).map(([name, account], at) => ({
    name,
    account,
    isDev: true,
    key: { scheme, secret: () => Promise.resolve({ uri: DEV_PHRASE + path(name, at) }) },
  }));
}

export const DEV_ACCOUNTS: readonly NamedAccount[] = [
  ...accounts(SUBSTRATE_DEV_ACCOUNTS, 'sr25519', (name) => `//${name}`),
  ...accounts(ETHEREUM_DEV_ACCOUNTS, 'ethereum', (_, at) => `/m/44'/60'/0'/0/${at}`),
];

export function accountLength({ account }: NamedAccount): number {
  return account.length / 2 - 1;
}
