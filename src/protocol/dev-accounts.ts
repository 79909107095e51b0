/**
 * The public keys of the SDK's development accounts. They are written out so that using one needs no
 * cryptography. A test derives them again.
 */
import { toHex, type Hex } from '../base';

export const SUBSTRATE_DEV_ACCOUNTS = {
  Alice: '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d',
  Bob: '0x8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48',
  Charlie: '0x90b5ab205c6974c9ea841be688864633dc9ca8a357843eeacf2314649965fe22',
  Dave: '0x306721211d5404bd9da88e0204360a1a9ab8b87c66c1bc2fcdd37f3c2222cc20',
  Eve: '0xe659a7a1628cdd93febc04a4e0646ea20e9f5f0ce097d9a05290d4a9e054df4e',
  Ferdie: '0x1cbd2d43530a44705ad088af313e18f80b53ef16b36177cd4b77b846f2a5f07c',
} as const;

export const ETHEREUM_DEV_ACCOUNTS = {
  Alith: '0xf24ff3a9cf04c71dbc94d0b566f7a27b94566cac',
  Baltathar: '0x3cd0a705a2dc65e5b1e1205896baa2be8a07c6e0',
  Charleth: '0x798d4ba9baf0064ec19eb4f0a1a45785ae9d6dfc',
  Dorothy: '0x773539d4ac0e786233d90a233654ccee26a613d9',
  Ethan: '0xff64d3f6efe2317ee2807d223a0bdc4c0c49dfdb',
  Faith: '0xc0f0f4ab324c46e55d02d0033343b4be8a55532d',
} as const;

/** Compressed, in the order of the accounts. */
const ETHEREUM_KEYS = [
  '02509540919faacf9ab52146c9aa40db68172d83777250b28e4679176e49ccdd9f',
  '033bc19e36ff1673910575b6727a974a9abd80c9a875d41ab3e2648dbfb9e4b518',
  '0234637bdc0e89b5d46543bcbf8edff329d2702bc995e27e9af4b1ba009a3c2a5e',
  '02a00d60b2b408c2a14c5d70cdd2c205db8985ef737a7e55ad20ea32cc9e7c417c',
  '025cdc005b752651cd3f728fb9192182acb3a9c89e19072cbd5b03f3ee1f1b3ffa',
  '037964b6c9d546da4646ada28a99e34acaa1d14e7aba861a9055f9bd200c8abf74',
];

/** `//Alice` in each scheme, as an authority needs them. */
export const ALICE_KEYS = {
  sr25519: SUBSTRATE_DEV_ACCOUNTS.Alice,
  ed25519: '0x88dc3417d5058ec4b4503e0c12ea1a0a89be200fe98922423d4334014fa6b0ee',
  ecdsa: '0x020a1091341fe5664bfa1782d5e04779689068c916b04cb365ec3153755684d9a1',
} as const;

/** The key in hex, if `account` is an Ethereum dev account followed by zeros. */
export function ethereumDevKey(account: Uint8Array): string | undefined {
  const given = toHex(account);
  return ETHEREUM_KEYS[
    Object.values(ETHEREUM_DEV_ACCOUNTS).findIndex((each) => each.padEnd(given.length, '0') === given)
  ];
}

/** Those of a chain whose accounts have this many bytes. */
export function devAccountsOfLength(length: number): [Hex, ...Hex[]] {
  const accounts: Record<string, Hex> = length === 20 ? ETHEREUM_DEV_ACCOUNTS : SUBSTRATE_DEV_ACCOUNTS;
  return Object.values(accounts) as [Hex, ...Hex[]];
}
