/** What makes a build one with `runtime-benchmarks` or `try-runtime`, in a folder that no other build writes to. */
import { join, sep } from 'node:path';
import { PalletscopeError } from '../base';
import { FEATURES, type Feature } from '../protocol';
import { withArguments, type CargoBuild } from './cargo-command';
import type { RuntimePackage } from './runtime-packages';

/** In Cargo's target folder, so that `cargo clean` and `.gitignore` cover it. */
const OWN_FOLDER = 'palletscope';

export interface FeatureBuild {
  readonly feature: Feature;
  readonly isDebug: boolean;
}

const KINDS = FEATURES.flatMap((feature) => [false, true].map((isDebug) => ({ feature, isDebug })));

/** One for debugging has its own, or each change between the two would compile everything again. */
export function featureFolder(target: string, { feature, isDebug }: FeatureBuild): string {
  return join(target, OWN_FOLDER, isDebug ? `${feature}-debug` : feature);
}

export function featureFolders(target: string): string[] {
  return KINDS.map((kind) => featureFolder(target, kind));
}

/** Which of these builds a file is from, by its path. */
export function featureBuildOf(file: string): FeatureBuild | undefined {
  return KINDS.find((kind) => file.includes(featureFolder(sep, kind) + sep));
}

export function offersFeature({ features, defaultFeatures }: RuntimePackage, feature: Feature): boolean {
  return features.includes(feature) || defaultFeatures.includes(feature);
}

/** Throws where there are packages, and none of them has it. */
export function requireFeature(runtimes: readonly RuntimePackage[], feature: Feature): void {
  const [first] = runtimes;
  if (!first || runtimes.some((runtime) => offersFeature(runtime, feature))) return;
  const api = feature === 'try-runtime' ? 'frame_try_runtime::TryRuntime' : 'frame_benchmarking::Benchmark';
  throw new PalletscopeError(
    'unsupported',
    `${first.name} has no feature "${feature}". Add it under [features] in ${join(first.folder, 'Cargo.toml')}, pass it on to each pallet there, and implement ${api} in impl_runtime_apis!.`,
  );
}

/** Cargo refuses a second `--target-dir`, so the command is written out without its aliases and its own. */
export function withFeature({ spelledOut }: CargoBuild, feature: Feature, folder: string): string[] {
  const kept = spelledOut.filter(
    (word, at) => !/^--target-dir(=|$)/.test(word) && spelledOut[at - 1] !== '--target-dir',
  );
  return withArguments(kept, ['--features', feature, '--target-dir', folder]);
}
