/** How messages travel between chains. Metadata has these only as bytes. */
import { concat } from '../base';
import { HASHERS, Reader, scale } from '../codec';

/** A downward message, or a page of horizontal ones, with the relay block that it was sent in. */
export interface Sent {
  readonly sentAt: number;
  readonly bytes: Uint8Array;
}

/** The first byte of a horizontal page: programs one after the other, or each behind its length. */
export const PAGE_FORMATS = { plain: 0, sized: 3 };

export function encodeSent({ sentAt, bytes }: Sent): Uint8Array {
  return concat(scale.integer(sentAt, 4), scale.sized(bytes));
}

/** From the answer of `ParachainHost_dmq_contents`. */
export function decodeSentList(bytes: Uint8Array): Sent[] {
  const reader = new Reader(bytes);
  return reader.list(() => ({ sentAt: Number(reader.unsigned(4)), bytes: reader.sized() }));
}

/** The head of a message queue chain after these messages. One that has had none has no head. */
export function queueHead(head: Uint8Array | undefined, messages: readonly Sent[]): Uint8Array | undefined {
  const hash = (bytes: Uint8Array): Uint8Array => HASHERS.Blake2_256.apply(bytes);
  return messages.reduce(
    (before, { sentAt, bytes }) =>
      hash(concat(before ?? new Uint8Array(32), scale.integer(sentAt, 4), hash(scale.sized(bytes)))),
    head,
  );
}

/** A message as it lies in a page of `pallet-message-queue`, not yet processed. */
export function queuedItem(message: Uint8Array, lengthBytes: number): Uint8Array {
  return concat(scale.integer(message.length, lengthBytes), Uint8Array.of(0), message);
}
