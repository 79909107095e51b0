/** A wasm or a chain spec as it was at one time. A rebuild changes the file, and the sandbox's history outlasts that. */
import { createHash } from 'node:crypto';
import { LIMITS, readLimitedAsync, slicer } from '../base';
import type { Assets } from '../chain';
import type { ChainFileSource } from '../sandbox';
import { readLargeDebugBuild } from '../wasm';

const PIECE_BYTES = 2 ** 20;

export interface Build {
  /** Absent for the bundled runtime, whose path changes with each release. */
  readonly file?: string;
  /** The SHA-256 of its content. */
  readonly hash: string;
}

export interface LoadedBuild extends Build {
  readonly bytes: Uint8Array;
}

/** Stands for the code that a fork has from its chain. */
export const CHAINS_OWN_CODE: LoadedBuild = { hash: '', bytes: new Uint8Array() };

export function isChainsOwn({ hash }: Build): boolean {
  return hash === CHAINS_OWN_CODE.hash;
}

export function pathOfBuild({ file }: Pick<Build, 'file'>, assets: Assets): string {
  return file ?? assets.bundledRuntime;
}

export async function readBuild(file: string | undefined, assets: Assets): Promise<LoadedBuild> {
  const path = pathOfBuild({ file }, assets);
  const content = readLargeDebugBuild(path) ?? (await readLimitedAsync(path, LIMITS.chainFileBytes));
  return loadedBuild(file === assets.bundledRuntime ? undefined : file, content);
}

export async function loadedBuild(file: string | undefined, content: Uint8Array): Promise<LoadedBuild> {
  // A debug build is too large to be hashed at once, or copied to the worker, without a stall.
  const [bytes, hash, pause] = [
    new Uint8Array(new SharedArrayBuffer(content.length)),
    createHash('sha256'),
    slicer(),
  ];
  for (let at = 0; at < content.length; at += PIECE_BYTES) {
    await pause();
    const piece = content.subarray(at, at + PIECE_BYTES);
    hash.update(piece);
    bytes.set(piece, at);
  }
  return { file, hash: hash.digest('hex'), bytes };
}

/** False once the file was rebuilt or removed. */
export async function isInItsFile({ file, hash }: Build, assets: Assets): Promise<boolean> {
  return (await readBuild(file, assets).catch(() => undefined))?.hash === hash;
}

export function sourceOf(build: LoadedBuild, assets: Assets): ChainFileSource {
  return { file: pathOfBuild(build, assets), bytes: build.bytes };
}
