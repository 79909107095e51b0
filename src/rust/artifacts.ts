/** The runtimes that a workspace has built, its chain specs, and its scenarios. */
import { open, realpath, stat } from 'node:fs/promises';
import { slicer } from '../base';
import type { Cargo } from './ask-cargo';
import { filesBelow } from './cargo';
import { CargoConfig } from './cargo-config';
import { featureBuildOf, featureFolders } from './feature-build';
import { surveyFolders } from './folder-survey';
import { wasmIn } from './target-folder';

export interface Artifact {
  /** A `feature` is a runtime that Palletscope built for benchmarks or try-runtime, which nothing starts unasked. */
  readonly kind: 'runtime' | 'feature' | 'spec';
  readonly file: string;
  readonly modified: number;
}

/** A spec holds a runtime, so smaller JSON is something else. */
const SMALLEST_SPEC = 100_000;

async function isSpec(file: string): Promise<boolean> {
  if ((await stat(file)).size < SMALLEST_SPEC) return false;
  const handle = await open(file);
  const { buffer } = await handle.read().finally(() => handle.close());
  // Without its zero bytes, UTF-16 reads as well as UTF-8 here.
  return /"(bootNodes|chainType|genesis)"/i.test(buffer.toString('latin1').replaceAll('\0', ''));
}

/** Newest first. A file that links make reachable in several ways is listed once. */
export async function findArtifacts(
  roots: readonly string[],
  env = process.env,
  cargo?: Cargo,
): Promise<Artifact[]> {
  const { projects, targets, jsonFiles } = await surveyFolders(roots);
  const artifacts = new Map<string, Artifact>();
  const add = async (kind: Artifact['kind'], file: string): Promise<void> => {
    const real = await realpath(file);
    if (!artifacts.has(real)) artifacts.set(real, { kind, file, modified: (await stat(file)).mtimeMs });
  };
  // A build may remove a file between its listing and its reading.
  const ignore = (): undefined => undefined;
  const [folders, pause] = [new Set(targets), slicer()];
  for (const project of new Set([...roots, ...projects])) {
    const config = new CargoConfig(project, env);
    for (const folder of config.outputFolders(project)) folders.add(folder);
    const told = config.needsCargo() ? await cargo?.workspace(project) : undefined;
    if (told) folders.add(told.targetFolder).add(told.buildFolder);
    await pause();
  }
  for (const folder of [...folders].flatMap((each) => [each, ...featureFolders(each)]))
    for (const file of await wasmIn(folder))
      await add(featureBuildOf(file) ? 'feature' : 'runtime', file).catch(ignore);
  for (const file of jsonFiles) if (await isSpec(file).catch(ignore)) await add('spec', file).catch(ignore);
  return [...artifacts.values()].sort((a, b) => b.modified - a.modified);
}

export async function findScenarioFiles(roots: readonly string[]): Promise<string[]> {
  return (await Promise.all(roots.map((root) => filesBelow(root, /\.scenario\.json$/i)))).flat();
}
