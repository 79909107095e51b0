/** What kind of weights file belongs at a path, and how its crate reaches FRAME. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LIMITS, readText } from '../../base';
import { folderAbove, readToml, rustName, tableAt } from '../../rust';
import type { Block } from './blocks';

export interface Destination {
  /** A pallet's has the trait, `SubstrateWeight` and `()`. A runtime's has one `impl`. */
  readonly kind: 'pallet' | 'runtime';
  /** What brings `frame_support` and `frame_system` into scope, where the crate does not depend on them itself. */
  readonly imports: string[];
  /** The struct and its `impl` as the file has them, since the runtime names them. */
  readonly implementation?: Pick<Block, 'struct' | 'trait' | 'head'>;
}

/** A runtime may know the pallet's crate under another name, so the source decides too. */
function isPalletCrate(folder: string, packageName: unknown, crate: string): boolean {
  if (rustName(String(packageName)) === crate.split('::')[0]) return true;
  const root = join(folder, 'src', 'lib.rs');
  const source = existsSync(root) ? readText(root, LIMITS.fileBytes) : '';
  return source.includes('#[pallet::pallet]') && !/impl_runtime_apis!|runtime_version\]/.test(source);
}

function importsFor(dependencies: Record<string, unknown>): string[] {
  const has = (name: string): boolean => Object.keys(dependencies).some((each) => rustName(each) === name);
  if (has('frame_support') && has('frame_system')) return [];
  if (has('polkadot_sdk')) return ['use polkadot_sdk::*;'];
  const frame = ['frame', 'polkadot_sdk_frame'].find(has);
  return frame ? [`use ${frame}::deps::{frame_support, frame_system};`] : [];
}

/** A file that is there keeps its kind. */
export function destinationOf(file: string, crate: string, old: readonly Block[]): Destination {
  const folder = folderAbove(dirname(file), (each) => existsSync(join(each, 'Cargo.toml')));
  const manifest = folder ? readToml(join(folder, 'Cargo.toml')) : {};
  const isPallet = old.length
    ? old.some(({ role }) => role === 'trait')
    : !!folder && isPalletCrate(folder, tableAt(manifest, 'package').name, crate);
  return {
    kind: isPallet ? 'pallet' : 'runtime',
    imports: importsFor(tableAt(manifest, 'dependencies')),
    implementation: old.find(({ role }) => role === 'generic'),
  };
}
