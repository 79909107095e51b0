/** Whose account a call's benchmark would leave out. */
import { toHex, type Hex } from '../../base';
import { fieldsOf, Reader, type Shape } from '../../codec';
import { decodeExtrinsic, isSigned } from '../../protocol';
import type { Connection } from '../connection';
import type { Applied } from './charge';
import type { Caller } from './prices';

/** Of a signed extrinsic whose address is an account itself. Decoding all of it would slow each transfer. */
function signingAccount(extrinsic: Uint8Array, address: Shape): Hex | undefined {
  const reader = new Reader(new Reader(extrinsic).sized().subarray(1));
  const isId =
    address.kind === 'address' && address.variants.find(({ name }) => name === 'Id')?.index === reader.u8();
  const shape = isId ? address.account : address;
  return shape.kind === 'account' ? toHex(reader.take(shape.length)) : undefined;
}

export function callerOf(connection: Connection, { extrinsic, metadata }: Applied): Caller {
  if (isSigned(extrinsic)) return signingAccount(extrinsic, metadata.extrinsic.address) ?? 'unknown';
  const { origin, extensions } = decodeExtrinsic(extrinsic, metadata, connection.format);
  const who = fieldsOf(fieldsOf(origin).system).Signed;
  if (typeof who === 'string') return connection.accountOf(who);
  // An extension may make a general transaction an account's.
  return who !== undefined || Object.keys(extensions).length ? 'unknown' : 'none';
}
