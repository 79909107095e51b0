import { join, sep } from 'node:path';
import { Location, Range, TabInputText, Uri, window, workspace, type Tab } from 'vscode';
import { Signal } from '../../base';
import { assetsIn } from '../../chain';
import { SourceIndex, type Place } from '../../rust';
import type { Own } from '../editor';
import { unsavedText, workspaceFolders } from '../settings';
import { trustedCargo } from './cargo';

export function rangeOf({ line, column, length }: Place): Range {
  // A panic has a place but no length, and VS Code ends a range where its line does.
  return new Range(line, column, line, column + (length || 1000));
}

export function locationOf(place: Place): Location {
  return new Location(Uri.file(place.file), rangeOf(place));
}

export async function showPlace(place: Place): Promise<void> {
  await window.showTextDocument(Uri.file(place.file), { selection: rangeOf(place) });
}

/** The index of the workspace's Rust, kept current from its first use on. */
export class Sources {
  /** With the file that changed, unless all may have. */
  readonly changes = new Signal<Uri | undefined>();
  private built?: SourceIndex;
  private sample?: SourceIndex;
  private isWatching = false;

  constructor(
    private readonly extensionPath: string,
    private readonly own: Own,
  ) {}

  get index(): SourceIndex {
    if (!this.isWatching) this.watch();
    return (this.built ??= new SourceIndex(workspaceFolders(), {
      grammarFolder: join(this.extensionPath, 'dist'),
      unsaved: unsavedText,
      cargo: trustedCargo,
    }));
  }

  /** Of the extension's own copy of the sample's source, while that is open in a tab. */
  get openSample(): SourceIndex | undefined {
    const { bundledSources } = assetsIn(this.extensionPath);
    const isSample = ({ input }: Tab): boolean =>
      input instanceof TabInputText && input.uri.fsPath.startsWith(bundledSources + sep);
    if (!window.tabGroups.all.some(({ tabs }) => tabs.some(isSample))) return undefined;
    return (this.sample ??= new SourceIndex([bundledSources], {
      grammarFolder: join(this.extensionPath, 'dist'),
    }));
  }

  private watch(): void {
    this.isWatching = true;
    const changed = (uri: Uri): void => {
      if (
        !/(\.rs|Cargo\.(toml|lock))$/i.test(uri.path) ||
        workspace.asRelativePath(uri).replaceAll(sep, '/').split('/').includes('target')
      )
        return;
      this.built?.changed(uri.fsPath);
      this.changes.fire(uri);
    };
    // Manifests are read as they are saved, so typing in one does not have Cargo asked again.
    const edited = (uri: Uri): void => void (/\.rs$/i.test(uri.path) && changed(uri));
    const watcher = workspace.createFileSystemWatcher('**/{*.rs,Cargo.toml,Cargo.lock}');
    const forgetAll = (): void => {
      this.built = undefined;
      this.changes.fire(undefined);
    };
    this.own(
      watcher,
      ...[watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete].map((event) => event(changed)),
      workspace.onDidChangeTextDocument(({ document }) => edited(document.uri)),
      workspace.onDidCloseTextDocument(({ uri }) => edited(uri)),
      // Moving a folder is one event, which names none of the files in it.
      workspace.onDidRenameFiles(forgetAll),
      workspace.onDidDeleteFiles(forgetAll),
      workspace.onDidChangeWorkspaceFolders(forgetAll),
      workspace.onDidGrantWorkspaceTrust(forgetAll),
    );
  }
}
