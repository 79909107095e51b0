import assert from 'node:assert/strict';
import { KINDS, scratch, WASM } from '../support/files';
import { useVscode } from '../support/user';

describe('other kinds of chain, in VS Code', () => {
  const user = useVscode(() => ({ folder: scratch() }));
  const press = (text, name) => user.notification(text).getByRole('button', { name }).click();
  const valueOf = async (storage, ...keys) => (await user.command('query', { storage, keys })).value;

  it('says what it left out of genesis, and offers funds where no dev account can pay', async () => {
    await user.command('startSandbox', { runtime: KINDS.aura, prompt: true });
    await user.notification('It started without edges.devStakers').waitFor();
    await press('No dev account can pay a fee', 'Fund the Dev Accounts');
    await user.row(/^Ferdie 100 UNIT/).waitFor();
    assert.equal((await user.send('System.remark', { remark: 'paid' })).status, 'success');
  });

  it("offers the runtime's origins in place of a signer, and Root for a call that needs it", async () => {
    await user.command('startSandbox', { runtime: KINDS.babe, prompt: true });
    await user.palette('Submit Extrinsic');
    await user.choose('Search all calls', 'Edges.note_as_treasurer');
    await user.answer('id', '1');
    await user.answer('text', 'hello');
    await user.choose('Who signs?', 'Treasurer', 'Edges.Treasurer');
    await user.card(/Edges\.note_as_treasurer.*as Edges\.Treasurer/).waitFor();
    assert.equal(await valueOf('Edges.Notes', 1), '0x68656c6c6f');

    await user.command('submit', {
      call: 'Edges.note_as_root',
      args: { id: 2, text: '0x02' },
      signer: 'Bob',
      prompt: true,
    });
    await press('BadOrigin', 'Send as Root');
    await user.card(/Edges\.note_as_root.*as Root/).waitFor();
    assert.equal(await valueOf('Edges.Notes', 2), '0x02');
  });

  it('spends from the treasury of a chain without Sudo, and asks for no signer', async () => {
    await user.command('startSandbox', { runtime: KINDS.parachain, prompt: true });
    await user.palette('Pallet Actions');
    await user.choose('What do you want to do?', 'Spend in the next spend period');
    await user.answer('amount', '5 UNIT');
    await user.choose('beneficiary', 'Charlie');
    await user.card(/Treasury\.spend_local.*as Root/).waitFor();
    await user.row(/^Next spend period in 49 blocks \(98 relay blocks\)/).waitFor();
  });

  it('says why a call is not offered, to whoever types its name', async () => {
    await user.command('startSandbox', { runtime: KINDS.plain });
    await user.palette('Submit Extrinsic');
    await user.type('Search all calls', 'Edges.');
    await user.box.getByText('Edges.note_as_root').waitFor();
    await user.type('Search all calls', 'impossible');
    await user.box.getByText(/It cannot be called: its argument "never"/).waitFor();
    assert.equal(await user.box.locator('.monaco-list-row', { hasText: 'Edges.impossible' }).count(), 1);
  });

  it('offers Rewind when the new code is no runtime', async () => {
    await user.command('startSandbox', { runtime: WASM.shapes });
    await user.command('submit', {
      call: 'System.set_code_without_checks',
      args: { code: '0xbeef' },
      origin: 'Root',
    });
    await press('the new code is not a runtime', 'Rewind');
    await user.page.locator('.statusbar', { hasText: '(stale)' }).waitFor({ state: 'detached' });
    assert.equal(await valueOf('System.Number'), 0);
  });
});
