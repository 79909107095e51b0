/** Chooses the build that has the API of `runtime-benchmarks` or `try-runtime`. */
import type { Hex } from '../base';
import type { Connection } from '../chain';
import { hasFeature, MissingFeatureError, type Feature } from '../protocol';
import type { Context } from './operation';

export function runningVersion({ rpc }: Connection): Promise<{ specName: string; apis: [Hex, number][] }> {
  return rpc.request('state_getRuntimeVersion', []);
}

/**
 * The file that was `given`; else undefined, where the running runtime has the feature; else the workspace's build
 * of the runtime in use, or the bundled one's. Whether a given file has the feature is for the caller to find.
 * `suits` chooses among several runtimes.
 */
export async function buildWithFeature(
  { session, chain }: Context,
  feature: Feature,
  given: unknown,
  suits?: (file: string) => Promise<boolean>,
): Promise<string | undefined> {
  if (given !== undefined) return session.pathOf(given, 'runtime');
  await chain.settled();
  const { connection, sandbox } = chain;
  const version = chain.answering && (await runningVersion(chain.answering));
  if (version && hasFeature(version.apis, feature)) return undefined;
  const { assets, workspace } = session.environment;
  const { start, builds = [] } = sandbox?.source.history ?? {};
  // Benchmarks use nothing of the chain's state, so the sample in the views does not stand for the workspace.
  if (
    feature === 'runtime-benchmarks' &&
    workspace?.featureBuild &&
    sandbox &&
    !builds.some(({ file }) => file)
  ) {
    const chosen = await workspace.featureBuild(feature, undefined, { suits, orBundled: true });
    if (chosen) return chosen;
    throw new MissingFeatureError(feature);
  }
  const built = await workspace?.featureBuild?.(feature, version?.specName, { suits });
  if (built) return built;
  const file = start?.build.file;
  if (sandbox && !file) return assets.bundledChecksBuild;
  throw new MissingFeatureError(feature, file ?? (connection && "The node's runtime"));
}
