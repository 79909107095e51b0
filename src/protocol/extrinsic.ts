/** The layout of an extrinsic around its call, which metadata describes only in parts. */
import {
  blake2,
  concat,
  foldName,
  InputError,
  messageOf,
  named,
  PalletscopeError,
  toHex,
  type Hex,
} from '../base';
import {
  decode,
  decodeFrom,
  encode,
  neutral,
  Reader,
  scale,
  variantOf,
  type CallValue,
  type Extension,
  type Fields,
  type Format,
  type Metadata,
  type Value,
} from '../codec';
import { decodeOriginCall } from './origin-call';
import { decodeOrigin } from './origins';

const SIGNED = 0x80;
const GENERAL = 0x40;
/** The only version that carries a signature outside its extensions. */
const SIGNED_VERSION = 4;
const GENERAL_VERSION = 5;
/** That of the extensions in `Metadata`. */
const EXTENSIONS_VERSION = 0;
/** A longer payload is signed by its hash. */
const LONGEST_PAYLOAD = 256;
/** Blocks that a mortal transaction stays valid for. */
export const MORTAL_BLOCKS = 64;

export type Scheme = 'sr25519' | 'ed25519' | 'ecdsa' | 'ethereum';

export interface SigningTerms {
  readonly runtime: {
    readonly metadata: Metadata;
    readonly specVersion: number;
    readonly transactionVersion: number;
  };
  readonly genesis: Hex;
  readonly nonce: number;
  /** Without it, the transaction is immortal. */
  readonly birth?: { readonly number: number; readonly hash: Hex };
  /** The blocks that it is valid for after its birth: a power of two up to 4096. */
  readonly period?: number;
  /** By an extension's name, or that name and `.implicit` for what is only signed. */
  readonly overrides: Record<string, unknown>;
}

export interface Signer {
  readonly account: Hex;
  readonly scheme: Scheme;
  sign(message: Uint8Array): Uint8Array;
}

function era({ birth, period = MORTAL_BLOCKS }: SigningTerms): Uint8Array {
  return birth
    ? scale.integer((Math.log2(period) - 1) | ((birth.number % period) << 4), 2)
    : Uint8Array.of(0);
}

/** For an extension's name, or a setting's spelling of it. */
export function isMortality(name: string): boolean {
  return /^check(mortality|era)(\.implicit)?$/.test(foldName(name));
}

export function isNonce(name: string): boolean {
  return foldName(name) === 'checknonce';
}

export function overrideFor(overrides: Record<string, unknown>, setting: string): unknown {
  const names = Object.keys(overrides).map((name) => ({ name }));
  if (!names.length) return undefined;
  return overrides[named(names, setting)?.name ?? setting];
}

function extensionPart(
  extension: Extension,
  side: 'explicit' | 'implicit',
  terms: SigningTerms,
  format: Format,
): Uint8Array {
  const { name, [side]: shape } = extension;
  const setting = side === 'explicit' ? name : `${name}.implicit`;

  const override = overrideFor(terms.overrides, setting);
  if (override === undefined && isMortality(name) && side === 'explicit') return era(terms);
  const known: Record<string, Value> = {
    CheckNonce: terms.nonce,
    'CheckVersion.implicit': terms.runtime.specVersion,
    'CheckSpecVersion.implicit': terms.runtime.specVersion,
    'CheckTxVersion.implicit': terms.runtime.transactionVersion,
    'CheckGenesis.implicit': terms.genesis,
  };
  const usual = isMortality(name) ? (terms.birth?.hash ?? terms.genesis) : (known[setting] ?? neutral(shape));
  const value = override === undefined ? usual : override;
  const remedy = `Give "${setting}" a value in the setting palletscope.transactionExtensions.`;
  if (value === undefined && shape.kind !== 'unknown')
    throw new PalletscopeError(
      'bad-input',
      `The transaction extension ${name} has no neutral value. ${remedy}`,
    );
  try {
    return encode(shape, value, format);
  } catch (error) {
    throw new PalletscopeError(
      'bad-input',
      `The transaction extension ${name} cannot be filled in: ${messageOf(error)} ${remedy}`,
      {
        cause: error,
      },
    );
  }
}

function encodeSignature(
  { signature }: Metadata['extrinsic'],
  scheme: Scheme,
  bytes: Uint8Array,
): Uint8Array {
  if (signature.kind !== 'enum') return bytes;
  const variant =
    named(signature.variants, scheme) ??
    (scheme === 'ethereum' ? named(signature.variants, 'Ecdsa') : undefined);
  if (!variant)
    throw new InputError(`this runtime takes no ${scheme} signature. Sign with another account.`, ['signer']);
  return concat(Uint8Array.of(variant.index), bytes);
}

