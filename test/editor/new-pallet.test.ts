import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/files';
import { TWO_RUNTIMES } from '../support/pallet-workspaces';
import { useVscode } from '../support/user';

describe('New Pallet among several runtimes, in VS Code', () => {
  const user = useVscode(() => ({ folder: scratch(TWO_RUNTIMES) }));
  const runtimesWith = (crate) =>
    ['east', 'west'].filter((name) =>
      readFileSync(join(user.folder, 'chains', name, 'src/lib.rs'), 'utf8').includes(crate),
    );

  it('asks a person which, and says what it left out', async () => {
    await user.palette('New Pallet');
    await user.answer("The pallet's name", 'kitties');
    await user.choose('The runtime to add it to', 'west-runtime');
    await user.page.locator('.bulk-edit-panel', { hasText: 'pallet-kitties/std' }).waitFor();
    await user.page.locator('.bulk-edit-panel').getByRole('button', { name: 'Apply' }).click();
    await user.page.locator('.notification-toast', { hasText: 'has no define_benchmarks!' }).waitFor();
    assert.deepEqual(runtimesWith('pallet_kitties'), ['west']);
  });

  it('lists them for a program that names none, and writes nothing', async () => {
    await assert.rejects(user.command('newPallet', { name: 'lions' }), /one of: east-runtime, west-runtime/);
    assert.ok(!existsSync(join(user.folder, 'pallets/lions')));
  });

  it('takes the one that a program names, or else the one that is set to be built', async () => {
    await user.configure('palletscope.build.package', 'west-runtime');
    const { notes } = await user.command('newPallet', { name: 'lions', runtime: 'east-runtime' });
    assert.match(notes[0], /^east-runtime has no define_benchmarks!/);
    await user.command('newPallet', { name: 'tigers' });
    assert.deepEqual(['pallet_lions', 'pallet_tigers'].map(runtimesWith), [['east'], ['west']]);
  });
});
