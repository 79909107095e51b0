/** The gauge runtime's workspace, and what a person sees of benchmarks. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decompress } from 'fzstd';
import { copyingRuntime, manifest } from './cargo';
import { scratchFile, WASM, writeFiles } from './files';
import { copyOf } from './user';

/** As a compiler leaves it: not compressed. */
export const gaugeWasm = () => Buffer.from(decompress(readFileSync(WASM.gauge).subarray(8)));

/** Its source, with manifests by which Cargo "builds" the committed wasm in a second. */
export function gaugeWorkspace() {
  const folder = copyOf('test/runtimes/gauge');
  const files = copyingRuntime('gauge-runtime', {
    plain: WASM.shapes,
    featured: scratchFile('gauge.wasm', gaugeWasm()),
  });
  writeFiles(folder, {
    ...files,
    'Cargo.toml': `${files['Cargo.toml']}[dependencies]\npallet-gauge = { path = "pallet" }\n`,
    'Cargo.lock': '',
    'pallet/Cargo.toml': manifest('pallet-gauge', '[lib]\npath = "empty.rs"'),
    'pallet/empty.rs': '',
  });
  return folder;
}

/** The line, from 1, that holds this text. */
export function lineOf(file, text) {
  return (
    readFileSync(file, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1
  );
}

/** A function's lenses are on its `#[benchmark]`. */
function lensLine(file, text) {
  const above = readFileSync(file, 'utf8').split('\n').slice(0, lineOf(file, text));
  return text.startsWith('fn ')
    ? above.findLastIndex((line) => /#\[benchmark\b/.test(line)) + 1
    : above.length;
}

export function benchmarkViews(user) {
  const { page } = user;
  const test = user.row;
  return {
    test,
    tab: page
      .frameLocator('iframe.webview[src*="extensionId=palletscope"]:not([src*="purpose=webviewView"])')
      .frameLocator('#active-frame'),
    press: (text, name) => user.notification(text).getByRole('button', { name, exact: true }).click(),
    async expand(name) {
      if ((await test(name).getAttribute('aria-expanded')) === 'false')
        await test(name).locator('.monaco-tl-twistie').click();
    },
    /** Presses a button of a test's row. */
    async onTest(name, action) {
      await test(name).hover();
      await test(name).getByRole('button', { name: action }).click();
    },
    /** Opens a file with this text at the top. */
    async openAt(path, text) {
      await user.run(
        async (vscode, [file, wanted]) => {
          const editor = await vscode.window.showTextDocument(vscode.Uri.file(file), { viewColumn: 1 });
          const position = editor.document.positionAt(editor.document.getText().indexOf(wanted));
          editor.revealRange(new vscode.Range(position, position), vscode.TextEditorRevealType.AtTop);
        },
        [join(user.folder, path), text],
      );
    },
    /** The lenses of a file's line, which VS Code draws only while they are on screen. */
    lenses: (path, text) =>
      user.run(
        async (vscode, [file, line]) => {
          const { uri } = await vscode.workspace.openTextDocument(file);
          const all = await vscode.commands.executeCommand('vscode.executeCodeLensProvider', uri);
          return all.filter(({ range }) => range.start.line === line - 1).map(({ command }) => command);
        },
        [join(user.folder, path), lensLine(join(user.folder, path), text)],
      ),
    /** Returns once the lens is pressed. */
    async pressLens(path, text, title) {
      const { command } = (await this.lenses(path, text)).find((each) => each.title.includes(title));
      await user.run((vscode, id) => void vscode.commands.executeCommand(id), command);
    },
  };
}
