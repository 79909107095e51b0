/** Reads the values in FRAME's own pallets that a block's author has to know. */
import {
  decode,
  palletNamed,
  Reader,
  type Format,
  type Metadata,
  type StorageItem,
  type Value,
} from '../../codec';
import { itemKey, itemsNamed } from '../../protocol';
import type { Overlay } from '../state/overlay';

/** Values inside the worker hold addresses and plain numbers, which need no names and no token. */
export const PLAIN_FORMAT: Format = { ss58Prefix: 42 };

export function numberIn(bytes: Uint8Array | undefined): number {
  return bytes?.length ? Number(new Reader(bytes).unsigned(Math.min(bytes.length, 8))) : 0;
}

export function storedNumber(storage: Overlay, key: string | undefined): number {
  return key === undefined ? 0 : numberIn(storage.get(undefined, key));
}

export function constantNumber(metadata: Metadata, pallet: string, name: string): number {
  return numberIn(palletNamed(metadata, pallet)?.constants.find((constant) => constant.name === name)?.bytes);
}

/** An item without keys. A runtime may lack it. */
export class PlainItem {
  private readonly key: string | undefined;

  constructor(private readonly item: StorageItem | undefined) {
    this.key = item && itemKey(item.prefix, item.name);
  }

  static named(metadata: Metadata, name: string): PlainItem {
    return new PlainItem(itemsNamed(metadata, name).find(({ keys }) => !keys.length));
  }

  bytes(storage: Overlay): Uint8Array | undefined {
    return this.key === undefined ? undefined : storage.get(undefined, this.key);
  }

  /** Bytes that do not decode, as before a migration, count as none. So they do for the runtime. */
  value(storage: Overlay): Value | undefined {
    const bytes = this.bytes(storage);
    try {
      return this.item && bytes && decode(this.item.value, bytes, PLAIN_FORMAT);
    } catch {
      return undefined;
    }
  }
}
