import { fromHex, isHex } from '../../base';
import { RPC_CODES, RpcError } from '../node/node-errors';

export function badParams(reason: string): RpcError {
  return new RpcError(RPC_CODES.badParams, `Invalid params: ${reason}`);
}

/** A storage key as the trie holds it. */
export function keyParam(hex: unknown): string {
  if (!isHex(hex)) throw badParams('hex is needed, with 0x before it.');
  return hex.slice(2).toLowerCase();
}

export function bytesParam(hex: unknown): Uint8Array {
  return new Uint8Array(fromHex(`0x${keyParam(hex)}`));
}

export function countParam(value: unknown, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw badParams(`a whole number from 0 to ${most} is needed.`);
}
