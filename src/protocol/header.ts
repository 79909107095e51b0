/**
 * The layout of a block's header, which metadata lacks. `blockHeader` of substrate-bindings reads an engine's
 * id as UTF-8, so a header with any other id comes back as other bytes, with another hash. It also knows no
 * form in which the logs stay encoded, as the RPC gives them, and it takes three times as long to encode.
 */
import { blake2, concat, fromHex, toHex, type Hex } from '../base';
import { Reader, scale } from '../codec';

/** As a node's RPC gives it. */
export interface Header {
  readonly parentHash: Hex;
  readonly number: Hex;
  readonly stateRoot: Hex;
  readonly extrinsicsRoot: Hex;
  readonly digest: { readonly logs: readonly Hex[] };
}

const DIGEST = { other: 0, seal: 5, preRuntime: 6, runtimeUpdated: 8 };

export function encodeHeader({ parentHash, number, stateRoot, extrinsicsRoot, digest }: Header): Uint8Array {
  const logs = scale.vector(digest.logs.map(fromHex));
  return concat(
    fromHex(parentHash),
    scale.compact(Number(number)),
    fromHex(stateRoot),
    fromHex(extrinsicsRoot),
    logs,
  );
}

export function decodeHeader(bytes: Uint8Array): Header {
  const reader = new Reader(bytes);
  const log = (): Hex => {
    const start = reader.offset;
    const kind = reader.u8();
    if (kind !== DIGEST.runtimeUpdated) {
      if (kind !== DIGEST.other) reader.skip(4);
      reader.sized();
    }
    return toHex(bytes.subarray(start, reader.offset));
  };
  return {
    parentHash: reader.hex(32),
    number: `0x${reader.compact().toString(16)}`,
    stateRoot: reader.hex(32),
    extrinsicsRoot: reader.hex(32),
    digest: { logs: reader.list(log) },
  };
}

export function headerHash(header: Header): Hex {
  return toHex(blake2(encodeHeader(header)));
}

export function preRuntimeDigest(engine: string, data: Uint8Array): Hex {
  return toHex(concat(Uint8Array.of(DIGEST.preRuntime), Buffer.from(engine), scale.sized(data)));
}

export function sealDigest(engine: Uint8Array, signature: Uint8Array): Hex {
  return toHex(concat(Uint8Array.of(DIGEST.seal), engine, scale.sized(signature)));
}

/** As its runtime got it, before its author signed it. */
export function withoutSeals(header: Header): Header {
  const logs = header.digest.logs.filter((log) => Number(log.slice(0, 4)) !== DIGEST.seal);
  return { ...header, digest: { logs } };
}

export function otherDigest(data: Uint8Array): Uint8Array {
  return concat(Uint8Array.of(DIGEST.other), scale.sized(data));
}

/** The data of each digest that belongs to no engine. */
export function otherDigestsOf({ digest }: Header): Uint8Array[] {
  return digest.logs
    .filter((log) => Number(log.slice(0, 4)) === DIGEST.other)
    .map((log) => new Reader(fromHex(log).subarray(1)).sized());
}

/** Whether the block says that it changed the runtime's code. */
export function updatesRuntime(header: Header): boolean {
  return header.digest.logs.some((log) => Number(log) === DIGEST.runtimeUpdated);
}
