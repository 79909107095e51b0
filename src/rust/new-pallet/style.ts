/** How a workspace writes its pallets, from those that it has. Where it has none, from the runtime. */
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { slicer } from '../../base';
import { tableAt, workspaceRoot } from '../cargo';
import { Packages } from '../packages';
import type { SourceIndex } from '../workspace';
import { commonest, mostly, shared } from './habits';
import { Manifest, type Declared } from './manifest';

/** The packages by which a crate can reach FRAME. A crate that has several counts for the first. */
const FRAME_PACKAGES = ['frame-support', 'polkadot-sdk-frame', 'polkadot-sdk'] as const;

export type FramePackage = (typeof FRAME_PACKAGES)[number];

export interface Example {
  readonly manifest: Manifest;
  /** Its `lib.rs`. */
  readonly source: string;
}

export interface Style {
  /** The workspace's manifest, which may be the runtime's too. */
  readonly root?: Manifest;
  readonly runtime: Manifest;
  /** The workspace's own pallets, as the runtime or the workspace's table names them. */
  readonly pallets: readonly Declared[];
  readonly examples: readonly Example[];
  readonly frame: FramePackage;
  /** Where pallets are kept, and what their folders' names start with. */
  readonly parent: string;
  readonly prefix: string;
  readonly hasWeights: boolean;
  /** The comment that opens each Rust file, such as a licence. */
  readonly heading: string;
  readonly indent: string;
  readonly lineEnd: string;
}

const DECLARES_PALLET = /^\s*(#\[(\w+::)*pallet(\(.*\))?\]|decl_module!|pub mod pallet;)/m;

export function indentOf(source: string): string {
  return /\{\r?\n([ \t]+)\S/.exec(source)?.[1] ?? '\t';
}

function librarySource(index: SourceIndex, manifest: Manifest): string {
  const { path } = tableAt(manifest.data, 'lib');
  const file = join(manifest.folder, typeof path === 'string' ? path : 'src/lib.rs');
  return existsSync(file) ? index.text(file) : '';
}

export async function styleOf(index: SourceIndex, runtimeFolder: string): Promise<Style> {
  const manifests = new Map<string, Manifest>();
  const manifestAt = (file: string): Manifest => {
    const manifest = manifests.get(file) ?? new Manifest(file, existsSync(file) ? index.text(file) : '');
    manifests.set(file, manifest);
    return manifest;
  };
  const runtime = manifestAt(join(runtimeFolder, 'Cargo.toml'));
  const rootFolder = workspaceRoot(runtimeFolder, (file) => manifestAt(file).data);
  const root = rootFolder === undefined ? undefined : manifestAt(join(rootFolder, 'Cargo.toml'));

  const found = new Map<string, Example & Declared>();
  const reachable = [
    ...runtime.dependencies('dependencies', root),
    ...(root?.dependencies('workspace.dependencies') ?? []),
  ];
  const [pause, packages, open] = [slicer(), new Packages(), await index.workspaceCrates()];
  // A checkout of other people's pallets, beside the workspace or inside it, is no place for a new one.
  const isMember = (folder: string): boolean =>
    open.some((crate) => crate.folder === folder) && packages.root(folder) === (root?.folder ?? folder);
  for (const dependency of reachable) {
    const { folder } = dependency;
    await pause();
    if (!folder || found.has(folder) || !isMember(folder)) continue;
    const manifest = manifestAt(join(folder, 'Cargo.toml'));
    const source = librarySource(index, manifest);
    if (manifest !== runtime && DECLARES_PALLET.test(source))
      found.set(folder, { ...dependency, manifest, source });
  }
  // Those that are kept elsewhere are mostly copies of other people's.
  const parent = commonest([...found.keys()].map(dirname)) ?? join((root ?? runtime).folder, 'pallets');
  const own = [...found.values()].filter(({ manifest }) => dirname(manifest.folder) === parent);
  const examples = own.length ? own : [{ manifest: runtime, source: librarySource(index, runtime) }];
  const frames = examples.flatMap(({ manifest }) => {
    const names = manifest.dependencies('dependencies', root).map((each) => each.package);
    return FRAME_PACKAGES.find((name) => names.includes(name)) ?? [];
  });
  const heading = shared(
    own.map(({ source }) => /^(\/\/( .*)?\n|\n)*/.exec(source.replaceAll('\r', ''))?.[0]),
  );
  return {
    root,
    runtime,
    pallets: own,
    examples,
    frame: commonest(frames) ?? 'frame-support',
    parent,
    prefix: mostly(own, ({ manifest }) => basename(manifest.folder).startsWith('pallet-')) ? 'pallet-' : '',
    hasWeights: own.length
      ? own.some(({ source }) => /\btype WeightInfo\b/.test(source))
      : 'runtime-benchmarks' in tableAt(runtime.data, 'features'),
    // A template's only pallet bears the copyright of the template's authors, which is not the user's.
    heading: own.length > 1 && heading?.trim() ? `${heading.trim()}\n\n` : '',
    indent: commonest(examples.map(({ source }) => indentOf(source))) ?? '\t',
    lineEnd: mostly(examples, ({ source }) => source.includes('\r\n')) ? '\r\n' : '\n',
  };
}
