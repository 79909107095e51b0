/** The layouts of the data that a block's author gives a runtime for its inherents. Metadata lacks them. */
import { bareHex, concat, utf8, type Hex } from '../base';
import { HASHERS, scale } from '../codec';
import { encodeHeader, preRuntimeDigest, type Header } from './header';
import { itemKey } from './well-known-keys';

export const INHERENT_IDS = { timestamp: 'timstap0', relay: 'parachn0', parachain: 'sysi1337' };

const MAX_POV_SIZE = 10 * 2 ** 20;

/** BABE's `SecondaryPlain` claim by the first authority, which needs no VRF proof. */
const BABE_CLAIM = Uint8Array.of(2, 0, 0, 0, 0);

/** The fields of the relay chain's `AbridgedHostConfiguration`, in order. */
const RELAY_CONFIG = {
  maxCodeSize: 16 * 2 ** 20,
  maxHeadDataSize: 2 ** 20,
  maxUpwardQueueCount: 2 ** 16,
  maxUpwardQueueSize: 2 ** 24,
  maxUpwardMessageSize: 2 ** 16,
  maxUpwardMessagesPerCandidate: 16,
  maxHrmpMessagesPerCandidate: 16,
  validationUpgradeCooldown: 1,
  validationUpgradeDelay: 1,
  maxCandidateDepth: 3,
  allowedAncestryLength: 2,
};

export type Engine = 'aura' | 'BABE';

export function slotDigest(engine: Engine, slot: number): Hex {
  const bytes = scale.integer(slot, 8);
  return preRuntimeDigest(engine, engine === 'BABE' ? concat(BABE_CLAIM, bytes) : bytes);
}

export function encodeInherentData(entries: readonly [id: string, data: Uint8Array][]): Uint8Array {
  return scale.vector(entries.map(([id, bytes]) => concat(utf8(id), scale.sized(bytes))));
}

/** For a relay chain's own block: no bitfields, candidates or disputes. */
export function emptyRelayInherent(parent: Header): Uint8Array {
  return concat(new Uint8Array(3), encodeHeader(parent));
}

/** The entries of a relay chain's state that a parachain reads, where `parent` has just been included. */
export function relayEntries(paraId: number, slot: number, parent: Header): [string, Uint8Array][] {
  const config = concat(...Object.values(RELAY_CONFIG).map((value) => scale.integer(value, 4)));
  const id = bareHex(HASHERS.Twox64Concat.apply(scale.integer(paraId, 4)));
  return [
    [itemKey('Babe', 'CurrentSlot'), scale.integer(slot, 8)],
    [itemKey('Configuration', 'ActiveConfig'), config],
    [itemKey('Paras', 'Heads') + id, scale.sized(encodeHeader(parent))],
  ];
}

/** For a parachain's block, with no downward and no horizontal messages. */
export function parachainInherent(
  parent: Header,
  relay: { block: number; root: Uint8Array; proof: readonly Uint8Array[] },
): Uint8Array {
  return concat(
    scale.sized(encodeHeader(parent)),
    scale.integer(relay.block, 4),
    relay.root,
    scale.integer(MAX_POV_SIZE, 4),
    scale.vector(relay.proof.map(scale.sized)),
    scale.vector([]),
    scale.vector([]),
  );
}
