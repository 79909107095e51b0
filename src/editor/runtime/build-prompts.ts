/** Asks which package to build and with which features, and keeps the answers in the folder's settings. */
import { window, workspace } from 'vscode';
import type { RuntimePackage } from '../../rust';
import { saveSetting, setting } from '../settings';
import { Cancelled } from '../ui/notify';
import { pick } from '../ui/prompts';
import { lacksFeatures, type BuildKind, type BuildRequest } from './build-request';

export function titleOf({ isDebug, feature }: BuildKind): string {
  if (feature === 'runtime-benchmarks')
    return isDebug ? 'Build for Debugging Benchmarks' : 'Build for Benchmarks';
  if (feature) return `Build ${isDebug ? 'for Debugging ' : ''}with ${feature}`;
  return isDebug ? 'Build for Debugging' : 'Build Runtime';
}

/** Offers the packages of all these folders. */
export async function askPackage(requests: readonly BuildRequest[], title: string): Promise<BuildRequest> {
  const choices = requests.flatMap((request) =>
    request.packages.map((runtime) => ({
      label: runtime.name,
      description: workspace.asRelativePath(runtime.folder),
      value: { ...request, runtime },
    })),
  );
  const chosen = await pick({ title }, { placeholder: 'Which runtime package?', choices });
  await saveSetting('build.package', chosen.runtime.name, chosen.folder);
  return chosen;
}

export async function askFeatures(request: BuildRequest, runtime: RuntimePackage): Promise<BuildRequest> {
  const items = [...new Set([...runtime.decidingFeatures, ...runtime.features])].map((label) => ({
    label,
    picked: request.features?.includes(label),
  }));
  const picked = await window.showQuickPick(items, {
    title: titleOf(request),
    placeHolder: `Which features of ${runtime.name}? Tick any, or none`,
    canPickMany: true,
    ignoreFocusOut: true,
  });
  if (!picked) throw new Cancelled();
  const { folder } = request;
  const features = picked.map(({ label }) => label);
  // The two settings go together.
  if (setting('build.package', folder)) await saveSetting('build.package', runtime.name, folder);
  await saveSetting('build.features', features, folder);
  return { ...request, features };
}

/** Asks for what the request lacks, which is mostly nothing. */
export async function completed(given: BuildRequest): Promise<BuildRequest> {
  const lacksPackage = !given.command.length && !given.runtime && given.packages.length > 0;
  const request = lacksPackage ? await askPackage([given], titleOf(given)) : given;
  return request.runtime && lacksFeatures(request) ? askFeatures(request, request.runtime) : request;
}
