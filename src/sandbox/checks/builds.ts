/** Chooses the build whose `try_state` runs, and tells how far it can be trusted. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError, quote, shorten } from '../../base';
import { fingerprint, storageName, type Metadata, type StorageItem } from '../../codec';
import { hasFeature } from '../../protocol';
import type { CheckOptions } from '../checks-contract';
import { readChainFile } from '../node/chain-file';
import type { Runtime } from '../vm/runtime';

export function hasTryRuntime({ version }: Runtime): boolean {
  return hasFeature(version.apis, 'try-runtime');
}

let last: { readonly stamp: string; readonly runtime: Runtime } | undefined;

/** A file is read again once it has been rebuilt. */
export function readBuild(file: string): Runtime {
  const { mtimeMs, size } = statSync(file, { throwIfNoEntry: false }) ?? {};
  const stamp = JSON.stringify([file, mtimeMs, size]);
  if (last?.stamp !== stamp) last = { stamp, runtime: readChainFile({ file }).runtime };
  return last.runtime;
}

export function requireSameRuntime(file: string, build: Runtime, chain: Runtime): void {
  const [own, wanted] = [build.version.specName, chain.version.specName];
  if (own !== wanted)
    throw new InputError(
      `${file} is a build of ${quote(own)}, and the chain runs ${quote(wanted)}. Its checks would mean nothing here: build the chain's own runtime with the feature "try-runtime".`,
    );
}

export function keyLayoutOf({ keys }: StorageItem): string {
  return keys.map(({ hasher, shape }) => hasher + fingerprint(shape)).join(' ');
}

/** Text that is the same for two items exactly when their keys and their values are laid out alike. */
export function layoutOf(item: StorageItem): string {
  return `${keyLayoutOf(item)} ${fingerprint(item.value)}`;
}

/** A feature may add a pallet, as for benchmarks, and with it variants to the types that gather all pallets'. */
function itemsApart(build: Metadata, chain: Metadata): string[] {
  const own = new Map(
    build.pallets.flatMap(({ storage }) => storage.map((item) => [storageName(item), item])),
  );
  const hasMorePallets = build.pallets.length > chain.pallets.length;
  return chain.pallets.flatMap(({ storage }) =>
    storage.flatMap((item) => {
      const twin = own.get(storageName(item));
      const isAlike =
        twin && (layoutOf(twin) === layoutOf(item) || (hasMorePallets && item.pallet === 'System'));
      return isAlike ? [] : storageName(item);
    }),
  );
}

const compared = new WeakMap<Runtime, { readonly chain: Runtime; readonly difference?: string }>();

function differenceOf(build: Runtime, chain: Runtime): string | undefined {
  if (compared.get(build)?.chain !== chain) {
    const [own, wanted] = [build.version.specVersion, chain.version.specVersion];
    const items = own === wanted ? itemsApart(build.metadata, chain.metadata) : [];
    const difference =
      own !== wanted
        ? `its spec version is ${own}, and the chain's ${wanted}`
        : items.length
          ? `it differs in ${shorten(items.join(', '), 200)}`
          : undefined;
    compared.set(build, { chain, difference });
  }
  return compared.get(build)?.difference;
}

export interface ChecksBuild {
  readonly runtime: Runtime;
  /** Says that it is from another source than the code that wrote the state. */
  readonly staleness?: string;
}

/** `writer` has made the state, and `stored` is its code, which is newer just after `set_code`. Undefined where none has the feature. */
export function chooseBuild(
  { build, isFallback }: CheckOptions,
  writer: Runtime,
  stored: Runtime,
): ChecksBuild | undefined {
  if ((!build || isFallback) && hasTryRuntime(writer)) return { runtime: writer };
  const runtime = build ? readBuild(build) : stored;
  if (!hasTryRuntime(runtime)) return undefined;
  requireSameRuntime(build ?? 'The new code', runtime, writer);
  const difference = differenceOf(runtime, writer);
  const staleness = build
    ? `${basename(build)} is not built from the source that the chain runs: ${difference}. Build it again with the feature "try-runtime".`
    : `The new code has not run its migrations yet: ${difference}. Advance one block.`;
  return { runtime, staleness: difference && staleness };
}
