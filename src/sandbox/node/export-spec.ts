import { stringifyExact, toHex } from '../../base';
import { BOOKKEEPING, CHILD_PREFIX, itemKey, keysNamed, NOW } from '../../protocol';
import { trieOf } from '../state/state';
import { entries, keys, type Trie } from '../state/trie';
import { countedFrom } from './code';
import type { Sandbox } from './sandbox';

/** Items, in whichever pallet, that tie a state to its place in time. */
const PROGRESS = [
  'CurrentSlot',
  'GenesisSlot',
  'SlotInfo',
  'RelaySlotInfo',
  'LastRelayChainBlockNumber',
  'UnincludedSegment',
  'AggregatedUnincludedSegment',
];

function raw(trie: Trie): [string, string][] {
  return Array.from(entries(trie), ([key, value]) => [`0x${key}`, toHex(value)]);
}

/** A node's block 1 panics on a state that says it is at another block, so that part goes back to genesis. A fork's is left out. */
export function exportSpec({ blocks, identity, code }: Sandbox): string {
  const { state } = blocks.head;
  const { metadata } = code.at(blocks.head);
  const reset = [
    ...BOOKKEEPING,
    NOW,
    itemKey('System', 'BlockHash'),
    ...PROGRESS.flatMap((name) => keysNamed(metadata, name)),
  ];
  const isReset = ([key]: [string, string]): boolean => reset.some((prefix) => key.startsWith(prefix, 2));
  const top = [
    ...raw(state.top).filter((entry) => !isReset(entry) && !entry[0].startsWith(CHILD_PREFIX, 2)),
    ...(blocks.fork ? [] : raw(blocks.origin.state.top).filter(isReset)),
  ].sort(([a], [b]) => (a < b ? -1 : 1));
  const stored = Array.from(keys(state.top, CHILD_PREFIX), (key) => key.slice(CHILD_PREFIX.length));
  const childrenDefault = [...new Set([...state.children.keys(), ...stored])]
    .map((key) => [key, trieOf(state, key)] as const)
    .filter(([, child]) => child)
    .map(([key, child]) => [`0x${key}`, Object.fromEntries(raw(child))] as const);
  const substitutes = countedFrom(blocks.head.number, code.substitutesAt(blocks.head));
  const spec = {
    name: identity.name,
    id: identity.id,
    chainType: 'Development',
    bootNodes: [],
    properties: JSON.parse(stringifyExact(identity.properties)) as unknown,
    ...(substitutes.length && {
      codeSubstitutes: Object.fromEntries(substitutes.map(({ from, code: bytes }) => [from, toHex(bytes)])),
    }),
    genesis: { raw: { top: Object.fromEntries(top), childrenDefault: Object.fromEntries(childrenDefault) } },
  };
  return `${JSON.stringify(spec, null, 2)}\n`;
}