export function signedExtrinsic(
  call: Uint8Array,
  signer: Signer,
  terms: SigningTerms,
  format: Format,
): Uint8Array {
  const layout = terms.runtime.metadata.extrinsic;
  const [explicit, implicit] = (['explicit', 'implicit'] as const).map((side) =>
    concat(...layout.extensions.map((extension) => extensionPart(extension, side, terms, format))),
  ) as [Uint8Array, Uint8Array];
  const payload = concat(call, explicit, implicit);
  const signature = encodeSignature(
    layout,
    signer.scheme,
    signer.sign(payload.length > LONGEST_PAYLOAD ? blake2(payload) : payload),
  );
  return scale.sized(
    concat(
      Uint8Array.of(SIGNED | SIGNED_VERSION),
      encode(layout.address, signer.account, format),
      signature,
      explicit,
      call,
    ),
  );
}

export function unsignedExtrinsic(call: Uint8Array, { extrinsic }: Metadata): Uint8Array {
  return scale.sized(concat(Uint8Array.of(Math.min(...extrinsic.versions)), call));
}

/** Whether the runtime runs a call's `#[pallet::authorize]`. */
export function authorizesCalls({ extrinsic }: Metadata): boolean {
  return extrinsic.extensions.some(({ name }) => name === 'AuthorizeCall');
}

/** It has extensions but no signature, so they have to give the call its origin. */
export function generalExtrinsic(call: Uint8Array, terms: SigningTerms, format: Format): Uint8Array {
  const { extensions } = terms.runtime.metadata.extrinsic;
  return scale.sized(
    concat(
      Uint8Array.of(GENERAL | GENERAL_VERSION, EXTENSIONS_VERSION),
      ...extensions.map((extension) => extensionPart(extension, 'explicit', terms, format)),
      call,
    ),
  );
}

export function extrinsicHash(bytes: Uint8Array): Hex {
  return toHex(blake2(bytes));
}

export interface DecodedExtrinsic {
  /** An address; null where it is not signed. */
  readonly signer: Value;
  /** The variant of its signature, where the runtime has several. */
  readonly signatureKind?: string;
  /** Of a call that the sandbox dispatches from a chosen origin. */
  readonly origin?: Value;
  readonly extensions: Fields;
  readonly call: CallValue;
}

/** The least call that every runtime has. */
export const EMPTY_REMARK: CallValue = { call: 'System.remark', args: { remark: '0x' } };

export function emptyRemark(metadata: Metadata): Uint8Array {
  return encode(metadata.call, EMPTY_REMARK, { ss58Prefix: 42 });
}

export function isSigned(extrinsic: Uint8Array): boolean {
  return !!(new Reader(new Reader(extrinsic).sized()).u8() & SIGNED);
}

export function decodeExtrinsic(bytes: Uint8Array, metadata: Metadata, format: Format): DecodedExtrinsic {
  const chosen = decodeOriginCall(bytes);
  if (chosen) {
    const call = decode(metadata.call, chosen.call, format) as CallValue;
    return { signer: null, origin: decodeOrigin(metadata, chosen.origin, format), extensions: {}, call };
  }
  const outer = new Reader(bytes);
  const reader = new Reader(outer.sized());
  outer.finish();
  const { address, signature, extensions: layout } = metadata.extrinsic;
  const kind = reader.u8();
  const version = kind & ~(SIGNED | GENERAL);
  if (
    version !== GENERAL_VERSION &&
    version !== SIGNED_VERSION &&
    !metadata.extrinsic.versions.includes(version)
  )
    throw new PalletscopeError('undecodable', `there is no version ${version} of an extrinsic`);
  const signer = kind & SIGNED ? decodeFrom(address, reader, format) : null;
  const signed = kind & SIGNED ? decodeFrom(signature, reader, format) : undefined;
  // A general transaction has the version of its extensions in place of a signature.
  if (signed === undefined && kind & GENERAL) reader.u8();
  const extensions =
    kind & (SIGNED | GENERAL)
      ? layout.map(({ name, explicit }) => [name, decodeFrom(explicit, reader, format)] as const)
      : [];
  const call = decodeFrom(metadata.call, reader, format) as CallValue;
  reader.finish();
  const signatureKind = signed !== undefined && signature.kind === 'enum' ? variantOf(signed)[0] : undefined;
  return { signer, signatureKind, extensions: Object.fromEntries(extensions), call };
}

/** What a signer is asked to sign: a call, and then both parts of the extensions. polkadot-js puts the call's length first. */
export function decodeSigningPayload(
  bytes: Uint8Array,
  metadata: Metadata,
  format: Format,
): { call: CallValue; extensionBytes: number } {
  const read = (hasLength: boolean): { call: CallValue; extensionBytes: number } => {
    const reader = new Reader(bytes);
    const call = hasLength
      ? decode(metadata.call, reader.sized(), format)
      : decodeFrom(metadata.call, reader, format);
    const extensionBytes = reader.remaining;
    for (const side of ['explicit', 'implicit'] as const)
      for (const extension of metadata.extrinsic.extensions) decodeFrom(extension[side], reader, format);
    reader.finish();
    return { call: call as CallValue, extensionBytes };
  };
  try {
    return read(false);
  } catch {
    return read(true);
  }
}
