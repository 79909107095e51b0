/** The tab with the last results of one pallet. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { Uri, ViewColumn, window, type WebviewPanel } from 'vscode';
import { inBackground } from '../../base';
import type { FromBenchmarksPage, ToBenchmarksPage } from '../../webview/benchmark-messages';
import type { Args } from '../commands';
import type { Editor } from '../editor';
import type { FeatureBuilds } from '../runtime/feature-builds';
import { NoDebugBuildError } from '../runtime/feature-errors';
import type { RunningFile } from '../runtime/running-file';
import { rangeOf } from '../source/sources';
import { showError } from '../ui/notify';
import { loadPage } from '../ui/page';
import { oneLine } from '../ui/text';
import { FEATURE } from './build-choice';
import type { Catalog, ListedBuild } from './catalog';
import { cautionsOf } from './cautions';
import { benchmarkView } from './figures';
import { targetOf, type KnownPallet, type Target } from './pallets';
import { isOfAnotherBuild, type Results } from './results';

interface Parts {
  readonly catalog: Catalog;
  readonly results: Results;
  readonly featureBuilds: FeatureBuilds;
  readonly running: RunningFile;
  readonly extensionUri: Uri;
}

type Button = 'run' | 'debug' | 'weights' | 'production';

export class ResultsTab {
  private panel?: WebviewPanel;
  /** It stays when another runtime comes into use, so that results do not go from under the reader. */
  private shown?: {
    readonly build: ListedBuild;
    readonly pallets: readonly KnownPallet[];
    readonly pallet: KnownPallet;
  };
  private reveal?: string;
  private isReady = false;

  constructor(
    private readonly editor: Editor,
    private readonly parts: Parts,
    private readonly buttons: Record<Button, (target: Target, argument: Args) => Promise<unknown>>,
  ) {
    editor.own({ dispose: () => void this.panel?.dispose() });
    parts.results.changes.on(() => inBackground(this.post()));
    parts.catalog.changes.on(({ build, pallets }) => {
      const { shown } = this;
      const pallet = pallets.find((each) => each.isBuilt && each.pallet === shown?.pallet.pallet);
      if (!this.panel || !build || !pallet || build.specName !== shown?.build.specName) return;
      this.shown = { build, pallets, pallet };
      inBackground(this.post());
    });
  }

  /** Beside the source, which keeps the keyboard unless the tab was asked for. */
  async show({ pallet: wanted, name }: Target, preserveFocus: boolean): Promise<void> {
    const { build, pallets } = await this.parts.catalog.get();
    const pallet = pallets.find((each) => each.isBuilt && each.pallet === wanted);
    if (!build || !pallet) return;
    [this.shown, this.reveal] = [{ build, pallets, pallet }, name];
    if (this.panel) this.panel.reveal(undefined, preserveFocus);
    else this.open(preserveFocus);
    await this.post();
  }

  private open(preserveFocus: boolean): void {
    const { extensionUri } = this.parts;
    const viewColumn = window.tabGroups.activeTabGroup.tabs.length ? ViewColumn.Beside : ViewColumn.Active;
    const panel = window.createWebviewPanel(
      'palletscope.benchmarks',
      'Benchmarks',
      { viewColumn, preserveFocus },
      {
        enableFindWidget: true,
        retainContextWhenHidden: true,
      },
    );
    const listening = panel.webview.onDidReceiveMessage((message: FromBenchmarksPage) =>
      this.answer(message).catch(showError),
    );
    panel.onDidDispose(() => {
      listening.dispose();
      this.panel = undefined;
    });
    panel.iconPath = Uri.joinPath(extensionUri, 'media', 'icon.png');
    [this.panel, this.isReady] = [panel, false];
    loadPage(panel.webview, extensionUri, 'benchmarks', 'Benchmarks');
  }

  private async post(): Promise<void> {
    const { panel, shown } = this;
    if (!panel || !shown) return;
    const { build, pallets, pallet } = shown;
    const { results, featureBuilds } = this.parts;
    panel.title = `Benchmarks: ${oneLine(pallet.pallet, 40)}`;
    const { file } = build;
    const isBundled = file === this.editor.session.environment.assets.bundledChecksBuild;
    const cautions = await cautionsOf(build, featureBuilds);
    if (!this.isReady || panel !== this.panel || shown !== this.shown) return;
    const benchmarks = pallet.benchmarks
      .filter(({ listed }) => listed)
      .map((each) => ({ each, result: results.of(build.specName, pallet.pallet, each.name) }));
    const older = benchmarks.filter(({ result }) => isOfAnotherBuild(result, build.stamp));
    const page: ToBenchmarksPage = {
      pallet: pallet.pallet,
      pallets: pallets.filter(({ isBuilt }) => isBuilt).map((each) => each.pallet),
      facts: [
        pallet.crate,
        build.specName,
        isBundled ? 'the bundled build' : file ? basename(file) : 'the running code',
      ],
      notes: [
        ...build.notes,
        ...cautions,
        ...(older.length
          ? [`These results are of another build: ${older.map(({ each }) => each.name).join(', ')}.`]
          : []),
      ],
      benchmarks: benchmarks.map(({ each, result }) => benchmarkView(each, result)),
      reveal: this.reveal,
    };
    this.reveal = undefined;
    await panel.webview.postMessage(page);
  }

  private async answer(message: FromBenchmarksPage): Promise<unknown> {
    const { panel, shown } = this;
    if (!panel || !shown) return undefined;
    const { build, pallets, pallet } = shown;
    const name = 'name' in message ? message.name : undefined;
    switch (message.type) {
      case 'ready':
        this.isReady = true;
        return this.post();
      case 'pallet':
        this.shown = { ...shown, pallet: pallets.find((each) => each.pallet === name) ?? pallet };
        return this.post();
      case 'source': {
        const place = pallet.benchmarks.find((each) => each.name === name)?.place;
        const viewColumn = panel.viewColumn === ViewColumn.One ? ViewColumn.Beside : ViewColumn.One;
        return (
          place && window.showTextDocument(Uri.file(place.file), { viewColumn, selection: rangeOf(place) })
        );
      }
      case 'json': {
        const benchmarks = pallet.benchmarks.flatMap((each) => {
          const { kept, ending } = this.parts.results.of(build.specName, pallet.pallet, each.name);
          return ending?.status === 'skipped' ? [] : ((ending ?? kept)?.benchmark ?? []);
        });
        return this.editor.documents.showJson('benchmarks', pallet.pallet, { benchmarks });
      }
      default:
        return this.press(message.type, targetOf(pallet, name), build);
    }
  }

  /** On the build that is shown, while that is there. One that is made for the purpose takes its place. */
  private press(button: Button, target: Target, build: ListedBuild): Promise<unknown> {
    const isRunning = this.parts.running.build?.hash === build.stamp;
    const runtime = !isRunning && build.file && existsSync(build.file) ? build.file : undefined;
    return this.editor.commands.withBuild({ runtime }, true, async ({ runtime: file }) =>
      this.buttons[button](target, {
        runtime:
          typeof file === 'string' ? await this.usable(file, build.specName, button === 'debug') : undefined,
      }),
    );
  }

  /** The debugger may need another build of the same runtime. It throws for one that is older than its source. */
  private async usable(file: string, specName: string, isDebug: boolean): Promise<string> {
    const { featureBuilds } = this.parts;
    const wanted = { feature: FEATURE, specName, isDebug } as const;
    const shown = await featureBuilds.describe(file, FEATURE);
    const build = isDebug && !shown.isDebug ? await featureBuilds.find(wanted) : shown;
    if (!build) throw new NoDebugBuildError(FEATURE);
    await featureBuilds.requireCurrent(build, wanted);
    return build.file;
  }
}
