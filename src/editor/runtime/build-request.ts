/** What is to be built in a folder, from the task, the sandbox and the settings. It never prompts. */
import type { WorkspaceFolder } from 'vscode';
import { InputError, PalletscopeError, quote } from '../../base';
import { FEATURES, type Feature } from '../../protocol';
import {
  findRuntimePackages,
  isCargoBuild,
  noRuntimeIn,
  packageOfWasm,
  planBuild,
  planCommand,
  type BuildPlan,
  type RuntimePackage,
} from '../../rust';
import type { RunningChain } from '../../session';
import { isSet, setting, taskEnvironment, trustedFolders } from '../settings';
import { trustedCargo } from '../source/cargo';

/** A task's definition, in which tasks.json may have put anything. */
export type BuildDefinition = Readonly<Record<string, unknown>>;

export interface BuildRequest {
  readonly folder: WorkspaceFolder;
  readonly isDebug: boolean;
  /** It gives the build a target folder of its own. */
  readonly feature?: Feature;
  /** The user's own, or empty. */
  readonly command: readonly string[];
  readonly packages: readonly RuntimePackage[];
  /** The package that the task or the setting names. */
  readonly named: string;
  /** Absent while it is not known which. */
  readonly runtime?: RuntimePackage;
  /** Absent while the user has not chosen. */
  readonly features?: readonly string[];
}

export type BuildKind = Pick<BuildRequest, 'isDebug' | 'feature'>;

export function featureFrom(given: unknown): Feature | undefined {
  const feature = FEATURES.find((name) => typeof given === 'string' && name === given.trim().toLowerCase());
  if (feature || given === undefined) return feature;
  throw new InputError(
    `${FEATURES.map(quote).join(' or ')} is needed. Other features go in palletscope.build.features, or a task's "features".`,
    ['feature'],
  );
}

/** The files that the sandbox has run, the present one last. */
export function runningFiles(chain: RunningChain | undefined): string[] {
  return chain?.sandbox?.source.history.builds.flatMap(({ file }) => file ?? []) ?? [];
}

function textsOf(value: unknown): string[] {
  return [value].flat().filter((each) => typeof each === 'string');
}

function namesOf(value: unknown): string[] {
  return textsOf(value).flatMap((text) => text.split(/[\s,]+/).filter(Boolean));
}

function savedFeatures(folder: WorkspaceFolder, runtime: RuntimePackage | undefined): string[] | undefined {
  if (!isSet('build.features', folder)) return undefined;
  const [features, owner] = [namesOf(setting('build.features', folder)), setting('build.package', folder)];
  // They were chosen for another package, so they count only as far as this one has them.
  return runtime && owner && owner !== runtime.name
    ? features.filter((name) => runtime.features.includes(name))
    : features;
}

/** Where no package is known to be a runtime, whatever Cargo builds by default. */
export function buildOfAll(packages: readonly RuntimePackage[]): string[] {
  return ['cargo', 'build', '--release', ...packages.flatMap(({ name }) => ['-p', name])];
}

export async function readRequest(
  folder: WorkspaceFolder,
  definition: BuildDefinition,
  chain?: RunningChain,
): Promise<BuildRequest> {
  const feature = featureFrom(definition.feature);
  const [given] = textsOf(definition.package);
  const named = given || (textsOf(setting('build.package', folder))[0] ?? '');
  const packages = await findRuntimePackages(
    folder.uri.fsPath,
    taskEnvironment(folder),
    named,
    trustedCargo(folder),
  );
  const runtime =
    (given ? undefined : packageOfWasm(packages, runningFiles(chain))) ??
    packages.find(({ name }) => (named ? name === named : packages.length === 1));
  const request = {
    folder,
    isDebug: definition.debug === true,
    // A task that names its package asks for Cargo's build of it.
    command: definition.all === true ? buildOfAll(packages) : given ? [] : textsOf(setting('build.command')),
    packages,
    named,
    runtime,
    features:
      definition.features === undefined ? savedFeatures(folder, runtime) : namesOf(definition.features),
  };
  return feature ? withFeature(request, feature) : request;
}

/** One for each trusted folder. */
export function folderRequests(
  definition: BuildDefinition = {},
  chain?: RunningChain,
): Promise<BuildRequest[]> {
  return Promise.all(trustedFolders().map((folder) => readRequest(folder, definition, chain)));
}

export async function workspacePackages(): Promise<RuntimePackage[]> {
  return (await folderRequests()).flatMap(({ packages }) => packages);
}

/** Cargo builds the package itself where the user's command, such as `make`, cannot be given a feature. */
export function withFeature(request: BuildRequest, feature: Feature): BuildRequest {
  const { command, folder, packages } = request;
  const isKept = !packages.length || isCargoBuild(command, folder.uri.fsPath, taskEnvironment(folder));
  return { ...request, feature, command: isKept ? command : [] };
}

export function lacksFeatures({ command, runtime, features }: BuildRequest): boolean {
  return !command.length && !features && !!runtime?.decidingFeatures.length;
}

export function planOf({
  folder,
  isDebug,
  feature,
  command,
  packages,
  named,
  runtime,
  features = [],
}: BuildRequest): BuildPlan {
  const options = { isDebug, feature, env: taskEnvironment(folder) };
  if (command.length) return planCommand(command, folder.uri.fsPath, packages, options);
  if (runtime) return planBuild(runtime, features, options);
  if (!packages.length) throw noRuntimeIn(folder.uri.fsPath);
  const problem = named
    ? `No runtime package is named ${quote(named)}`
    : 'There are several runtime packages';
  throw new PalletscopeError(
    'bad-input',
    `${problem}. Set palletscope.build.package, or the task's "package", to one of: ${packages.map(({ name }) => name).join(', ')}.`,
  );
}
