/** More ways for a build with a feature to be lacking. Each is answered with an offer to build. */
import { workspace } from 'vscode';
import { plural } from '../../base';
import { MissingFeatureError, type Feature } from '../../protocol';
import type { FoundBuild } from './build-ranking';

const BUILD_NAMES: Record<Feature, string> = {
  'runtime-benchmarks': '"Build for Benchmarks"',
  'try-runtime': 'the task "Build with try-runtime"',
};

export function changesText(
  { isBundled, changed: [first = '', ...more] }: Pick<FoundBuild, 'isBundled' | 'changed'>,
  feature: Feature,
): string {
  const files =
    workspace.asRelativePath(first) + (more.length ? ` and ${plural(more.length, 'more file')}` : '');
  return isBundled
    ? `The bundled build with "${feature}" lacks your changes to ${files}.`
    : `The build with "${feature}" is older than ${files}.`;
}

export class OldBuildError extends MissingFeatureError {
  constructor(
    feature: Feature,
    readonly build: FoundBuild,
    readonly isForDebugging: boolean,
  ) {
    super(feature, build.file);
    this.message = `${changesText(build, feature)} Run ${BUILD_NAMES[feature]}, or give ${build.file} as "runtime" to use it as it is.`;
  }
}

export class NoDebugBuildError extends MissingFeatureError {
  constructor(feature: Feature) {
    super(feature);
    this.message = `No build with the feature "${feature}" has debug information.`;
  }
}

export class UnoptimisedBuildError extends MissingFeatureError {
  constructor(feature: Feature) {
    super(feature);
    this.message = `The build with "${feature}" is one for debugging, whose times are too long for weights. They need an optimised build.`;
  }
}
