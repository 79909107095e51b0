/** The source of the sample's erc20 pallet. */
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Range, TextEditorRevealType, Uri, window, workspace } from 'vscode';
import type { Assets } from '../../chain';
import { runBuiltIn } from '../commands';
import { workspaceFolders } from '../settings';

const SAMPLE_PALLET = 'pallets/erc20/src/lib.rs';

/** The open folder that holds the bundled runtime's source, or whose `runtime` does. */
export async function sampleFolder(): Promise<string | undefined> {
  for (const folder of workspaceFolders().flatMap((each) => [each, join(each, 'runtime')])) {
    if (!existsSync(join(folder, SAMPLE_PALLET))) continue;
    const manifest = await readFile(join(folder, 'Cargo.toml'), 'utf8').catch(() => '');
    if (/^name\s*=\s*"sandbox-runtime"/m.test(manifest)) return folder;
  }
  return undefined;
}

/** Opens it at its calls: the workspace's own, or else the extension's copy, which is not for editing. */
export async function showSampleSource({ bundledSources }: Assets): Promise<void> {
  const own = await sampleFolder();
  const document = await workspace.openTextDocument(Uri.file(join(own ?? bundledSources, SAMPLE_PALLET)));
  const calls = document.positionAt(Math.max(0, document.getText().indexOf('#[pallet::call]')));
  const selection = new Range(calls, calls);
  (await window.showTextDocument(document, { selection, preview: false })).revealRange(
    selection,
    TextEditorRevealType.AtTop,
  );
  if (!own) await runBuiltIn('workbench.action.files.setActiveEditorReadonlyInSession');
}
