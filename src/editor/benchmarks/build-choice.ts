/** Which build's benchmarks the views mean. */
import { runningVersion } from '../../operations';
import { hasFeature, MissingFeatureError } from '../../protocol';
import { featureBuildOf, hasDebugInfo, packageOfWasm } from '../../rust';
import type { Editor } from '../editor';
import { runningFiles, workspacePackages } from '../runtime/build-request';
import type { FeatureBuilds } from '../runtime/feature-builds';
import { NoDebugBuildError } from '../runtime/feature-errors';

export const FEATURE = 'runtime-benchmarks';

/** A list may come from a build that is older than its source, and figures may not. */
export type Purpose = 'list' | 'run' | 'debug' | 'weights';

export function isUnoptimised(file: string | undefined): boolean {
  return !!file && !!featureBuildOf(file)?.isDebug;
}

/**
 * A file, or undefined for the running code. The chain's runtime comes first, as it does for the operation. But
 * the tests and lenses of a workspace mean its own runtime, also while the sample or a node is in the views.
 */
export async function chooseBuild(
  editor: Editor,
  featureBuilds: FeatureBuilds,
  purpose: Purpose,
  hasOwnBenchmarks: boolean,
  suits?: (file: string) => Promise<boolean>,
): Promise<string | undefined> {
  const { chain, session } = editor;
  await chain.settled();
  const version = chain.answering && (await runningVersion(chain.answering));
  const [isDebug, files] = [purpose === 'debug', runningFiles(chain)];
  const running = files.at(-1);
  const hasApi = !!version && hasFeature(version.apis, FEATURE);
  const serves = isDebug
    ? !!running && (await hasDebugInfo(running))
    : purpose !== 'weights' || !isUnoptimised(running);
  // Nothing tells what source a node's code is of.
  if (hasApi && serves && (chain.sandbox || !hasOwnBenchmarks)) return undefined;

  const buildOf = async (specName?: string): Promise<string | undefined> =>
    purpose === 'list'
      ? (await featureBuilds.find({ feature: FEATURE, specName, suits }))?.file
      : featureBuilds.current({ feature: FEATURE, specName, isDebug, suits });
  const isSample = !!chain.sandbox && !running;
  const ofChain = version && !isSample && (await buildOf(version.specName));
  if (ofChain) return ofChain;
  const packages = await workspacePackages();
  const isOwn = !!packageOfWasm(packages, files);
  const ofWorkspace = !isOwn && (!hasApi || (!chain.sandbox && hasOwnBenchmarks)) && (await buildOf());
  if (ofWorkspace) return ofWorkspace;
  // The debugger says what it lacks, and so does the writing of weights.
  if (hasApi && !(isOwn && isDebug)) return undefined;
  if (isSample && !packages.length && !hasOwnBenchmarks) return session.environment.assets.bundledChecksBuild;
  if (isDebug) throw new NoDebugBuildError(FEATURE);
  throw new MissingFeatureError(FEATURE, isOwn || !packages.length ? running : undefined);
}
