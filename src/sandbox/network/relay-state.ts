/** What a relay chain writes when it includes a parachain's block. The network has no validators to back one. */
import { PalletscopeError } from '../../base';
import { scale, storageKey, type Metadata, type StorageItem } from '../../codec';
import { encodeHeader, itemsNamed, type Header } from '../../protocol';
import { enqueue, queueItems } from '../node/message-queue';
import { PLAIN_FORMAT } from '../node/stored-values';
import type { Overlay } from '../state/overlay';

/** Notes the parachain's head, without which no message is sent to it, and drops the messages that it has taken. */
export function includeHead(storage: Overlay, metadata: Metadata, paraId: number, head: Header): void {
  const keyIn = (item: StorageItem): string => storageKey(item, [paraId], PLAIN_FORMAT).slice(2);
  const heads = metadata.pallets
    .find((each) => each.storage.some(({ name }) => name === 'ParaLifecycles'))
    ?.storage.find(({ name }) => name === 'Heads');
  if (heads) storage.set(undefined, keyIn(heads), scale.sized(encodeHeader(head)));
  for (const name of ['DownwardMessageQueues', 'DownwardMessageQueueMeta', 'DownwardMessageQueuePages'])
    for (const item of itemsNamed(metadata, name)) storage.clearPrefix(undefined, keyIn(item));
}

export function enqueueUpward(
  storage: Overlay,
  metadata: Metadata,
  paraId: number,
  message: Uint8Array,
): void {
  const items = queueItems(metadata);
  if (items) return enqueue(storage, items, { Ump: { Para: paraId } }, message);
  throw new PalletscopeError(
    'unsupported',
    'The relay chain has no MessageQueue pallet, which upward messages need. Use a runtime from mid-2023 or later.',
  );
}
