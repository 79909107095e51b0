/** Reads the numbers in FRAME's own pallets that a block's author has to know. */
import { palletNamed, Reader, type Metadata } from '../../codec';
import type { Overlay } from '../state/overlay';

export function numberIn(bytes: Uint8Array | undefined): number {
  return bytes?.length ? Number(new Reader(bytes).unsigned(Math.min(bytes.length, 8))) : 0;
}

export function storedNumber(storage: Overlay, key: string | undefined): number {
  return key === undefined ? 0 : numberIn(storage.get(undefined, key));
}

export function constantNumber(metadata: Metadata, pallet: string, name: string): number {
  return numberIn(palletNamed(metadata, pallet)?.constants.find((constant) => constant.name === name)?.bytes);
}
