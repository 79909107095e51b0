/** What a person does in VS Code, by keyboard, and what they see. */
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/cache.mjs';
import { ROOT, scratch } from './files';
import { openVscode } from './vscode';

/** A copy of a folder of the project, to open and to change. */
export function copyOf(folder, name = 'workspace') {
  const copy = join(scratch(), name);
  mkdirSync(copy);
  cpSync(join(ROOT, folder), copy, { recursive: true, filter: (path) => !path.endsWith('target') });
  return copy;
}

export async function openAsUser(options) {
  const code = await openVscode(options);
  const { page, run } = code;
  const box = page.locator('.quick-input-widget');
  const execute = (id, ...args) =>
    run((vscode, [command, rest]) => vscode.commands.executeCommand(command, ...rest), [id, args]);
  /** VS Code tells a tree one timer late that it has lost the focus. A tree that is drawn in between takes it back. */
  const boxKeepsFocus = () =>
    page.evaluate(
      `new Promise((resolve) => setTimeout(resolve)).then(() => !!document.activeElement.closest('.quick-input-widget'))`,
    );

  const user = {
    ...code,
    folder: options.folder,
    box,
    execute,
    /** One of our commands, as a program calls it. */
    command: (name, args = {}) => execute(`palletscope.${name}`, args),
    send: (call, args = {}, signer = 'Alice', sudo = undefined) =>
      user.command('submit', { call, args, signer, sudo }),

    async palette(title) {
      do await execute('workbench.action.showCommands');
      while (!(await boxKeepsFocus()));
      await box.locator('input[type=text]').fill(`>Palletscope: ${title}`);
      await box.locator('.monaco-list-row.focused', { hasText: title }).waitFor();
      await page.keyboard.press('Enter');
    },
    /** Waits for the prompt that starts with `prompt`, and types. */
    async type(prompt, text) {
      const input = box
        .locator(`input[placeholder^="${prompt}"]`)
        .or(
          box
            .filter({ has: page.locator('.quick-input-message:visible', { hasText: prompt }) })
            .locator('.quick-input-box input'),
        );
      await input.first().waitFor();
      if (!(await boxKeepsFocus())) await input.first().focus();
      await page.keyboard.press('ControlOrMeta+A');
      await page.keyboard.type(text);
    },
    /** In an input box. */
    async answer(prompt, text) {
      await user.type(prompt, text);
      await page.keyboard.press('Enter');
    },
    /** In a quick pick. */
    async choose(prompt, text, label = text) {
      await user.type(prompt, text);
      await box.locator('.monaco-list-row.focused .label-name', { hasText: label }).first().waitFor();
      await page.keyboard.press('Enter');
    },

    /** A tree row, by the start of what a screen reader says of it. */
    row: (text) => page.locator('.sidebar').getByRole('treeitem', { name: text }).first(),
    async rowMenu(text, item) {
      await user.row(text).click({ button: 'right' });
      const entry = page.getByRole('menuitem', { name: item });
      await entry.hover();
      await page.keyboard.press('Enter');
    },
    notification: (text) => page.locator('.notification-toast', { hasText: text }),
    activity: page.frameLocator('iframe.webview').first().frameLocator('#active-frame'),
    card: (text) => user.activity.locator('.card:not([hidden])', { hasText: text }).first(),
    lens: (text) => page.locator('.codelens-decoration a:visible', { hasText: text }).first(),

    open: (path) =>
      run(
        (vscode, file) => vscode.window.showTextDocument(vscode.Uri.file(file)).then(() => {}),
        join(options.folder, path),
      ),
    untitled: (content) =>
      run(
        async (vscode, text) =>
          void (await vscode.window.showTextDocument(
            await vscode.workspace.openTextDocument({ content: text }),
          )),
        content,
      ),
    editorText: () => run((vscode) => vscode.window.activeTextEditor.document.getText()),
    setText: (content) =>
      run(
        (vscode, text) =>
          vscode.window.activeTextEditor.edit((edit) => edit.replace(new vscode.Range(0, 0, 1e6, 0), text)),
        content,
      ),
    /** Shows the hover at the first `text` in the editor, and returns it. */
    async hover(text) {
      await execute('workbench.action.focusActiveEditorGroup');
      await run((vscode, wanted) => {
        const editor = vscode.window.activeTextEditor;
        const position = editor.document.positionAt(editor.document.getText().indexOf(wanted) + 1);
        editor.selection = new vscode.Selection(position, position);
        editor.revealRange(editor.selection);
      }, text);
      await execute('editor.action.showHover');
      return page.locator('.editor-instance .monaco-hover:not(.hidden)').first();
    },
    /** Waits until `test` accepts our diagnostics, and returns them: those of weights, or the others. It runs in the extension host. */
    problems: (test, kind = 'others') =>
      run(
        (vscode, [source, isOfWeights]) =>
          new Promise((resolve) => {
            const check = () => {
              const all = vscode.languages.getDiagnostics().flatMap(([uri, list]) =>
                list
                  .filter(({ source: own }) => own === 'Palletscope')
                  .filter(({ message }) => message.startsWith('The weight of') === isOfWeights)
                  .map(({ message, severity, range, code, relatedInformation = [] }) => ({
                    uri: uri.toString(true),
                    line: range.start.line + 1,
                    message,
                    ...(isOfWeights && { severity: vscode.DiagnosticSeverity[severity] }),
                    code: code?.value,
                    related: relatedInformation.map((each) => each.message),
                  })),
              );
              if (!eval(source)(all)) return;
              listening.dispose();
              resolve(all);
            };
            const listening = vscode.languages.onDidChangeDiagnostics(check);
            check();
          }),
        [String(test), kind === 'weights'],
      ),
    configure: (name, value) =>
      run(
        (vscode, [key, to]) => vscode.workspace.getConfiguration().update(key, to ?? undefined, true),
        [name, value],
      ),
    async tidy() {
      for (const id of [
        'workbench.action.closeQuickOpen',
        'notifications.clearAll',
        'workbench.action.closePanel',
      ])
        await execute(id);
      while (await run((vscode) => vscode.window.tabGroups.all.some(({ tabs }) => tabs.length)))
        await execute('workbench.action.revertAndCloseActiveEditor');
    },
  };
  return user;
}

/** Call it in a `describe`. The object is filled before the suite's first test. */
export function useVscode(options) {
  const user = {};
  before(async function () {
    this.timeout(900_000);
    Object.assign(user, await openAsUser(options()));
    console.log(`    (${user.title})`);
  });
  afterEach(async function () {
    if (this.currentTest.state === 'failed') {
      const path = join(
        cacheFolder('failures'),
        `${this.currentTest.title.replace(/\W+/g, '-').slice(0, 60)}.png`,
      );
      await user.page.screenshot({ path });
      console.log(`      The window is pictured in ${path}`);
      await user.page.keyboard.press('Escape');
    }
    await user.tidy();
  });
  after(() => user.close?.());
  return user;
}

/** The page in a trace's tab. */
export function tracePage({ page }) {
  return page
    .frameLocator('iframe.webview[src*="extensionId=palletscope"]:not([src*="purpose=webviewView"])')
    .frameLocator('#active-frame');
}
