/** What a node's consensus would give each block: the time, a slot and, for a parachain, the relay chain. */
import type { Hex } from '../../base';
import { scale } from '../../codec';
import {
  emptyRelayInherent,
  encodeInherentData,
  INHERENT_IDS,
  keysNamed,
  NOW,
  parachainInherent,
  relayEntries,
  slotDigest,
  type Engine,
  type Header,
} from '../../protocol';
import type { Overlay } from '../state/overlay';
import { fromEntries } from '../state/trie';
import { trieRoot } from '../state/trie-root';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import type { Clock } from './clock';
import { constantNumber, numberIn, storedNumber } from './stored-numbers';

const DEFAULT_BLOCK_TIME = 6000;
const RELAY_SLOT = 6000;
interface Consensus {
  readonly blockTime: number;
  readonly engine?: Engine;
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

/** A relay chain of three entries. */
function relayData(paraId: number, block: number, time: number, parent: Header): Uint8Array {
  const state = fromEntries(relayEntries(paraId, Math.floor(time / RELAY_SLOT), parent));
  const proof: Uint8Array[] = [];
  const root = trieRoot(state, { version: 0, record: (node) => proof.push(new Uint8Array(node)) });
  return parachainInherent(parent, { block, root, proof });
}

/** All that a block's author decides, apart from the transactions. */
export interface BlockInputs {
  readonly digests: readonly Hex[];
  readonly inherentData: Uint8Array;
}

export function blockInputs(runtime: Runtime, storage: Overlay, parent: Header, clock: Clock): BlockInputs {
  if (!known.has(runtime)) known.set(runtime, detect(runtime, storage));
  const { blockTime, engine, isRelay, parachain } = known.get(runtime) as Consensus;
  const time = clock.next(Number(parent.number), storedNumber(storage, NOW), blockTime);
  const data: [string, Uint8Array][] = [[INHERENT_IDS.timestamp, scale.integer(time, 8)]];
  if (isRelay) data.push([INHERENT_IDS.relay, emptyRelayInherent(parent)]);
  if (parachain) {
    const relayBlock = storedNumber(storage, parachain.lastRelayBlockKey) + Math.ceil(blockTime / RELAY_SLOT);
    data.push([INHERENT_IDS.parachain, relayData(parachain.id, relayBlock, time, parent)]);
  }
  return {
    digests: engine ? [slotDigest(engine, Math.floor(time / blockTime))] : [],
    inherentData: encodeInherentData(data),
  };
}
