/** Why a build's figures may not be those of the workspace's source as it is. */
import { basename } from 'node:path';
import { readBuild } from '../../session';
import type { FeatureBuilds } from '../runtime/feature-builds';
import { changesText } from '../runtime/feature-errors';
import { sampleFolder } from '../runtime/sample-source';
import { FEATURE, isUnoptimised } from './build-choice';
import type { ListedBuild } from './catalog';

export async function cautionsOf(
  { runtime, file, stamp, specName, isOfNode }: ListedBuild,
  featureBuilds: FeatureBuilds,
): Promise<string[]> {
  if (isOfNode)
    return [`These figures are of the node's runtime, ${specName}, which may differ from your source.`];
  if (!file) return [];
  const found = await featureBuilds.describe(file, FEATURE);
  const onDisk = runtime ? undefined : await readBuild(file, featureBuilds.assets).catch(() => undefined);
  return [
    onDisk &&
      onDisk.hash !== stamp &&
      `These figures are of the running code, and ${basename(file)} has been built again since.`,
    found.changed.length > 0 && changesText(found, FEATURE),
    found.isBundled && !(await sampleFolder()) && 'These figures are of the bundled sample runtime.',
    isUnoptimised(file) &&
      'This build is one for debugging, so its times are too long for weights. Run "Build for Benchmarks".',
  ].filter((note) => typeof note === 'string');
}
