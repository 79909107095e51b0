import { INVALID, POOL_ERRORS, type ValidityError } from '../../protocol';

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
export function refusalError({ group, variant, custom }: ValidityError): RpcError {
  if (group === 'Unknown')
    return poolError('unknown', undefined, custom === undefined ? variant : `${variant}(${custom})`);
  const words = (INVALID as Record<string, string>)[variant] ?? variant;
  return poolError('invalid', undefined, custom === undefined ? words : `${words}: ${custom}`);
}
