/** Which runtime the sandbox runs: found in the workspace, chosen by the user, and remembered. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { commands, workspace } from 'vscode';
import type { Store } from '../../base';
import { inspect } from '../../chain';
import { findArtifacts, type Artifact } from '../../rust';
import type { StartOptions } from '../../sandbox';
import { workspaceFolders } from '../settings';
import { whenSlow } from '../ui/notify';
import { pick, type Choice } from '../ui/prompts';
import { askFile } from '../ui/value-prompts';
import type { Workbench } from '../workbench';

export class RuntimeChoice {
  /** `runtime.json` holds the last choice alone. */
  private readonly store: Store<StartOptions>;

  constructor(private readonly workbench: Workbench) {
    this.store = workbench.store('workspace', 'runtime.json', ({ file }) => typeof file === 'string');
  }

  /** The runtime in the sandbox, or else the one last chosen. Empty for the bundled one. */
  get current(): Partial<StartOptions> {
    const { origin } = this.workbench.session;
    return origin?.kind === 'sandbox' ? origin.options : (this.remembered ?? {});
  }

  get remembered(): StartOptions | undefined {
    return workspace.isTrusted ? this.store.items.find(({ file }) => existsSync(file)) : undefined;
  }

  remember(options: StartOptions): Promise<void> {
    return this.store.update(() => [options]);
  }

  /** Also tells the welcome view whether there is anything to offer. */
  async find(): Promise<Artifact[]> {
    const artifacts = await findArtifacts(workspaceFolders());
    await commands.executeCommand('setContext', 'palletscope.hasRuntimes', artifacts.length > 0);
    return artifacts;
  }

  async askFile(): Promise<string> {
    const last = this.remembered?.file;
    const found = (await this.find()).filter(({ file }) => file !== last);
    const choice = (file: string, group: string): Choice<string | undefined> => ({
      label: basename(file),
      detail: workspace.asRelativePath(file),
      icon: /\.json$/i.test(file) ? 'json' : 'file-binary',
      group,
      value: file,
    });
    const choices = [
      ...(last ? [choice(last, 'last used')] : []),
      ...found.map(({ file }) => choice(file, 'in the workspace')),
      {
        label: 'Another file…',
        description: 'a wasm or a chain spec',
        icon: 'folder-opened',
        group: '',
        value: undefined,
      },
    ];
    const placeholder =
      choices.length > 1
        ? 'Which runtime or chain spec?'
        : 'The workspace has no built runtime yet. Run "Build Runtime", or choose a file';
    return (
      (await pick({ title: 'Run Your Own Runtime' }, { placeholder, choices })) ??
      askFile('A runtime or a chain spec')
    );
  }

  async askPreset(file: string): Promise<string | undefined> {
    const { presets } = await whenSlow(`Reading ${basename(file)}`, () =>
      inspect(this.workbench.assets, file),
    );
    const usual = (this.remembered?.file === file && this.remembered.preset) || 'development';
    const choices = presets.map((value) => ({ label: value, value }));
    return presets.length < 2
      ? undefined
      : pick(
          { title: basename(file) },
          { placeholder: 'Which genesis preset?', choices, active: (name) => name === usual },
        );
  }
}
