/** The layouts of the digests and the inherent data that a block's author gives a runtime. Metadata lacks them. */
import { concat, utf8, type Hex } from '../base';
import { scale } from '../codec';
import { encodeHeader, preRuntimeDigest, type Header } from './header';

export const INHERENT_IDS = {
  timestamp: 'timstap0',
  relay: 'parachn0',
  olderParachain: 'sysi1337',
  parachain: 'sysi1338',
  nimbusAuthor: 'author__',
};

/** BABE's `SecondaryPlain` claim, which needs no VRF proof. */
const BABE_CLAIM = 2;

export type Engine = 'aura' | 'BABE';

/** `authority` is the author's place in BABE's list. Under Aura, the slot decides. */
export function slotDigest(engine: Engine, slot: number, authority = 0): Hex {
  const bytes = scale.integer(slot, 8);
  const claim = concat(Uint8Array.of(BABE_CLAIM), scale.integer(authority, 4), bytes);
  return preRuntimeDigest(engine, engine === 'BABE' ? claim : bytes);
}

export function nimbusDigest(author: Uint8Array): Hex {
  return preRuntimeDigest('nmbs', author);
}

export function encodeInherentData(entries: readonly [id: string, data: Uint8Array][]): Uint8Array {
  return scale.vector(entries.map(([id, bytes]) => concat(utf8(id), scale.sized(bytes))));
}

/** For a relay chain's own block: no bitfields, candidates or disputes. */
export function emptyRelayInherent(parent: Header): Uint8Array {
  return concat(new Uint8Array(3), encodeHeader(parent));
}

/** From what `Core_initialize_block` answers. A runtime from before multi-block migrations answers nothing. */
export function takesOnlyInherents(mode: Uint8Array): boolean {
  return mode[0] === 1;
}
