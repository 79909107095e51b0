import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, WASM } from '../support/files';
import { installedFromPack } from '../support/package';

const SAMPLES = readdirSync(join(ROOT, 'runtime/scenarios')).map((name) =>
  join(ROOT, 'runtime/scenarios', name),
);
const init = { call: 'Erc20.init', args: { total_supply: 10 }, signer: 'Alice' };
const scenario = (top, ...steps) =>
  `{"version": 1, ${top}"steps": [\n${steps.map((step) => JSON.stringify(step)).join(',\n')}\n]}`;

describe('palletscope test, from the file of npm pack', () => {
  let run;
  before(function () {
    this.timeout(600_000);
    const { folder, cli } = installedFromPack();
    for (const [name, text] of Object.entries({
      'bad.scenario.json': scenario('', init, { storage: 'Erc20.Init', expect: false }),
      'token.scenario.json': scenario('', { ...init, call: 'Token.init' }),
      'named.scenario.json': scenario('"runtime": "shapes.wasm", "preset": "development", '),
      'unnamed.scenario.json': scenario('"preset": "development", '),
      'empty.scenario.json': scenario('', { ...init, expect: { error: '' } }),
    }))
      writeFileSync(join(folder, name), text);
    copyFileSync(WASM.shapes, join(folder, 'shapes.wasm'));
    run = cli;
  });

  it('passes the four samples', () => {
    const { status, stdout } = run('test', ...SAMPLES);
    assert.deepEqual([status, stdout.trim().split('\n').at(-1)], [0, '4 passed, 0 failed']);
  });

  it('reports a failure with its line, and exits with 1', () => {
    const { status, stdout } = run(
      'test',
      'bad.scenario.json',
      'missing.scenario.json',
      'empty.scenario.json',
    );
    assert.equal(status, 1);
    assert.match(
      stdout,
      /FAIL check Erc20\.Init\n\s+bad\.scenario\.json:3: Erc20\.Init should be false, but it is true[^]*there is no such file[^]*error: this is empty[^]*0 passed, 3 failed/,
    );
  });

  it("takes the command line's preset in place of a file's", () => {
    const { status, stdout } = run(
      'test',
      'named.scenario.json',
      'unnamed.scenario.json',
      '--preset',
      'nonesuch',
    );
    assert.deepEqual([status, stdout.match(/no preset "nonesuch"/g).length], [1, 2]);
  });

  it('takes another runtime, and exits with 2 on a wrong command line', () => {
    assert.deepEqual(
      [
        run('test', 'token.scenario.json', '--runtime', 'shapes.wasm').status,
        run('test').status,
        run('test', 'x', '--nope').status,
        run('test', 'x', '--runtime=').status,
      ],
      [0, 2, 2, 2],
    );
  });
});
