/** What a node's consensus would give each block: the time, a slot and, for a parachain, the relay chain. */
import { bareHex, concat, utf8, type Hex } from '../../base';
import { HASHERS, scale } from '../../codec';
import { encodeHeader, itemKey, keysNamed, NOW, preRuntimeDigest, type Header } from '../../protocol';
import type { Overlay } from '../state/overlay';
import { fromEntries } from '../state/trie';
import { trieRoot } from '../state/trie-root';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import { constantNumber, numberIn, storedNumber } from './stored-numbers';

const DEFAULT_BLOCK_TIME = 6000;
const RELAY_SLOT = 6000;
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

interface Consensus {
  readonly blockTime: number;
  readonly engine?: 'aura' | 'BABE';
  readonly isRelay: boolean;
  readonly parachain?: { readonly id: number; readonly lastRelayBlockKey: string | undefined };
}

const known = new WeakMap<Runtime, Consensus>();

function detect(runtime: Runtime, storage: Overlay): Consensus {
  const { metadata, executor } = runtime;
  const answer = (name: string): number =>
    executor.has(name) ? numberIn(runtime.ask(name, NO_INPUT, storage)) : 0;
  const [aura, babe] = [answer('AuraApi_slot_duration'), answer('BabeApi_configuration')];
  const isParachain = metadata.pallets.some(({ calls }) =>
    calls.some(({ name }) => name === 'set_validation_data'),
  );
  return {
    blockTime:
      aura ||
      babe ||
      Math.max(DEFAULT_BLOCK_TIME, 2 * constantNumber(metadata, 'Timestamp', 'MinimumPeriod')),
    engine: aura ? 'aura' : babe ? 'BABE' : undefined,
    isRelay: runtime.apiVersion('ParachainHost') !== undefined,
    parachain: isParachain
      ? {
          id:
            answer('GetParachainInfo_parachain_id') ||
            storedNumber(storage, keysNamed(metadata, 'ParachainId')[0]),
          lastRelayBlockKey: keysNamed(metadata, 'LastRelayChainBlockNumber')[0],
        }
      : undefined,
  };
}

/** A relay chain of three entries, in which the parent has just been included. */
function relayData(id: number, relayBlock: number, time: number, parent: Header): Uint8Array {
  const head = scale.sized(encodeHeader(parent));
  const state = fromEntries([
    [itemKey('Babe', 'CurrentSlot'), scale.integer(Math.floor(time / RELAY_SLOT), 8)],
    [
      itemKey('Configuration', 'ActiveConfig'),
      concat(...Object.values(RELAY_CONFIG).map((value) => scale.integer(value, 4))),
    ],
    [itemKey('Paras', 'Heads') + bareHex(HASHERS.Twox64Concat.apply(scale.integer(id, 4))), head],
  ]);
  const proof: Uint8Array[] = [];
  const root = trieRoot(state, { version: 0, record: (node) => proof.push(scale.sized(node)) });
  const noMessages = [scale.vector([]), scale.vector([])];
  return concat(
    head,
    scale.integer(relayBlock, 4),
    root,
    scale.integer(MAX_POV_SIZE, 4),
    scale.vector(proof),
    ...noMessages,
  );
}

/** Time starts at the clock's, and then moves by one block time for each block. */
export function blockInputs(
  runtime: Runtime,
  storage: Overlay,
  parent: Header,
): { digests: Hex[]; inherentData: Uint8Array } {
  if (!known.has(runtime)) known.set(runtime, detect(runtime, storage));
  const { blockTime, engine, isRelay, parachain } = known.get(runtime) as Consensus;
  const slot = Math.floor((storedNumber(storage, NOW) || Date.now()) / blockTime) + 1;
  const time = slot * blockTime;
  const slotBytes = scale.integer(slot, 8);

  const data: [string, Uint8Array][] = [['timstap0', scale.integer(time, 8)]];
  // No bitfields, candidates or disputes.
  if (isRelay) data.push(['parachn0', concat(new Uint8Array(3), encodeHeader(parent))]);
  if (parachain) {
    const relayBlock = storedNumber(storage, parachain.lastRelayBlockKey) + Math.ceil(blockTime / RELAY_SLOT);
    data.push(['sysi1337', relayData(parachain.id, relayBlock, time, parent)]);
  }
  return {
    digests: engine
      ? [preRuntimeDigest(engine, engine === 'BABE' ? concat(BABE_CLAIM, slotBytes) : slotBytes)]
      : [],
    inherentData: scale.vector(data.map(([id, bytes]) => concat(utf8(id), scale.sized(bytes)))),
  };
}
