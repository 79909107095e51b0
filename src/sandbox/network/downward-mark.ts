/** Where a parachain takes itself to be in the relay chain's downward queue. */
import { encode, fieldsOf, type Metadata } from '../../codec';
import { itemKey, itemsNamed, type Sent } from '../../protocol';
import { PLAIN_FORMAT, PlainItem } from '../node/stored-values';
import type { Overlay } from '../state/overlay';

const MARK = 'LastProcessedDownwardMessage';

/**
 * A parachain skips what is no newer than its mark, or before its first message than its last relay parent. In a
 * network the relay chain makes that block afterwards, and may send these in it.
 */
export function markAsUnread(storage: Overlay, metadata: Metadata, messages: readonly Sent[]): void {
  const [[item], [first]] = [itemsNamed(metadata, MARK), messages];
  if (!item || !first) return;
  if (Number(fieldsOf(new PlainItem(item).value(storage)).sent_at) < first.sentAt) return;
  const mark = { sent_at: first.sentAt, reverse_idx: messages.length };
  storage.set(undefined, itemKey(item.prefix, item.name), encode(item.value, mark, PLAIN_FORMAT));
}
