/** Which of its sources have changed since a build with a feature was made. */
import { readFile, writeFile } from 'node:fs/promises';
import type { Assets } from '../../chain';
import type { Feature } from '../../protocol';
import type { SourceIndex } from '../../rust';
import { unsavedText, workspaceFolders } from '../settings';
import {
  bundledInputs,
  changedAt,
  changedSince,
  listedInputs,
  NO_INPUTS,
  type BuildInputs,
} from './build-inputs';
import { plainFormOf } from './dep-info';
import { manifestInputs } from './manifest-inputs';
import { sampleFolder } from './sample-source';

/** What benchmarks write. Were it to count, each writing would ask for another build. */
const WEIGHTS = /[\\/]weights(\.rs|[\\/](?!mod\.rs)[^\\/]+\.rs)$/;

const stampOf = (file: string): string => `${plainFormOf(file)}.started`;

/**
 * What was saved after a build began may not be in it. And Cargo writes nothing after some changes, as to a
 * manifest's comment, so the wasm's own date would keep it old for ever.
 */
export async function stampBuild(file: string, startedAt: number): Promise<void> {
  await writeFile(stampOf(file), `${await changedAt(file)} ${startedAt}\n`);
}

async function builtAt(file: string): Promise<number> {
  const time = (await changedAt(file)) ?? 0;
  const [stamped, startedAt] = (await readFile(stampOf(file), 'utf8').catch(() => '')).split(' ').map(Number);
  return (stamped === time && startedAt) || time;
}

async function inputsOf(
  file: string,
  feature: Feature,
  assets: Assets,
  index: SourceIndex,
): Promise<BuildInputs> {
  if (file === assets.bundledChecksBuild) {
    const copy = await sampleFolder();
    return copy ? bundledInputs(assets.bundledRuntime, copy) : NO_INPUTS;
  }
  const listed = await listedInputs(file, workspaceFolders());
  return listed.files.length ? listed : manifestInputs(file, index, feature);
}

/** On disk, or in an editor and not yet saved. Undefined where nothing tells what it was built from. */
export async function newerSources(
  file: string,
  feature: Feature,
  assets: Assets,
  index: SourceIndex,
): Promise<string[] | undefined> {
  const inputs = await inputsOf(file, feature, assets, index);
  if (!inputs.files.length) return undefined;
  const files = inputs.files.filter((each) => feature !== 'runtime-benchmarks' || !WEIGHTS.test(each));
  const time = file === assets.bundledChecksBuild ? 0 : await builtAt(file);
  const unsaved = files.filter((each) => unsavedText(each) !== undefined);
  return [...new Set([...(await changedSince({ ...inputs, files }, time)), ...unsaved])];
}
