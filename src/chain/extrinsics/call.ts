import { concat, InputError, shorten, within, type Unchecked } from '../../base';
import {
  argumentsShape,
  decode,
  encode,
  findCall,
  findCallable,
  textOf,
  variantOf,
  type Value,
  type CallValue,
  type Fields,
  type Format,
  type Metadata,
} from '../../codec';
import { decodeOrigin, encodeOrigin, requireWayToOrigin } from '../../protocol';
import type { Connection } from '../connection';
import type { CallRequest, Submission } from '../outcome';
import { readOptional } from '../storage';

export interface PreparedCall {
  readonly request: Submission['request'];
  /** What is sent, which is the sudo call where one was asked for. */
  readonly sent: CallValue;
  readonly bytes: Uint8Array;
  /** Encoded, where the request has one. */
  readonly origin?: Uint8Array;
}

/** Found by its shape, since a runtime may rename the pallet. */
export function sudoCall(metadata: Metadata): string | undefined {
  const pallet = metadata.pallets.find(({ calls }) =>
    calls.some(({ name, fields }) => name === 'sudo' && fields[0]?.shape.kind === 'call'),
  );
  return pallet && `${pallet.name}.sudo`;
}

/** As in "unsigned", "Alice", "Root" or "Origins.Treasurer". */
export function senderText({ signer, origin }: Unchecked<Pick<CallRequest, 'signer' | 'origin'>>): string {
  if (origin === undefined) return typeof signer === 'string' ? signer : 'unsigned';
  const [pallet, inner] = variantOf(origin as Value);
  const [name, detail] = variantOf(inner);
  return shorten(
    [pallet, name].filter(Boolean).join('.') + (detail === null ? '' : `(${textOf(detail)})`),
    80,
  );
}

function withOrigin(
  metadata: Metadata,
  format: Format,
  { signer, sudo, origin }: Unchecked<CallRequest>,
): [Uint8Array, Value] {
  if (signer !== undefined && signer !== null)
    throw new InputError('an origin stands in place of the signer. Give only one of the two.', ['origin']);
  if (sudo) throw new InputError('a call with an origin needs no sudo. Leave this out.', ['sudo']);
  return within('origin', () => {
    const bytes = encodeOrigin(metadata, origin, format);
    const value = decodeOrigin(metadata, bytes, format);
    requireWayToOrigin(metadata, value);
    return [bytes, value];
  });
}

/** Checks and encodes a request. Errors in the arguments have paths that start at the argument's name. */
export function prepareCall(
  metadata: Metadata,
  format: Format,
  request: Unchecked<CallRequest>,
): PreparedCall {
  const { signer, sudo } = request;
  const groups = metadata.call.kind === 'call' ? metadata.call.pallets : [];
  const [pallet, call] = findCallable(groups, request.call);
  const inner = concat(
    Uint8Array.of(pallet.index, call.index),
    encode(argumentsShape(call.fields), request.args ?? {}, format),
  );
  if (sudo !== undefined && typeof sudo !== 'boolean')
    throw new InputError('true or false is needed.', ['sudo']);
  const own = decode(metadata.call, inner, format) as { call: string; args: Fields };
  if (request.origin !== undefined) {
    const [origin, value] = withOrigin(metadata, format, request);
    return { request: { ...own, origin: value }, sent: own, bytes: inner, origin };
  }
  if (signer !== null && typeof signer !== 'string') {
    throw new InputError(
      'an account\'s name or address is needed, or null to send the call unsigned. In the sandbox, "origin" can take its place.',
      ['signer'],
    );
  }
  const checked = { ...own, signer, ...(sudo && { sudo }) };
  if (!sudo) return { request: checked, sent: own, bytes: inner };

  const wrapper = sudoCall(metadata);
  if (!wrapper)
    throw new InputError(
      'this runtime has no Sudo pallet. In the sandbox, give "origin": "Root" in place of the signer.',
      ['sudo'],
    );
  const [sudoPallet, sudoVariant] = findCall(groups, wrapper);
  const sent = { call: wrapper, args: { [sudoVariant.fields[0]?.name ?? 'call']: own } };
  return { request: checked, sent, bytes: concat(Uint8Array.of(sudoPallet.index, sudoVariant.index), inner) };
}

/** The name or address of the account that holds sudo. */
export async function sudoKey(connection: Connection): Promise<string | undefined> {
  const [pallet] = sudoCall(connection.metadata)?.split('.') ?? [];
  const key = pallet && (await readOptional(connection, connection.head, pallet, 'Key'));
  return typeof key === 'string' ? (connection.display().nameOf(key) ?? key) : undefined;
}
