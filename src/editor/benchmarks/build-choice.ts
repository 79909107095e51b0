/** Which build's benchmarks the views mean. */
import type { Hex } from '../../base';
import { hasFeature, MissingFeatureError } from '../../protocol';
import { hasDebugInfo, packageOfWasm } from '../../rust';
import type { Editor } from '../editor';
import { runningFiles } from '../runtime/build-request';
import type { FeatureBuilds } from '../runtime/feature-builds';
import { NoDebugBuildError } from '../runtime/feature-errors';
import { folderRequests } from '../runtime/manifest-inputs';

export const FEATURE = 'runtime-benchmarks';

/** A list may come from a build that is older than its source, and figures may not. */
export type Purpose = 'list' | 'run' | 'debug';

/**
 * A file, or undefined for the running code. The chain's runtime comes first, as it does for the operation. But
 * the tests and lenses of a workspace mean its own runtime, also while the sample or a node is in the views.
 */
export async function chooseBuild(
  editor: Editor,
  featureBuilds: FeatureBuilds,
  purpose: Purpose,
  hasOwnBenchmarks: boolean,
): Promise<string | undefined> {
  const { chain, session } = editor;
  await chain.settled();
  const version = await chain.answering?.rpc.request<{ specName: string; apis: [Hex, number][] }>(
    'state_getRuntimeVersion',
    [],
  );
  const [isDebug, files] = [purpose === 'debug', runningFiles(chain)];
  const running = files.at(-1);
  const hasApi = !!version && hasFeature(version.apis, FEATURE);
  if (hasApi && (!isDebug || (running && (await hasDebugInfo(running))))) return undefined;

  const buildOf = async (specName?: string): Promise<string | undefined> =>
    purpose === 'list'
      ? (await featureBuilds.find({ feature: FEATURE, specName }))?.file
      : featureBuilds.current({ feature: FEATURE, specName, isDebug });
  const ofChain = version && (await buildOf(version.specName));
  if (ofChain) return ofChain;
  const packages = (await folderRequests()).flatMap((request) => request.packages);
  const isOwn = !!packageOfWasm(packages, files);
  // The debugger says what it lacks.
  if (hasApi && !isOwn) return undefined;
  const ofWorkspace = !isOwn && (await buildOf());
  if (ofWorkspace) return ofWorkspace;
  if (chain.sandbox && !running && !packages.length && !hasOwnBenchmarks)
    return session.environment.assets.bundledChecksBuild;
  if (isDebug) throw new NoDebugBuildError(FEATURE);
  throw new MissingFeatureError(
    FEATURE,
    ((isOwn || !packages.length) && running) || "The workspace's runtime",
  );
}
