import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WASM } from '../support/files';
import { copyOf, useVscode } from '../support/user';

const WEIGHT = '#[pallet::weight(Weight::from_parts(10_000_000, 0))]';

describe('wrong weights, in VS Code', () => {
  const user = useVscode(() => {
    const folder = copyOf('test/runtimes/shapes');
    const file = join(folder, 'src/erc20.rs');
    const source = readFileSync(file, 'utf8')
      .replaceAll(WEIGHT, '')
      .replace(/pub(\(\w+\))? type (Init|TotalSupply)\b/g, '#[pallet::whitelist_storage]\n$&');
    writeFileSync(file, source);
    return { folder };
  });
  const textAt = ({ uri, line }) =>
    readFileSync(new URL(uri), 'utf8')
      .split('\n')
      .slice(line - 1, line + 1);

  it("warns on the card and on the weight's line, until the code changes", async () => {
    await user.command('startSandbox', { runtime: WASM.shapes });
    await user.execute('palletscope.showActivityInPanel');
    await user.send('Shapes.fill', { from: 0, count: 3 });
    const [warning] = await user.problems((all) => all.length, 'weights');
    assert.equal(warning.severity, 'Warning');
    assert.match(warning.message, /charged 10_000_000, but its 0 reads and 3 writes cost 300_000_000/);
    assert.match(textAt(warning).join('\n'), /^\s*#\[pallet::weight\(.*\n\s*pub fn fill\(/);
    assert.equal(
      await user.card('Shapes.fill').locator('.warning').innerText(),
      `Warning ${warning.message}`,
    );

    // A cheaper call does not make the weight right. This pallet has no attribute, and marks two items.
    await user.send('Shapes.fill', { from: 0, count: 0 });
    await user.command('preview', { call: 'Token.init', args: { total_supply: 9 }, signer: 'Alice' });
    const both = await user.problems((all) => all.length === 2, 'weights');
    const init = both.find(({ uri }) => uri.endsWith('erc20.rs'));
    assert.match(init.message, /its 0 reads and 1 write cost/);
    assert.match(textAt(init)[0], /pub fn init\(/);

    await user.open('src/shapes.rs');
    await user.setText(`\n\n${await user.editorText()}`);
    await user.problems(`(all) => all.some(({ line }) => line === ${warning.line + 2})`, 'weights');

    await user.command('upgradeRuntime', { runtime: WASM.upgraded });
    await user.problems((all) => !all.length, 'weights');
    await user.send('Shapes.fill', { from: 0, count: 1 });
    await user.problems((all) => all.length, 'weights');
    await user.command('reloadRuntime', { runtime: WASM.shapes });
    await user.problems((all) => !all.length, 'weights');
  });
});
