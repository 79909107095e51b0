import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch, WASM } from '../support/files';
import { RELEASED_INTERFACE, releasedText } from '../support/released';
import { useVscode } from '../support/user';

describe('what was released, in VS Code', () => {
  const user = useVscode(() => ({ folder: scratch({ 'shapes.wasm': readFileSync(WASM.shapes) }) }));

  it('takes each field of each command, and rejects a field that it lacks', async () => {
    for (const [name, fields] of Object.entries(RELEASED_INTERFACE.commands)) {
      if (!fields) continue;
      // Fields are checked in order, and before anything is done.
      const args = { ...Object.fromEntries(fields.map((field) => [field, 1])), prompt: false, nonesuch: 1 };
      await assert.rejects(user.command(name, args), /^Error: nonesuch: there is no such field/, name);
      await assert.rejects(user.command(name, 'text'), /the argument is an object/, name);
    }
    await assert.rejects(user.command('submitDocument'), /Open a \*\.call\.json document first/);
  });

  it('opens its accounts, its sent calls, its pins and its choice of runtime, and leaves those files as they are', async () => {
    // This makes the storage folders.
    await user.command('startSandbox');
    await user.command('pin', { storage: 'System.Number' });
    await user.command('addAccount', { name: 'New', address: `0x${'11'.repeat(32)}` });
    await user.command('disconnect');
    const data = join(user.home, 'data');
    const folderOf = (name) =>
      dirname(
        join(
          data,
          readdirSync(data, { recursive: true }).find((path) => path.endsWith(name)),
        ),
      );
    const [own, shared] = [folderOf('pins.json'), folderOf('accounts.json')];
    const runtime = JSON.stringify(join(user.folder, 'shapes.wasm'));
    const files = [
      [join(shared, 'accounts.json'), releasedText('accounts.json')],
      [join(shared, 'history.json'), releasedText('history.json')],
      [join(own, 'pins.json'), releasedText('pins.json')],
      [join(own, 'runtime.json'), releasedText('runtime.json').replace(/"[^"]*shapes\.wasm"/, () => runtime)],
    ];
    for (const [file, text] of files) writeFileSync(file, text);
    await user.configure('palletscope.sandbox.startOnOpen', true);
    await user.restart();
    await user.row('Token.BalanceOf(Alice) 0').waitFor();
    await user.row('From a URI').waitFor();
    for (const [file, text] of files) assert.equal(readFileSync(file, 'utf8'), text, file);
    await user.command('repeatLast');
    await user.row('Token.BalanceOf(Alice) 77').waitFor();
  });
});
