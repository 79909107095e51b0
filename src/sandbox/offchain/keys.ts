/** The keystore that a worker sees. */
import { blake2, fromHex, sameBytes, toHex, utf8 } from '../../base';
import { ETHEREUM_DEV_ACCOUNTS, SUBSTRATE_DEV_ACCOUNTS } from '../../protocol';
import { keyLibrary, type KeyScheme, type Keystore } from '../vm/host/keystore';

export interface Key {
  readonly scheme: KeyScheme;
  readonly type: string;
  readonly publicKey: Uint8Array;
  readonly uri: string;
}

const SCHEMES: KeyScheme[] = ['sr25519', 'ed25519', 'ecdsa'];

/** Undefined where no scheme gives that secret this public key. */
export function keyFrom(type: string, uri: string, publicKey: Uint8Array): Key | undefined {
  const scheme = SCHEMES.find((each) => {
    try {
      return sameBytes(keyLibrary().pairOf(each, uri).publicKey, publicKey);
    } catch {
      // Only sr25519 has soft paths.
      return false;
    }
  });
  return scheme && { scheme, type, publicKey, uri };
}

function devKeys(scheme: KeyScheme, type: string, isEthereum: boolean): Key[] {
  const derived = (uri: string): Key => ({
    scheme,
    type,
    uri,
    publicKey: keyLibrary().pairOf(scheme, uri).publicKey,
  });
  if (scheme === 'ecdsa' && isEthereum)
    return Object.keys(ETHEREUM_DEV_ACCOUNTS).map((_, at) => derived(`/m/44'/60'/0'/0/${at}`));
  return Object.entries(SUBSTRATE_DEV_ACCOUNTS).map(([name, account]) =>
    scheme === 'sr25519'
      ? { scheme, type, uri: `//${name}`, publicKey: fromHex(account) }
      : derived(`//${name}`),
  );
}

/** A type has the keys that were inserted or generated for it. Where there are none, it has the dev keys. */
export class WorkerKeys implements Keystore {
  readonly generated: Key[] = [];
  /** The types that got the dev keys, and those that were asked to sign with a key that they lack. */
  readonly offered = new Set<string>();
  readonly lacking = new Map<string, Uint8Array>();

  /** `isEthereum` says that the chain's accounts have 20 bytes. */
  constructor(
    private readonly known: readonly Key[],
    private readonly isEthereum: boolean,
  ) {}

  publicKeys(scheme: KeyScheme, type: string): Uint8Array[] {
    const own = this.own(scheme, type);
    if (!own.length) this.offered.add(type);
    return (own.length ? own : devKeys(scheme, type, this.isEthereum)).map(({ publicKey }) => publicKey);
  }

  /** Where a node makes a random key, this makes the next of a fixed row. */
  generate(scheme: KeyScheme, type: string, secretUri?: string): Uint8Array {
    const uri = secretUri ?? toHex(blake2(utf8(`worker key ${this.known.length + this.generated.length}`)));
    const { publicKey } = keyLibrary().pairOf(scheme, uri);
    if (!this.own(scheme, type).some((key) => key.uri === uri))
      this.generated.push({ scheme, type, publicKey, uri });
    return publicKey;
  }

  sign(
    scheme: KeyScheme,
    type: string,
    key: Uint8Array,
    message: Uint8Array,
    isHashed = false,
  ): Uint8Array | undefined {
    const found = this.find(scheme, type, key);
    if (!found) this.lacking.set(type, key.slice());
    const { pairOf, signWith } = keyLibrary();
    return found && signWith(scheme, pairOf(scheme, found.uri), message, isHashed);
  }

  has(type: string, publicKey: Uint8Array): boolean {
    return SCHEMES.some((scheme) => this.find(scheme, type, publicKey));
  }

  private find(scheme: KeyScheme, type: string, publicKey: Uint8Array): Key | undefined {
    const own = this.own(scheme, type);
    const keys = own.length ? own : devKeys(scheme, type, this.isEthereum);
    return keys.find((key) => sameBytes(key.publicKey, publicKey));
  }

  private own(scheme: KeyScheme, type: string): Key[] {
    return [...this.known, ...this.generated].filter((key) => key.scheme === scheme && key.type === type);
  }
}
