/** Storage keys that metadata lacks, or that a block's author has to know. They are hex without 0x. */
import { bareHex, utf8 } from '../base';
import { storagePrefix, type Metadata, type StorageItem } from '../codec';

export function textKey(text: string): string {
  return bareHex(utf8(text));
}

export function itemKey(prefix: string, name: string): string {
  return storagePrefix({ prefix, name }).slice(2);
}

export const CODE = textKey(':code');

/** From `system_version` 3 on, new code is here for one block. It makes the next block, which moves it to `:code`. */
export const PENDING_CODE = textKey(':pending_code');

export const HEAP_PAGES = textKey(':heappages');

/** The place in its block of the extrinsic that is applied next. */
export const EXTRINSIC_INDEX = textKey(':extrinsic_index');

export const TRANSACTION_LEVEL = textKey(':transaction_level:');

export const CHILD_PREFIX = textKey(':child_storage:default:');

/** The items with this name, in whichever pallets have one. */
export function itemsNamed(metadata: Metadata, name: string): StorageItem[] {
  return metadata.pallets.flatMap(({ storage }) => storage.filter((item) => item.name === name));
}

export function keysNamed(metadata: Metadata, name: string): string[] {
  return itemsNamed(metadata, name).map((item) => itemKey(item.prefix, name));
}

export const EVENTS = itemKey('System', 'Events');

export const EVENT_COUNT = itemKey('System', 'EventCount');
export const EXECUTION_PHASE = itemKey('System', 'ExecutionPhase');
export const NOW = itemKey('Timestamp', 'Now');

export const BLOCK_NUMBER = itemKey('System', 'Number');

/** What a block has used up of its weight and its length. */
export const BLOCK_USAGE = ['BlockWeight', 'AllExtrinsicsLen', 'BlockSize'].map((name) =>
  itemKey('System', name),
);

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
  EXTRINSIC_INDEX,
  TRANSACTION_LEVEL,
  textKey(':intrablock_entropy'),
];

const BOOKKEEPING_START = new RegExp(`^(?:${BOOKKEEPING.join('|')})`);

export function isBookkeeping(key: string): boolean {
  return BOOKKEEPING_START.test(key);
}
