import { setImmediate } from 'node:timers/promises';
import { asBuffer, messageOf, PalletscopeError } from '../base';
import type { Metadata } from './model';
import { decodePortable, portableMetadata } from './portable-metadata';

/** Custom type definitions for metadata before v14, in polkadot-js's notation. */
export type CustomTypes = Record<string, unknown>;

export const METADATA_VERSIONS = { oldest: 11, portable: 14, newest: 16 };

/** The bytes from the `meta` magic on. Runtime calls put an `Option` and a length before it. */
export function bareMetadata(bytes: Uint8Array): Uint8Array | undefined {
  const start = asBuffer(bytes.subarray(0, 12)).indexOf('meta');
  return start < 0 ? undefined : bytes.subarray(start);
}

function open(bytes: Uint8Array): { bare: Uint8Array; version: number } {
  const bare = bareMetadata(bytes);
  if (!bare)
    throw new PalletscopeError('undecodable', 'This is not runtime metadata: it does not start with "meta".');
  const version = bare[4] ?? 0;
  const { oldest, newest } = METADATA_VERSIONS;
  if (version < oldest || version > newest) {
    throw new PalletscopeError(
      'undecodable',
      `This is metadata v${version}. Palletscope reads v${oldest} to v${newest}.`,
    );
  }
  return { bare, version };
}

function damaged(version: number, cause: unknown): Error {
  return new PalletscopeError(
    'undecodable',
    `This metadata (v${version}) cannot be read: ${messageOf(cause)}`,
    { cause },
  );
}

/** For v14 and later, which need nothing loaded. */
export function parseMetadata(bytes: Uint8Array): Metadata {
  const { bare, version } = open(bytes);
  try {
    return portableMetadata(decodePortable(bare));
  } catch (error) {
    throw damaged(version, error);
  }
}

/** For any version. Older ones need `chain` to pick the type definitions that are known for it. */
export async function loadMetadata(
  bytes: Uint8Array,
  chain: { specName?: string; specVersion?: number; types?: CustomTypes } = {},
): Promise<Metadata> {
  const { bare, version } = open(bytes);
  try {
    if (version < METADATA_VERSIONS.portable)
      return (await import('./legacy-metadata')).parseLegacy(bare, chain);
    // Each half holds the thread for a while, and so does what the caller does next.
    const raw = await setImmediate(decodePortable(bare));
    return await setImmediate(portableMetadata(raw));
  } catch (error) {
    throw damaged(version, error);
  }
}
