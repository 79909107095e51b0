/** Which release of the SDK a runtime is on, and where that release's crates come from. */
import { LIMITS, PalletscopeError, readText, slicer } from '../../base';
import { lockFileOf, parseToml, tableAt, wordsOf, type Locked, type Table } from '../cargo';
import type { Style } from './style';

export interface Sdk {
  /** Whether a pallet's `Config` must name the runtime's event. */
  readonly needsOwnEvent: boolean;
  /** Whether it is from before the stable releases, or does not tell. */
  readonly isEarly: boolean;
  /** The fields by which a manifest asks for the locked version of a package. */
  readonly originOf: (name: string) => Table;
}

/** The first number other than 0 in each package's version, in stable2407 and in stable2506. */
const RELEASES: Record<string, { firstStable: number; withoutOwnEvent: number }> = {
  'frame-support': { firstStable: 36, withoutOwnEvent: 41 },
  'polkadot-sdk-frame': { firstStable: 6, withoutOwnEvent: 10 },
  'polkadot-sdk': { firstStable: 2407, withoutOwnEvent: 2506 },
};

function unknown(name: string): PalletscopeError {
  return new PalletscopeError(
    'unsupported',
    `Neither the manifests nor Cargo.lock say which version of ${name} the runtime is on. Build the workspace once first, or add ${name} to the runtime's dependencies.`,
  );
}

/** Package by package, since a chain's lock file has over a thousand. */
async function lockedByName(folder: string): Promise<Map<string, Locked[]>> {
  const [file, byName, pause] = [lockFileOf(folder), new Map<string, Locked[]>(), slicer()];
  if (!file) return byName;
  for (const part of readText(file, LIMITS.fileBytes).split(/^(?=\[\[package\]\])/m)) {
    await pause();
    let packages: unknown;
    try {
      packages = parseToml(part, file).package;
    } catch (cause) {
      throw new PalletscopeError('bad-file', `${file} is not valid TOML. Correct it first.`, { cause });
    }
    for (const each of Array.isArray(packages) ? (packages as Locked[]) : [])
      byName.set(each.name, [...(byName.get(each.name) ?? []), each]);
  }
  return byName;
}

/** Those that the runtime is built from come first, the nearest in front: a lock file can hold several releases. */
async function lockedFor({ runtime }: Style): Promise<Locked[]> {
  const byName = await lockedByName(runtime.folder);
  const reached = new Set(byName.get(String(tableAt(runtime.data, 'package').name)));
  for (const locked of reached) {
    for (const dependency of wordsOf(tableAt(locked).dependencies)) {
      const [name = '', version, source] = dependency.split(/[ ()]+/);
      const found = byName
        .get(name)
        ?.find(
          (each) => (!version || each.version === version) && (!source || each.source?.startsWith(source)),
        );
      if (found) reached.add(found);
    }
  }
  return [...reached, ...[...byName.values()].flat().reverse()];
}

function originOf(locked: readonly Locked[], name: string): Table {
  const find = (wanted: string): Locked | undefined => locked.find((each) => each.name === wanted);
  // A runtime without benchmarks lacks this one, which is released with frame-support's first number.
  const frame = name === 'frame-benchmarking' && find('frame-support');
  const own = find(name) ?? (frame && { ...frame, version: frame.version.replace(/\..*/, '') });
  if (!own) throw unknown(name);
  const [, git, kind, reference = ''] = /^git\+([^?#]+)(?:\?(\w+)=([^#]+))?/.exec(own.source ?? '') ?? [];
  return git ? { git, ...(kind && { [kind]: decodeURIComponent(reference) }) } : { version: own.version };
}

export async function sdkOf(style: Style): Promise<Sdk> {
  const locked = await lockedFor(style);
  const frame = locked.find(({ name }) => name === 'frame-support');
  const said = style.runtime
    .dependencies('dependencies', style.root)
    .find((each) => Object.hasOwn(RELEASES, each.package));
  const { version, source, tag, branch } = tableAt(frame ?? said?.fields);
  // In the SDK's repository a version can be years old, and the tag tells the age.
  const release = /stable(\d{4})/.exec([source, tag, branch].join())?.[1];
  const number = Number(release ?? /[1-9]\d*/.exec(String(version))?.[0]);
  const marks = RELEASES[release ? 'polkadot-sdk' : (frame?.name ?? said?.package ?? '')];
  if (!number || !marks) throw unknown('frame-support');
  return {
    needsOwnEvent: number < marks.withoutOwnEvent,
    // The umbrella crate's first stable releases have versions such as 0.7.
    isEarly: number < marks.firstStable && (!!release || marks !== RELEASES['polkadot-sdk']),
    originOf: (name) => originOf(locked, name),
  };
}
