import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { useChains } from '../support/chains';
import { ROOT, scratchFile, WASM } from '../support/files';
import { installedFromPack } from '../support/package';

const SAMPLES = readdirSync(join(ROOT, 'runtime/scenarios')).map((name) =>
  join(ROOT, 'runtime/scenarios', name),
);
const init = { call: 'Erc20.init', args: { total_supply: 10 }, signer: 'Alice' };
const scenario = (top, ...steps) =>
  `{"version": 1, ${top}"steps": [\n${steps.map((step) => JSON.stringify(step)).join(',\n')}\n]}`;

describe('the palletscope command, from the file of npm pack', () => {
  const chains = useChains();
  let run, piped;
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
    piped = (input, ...args) =>
      spawnSync(process.execPath, [join(folder, 'node_modules/palletscope/bin/palletscope.js'), ...args], {
        cwd: folder,
        input,
        encoding: 'utf8',
      });
  });

  it('passes the four samples', () => {
    const { status, stdout } = run('test', ...SAMPLES);
    assert.deepEqual([status, stdout.trim().split('\n').at(-1)], [0, '4 passed, 0 failed']);
  });

  it("benchmarks the sample's erc20, with its result alone as JSON", () => {
    const { status, stdout, stderr } = run(
      'benchmark',
      '--pallet',
      'pallet_erc20',
      '--repeat',
      '2',
      '--json',
    );
    assert.deepEqual(
      [status, stderr, JSON.parse(stdout).benchmarks.map(({ name, reads }) => `${name} ${reads.base}`)],
      [0, '', ['init 1', 'transfer 2', 'approve 0', 'transfer_from 3']],
    );
  });

  it('exits with 1 where a benchmark fails or cannot run, and with 2 for a wrong name', () => {
    const benchmark = (...flags) => run('benchmark', '--steps=2', '--repeat=1', ...flags);
    const { status, stdout } = benchmark('--runtime', WASM.gauge, '--pallet=Classic', '--output=weights');
    assert.equal(status, 1);
    assert.match(
      stdout,
      /^ok {3}Classic\.raise[^]*^FAIL Classic\.wrong_claim[^]*^Wrote .*pallet_gauge_classic\.rs/m,
    );
    assert.equal(benchmark('--runtime', WASM.gauge, '--name=signs', '--no-preset').status, 0);
    const [plain, unknown] = [benchmark('--runtime=shapes.wasm'), benchmark('--pallet=Erc2')];
    assert.deepEqual([plain.status, unknown.status], [1, 2]);
    assert.match(plain.stderr + unknown.stderr, /"runtime-benchmarks"[^]*Nearest: Erc20/);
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

  it('approves no spec that a node would refuse', () => {
    const runtimeGenesis = { code: `0x${readFileSync(WASM.shapes, 'hex')}`, patch: {} };
    const statusWith = (top) => {
      const spec = scratchFile('spec.json', JSON.stringify({ ...top, genesis: { runtimeGenesis } }));
      const { status, stdout } = run('test', scratchFile('a.scenario.json', scenario('')), '--spec', spec);
      return [status, /lacks "bootNodes"/.test(stdout)];
    };
    assert.deepEqual(statusWith({ name: 'Mine', id: 'mine' }), [1, true]);
    assert.deepEqual(statusWith({ name: 'Mine', id: 'mine', bootNodes: [] }), [0, false]);
  });

  it('decodes the errors in its argument, or in what is piped in', () => {
    const text = 'left: {"Module":{"index":42,"error":1}}\nright: Err(BadOrigin)';
    for (const { status, stdout } of [
      run('decode', text.replace('\n', ' '), '--runtime', 'shapes.wasm'),
      piped(Buffer.from(`\ufeff${text}`, 'utf16le'), 'decode', '--runtime', 'shapes.wasm'),
      piped(Buffer.from(`café ${text}`, 'latin1'), 'decode', '--runtime', 'shapes.wasm'),
    ])
      assert.deepEqual([status, stdout.match(/^\S+/gm)], [0, ['Token.InsufficientFunds', 'BadOrigin']]);
    const [failure] = JSON.parse(piped(text, 'decode', '--json', '--runtime', 'shapes.wasm').stdout);
    assert.deepEqual([failure.kind, failure.name], ['module', 'Token.InsufficientFunds']);
  });

  it('decodes by the runtime of a node', async () => {
    const url = await chains.serve(await chains.sandbox(WASM.upgraded));
    const args = [join(ROOT, 'bin/palletscope.js'), 'decode', 'module 42, error 2', '--url', url];
    assert.match((await promisify(execFile)(process.execPath, args)).stdout, /^Token\.InsufficientFunds\n/);
  });

  it('exits with 1 where an error gets no name, and says why', () => {
    for (const [args, message] of [
      [['module 42, error 1'], /#42\.#1\n.*Give --runtime or --url/],
      [['"index":"0x2a01"', '--runtime', 'shapes.wasm'], /no error in this text/],
      [['BadOrigin; Error: token.InsufficientFunds'], /only with --runtime or --url/],
      [['all is well'], /no error in this text/],
      [['BadOrigin', '--runtime', 'gone.wasm'], /no such file/],
    ]) {
      const { status, stdout, stderr } = piped('', 'decode', ...args);
      assert.equal(status, 1);
      assert.match(stdout + stderr, message);
    }
    assert.equal(piped('', 'decode', 'x', '--runtime', 'a', '--url', 'b').status, 2);
  });
});
