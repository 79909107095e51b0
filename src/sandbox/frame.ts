/** The few places in FRAME's own pallets that a block author has to know. */
import { palletNamed, Reader, storagePrefix, type Metadata } from '../codec';
import type { Overlay } from './overlay';
import { textKey } from './state';

export function itemKey(prefix: string, name: string): string {
  return storagePrefix({ prefix, name }).slice(2);
}

/** The keys of the items with this name, in whichever pallets have one. */
export function keysNamed(metadata: Metadata, name: string): string[] {
  return metadata.pallets.flatMap(({ storage }) =>
    storage.filter((item) => item.name === name).map((item) => itemKey(item.prefix, name)),
  );
}

export function numberIn(bytes: Uint8Array | undefined): number {
  return bytes?.length ? Number(new Reader(bytes).unsigned(Math.min(bytes.length, 8))) : 0;
}

export function storedNumber(storage: Overlay, key: string | undefined): number {
  return key === undefined ? 0 : numberIn(storage.get(undefined, key));
}

export function constantNumber(metadata: Metadata, pallet: string, name: string): number {
  return numberIn(palletNamed(metadata, pallet)?.constants.find((constant) => constant.name === name)?.bytes);
}

export const EVENTS = itemKey('System', 'Events');
export const NOW = itemKey('Timestamp', 'Now');
export const LAST_UPGRADE = itemKey('System', 'LastRuntimeUpgrade');

/** What System notes about the block being built, whatever the call. */
const BLOCK_NOTES = [
  ...[
    'Number',
    'ExecutionPhase',
    'Events',
    'EventCount',
    'EventTopics',
    'ExtrinsicData',
    'ExtrinsicCount',
    'Digest',
  ],
  ...[
    'AllExtrinsicsLen',
    'BlockSize',
    'BlockWeight',
    'ExtrinsicWeightReclaimed',
    'InherentsApplied',
    'ParentHash',
  ],
];

export const BOOKKEEPING = [
  ...BLOCK_NOTES.map((name) => itemKey('System', name)),
  ...[':extrinsic_index', ':transaction_level:', ':intrablock_entropy'].map(textKey),
];
