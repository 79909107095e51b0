/** The prompts for which runtime the sandbox is to run. */
import { basename } from 'node:path';
import { workspace } from 'vscode';
import { inspect, type Assets } from '../../chain';
import { findArtifacts, type Artifact } from '../../rust';
import type { RuntimeFile } from '../../session';
import { setContext } from '../commands';
import { taskEnvironment, workspaceFolders } from '../settings';
import { trustedCargo } from '../source/cargo';
import { whenSlow } from '../ui/notify';
import { pick, type Choice } from '../ui/prompts';
import { askFile } from '../ui/value-prompts';

/** A search reads the whole workspace, so one serves for this long. Each build makes its own. */
const SEARCH_LASTS_MS = 30_000;
let lastSearch: { readonly time: number; readonly artifacts: Promise<Artifact[]> } | undefined;

/** What the last search found, unless that was long ago. */
export function recentRuntimes(): Promise<Artifact[]> | undefined {
  return lastSearch && Date.now() - lastSearch.time < SEARCH_LASTS_MS ? lastSearch.artifacts : undefined;
}

/** The wasm files that the workspace's builds have left. */
export async function builtRuntimes(): Promise<string[]> {
  return (await (recentRuntimes() ?? findRuntimes())).flatMap(({ kind, file }) =>
    kind === 'runtime' ? file : [],
  );
}

/** Also tells the welcome view whether there is anything to offer. */
export async function findRuntimes(): Promise<Artifact[]> {
  lastSearch = {
    time: Date.now(),
    artifacts: findArtifacts(workspaceFolders(), taskEnvironment(), trustedCargo()),
  };
  const artifacts = await lastSearch.artifacts;
  setContext('hasRuntimes', artifacts.length > 0);
  return artifacts;
}

export async function askRuntimeFile(
  last: string | undefined,
  title = 'Run Your Own Runtime',
): Promise<string> {
  const found = (await findRuntimes()).filter(({ file }) => file !== last);
  const choice = (file: string, group: string): Choice<string | undefined> => ({
    label: basename(file),
    detail: workspace.asRelativePath(file),
    icon: /\.json$/i.test(file) ? 'json' : 'file-binary',
    group,
    value: file,
  });
  const choices = [
    ...(last ? [choice(last, 'last used')] : []),
    ...found.flatMap(({ kind, file }) => (kind === 'feature' ? [] : choice(file, 'in the workspace'))),
    ...found.flatMap(({ kind, file }) => (kind === 'feature' ? choice(file, 'built with a feature') : [])),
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
  return (await pick({ title }, { placeholder, choices })) ?? askFile('A runtime or a chain spec');
}

export async function askPreset(
  assets: Assets,
  file: string,
  last: RuntimeFile | undefined,
): Promise<string | undefined> {
  const { presets } = await whenSlow(`Reading ${basename(file)}`, () => inspect(assets, file));
  const usual = (last?.file === file && last.preset) || 'development';
  const choices = presets.map((value) => ({ label: value, value }));
  return presets.length < 2
    ? undefined
    : pick(
        { title: basename(file) },
        { placeholder: 'Which genesis preset?', choices, active: (name) => name === usual },
      );
}
