import { existsSync, writeFileSync } from 'node:fs';
import { applyEdits, modify } from 'jsonc-parser';
import { ConfigurationTarget, workspace } from 'vscode';
import { LIMITS, PalletscopeError, parseJson, readText } from '../../base';
import { readTypes } from '../../chain';
import { pathOf, workspaceFolders } from '../settings';
import { input } from '../ui/prompts';
import type { Workbench } from '../workbench';

const NEW_FILE = 'types.json';

function parseDefinition(text: string): unknown {
  if (!text.trim())
    throw new PalletscopeError(
      'bad-input',
      'Write a type such as u32, or a struct such as {"owner": "AccountId"}.',
    );
  return /^\s*[{"]/.test(text) ? parseJson(text) : text.trim();
}

/** Defines a type that metadata before v14 only names, and reads the chain again with it. */
export function registerAddType(workbench: Workbench): void {
  workbench.command('addType', ['name', 'definition'], async ({ name, definition }, ask) => {
    const { origin } = workbench.session;
    if (origin?.kind !== 'node' || typeof name !== 'string')
      throw new PalletscopeError(
        'bad-input',
        'name: a type is added by its name, while a node is connected.',
      );
    if (!origin.types && !workspaceFolders().length)
      throw new PalletscopeError(
        'unsupported',
        'Open a folder to hold the types file, or set palletscope.node.types.',
      );
    const prompt = `What is ${name}? Another type's name, or a definition in polkadot-js's notation`;
    const body =
      definition ??
      (ask ? await input({ title: 'Add a Type' }, { prompt, parse: parseDefinition }) : parseDefinition(''));
    const file = origin.types ?? pathOf(NEW_FILE, 'types');
    // A file that does not parse is reported, not edited.
    if (existsSync(file)) readTypes(file);
    const text = existsSync(file) ? readText(file, LIMITS.fileBytes) : '{}\n';
    writeFileSync(
      file,
      applyEdits(text, modify(text, [name], body, { formattingOptions: { insertSpaces: true, tabSize: 2 } })),
    );
    if (!origin.types)
      await workspace
        .getConfiguration('palletscope')
        .update('node.types', NEW_FILE, ConfigurationTarget.Workspace);
    return (await workbench.session.connect(origin.url, file)).summary;
  });
}
