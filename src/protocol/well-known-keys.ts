/** Storage keys that metadata lacks, or that a block's author has to know. They are hex without 0x. */
import { bareHex, utf8 } from '../base';
import { storagePrefix, type Metadata } from '../codec';

export function textKey(text: string): string {
  return bareHex(utf8(text));
}

export function itemKey(prefix: string, name: string): string {
  return storagePrefix({ prefix, name }).slice(2);
}

export const CODE = textKey(':code');

export const CHILD_PREFIX = textKey(':child_storage:default:');

/** The keys of the items with this name, in whichever pallets have one. */
export function keysNamed(metadata: Metadata, name: string): string[] {
  return metadata.pallets.flatMap(({ storage }) =>
    storage.filter((item) => item.name === name).map((item) => itemKey(item.prefix, name)),
  );
}

export const EVENTS = itemKey('System', 'Events');

export const EVENT_COUNT = itemKey('System', 'EventCount');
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

const BOOKKEEPING_START = new RegExp(`^(?:${BOOKKEEPING.join('|')})`);

export function isBookkeeping(key: string): boolean {
  return BOOKKEEPING_START.test(key);
}
