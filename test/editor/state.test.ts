import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RECORD } from '../support/chains';
import { WASM } from '../support/files';
import { copyOf, useVscode } from '../support/user';

describe("Chain State in a pallet's workspace, in VS Code", () => {
  const user = useVscode(() => ({ folder: copyOf('test/runtimes/shapes') }));
  const start = () => user.command('startSandbox', { runtime: WASM.shapes, prompt: true });
  const copied = async (what) => {
    await user.page.locator('.statusbar', { hasText: `Copied the ${what}` }).waitFor();
    return user.run((vscode) => vscode.env.clipboard.readText());
  };
  const reveal = (storage, ...keys) => user.command('query', { storage, keys, prompt: true });

  it("has the workspace's pallets first and expanded, and marks a collapsed one that changed", async () => {
    await start();
    const top = (place) =>
      user.page.locator(`.sidebar [role=treeitem][aria-level="1"][aria-posinset="${place}"]`).first();
    await top(1).and(user.row('Shapes index 8')).and(user.page.locator('[aria-expanded=true]')).waitFor();
    await user.send('Shapes.fill', { from: 0, count: 1 });
    await user.row('Bulk by u32, changed').waitFor();
    await user.execute('workbench.actions.treeView.palletscope.state.collapseAll');
    await top(3).and(user.row('Token not minted yet')).waitFor();
    await user.send('SpareShapes.fill', { from: 0, count: 1 });
    await user.row('SpareShapes index 9, changed').waitFor();
    assert.equal(await top(1).getAttribute('aria-label'), 'Shapes index 8');
  });

  it('rounds amounts in rows, and keeps them whole in the tooltip and in Copy', async () => {
    await start();
    await user.command('setStorage', {
      storage: 'System.Account',
      keys: ['Alice'],
      value: { data: { free: '999999999284529970' } },
      merge: true,
    });
    await user.rowMenu('Alice signer · ≈999_999.9993 UNIT', 'Copy Balance');
    assert.equal(await copied('balance'), '999_999.99928452997 UNIT');
    await user.command('setStorage', { storage: 'Balances.InactiveIssuance', value: 100 });
    await reveal('Balances.InactiveIssuance');
    await user.row('InactiveIssuance 100 planck').waitFor();
    await user.command('setStorage', { storage: 'Balances.InactiveIssuance', value: '1.23456789 UNIT' });
    await user.rowMenu('InactiveIssuance ≈1.2346 UNIT', 'Copy Value');
    assert.equal(await copied('value'), '1234567890000');
    await user.row('TotalIssuance').hover();
    await user.row('InactiveIssuance').hover();
    await user.page.locator('.monaco-hover', { hasText: '1.23456789 UNIT' }).waitFor();
  });

  it('shows and edits fractions, storage versions and well-known keys, and empties a map', async () => {
    await start();
    await reveal('TransactionPayment.NextFeeMultiplier');
    await user.rowMenu('NextFeeMultiplier 1.0', 'Edit Value');
    await user.type('NextFeeMultiplier', '1.5');
    await user.box.getByText('1_500_000_000_000_000_000 = 1.5').waitFor();
    await user.page.keyboard.press('Enter');
    await user.row('NextFeeMultiplier 1.5').waitFor();
    await user.command('setStorage', { storage: 'Timestamp.palletVersion', value: 9 });
    await reveal('Timestamp.palletVersion');
    await user.row('Storage version 9').waitFor();
    await user.command('decodeKey', { key: '0x3a636f6465', prompt: true });
    await user.row(/^:code [\d_]+ bytes/).waitFor();

    const record = { ...RECORD, stage: { Listed: { price: 1, share: 125_000_000 } } };
    await user.command('setStorage', { storage: 'Shapes.Records', keys: [1], value: record });
    await reveal('Shapes.Records');
    await user.row(/^1 .*share: 12\.5%/).waitFor();
    await user.rowMenu('Records by u32', 'Remove All Entries');
    await user.page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
    await user.row('No entries').waitFor();
  });

  it('marks text that was saved as Windows-1252 in a call document, and sends none of it', async () => {
    await start();
    const text = '{"call": "System.remark", "args": {"remark": "café"}, "signer": "Alice"}';
    writeFileSync(join(user.folder, 'a.call.json'), Buffer.from(text, 'latin1'));
    await user.open('a.call.json');
    assert.match((await user.problems((all) => all.length))[0].message, /neither UTF-8 nor UTF-16/);
    await assert.rejects(user.command('submitDocument'), /Reopen with Encoding/);
  });
});
