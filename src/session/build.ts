/** A wasm or a chain spec as it was at one time. A rebuild changes the file, and the sandbox's history outlasts that. */
import { bareHex, LIMITS, readLimitedAsync } from '../base';
import type { Assets } from '../chain';
import type { ChainFileSource } from '../sandbox';
import { readLargeDebugBuild } from '../wasm';

export interface Build {
  /** Absent for the bundled runtime, whose path changes with each release. */
  readonly file?: string;
  /** The SHA-256 of its content. */
  readonly hash: string;
}

export interface LoadedBuild extends Build {
  readonly bytes: Uint8Array;
}

export function pathOfBuild({ file }: Pick<Build, 'file'>, assets: Assets): string {
  return file ?? assets.bundledRuntime;
}

export async function readBuild(file: string | undefined, assets: Assets): Promise<LoadedBuild> {
  const path = pathOfBuild({ file }, assets);
  const bytes = readLargeDebugBuild(path) ?? (await readLimitedAsync(path, LIMITS.chainFileBytes));
  const hash = bareHex(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as Buffer<ArrayBuffer>)));
  return { file: file === assets.bundledRuntime ? undefined : file, hash, bytes };
}

/** False once the file was rebuilt or removed. */
export async function isInItsFile({ file, hash }: Build, assets: Assets): Promise<boolean> {
  return (await readBuild(file, assets).catch(() => undefined))?.hash === hash;
}

export function sourceOf(build: LoadedBuild, assets: Assets): ChainFileSource {
  return { file: pathOfBuild(build, assets), bytes: build.bytes };
}
