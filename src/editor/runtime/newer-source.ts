/** Knows which sources are newer than the wasm that the sandbox runs. */
import { dirname } from 'node:path';
import { Disposable, window, workspace, type Uri } from 'vscode';
import { inBackground, oneAtATime, Signal, throttled } from '../../base';
import type { Build } from '../../session';
import type { Editor } from '../editor';
import { workspaceFolders } from '../settings';
import type { Sources } from '../source/sources';
import {
  bundledInputs,
  changedAt,
  changedSince,
  listedInputs,
  NO_INPUTS,
  type BuildInputs,
} from './build-inputs';
import { manifestInputs } from './manifest-inputs';
import type { RunningFile } from './running-file';
import { sampleFolder } from './sample-source';

/** A checkout changes many files at once. */
const CHECK_MS = 200;

interface Loaded {
  /** Absent for the bundled runtime. */
  readonly file?: string;
  /** The date that the file had when it was loaded. */
  readonly fileTime: Promise<number | undefined>;
  byManifests?: BuildInputs;
}

export class NewerSource {
  readonly changes = new Signal();
  files: readonly string[] = [];
  private loaded?: Loaded;
  /** A rewind brings back a build whose file has been written again since. */
  private readonly known = new WeakMap<Build, Loaded>();
  /** By a wasm's date, when the last build began that left it so. What was saved since may not be in it. */
  private readonly buildStarts = new Map<number, number>();
  /** The files that go into it, and the folders above them. */
  private inputs = new Set<string>();
  private watching?: Disposable;
  private readonly check = oneAtATime(() => this.compare());
  private readonly checkSoon = throttled(CHECK_MS, () => inBackground(this.check()));

  constructor(
    private readonly editor: Editor,
    private readonly sources: Sources,
    running: RunningFile,
  ) {
    editor.own({ dispose: () => void this.watching?.dispose() });
    running.changes.on(() => this.load(running.build));
  }

  /** Whether the running file has been built again since these changes, and only waits to be loaded. */
  async isBuilt(): Promise<boolean> {
    const time = this.loaded?.file && (await changedAt(this.loaded.file));
    return !!time && !(await changedSince({ files: this.files }, this.buildStarts.get(time) ?? time)).length;
  }

  /** A build of the running file has ended well. It writes nothing after some changes, as to a manifest's comment. */
  async noteBuild(startedAt: number): Promise<void> {
    const { loaded } = this;
    const fileTime = loaded?.file && (await changedAt(loaded.file));
    if (fileTime) this.buildStarts.set(fileTime, startedAt);
    await this.check();
  }

  private load(build: Build | undefined): void {
    const { file } = build ?? {};
    // No build makes a chain spec.
    if (build && !this.known.has(build) && (!file || /\.wasm$/i.test(file)))
      this.known.set(build, { file, fileTime: file ? changedAt(file) : Promise.resolve(0) });
    const loaded = build && this.known.get(build);
    if (loaded === this.loaded) return;
    this.loaded = loaded;
    this.show([]);
    this.checkSoon();
  }

  private async inputsOf(loaded: Loaded): Promise<BuildInputs> {
    if (!loaded.file) {
      const copy = await sampleFolder();
      return copy ? bundledInputs(this.editor.session.environment.assets.bundledRuntime, copy) : NO_INPUTS;
    }
    const listed = await listedInputs(loaded.file, workspaceFolders());
    if (listed.files.length) return listed;
    return (loaded.byManifests ??= await manifestInputs(loaded.file, this.sources.index));
  }

  private async compare(): Promise<void> {
    const { loaded } = this;
    const fileTime = await loaded?.fileTime;
    const time = this.buildStarts.get(fileTime ?? NaN) ?? fileTime;
    const inputs = loaded && time !== undefined ? await this.inputsOf(loaded) : NO_INPUTS;
    this.watch(inputs.files);
    const files = await changedSince(inputs, time ?? 0);
    if (loaded === this.loaded) this.show(files);
  }

  private show(files: readonly string[]): void {
    this.files = files;
    this.changes.fire();
  }

  private watch(files: readonly string[]): void {
    this.inputs = new Set();
    // A folder that comes or goes is one event, which names none of the files in it.
    for (const file of files)
      for (let path = file; !this.inputs.has(path); path = dirname(path)) this.inputs.add(path);
    if (!files.length) this.watching = void this.watching?.dispose();
    if (this.watching || !files.length) return;
    const changed = ({ fsPath }: Uri): unknown => this.inputs.has(fsPath) && this.checkSoon();
    const watcher = workspace.createFileSystemWatcher('**');
    this.watching = Disposable.from(
      watcher,
      ...[watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete].map((event) => event(changed)),
      // These two serve where the system cannot watch so many files.
      workspace.onDidSaveTextDocument(({ uri }) => changed(uri)),
      window.onDidChangeWindowState(({ focused }) => focused && this.checkSoon()),
    );
  }
}
