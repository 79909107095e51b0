/** Cargo's own list of the local files that went into a wasm: the `.d` file that it writes for `make`. */
import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { pathsIn } from '../../rust';

/** The compiler's own form of a wasm, which the compact ones lie beside. */
export function plainFormOf(file: string): string {
  return file.replace(/(\.compact)?(\.compressed)?\.wasm$/, '.wasm');
}

export function isFromBuilder(file: string): boolean {
  return basename(dirname(dirname(file))) === 'wbuild';
}

/** Where Cargo wrote the files of the profile that this wasm was built with. */
export function profileFolderOf(file: string): string {
  return isFromBuilder(file) ? join(file, '..', '..', '..') : dirname(file);
}

/** The paths after the colon. Only a space in one has a backslash before it. */
export function parseDepInfo(text: string): string[] {
  const [, paths = ''] = /^.*?: (.*)/.exec(text) ?? [];
  return paths
    .split(/(?<!\\) /)
    .map((path) => path.replaceAll('\\ ', ' '))
    .filter((path) => isAbsolute(path));
}

/** substrate-wasm-builder runs Cargo in a folder of its own, with a triple and a profile of its choice. */
async function depInfoFile(wasm: string): Promise<string | undefined> {
  const beside = plainFormOf(wasm).replace(/\.wasm$/, '.d');
  if (!isFromBuilder(wasm)) return beside;
  let newest: { file: string; time: number } | undefined;
  for (const triple of await pathsIn(join(dirname(wasm), 'target')))
    for (const profile of basename(triple).startsWith('wasm32') ? await pathsIn(triple) : []) {
      const file = join(profile, basename(beside));
      const time = (await stat(file).catch(() => undefined))?.mtimeMs ?? 0;
      if (time > (newest?.time ?? 0)) newest = { file, time };
    }
  return newest?.file;
}

/** Empty where there is no such list, as for a wasm that was copied. */
export async function filesBuiltInto(wasm: string): Promise<string[]> {
  const file = await depInfoFile(wasm);
  return parseDepInfo(file ? await readFile(file, 'utf8').catch(() => '') : '');
}
