/** The benchmarks that there are, kept current from the first time that they are asked for. */
import { join } from 'node:path';
import { inBackground, reportStray, Signal, throttled, type Progress } from '../../base';
import { listBenchmarks, type BenchmarkListing } from '../../operations';
import { MissingFeatureError } from '../../protocol';
import { BenchmarkIndex } from '../../rust';
import type { Editor } from '../editor';
import { fileStamp, type FeatureBuilds } from '../runtime/feature-builds';
import type { RunningFile } from '../runtime/running-file';
import { unsavedText } from '../settings';
import type { Sources } from '../source/sources';
import { chooseBuild, type Purpose } from './build-choice';
import { isMeant, knownPallets, type KnownPallet, type Target } from './pallets';

/** Typing changes the source at every key. */
const REFRESH_MS = 500;

export interface ListedBuild extends BenchmarkListing {
  /** The same for as long as its code is. */
  readonly stamp: string;
  /** Also of the sandbox's running code. */
  readonly file?: string;
  readonly isOfNode: boolean;
}

export interface Known {
  readonly build?: ListedBuild;
  readonly pallets: readonly KnownPallet[];
}

export interface CatalogParts {
  readonly sources: Sources;
  readonly featureBuilds: FeatureBuilds;
  readonly running: RunningFile;
  readonly extensionPath: string;
}

export class Catalog {
  readonly changes = new Signal<Known>();
  readonly index: BenchmarkIndex;
  /** The last refresh, unless it failed. */
  private known?: Promise<Known>;
  private latest?: Known;
  /** By file. */
  private readonly listings = new Map<string | undefined, { key: string; build: Promise<ListedBuild> }>();
  private asked = 0;
  /** Counts the times that code was loaded, since a node's has no hash here. */
  private loads = 0;

  constructor(
    private readonly editor: Editor,
    private readonly parts: CatalogParts,
  ) {
    const { sources, featureBuilds, running, extensionPath } = parts;
    const reader = { grammarFolder: join(extensionPath, 'dist'), unsaved: unsavedText };
    this.index = new BenchmarkIndex(() => sources.index, reader);
    const rebuilt = throttled(REFRESH_MS, () => this.renew());
    const edited = throttled(REFRESH_MS, () => {
      if (this.known) inBackground(this.known.then(() => this.show(this.latest?.build)));
    });
    sources.changes.on((uri) => {
      this.index.changed(uri?.fsPath);
      (uri ? edited : rebuilt)();
    });
    featureBuilds.changes.on(rebuilt);
    running.changes.on(() => {
      this.loads++;
      rebuilt();
    });
  }

  async get(): Promise<Known> {
    const { build } = this.latest ?? {};
    // A build in a terminal tells no one.
    if (build?.runtime && build.stamp !== (await this.stampOf(build.runtime))) this.renew();
    return this.settled();
  }

  /** Once no refresh is under way. */
  private async settled(): Promise<Known> {
    const awaited = this.known ?? this.refresh();
    const known = await awaited;
    return this.known === awaited ? (this.latest ?? known) : this.settled();
  }

  /** Refreshes what has been asked for. */
  renew(): void {
    if (this.known) inBackground(this.refresh());
  }

  /** Looks for the build again. Without one, or where it cannot be run, the source still tells. */
  refresh(): Promise<Known> {
    const find = async (): Promise<ListedBuild | undefined> => {
      const { suites, lists } = await this.index.inWorkspace();
      const isWorthIt = suites.length || lists.length || this.editor.chain.connection;
      return isWorthIt ? this.list(await this.choose('list')) : undefined;
    };
    const ignore = (error: unknown): undefined =>
      void (error instanceof MissingFeatureError || reportStray(error));
    const asked = ++this.asked;
    const known = find()
      .catch(ignore)
      .then((build) => this.show(asked === this.asked ? build : (this.latest?.build ?? build)));
    this.known = known;
    known.catch(() => this.known === known && (this.known = undefined));
    return known;
  }

  /** The build that is `given` as an argument's `runtime`. Or else, of several, one that has any of `targets`. */
  async choose(
    purpose: Purpose,
    targets: readonly Target[] = [],
    given?: unknown,
  ): Promise<string | undefined> {
    if (given !== undefined) return this.editor.session.pathOf(given, 'runtime');
    const { suites } = await this.index.inWorkspace();
    const suits = async (file: string): Promise<boolean> =>
      (await this.read(file)).pallets.some((pallet) => targets.some((target) => isMeant(pallet, target)));
    const { editor, parts } = this;
    return chooseBuild(
      editor,
      parts.featureBuilds,
      purpose,
      suites.length > 0,
      targets.length ? suits : undefined,
    );
  }

  /** A listing, with what tells its build from others. */
  async identified(listing: BenchmarkListing): Promise<ListedBuild> {
    const { runtime } = listing;
    return {
      ...listing,
      stamp: await this.stampOf(runtime),
      file: runtime ?? this.parts.running.build?.file,
      isOfNode: !runtime && !this.editor.chain.sandbox,
    };
  }

  /** What this build has, for a use that the views need not follow. */
  async read(runtime: string | undefined): Promise<Required<Known>> {
    const build = await this.list(runtime);
    return { build, pallets: await this.palletsWith(build) };
  }

  /** What this build has. The views show that from now on. */
  async use(runtime: string | undefined, progress: Progress = {}): Promise<Required<Known>> {
    const build = await this.list(runtime);
    progress.signal?.throwIfAborted();
    this.asked++;
    const known = await this.show(build);
    this.known ??= Promise.resolve(known);
    return { ...known, build };
  }

  private async stampOf(runtime: string | undefined): Promise<string> {
    return runtime
      ? fileStamp(runtime).catch(() => '')
      : (this.parts.running.build?.hash ?? `load ${this.loads}`);
  }

  private async list(runtime: string | undefined): Promise<ListedBuild> {
    const [key, last] = [await this.stampOf(runtime), this.listings.get(runtime)];
    if (last?.key === key) return last.build;
    const build = listBenchmarks(this.editor.commands.context, { runtime }).then(async (listing) => ({
      ...(await this.identified(listing)),
      stamp: key,
    }));
    this.listings.set(runtime, { key, build });
    build.catch(() => this.listings.get(runtime)?.build === build && this.listings.delete(runtime));
    return build;
  }

  private async palletsWith(build: ListedBuild | undefined): Promise<KnownPallet[]> {
    return knownPallets(this.index, await this.index.inWorkspace(), build?.benchmarks);
  }

  private async show(build: ListedBuild | undefined): Promise<Known> {
    const pending: Known = (this.latest = { pallets: this.latest?.pallets ?? [], build });
    const known = { build, pallets: await this.palletsWith(build) };
    if (this.latest === pending) this.changes.fire((this.latest = known));
    return known;
  }
}
