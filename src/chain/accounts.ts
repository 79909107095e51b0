import type { Hex } from '../base';
import type { Scheme } from '../protocol';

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

/** The public keys are written out so that showing a name needs no cryptography. A test derives them again. */
const SUBSTRATE: Record<string, Hex> = {
  Alice: '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d',
  Bob: '0x8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48',
  Charlie: '0x90b5ab205c6974c9ea841be688864633dc9ca8a357843eeacf2314649965fe22',
  Dave: '0x306721211d5404bd9da88e0204360a1a9ab8b87c66c1bc2fcdd37f3c2222cc20',
  Eve: '0xe659a7a1628cdd93febc04a4e0646ea20e9f5f0ce097d9a05290d4a9e054df4e',
  Ferdie: '0x1cbd2d43530a44705ad088af313e18f80b53ef16b36177cd4b77b846f2a5f07c',
};

const ETHEREUM: Record<string, Hex> = {
  Alith: '0xf24ff3a9cf04c71dbc94d0b566f7a27b94566cac',
  Baltathar: '0x3cd0a705a2dc65e5b1e1205896baa2be8a07c6e0',
  Charleth: '0x798d4ba9baf0064ec19eb4f0a1a45785ae9d6dfc',
  Dorothy: '0x773539d4ac0e786233d90a233654ccee26a613d9',
  Ethan: '0xff64d3f6efe2317ee2807d223a0bdc4c0c49dfdb',
  Faith: '0xc0f0f4ab324c46e55d02d0033343b4be8a55532d',
};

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
  ...accounts(SUBSTRATE, 'sr25519', (name) => `//${name}`),
  ...accounts(ETHEREUM, 'ethereum', (_, at) => `/m/44'/60'/0'/0/${at}`),
];

export function accountLength({ account }: NamedAccount): number {
  return account.length / 2 - 1;
}
