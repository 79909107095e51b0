/** What a node's consensus would give each block. Which consensus that is, the runtime's APIs and calls tell. */
import type { Hex } from '../../../base';
import { scale } from '../../../codec';
import {
  emptyRelayInherent,
  encodeInherentData,
  INHERENT_IDS,
  nimbusDigest,
  NOW,
  RELAY_SLOT,
  type Header,
} from '../../../protocol';
import type { Overlay } from '../../state/overlay';
import type { Runtime } from '../../vm/runtime';
import type { Clock } from '../clock';
import { constantNumber, storedNumber } from '../stored-values';
import type { Neighbours } from './neighbours';
import { Nimbus } from './nimbus';
import { Relay } from './relay';
import { Slots } from './slots';

const DEFAULT_BLOCK_TIME = 6000;

interface Consensus {
  readonly blockTime: number;
  readonly slots?: Slots;
  readonly nimbus?: Nimbus;
  /** Of a parachain. */
  readonly relay?: Relay;
  readonly isRelayChain: boolean;
}

const known = new WeakMap<Runtime, Consensus>();

function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

function consensusOf(runtime: Runtime, storage: Overlay): Consensus {
  let consensus = known.get(runtime);
  if (consensus) return consensus;
  const [slots, relay] = [Slots.of(runtime, storage), Relay.of(runtime, storage)];
  const minimumPeriod = constantNumber(runtime.metadata, 'Timestamp', 'MinimumPeriod');
  const ownTime = slots
    ? roundUp(minimumPeriod || 1, slots.duration)
    : Math.max(DEFAULT_BLOCK_TIME, 2 * minimumPeriod);
  consensus = {
    // Each block of a parachain is built on a relay block of its own.
    blockTime: relay ? roundUp(ownTime, RELAY_SLOT) : ownTime,
    slots,
    nimbus: Nimbus.of(runtime),
    relay,
    isRelayChain: runtime.apiVersion('ParachainHost') !== undefined,
  };
  known.set(runtime, consensus);
  return consensus;
}

/** How many relay blocks pass with each block that the sandbox makes; none unless it is a parachain. */
export function relayBlocksPerBlock(runtime: Runtime, storage: Overlay): number {
  const { relay, blockTime } = consensusOf(runtime, storage);
  return relay ? blockTime / RELAY_SLOT : 0;
}

/** A parachain's id and its relay parent. Neither for a relay chain, and undefined for a chain that stands alone. */
export function placeOf(
  runtime: Runtime,
  storage: Overlay,
): { paraId?: number; relayBlock?: number } | undefined {
  const { relay, isRelayChain } = consensusOf(runtime, storage);
  if (relay) return { paraId: relay.paraId(storage), relayBlock: relay.lastBlock(storage) };
  return isRelayChain ? {} : undefined;
}

/** All that a block's author decides, apart from the transactions. */
export interface BlockInputs {
  readonly digests: readonly Hex[];
  readonly inherentData: Uint8Array;
}

/** `storage` is the state that the block starts from. Nimbus and a network write to it. */
export function blockInputs(
  runtime: Runtime,
  storage: Overlay,
  parent: Header,
  clock: Clock,
  neighbours: Neighbours = {},
): BlockInputs {
  neighbours.prepare?.(storage, runtime);
  const { blockTime, slots, nimbus, relay, isRelayChain } = consensusOf(runtime, storage);
  let earliest = clock.next(Number(parent.number), storedNumber(storage, NOW), blockTime);
  // A parachain's slot has to be the one in which the relay chain's slot begins.
  if (relay && slots && slots.duration % RELAY_SLOT) earliest = roundUp(earliest, RELAY_SLOT);
  const { time = earliest, digest } = slots?.claim(storage, earliest, blockTime) ?? {};
  const digests = digest ? [digest] : [];
  const data: [string, Uint8Array][] = [[INHERENT_IDS.timestamp, scale.integer(time, 8)]];
  if (isRelayChain) data.push([INHERENT_IDS.relay, emptyRelayInherent(parent)]);
  const relayBlock = relay
    ? Math.max(relay.lastBlock(storage) + blockTime / RELAY_SLOT, neighbours.relayBlock ?? 0)
    : 0;
  if (relay) data.push(...relay.inherents(storage, parent, relayBlock, time, neighbours));
  if (nimbus) {
    nimbus.waiveVrf(storage);
    const author = nimbus.author(storage, parent, relayBlock);
    digests.push(nimbusDigest(author));
    data.push([INHERENT_IDS.nimbusAuthor, author]);
  }
  return { digests, inherentData: encodeInherentData(data) };
}
