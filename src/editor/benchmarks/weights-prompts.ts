/** Asks where a pallet's weights go, and through which template. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { Uri, window, workspace } from 'vscode';
import { filesBelow } from '../../rust';
import { requireTrust, workspaceFolders } from '../settings';
import { Cancelled } from '../ui/notify';
import { pick, type Choice } from '../ui/prompts';
import { askFile } from '../ui/value-prompts';
import type { WeightsPlace } from './weights-places';

export interface WeightsChoice {
  readonly output: string;
  readonly template?: string;
}

const HOLDS = { pallet: "the pallet's trait, SubstrateWeight and ()", runtime: "the runtime's impl" };

async function askTemplate(title: string): Promise<string> {
  requireTrust("run a workspace's template");
  const searches = workspaceFolders().map((folder) => filesBelow(folder, /\.(hbs|handlebars)$/i));
  const found = (await Promise.all(searches)).flat();
  const choices: Choice<string | undefined>[] = [
    ...found.map((file) => ({
      label: workspace.asRelativePath(file),
      icon: 'file-code',
      value: file,
    })),
    { label: 'Another file…', icon: 'folder-opened', value: undefined },
  ];
  const chosen = found.length
    ? await pick({ title }, { placeholder: 'Which Handlebars template?', choices })
    : undefined;
  return chosen ?? askFile('A Handlebars template');
}

async function askOtherFile(title: string, near: string | undefined): Promise<string> {
  const defaultUri = near ? Uri.file(near) : workspace.workspaceFolders?.[0]?.uri;
  const file = await window.showSaveDialog({ title, defaultUri, saveLabel: 'Show the Diff' });
  if (!file) throw new Cancelled();
  return file.fsPath;
}

/** `last` is what was chosen for this pallet before. */
export async function askWeights(
  pallet: string,
  places: readonly WeightsPlace[],
  last: Partial<WeightsChoice> = {},
): Promise<WeightsChoice> {
  const title = `Write the Weights of ${pallet}`;
  const isOther = last.output && !places.some(({ file }) => file === last.output);
  const files = [...(isOther ? [{ file: last.output, owner: undefined }] : []), ...places];
  for (let { template } = last; ;) {
    const choices: Choice<{ file: string } | 'other' | 'template' | 'plain'>[] = [
      ...files.map(({ file, owner }) => ({
        label: workspace.asRelativePath(file),
        description: [!template && owner && HOLDS[owner], !existsSync(file) && 'a new file']
          .filter(Boolean)
          .join(' · '),
        icon: 'file-code',
        value: { file },
      })),
      { label: 'Another file…', icon: 'folder-opened', value: 'other' },
      {
        label: template ? 'Another template…' : 'Through a Handlebars template…',
        icon: 'symbol-snippet',
        group: '',
        value: 'template',
      },
      ...(template
        ? [{ label: 'Without a template', icon: 'close', group: '', value: 'plain' as const }]
        : []),
    ];
    const placeholder = `Which file${template ? `, through ${basename(template)}` : ''}? You will see a diff first`;
    const active = (value: unknown): boolean => (value as { file?: string }).file === (last.output ?? '');
    const choice = await pick({ title }, { placeholder, choices, active });
    if (choice === 'template') template = await askTemplate(title);
    else if (choice === 'plain') template = undefined;
    else
      return {
        output: choice === 'other' ? await askOtherFile(title, files[0]?.file) : choice.file,
        template,
      };
  }
}
