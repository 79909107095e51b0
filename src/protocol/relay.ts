/** What a parachain is told of its relay chain. The parachain's metadata lacks these layouts. */
import { bareHex, concat, toHex, utf8, type Hex } from '../base';
import { HASHERS, scale } from '../codec';
import { encodeHeader, headerHash, sealDigest, type Header } from './header';
import { slotDigest } from './inherents';
import { encodeSent, type Sent } from './messages';
import { itemKey } from './well-known-keys';

/** In milliseconds. */
export const RELAY_SLOT = 6000;

const MAX_POV_SIZE = 10 * 2 ** 20;
/** Slots. */
const RELAY_EPOCH = 600;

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

/** The variants of `UpgradeGoAhead`. */
const UPGRADE_SIGNALS = { abort: 0, goAhead: 1 };

/**
 * The relay chain's one authority has the key of all zeros, which is the curve's neutral point. For it, this
 * signature is valid for any message, so that seals cost nothing and are the same on every run.
 */
const AUTHORITY = new Uint8Array(32);
const SEAL = concat(new Uint8Array(63), Uint8Array.of(0x80));

/** A channel to or from another parachain. */
export interface Channel {
  readonly other: number;
  readonly limits: readonly [messages: number, totalBytes: number, messageBytes: number];
  /** The head of its message queue chain, after `pages`. */
  readonly head?: Uint8Array;
  /** Of an inbound one: what arrives with this block. */
  readonly pages?: readonly Sent[];
}

/** The relay chain at the block that a parachain's block is built on. It has just included `parent`. */
export interface RelayView {
  readonly paraId: number;
  readonly parent: Header;
  readonly number: number;
  readonly slot: number;
  /** How many relay blocks the parachain wants to see after that one. */
  readonly offset: number;
  /** What arrives with this block, and the head of the message queue chain after it. */
  readonly downward: readonly Sent[];
  readonly downwardHead?: Uint8Array;
  readonly channels: { readonly inbound: readonly Channel[]; readonly outbound: readonly Channel[] };
  readonly upgradeSignal?: keyof typeof UPGRADE_SIGNALS;
}

type Entry = [key: string, value: Uint8Array];

function u32s(...values: number[]): Uint8Array {
  return concat(...values.map((value) => scale.integer(value, 4)));
}

/** Of an entry in a map whose key is made of para ids. */
function paraKey(pallet: string, item: string, ...ids: number[]): string {
  return itemKey(pallet, item) + bareHex(HASHERS.Twox64Concat.apply(u32s(...ids)));
}

function channelEntries({ paraId, channels: { inbound, outbound } }: RelayView): Entry[] {
  const index = (item: string, channels: readonly Channel[]): Entry[] =>
    channels.length
      ? [[paraKey('Hrmp', item, paraId), scale.vector(channels.map(({ other }) => u32s(other)))]]
      : [];
  const entry = (from: number, to: number, { limits, head }: Channel): Entry => [
    paraKey('Hrmp', 'HrmpChannels', from, to),
    concat(u32s(...limits, 0, 0), scale.option(head)),
  ];
  return [
    ...index('HrmpIngressChannelsIndex', inbound),
    ...index('HrmpEgressChannelsIndex', outbound),
    ...inbound.map((channel) => entry(channel.other, paraId, channel)),
    ...outbound.map((channel) => entry(paraId, channel.other, channel)),
  ];
}

/** The entries of the relay chain's state that parachains read. */
export function relayEntries(view: RelayView): Entry[] {
  const { paraId, parent, slot, offset, downwardHead, upgradeSignal } = view;
  const epoch = Math.floor(slot / RELAY_EPOCH);
  const entries: Entry[] = [
    [itemKey('Babe', 'CurrentSlot'), scale.integer(slot, 8)],
    [itemKey('Babe', 'EpochIndex'), scale.integer(epoch, 8)],
    [itemKey('Babe', 'Randomness'), HASHERS.Blake2_256.apply(u32s(epoch))],
    [itemKey('Babe', 'NextRandomness'), HASHERS.Blake2_256.apply(u32s(epoch + 1))],
    [itemKey('Timestamp', 'Now'), scale.integer(slot * RELAY_SLOT, 8)],
    [itemKey('Configuration', 'ActiveConfig'), u32s(...Object.values(RELAY_CONFIG))],
    [paraKey('Paras', 'Heads', paraId), scale.sized(encodeHeader(parent))],
    ...channelEntries(view),
  ];
  if (offset)
    entries.push([itemKey('Babe', 'Authorities'), scale.vector([concat(AUTHORITY, scale.integer(1, 8))])]);
  if (downwardHead) entries.push([paraKey('Dmp', 'DownwardMessageQueueHeads', paraId), downwardHead]);
  if (upgradeSignal)
    entries.push([
      paraKey('Paras', 'UpgradeGoAheadSignal', paraId),
      Uint8Array.of(UPGRADE_SIGNALS[upgradeSignal]),
    ]);
  return entries;
}

/** The relay parent's header, and those of the blocks after it. */
function relayHeaders({ number, slot, offset }: RelayView, root: Uint8Array): Uint8Array[] {
  const none: Hex = toHex(new Uint8Array(32));
  let parentHash = none;
  return Array.from({ length: offset + 1 }, (_, after) => {
    const header: Header = {
      parentHash,
      number: `0x${(number + after).toString(16)}`,
      stateRoot: toHex(root),
      extrinsicsRoot: none,
      digest: { logs: [slotDigest('BABE', slot + after), sealDigest(utf8('BABE'), SEAL)] },
    };
    parentHash = headerHash(header);
    return encodeHeader(header);
  });
}

/** For a parachain's block: the older form, and the present one. */
export function parachainInherents(
  view: RelayView,
  root: Uint8Array,
  proof: readonly Uint8Array[],
): { older: Uint8Array; present: Uint8Array } {
  const older = concat(
    scale.sized(encodeHeader(view.parent)),
    scale.integer(view.number, 4),
    root,
    scale.integer(MAX_POV_SIZE, 4),
    scale.vector(proof.map(scale.sized)),
    scale.vector(view.downward.map(encodeSent)),
    scale.vector(
      view.channels.inbound.flatMap(({ other, pages = [] }) =>
        pages.length ? [concat(u32s(other), scale.vector(pages.map(encodeSent)))] : [],
      ),
    ),
  );
  const headers = scale.vector(view.offset ? relayHeaders(view, root) : []);
  // The last is the collator's peer id.
  return { older, present: concat(older, headers, scale.option(undefined)) };
}
