/** Finds the workspace's builds that have the API of `runtime-benchmarks` or `try-runtime`. */
import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { workspace } from 'vscode';
import { PalletscopeError, Signal } from '../../base';
import { assetsIn, inspect, type Assets } from '../../chain';
import { hasFeature, type Feature } from '../../protocol';
import {
  builtVersion,
  finishedForm,
  hasDebugInfo,
  packageOfWasm,
  type Artifact,
  type BuiltVersion,
} from '../../rust';
import { unsavedText, workspaceFolders } from '../settings';
import type { Sources } from '../source/sources';
import { newerSources, stampBuild } from './build-age';
import { changedAt, pathBelow } from './build-inputs';
import { bestBuild, type FoundBuild } from './build-ranking';
import { folderRequests, workspacePackages } from './build-request';
import { findRuntimes, recentRuntimes } from './choice';
import { OldBuildError } from './feature-errors';
import { sampleFolder } from './sample-source';

export interface WantedBuild {
  readonly feature: Feature;
  /** Without it, the runtime that the workspace builds. */
  readonly specName?: string;
  readonly isDebug?: boolean;
  /** Chooses among several runtimes. */
  readonly suits?: (file: string) => Promise<boolean>;
  /** The bundled build comes after the workspace's, also where the workspace is no copy of the sample. */
  readonly orBundled?: boolean;
}

/** Changes whenever the file is written. */
export async function fileStamp(file: string): Promise<string> {
  const { size, mtimeMs, ctimeMs } = await stat(file);
  return [size, mtimeMs, ctimeMs].join();
}

/** A target folder may be shared with other workspaces, and a workspace may have several runtimes. */
async function ofThisWorkspace(files: string[], specName: string | undefined): Promise<string[]> {
  const isInside = (file: string): boolean => workspaceFolders().some((folder) => pathBelow(folder, file));
  if (!files.length || (specName !== undefined && files.every(isInside))) return files;
  const requests = await folderRequests();
  const packages = requests.flatMap((request) => request.packages);
  const chosen =
    specName === undefined ? requests.flatMap(({ named, runtime }) => (named && runtime) || []) : [];
  return files.filter((file) => {
    // A build script may give its wasm another name, but not its folder.
    const owner =
      packageOfWasm(packages, [file]) ?? packages.find(({ name }) => name === basename(dirname(file)));
    return owner ? !chosen.length || chosen.some(({ name }) => name === owner.name) : isInside(file);
  });
}

export class FeatureBuilds {
  /** Fires when one has been made. */
  readonly changes = new Signal();
  private readonly versions = new Map<
    string,
    { stamp: string; version: Promise<BuiltVersion | undefined> }
  >();
  /** The old builds that the user has said to use, each with the state of its sources at that time. */
  private readonly accepted = new Map<string, string>();

  constructor(
    private readonly extensionPath: string,
    private readonly sources: Sources,
  ) {}

  /** The file of `find`. It throws where that is older than its source, unless the user has accepted it so. */
  async current(wanted: WantedBuild): Promise<string | undefined> {
    const found = await this.find(wanted);
    if (found) await this.requireCurrent(found, wanted);
    return found?.file;
  }

  async requireCurrent(build: FoundBuild, { feature, isDebug = false }: WantedBuild): Promise<void> {
    if (build.changed.length && this.accepted.get(build.file) !== (await sourceState(build)))
      throw new OldBuildError(feature, build, isDebug);
  }

  /** The newest that is up to date, an optimised one before one for debugging. Where all are old, the newest. */
  async find(wanted: WantedBuild): Promise<FoundBuild | undefined> {
    // An earlier search may lack the very runtime that would be chosen.
    const recent = wanted.suits || wanted.orBundled ? undefined : recentRuntimes();
    const found = recent && (await this.bestOf(await recent, wanted));
    // A build may have been made in a terminal since that search.
    return found && !found.changed.length ? found : this.bestOf(await findRuntimes(), wanted);
  }

