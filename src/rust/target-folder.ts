/** Where wasm lies in Cargo's output, and how it is named there. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathsIn, rustName } from './cargo';

export async function wasmFilesIn(folder: string): Promise<string[]> {
  // A link may lead nowhere.
  return (await pathsIn(folder)).filter((file) => file.endsWith('.wasm') && existsSync(file));
}

async function builderWasmIn(profile: string): Promise<string[]> {
  const found: string[] = [];
  for (const crate of await pathsIn(join(profile, 'wbuild')))
    // The builder leaves up to three forms of one runtime, and the one with the longest name is the finished one.
    found.push(...(await wasmFilesIn(crate)).sort((a, b) => b.length - a.length).slice(0, 1));
  return found;
}

/** What Cargo itself has written, where this is the folder of a wasm triple. */
async function cdylibsIn(triple: string): Promise<string[]> {
  const profiles = basename(triple).startsWith('wasm32') ? await pathsIn(triple) : [];
  return (await Promise.all(profiles.map(wasmFilesIn))).flat();
}

/** A profile's folder lies in the target folder, or further down: in a triple's, srtool's or a `--target-dir`. */
export async function wasmIn(target: string): Promise<string[]> {
  const found: string[] = [];
  for (const outer of await pathsIn(target)) {
    for (const folder of [outer, ...(await pathsIn(outer))])
      found.push(...(await builderWasmIn(folder)), ...(await cdylibsIn(folder)));
  }
  return found;
}

/** The library's name, which all forms and profiles of one runtime share. srtool's releases add a version. */
export function runtimeNameOf(file: string): string | undefined {
  const [, name] = /^([^.]+)(\..*)?\.wasm$/.exec(basename(file)) ?? [];
  return name && rustName(name.replace(/[-_]v\d+$/, ''));
}

/** The forms of a runtime that lie side by side, from the compiler's own to the most finished. */
export function formsOf(file: string): [plain: string, compact: string, compressed: string] {
  const stem = file.replace(/(\.compact)?(\.compressed)?\.wasm$/, '');
  return [`${stem}.wasm`, `${stem}.compact.wasm`, `${stem}.compact.compressed.wasm`];
}
