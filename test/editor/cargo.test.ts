import assert from 'node:assert/strict';
import { isInstalled } from '../../scripts/prepare.mjs';
import { locked, VENDORED } from '../support/cargo';
import { skip } from '../support/files';
import { useVscode } from '../support/user';

describe('a workspace that only Cargo can read, in VS Code', () => {
  before(function () {
    if (!isInstalled('cargo')) skip(this, 'Cargo is not installed.');
  });
  const user = useVscode(() => ({ folder: locked(VENDORED), trusted: false }));
  const name = async () => (await user.command('decodeError', { text: '{index: 0, error: 0}' }))[0].name;

  it('has Cargo asked once it is trusted, and not before', async () => {
    assert.equal(await name(), 'Bank.#0');
    await user.execute('workbench.trust.manage');
    await user.page
      .locator('.workspace-trust-editor')
      .getByRole('button', { name: 'Trust', exact: true })
      .click();
    await user.run(
      (vscode) =>
        vscode.workspace.isTrusted ||
        new Promise((resolve) => vscode.workspace.onDidGrantWorkspaceTrust(resolve)),
    );
    // On a busy machine, Cargo's answer may come too late for the first question.
    while ((await name()) === 'Bank.#0');
    assert.equal(await name(), 'Bank.Broke');
  });
});
