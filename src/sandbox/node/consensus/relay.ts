/** Stands in for a parachain's relay chain. It includes every block at once, and agrees with what the parachain has stored. */
import { fromHex } from '../../../base';
import { fieldsOf, itemsOf, Reader, textOf, type Value } from '../../../codec';
import {
  INHERENT_IDS,
  itemsNamed,
  parachainInherents,
  queueHead,
  RELAY_SLOT,
  relayEntries,
  type Channel,
  type Header,
  type RelayView,
} from '../../../protocol';
import type { Overlay } from '../../state/overlay';
import { fromEntries } from '../../state/trie';
import { trieRoot } from '../../state/trie-root';
import { NO_INPUT, Runtime } from '../../vm/runtime';
import { numberIn, PlainItem } from '../stored-values';
import type { Neighbours } from './neighbours';

const ITEMS = [
  'LastRelayChainBlockNumber',
  'LastDmqMqcHead',
  'LastHrmpMqcHeads',
  'RelevantMessagingState',
  'PendingValidationCode',
] as const;

/** As a relay chain checks new code before it lets a parachain use it. */
function signalFor(pendingCode: Uint8Array | undefined): RelayView['upgradeSignal'] {
  if (!pendingCode) return undefined;
  try {
    Runtime.of(new Reader(pendingCode).sized());
    return 'goAhead';
  } catch {
    return 'abort';
  }
}

/** Those of a channel that a network opens: the ones that Polkadot gives its system chains. */
const CHANNEL_LIMITS: Channel['limits'] = [1000, 102_400, 102_400];

/** The stored channels and one for each sibling, in the order of their ids. */
function channelsIn(list: Value | undefined, siblings: readonly number[] = []): Channel[] {
  const limits = new Map(siblings.map((other) => [other, CHANNEL_LIMITS]));
  for (const [other, channel] of itemsOf(list).map(itemsOf)) {
    const { max_capacity: messages, max_total_size: total, max_message_size: each } = fieldsOf(channel);
    limits.set(Number(other), [Number(messages), Number(total), Number(each)]);
  }
  return [...limits].sort(([a], [b]) => a - b).map(([other, own]) => ({ other, limits: own }));
}

export class Relay {
  private readonly items: Record<(typeof ITEMS)[number], PlainItem>;
  readonly paraId: (storage: Overlay) => number;
  private readonly offset: number;

  private constructor(runtime: Runtime, storage: Overlay, paraIdConstant: Uint8Array | undefined) {
    const { metadata, executor } = runtime;
    const answer = (name: string, state: Overlay): Uint8Array | undefined =>
      executor.has(name) ? runtime.ask(name, NO_INPUT, state) : undefined;
    this.items = Object.fromEntries(
      ITEMS.map((name) => [name, PlainItem.named(metadata, name)]),
    ) as Relay['items'];
    const stored = PlainItem.named(metadata, 'ParachainId');
    // The constant in the metadata is read from an empty state, so it holds only where no id is stored.
    this.paraId = (state) =>
      numberIn(
        stored.bytes(state) ??
          answer('GetParachainInfo_parachain_id', state) ??
          paraIdConstant ??
          itemsNamed(metadata, 'ParachainId')[0]?.fallback,
      );
    this.offset = numberIn(answer('RelayParentOffsetApi_relay_parent_offset', storage));
  }

  static of(runtime: Runtime, storage: Overlay): Relay | undefined {
    const pallet = runtime.metadata.pallets.find(({ calls }) =>
      calls.some(({ name }) => name === 'set_validation_data'),
    );
    const constant = pallet?.constants.find(({ name }) => name === 'SelfParaId');
    return pallet && new Relay(runtime, storage, constant?.bytes);
  }

  lastBlock(storage: Overlay): number {
    return numberIn(this.items.LastRelayChainBlockNumber.bytes(storage));
  }

  inherents(
    storage: Overlay,
    parent: Header,
    number: number,
    time: number,
    { siblings, downward = [], horizontal }: Neighbours,
  ): [string, Uint8Array][] {
    const { items } = this;
    const heads = itemsOf(items.LastHrmpMqcHeads.value(storage)).map(itemsOf);
    const withPages = (channel: Channel): Channel => {
      const [bytes, head] = [
        horizontal?.get(channel.other),
        heads.find(([from]) => from === channel.other)?.[1],
      ];
      const pages = bytes ? [{ sentAt: number, bytes }] : [];
      return { ...channel, pages, head: queueHead(head === undefined ? head : fromHex(textOf(head)), pages) };
    };
    const messaging = fieldsOf(items.RelevantMessagingState.value(storage));
    const view: RelayView = {
      paraId: this.paraId(storage),
      parent,
      number,
      slot: Math.floor(time / RELAY_SLOT),
      offset: this.offset,
      downward,
      downwardHead: queueHead(items.LastDmqMqcHead.bytes(storage), downward),
      channels: {
        inbound: channelsIn(messaging.ingress_channels, siblings).map(withPages),
        outbound: channelsIn(messaging.egress_channels, siblings),
      },
      upgradeSignal: signalFor(items.PendingValidationCode.bytes(storage)),
    };
    // The proof is the whole of this small state.
    const proof: Uint8Array[] = [];
    const record = (node: Uint8Array): void => void proof.push(node);
    const root = trieRoot(fromEntries(relayEntries(view)), { version: 0, record });
    const { older, present } = parachainInherents(view, root, proof);
    return [
      [INHERENT_IDS.olderParachain, older],
      [INHERENT_IDS.parachain, present],
    ];
  }
}
