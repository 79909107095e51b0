/** Two more ways for a build with a feature to be lacking. Both are answered with an offer to build. */
import { workspace } from 'vscode';
import { plural } from '../../base';
import { MissingFeatureError, type Feature } from '../../protocol';

export interface FoundBuild {
  readonly file: string;
  readonly isBundled: boolean;
  /** It has debug information, and so most likely has crates that are not optimised. */
  readonly isDebug: boolean;
  /** Its sources that have changed since. */
  readonly changed: readonly string[];
}

export function changesText(
  { isBundled, changed: [first = '', ...more] }: Omit<FoundBuild, 'file' | 'isDebug'>,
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
    this.message = `${changesText(build, feature)} Run "Build Runtime" with that feature, or give ${build.file} as "runtime" to use it as it is.`;
  }
}

export class NoDebugBuildError extends MissingFeatureError {
  constructor(feature: Feature) {
    super(feature, '');
    this.message = `No build with the feature "${feature}" has debug information.`;
  }
}
