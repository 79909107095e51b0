import { fromHex } from '../../base';
import { Reader } from '../../codec';
import { INVALID, POOL_ERRORS, readValidityError } from '../../protocol';
import type { Trace } from '../contract';
import { Trap } from '../vm/guard';

export const RPC_CODES = {
  parse: -32700,
  noMethod: -32601,
  badParams: -32602,
  internal: -32603,
  author: 1040,
  client: 4003,
};

export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message);
  }
}

export function poolError(kind: keyof typeof POOL_ERRORS, detail?: string, data?: unknown): RpcError {
  const { code, message } = POOL_ERRORS[kind];
  return new RpcError(code, detail ? `${message}: ${detail}` : message, data);
}

/** Worded as `sc-rpc` words it. */
export function refusalError({ result = '0x', panic, poolCode }: Trace): RpcError {
  if (poolCode === POOL_ERRORS.noTags.code)
    return poolError(
      'noTags',
      undefined,
      "Transaction does not provide any tags, so the pool can't identify it",
    );
  if (panic) return poolError('verification', `Runtime error: ${new Trap(panic).message}`);
  const { group, variant, custom } = readValidityError(new Reader(fromHex(result).subarray(1)));
  if (group === 'Unknown')
    return poolError('unknown', undefined, custom === undefined ? variant : `${variant}(${custom})`);
  const words = (INVALID as Record<string, string>)[variant] ?? variant;
  return poolError('invalid', undefined, custom === undefined ? words : `${words}: ${custom}`);
}
