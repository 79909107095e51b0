/** What a signature is made over, beside the call. */
import type { Hex } from '../../base';
import { bigintOf, fieldsOf } from '../../codec';
import type { SigningTerms } from '../../protocol';
import type { Block, Connection } from '../connection';
import { readOptional } from '../storage';

export function signingTerms(connection: Connection, nonce: number, block = connection.head): SigningTerms {
  return {
    runtime: block.runtime,
    genesis: connection.identity.genesis,
    nonce,
    overrides: connection.options.extensions?.() ?? {},
  };
}

/** The nonce in a block's state, which counts nothing that waits in the pool. */
export async function storedNonce(connection: Connection, block: Block, account: Hex): Promise<number> {
  return Number(
    bigintOf(fieldsOf(await readOptional(connection, block, 'System', 'Account', [account])).nonce),
  );
}
