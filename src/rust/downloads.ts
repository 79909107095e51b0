/** Where Cargo unpacks what it downloads. A checkout may hold the whole SDK, so this is for the worker. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filesBelow, pathsIn, readToml, tableAt, type Locked } from './cargo';

/** The folders of each checkout's packages, by name. A checkout is of one commit, and never changes. */
const checkouts = new Map<string, Map<unknown, string>>();

async function packagesIn(checkout: string): Promise<Map<unknown, string>> {
  const manifests = await filesBelow(checkout, /^Cargo\.toml$/, (folder) => !folder.endsWith('src'));
  return new Map(manifests.map((file) => [tableAt(readToml(file), 'package').name, dirname(file)]));
}

/** Undefined unless Cargo has unpacked this package in its `home`. */
export async function downloadedFolder(
  { name, version, source }: Locked,
  home: string,
): Promise<string | undefined> {
  const [, commit] = /^git\+.*#(\w{7})/.exec(source ?? '') ?? [];
  if (!commit)
    return (await pathsIn(join(home, 'registry', 'src')))
      .map((registry) => join(registry, `${name}-${version}`))
      .find(existsSync);
  const checkout = (await pathsIn(join(home, 'git', 'checkouts')))
    .map((repository) => join(repository, commit))
    .find(existsSync);
  if (!checkout) return undefined;
  // One that lacks the package may still have been on its way.
  if (!checkouts.get(checkout)?.has(name)) checkouts.set(checkout, await packagesIn(checkout));
  return checkouts.get(checkout)?.get(name);
}