  async describe(file: string, feature: Feature): Promise<FoundBuild> {
    const { assets } = this;
    const changed = await newerSources(file, feature, assets, this.sources.index);
    return {
      file,
      isBundled: file === assets.bundledChecksBuild,
      isDebug: await this.isDebug(file),
      hasKnownInputs: !!changed,
      changed: changed ?? [],
    };
  }

  /** It serves until its source changes again. */
  async accept(build: FoundBuild): Promise<void> {
    this.accepted.set(build.file, await sourceState(build));
  }

  /** A build has ended well. It throws unless the wasm has the feature's API. */
  async noteBuild(file: string, feature: Feature, startedAt: number): Promise<void> {
    await stampBuild(file, startedAt);
    await findRuntimes();
    this.changes.fire();
    const version = await this.versionOf(file);
    if (!version || !hasFeature(version.apis, feature))
      throw new PalletscopeError(
        'bad-file',
        `The runtime is built with "${feature}", but ${file} lacks that feature's API. Implement it in impl_runtime_apis!, under #[cfg(feature = "${feature}")].`,
      );
  }

  /** Undefined for a file that is no runtime, as one is while it is being written. */
  async versionOf(file: string): Promise<BuiltVersion | undefined> {
    const stamp = await fileStamp(file).catch(() => '');
    if (this.versions.get(file)?.stamp !== stamp) {
      const read = async (): Promise<BuiltVersion> => {
        const { specName, apis } = (await builtVersion(file)) ?? (await inspect(this.assets, file));
        return { specName, apis };
      };
      this.versions.set(file, { stamp, version: read().catch(() => undefined) });
    }
    return this.versions.get(file)?.version;
  }

  get assets(): Assets {
    return assetsIn(this.extensionPath);
  }

  /** The bundled build is compressed, which hides its debug information. */
  private async isDebug(file: string): Promise<boolean> {
    return file === this.assets.bundledChecksBuild || hasDebugInfo(file);
  }

  private async bestOf(artifacts: readonly Artifact[], wanted: WantedBuild): Promise<FoundBuild | undefined> {
    const { feature, specName, isDebug, suits } = wanted;
    const fits = async (file: string): Promise<boolean> => {
      const version = await this.versionOf(file);
      const isRight =
        version && hasFeature(version.apis, feature) && (specName ?? version.specName) === version.specName;
      return !!isRight && (!isDebug || this.isDebug(file));
    };
    const files: string[] = [];
    // An untrusted workspace chooses no runtime.
    for (const { kind, file } of workspace.isTrusted ? artifacts : []) {
      const finished = kind !== 'spec' && (await finishedForm(file));
      if (finished && (await fits(finished))) files.push(finished);
    }
    const { bundledChecksBuild } = this.assets;
    const own = await ofThisWorkspace(files, specName);
    const hasBundled = (await this.countsBundled(wanted, own)) && (await fits(bundledChecksBuild));
    const builds = [];
    for (const file of hasBundled ? [...own, bundledChecksBuild] : own)
      builds.push({
        ...(await this.describe(file, feature)),
        specName: (await this.versionOf(file))?.specName ?? '',
      });
    return bestBuild(builds, suits);
  }

  /** What the sample lacks is looked for in the workspace's runtime, even where that is yet to be built. */
  private async countsBundled({ orBundled, suits }: WantedBuild, own: readonly string[]): Promise<boolean> {
    if (await sampleFolder()) return true;
    if (!orBundled || !suits || own.length) return !!orBundled;
    const hasRuntime = (await workspacePackages()).length > 0;
    return !hasRuntime || suits(this.assets.bundledChecksBuild);
  }
}

async function sourceState({ changed }: FoundBuild): Promise<string> {
  return JSON.stringify(
    await Promise.all(changed.map(async (file) => [file, await changedAt(file), unsavedText(file)])),
  );
}
