/** The extrinsic of a call that no account signs. */
import { fromHex, PalletscopeError, toHex, type Hex } from '../../base';
import {
  authorizesCalls,
  encodeOriginCall,
  generalExtrinsic,
  isGeneralMeant,
  unsignedExtrinsic,
  VALIDATE,
  validationInput,
  validityErrorOf,
  type ValidityError,
} from '../../protocol';
import type { Block, Connection } from '../connection';
import { orNothing } from '../runtimes';
import type { PreparedCall } from './call';
import { signingTerms } from './terms';

const serials = new WeakMap<Connection, number>();

/** Only the sandbox can dispatch from a chosen origin. */
export function originExtrinsic(connection: Connection, call: Uint8Array, origin: Uint8Array): Uint8Array {
  const serial = (serials.get(connection) ?? 0) + 1;
  serials.set(connection, serial);
  return encodeOriginCall({ serial, origin, call });
}

/** It comes before any other check of the origin, whose messages are about what the sandbox would need. */
export function refuseOriginOnNode({ isSandbox, identity }: Connection, origin: unknown): void {
  if (origin === undefined || isSandbox) return;
  throw new PalletscopeError(
    'unsupported',
    `Only the sandbox can dispatch from a chosen origin, and ${identity.name} is a node. Where it has Sudo, sign with its key and give "sudo": true.`,
  );
}

/** From its origin if it has one. Else unsigned, or as a general transaction if the call authorizes itself. */
export async function extrinsicWithoutSigner(
  connection: Connection,
  block: Block,
  { bytes, origin }: PreparedCall,
): Promise<Uint8Array> {
  if (origin) return originExtrinsic(connection, bytes, origin);
  const { metadata } = block.runtime;
  const refusalOf = async (extrinsic: Uint8Array): Promise<ValidityError | undefined> => {
    const input = toHex(validationInput(extrinsic, block.hash));
    const result = await connection.rpc
      .request<Hex>('state_call', [VALIDATE, input, block.hash])
      .catch(orNothing);
    return result && validityErrorOf(fromHex(result));
  };
  const bare = unsignedExtrinsic(bytes, metadata);
  const refusal = authorizesCalls(metadata) && (await refusalOf(bare));
  if (!refusal) return bare;
  const general = generalExtrinsic(bytes, signingTerms(connection, 0, block), connection.format);
  return isGeneralMeant(refusal, await refusalOf(general)) ? general : bare;
}
