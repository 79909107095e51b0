import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { advance, rewind, setStorage } from '../../src/chain';
import {
  checkScenario,
  History,
  parseScenario,
  readScenario,
  runSteps,
  ScenarioError,
} from '../../src/scenario';
import { metadataChanges } from '../../src/session';
import { next, read, send, useChains } from '../support/chains';
import { ROOT, savedForms, scratch, scratchFile, WASM } from '../support/files';
import { random } from '../support/metadata';

const SAMPLES = readdirSync(join(ROOT, 'runtime/scenarios')).map((name) =>
  join(ROOT, 'runtime/scenarios', name),
);
const ERC20 = readFileSync(join(ROOT, 'runtime/scenarios/erc20.scenario.json'), 'utf8');
const withSteps = (...steps) =>
  `{"version": 1, "steps": [\n${steps.map((step) => JSON.stringify(step)).join(',\n')}\n]}`;
const init = { call: 'Erc20.init', args: { total_supply: 10 }, signer: 'Alice' };

describe('scenarios', () => {
  const chains = useChains();
  const run = async (text) => runSteps(parseScenario(text, '/a.scenario.json'), await chains.sandbox());

  it('reads one however it was saved, and in any letter case', async () => {
    const { steps } = parseScenario(ERC20, 'f');
    for (const [form, bytes] of Object.entries(savedForms(ERC20)))
      assert.deepEqual(readScenario(scratchFile('a.scenario.json', bytes)).steps, steps, form);
    assert.equal((await run(ERC20.toUpperCase())).passed, true);
    assert.equal((await run(ERC20.replace(/: (\d+)/g, ': "$1"'))).passed, true);
  });

  it('stops at the step that fails, with its line and both values', async () => {
    const { passed, steps } = await run(
      withSteps(init, { storage: 'Erc20.TotalSupply', expect: '0xb' }, { advance: 1 }),
    );
    assert.equal(passed, false);
    assert.deepEqual(
      steps.map((step) => [step.passed, step.line, step.expected, step.actual]),
      [
        [true, undefined, undefined, undefined],
        [false, 3, '11', '10'],
        [false, undefined, undefined, undefined],
      ],
    );
  });

  it('fails on each kind of expectation that does not hold', async () => {
    const chain = await chains.sandbox();
    for (const [step, message] of [
      [
        { ...init, expect: { error: 'Erc20.AlreadyInitialized' } },
        /should fail with Erc20\.AlreadyInitialized, but it succeeded/,
      ],
      [{ ...init, signer: 'Charlie' }, /should succeed, but it was refused with Invalid\.Payment/],
      [{ ...init, sudo: true }, /should succeed, but it failed with BadOrigin/],
      [
        { ...init, expect: { events: ['System.ExtrinsicSuccess', 'Erc20.Initialized'] } },
        /emitted no Erc20\.Initialized after/,
      ],
      [
        { ...init, expect: { events: [{ name: 'Erc20.Initialized', data: { who: 'Bob' } }] } },
        /with other data/,
      ],
      [{ storage: 'Erc20.Init', stored: true }, /should be stored/],
      [{ storage: 'Sudo.Key', expect: null }, /should be null/],
    ]) {
      await rewind(chain, 0);
      assert.match((await runSteps(parseScenario(withSteps(step), 'f'), chain)).steps[0].message, message);
    }
  });

  it('reports each mistake with its line, before anything runs', async () => {
    const { metadata, format } = await chains.sandbox();
    const text = withSteps(
      { ...init, call: 'Erc20.mint' },
      { ...init, args: { total_supply: -1 } },
      init,
      { ...init, expect: { error: 'Erc20.Nope' } },
      { storage: 'Erc20.BalanceOf', keys: ['Zed'], set: 1 },
      { ...init, signer: 'Zed' },
    );
    const mistakes = checkScenario(parseScenario(text, 'f'), metadata, format);
    assert.deepEqual(
      mistakes.map(({ place }) => [place.line, text.substr(place.offset, place.length)]),
      [
        [2, '"Erc20.mint"'],
        [3, '-1'],
        [5, '"Erc20.Nope"'],
        [6, '"Zed"'],
        [7, '"Zed"'],
      ],
    );
    assert.throws(
      () => parseScenario(withSteps(init, { advance: 1, signer: 'Bob' }), 'f'),
      /f:3: steps\[1\]\.signer: there is no such field/,
    );
    assert.throws(() => parseScenario('{"version": 2, "later": true}', 'f'), /Update Palletscope/);
  });

  it('answers a damaged file with a scenario or a mistake at a line', async () => {
    const { metadata, format } = await chains.sandbox();
    const dice = random(7);
    const pieces = ERC20.split(/("[^"]*"|\d+|[{}[\],:])/);
    let refused = 0;
    for (let round = 0; round < 1500; round++) {
      const text = pieces
        .with(dice.below(pieces.length), dice.pick([...pieces, 'null', '[]', '{}', '1e400', '"__proto__"']))
        .join('');
      try {
        refused += checkScenario(parseScenario(text, 'f'), metadata, format).length;
      } catch (error) {
        assert.ok(error instanceof ScenarioError && error.place.line > 0, `${error}\n${text}`);
        refused++;
      }
    }
    assert.ok(refused > 500);
  });
});

describe("a sandbox's history", () => {
  const chains = useChains();
  let old, history;
  before(async () => {
    old = await chains.sandbox(WASM.shapes);
    history = new History(old);
    await send(old, 'Token.init', { total_supply: 100 });
    await send(old, 'Token.transfer', { to: 'Eve', value: 50 });
    await rewind(old, 1);
    await advance(old, 5);
    await setStorage(old, { storage: 'Shapes.Opaque', keys: [4], value: 44 });
    await send(old, 'Token.transfer', { to: 'Dave', value: 1 }, 'Bob');
    await old.dev('dev_setBlockBuildMode', 'Manual');
    const waiting = next(old.submissions, ({ request }) => request.args.value === '2');
    const together = [1, 2].map((value) => send(old, 'Token.transfer', { to: 'Bob', value }));
    await waiting;
    await advance(old, 3);
    await Promise.all(together);
  });

  it('is replayed by name on a runtime whose indices have moved, to the same block and state', async () => {
    const fresh = await chains.sandbox(WASM.upgraded);
    assert.deepEqual(await history.replay(fresh), []);
    assert.deepEqual(
      [
        fresh.head.number,
        await read(fresh, 'Token.BalanceOf', 'Bob'),
        await read(fresh, 'Token.BalanceOf', 'Eve'),
        await read(fresh, 'Shapes.Opaque', 4),
      ],
      [10, '3', '0', 44],
    );
    const changes = metadataChanges(old.metadata, fresh.metadata).map(
      ({ text, isWarning }) => `${isWarning ? '! ' : ''}${text}`,
    );
    for (const change of [
      '! The error Token.InsufficientFunds moved from index 1 to 2',
      'Added the error Token.Paused',
      'Added the transaction extension CheckTicket',
    ])
      assert.ok(changes.includes(change), change);
  });

  it('reports each step that goes otherwise, and a storage type that changed', async () => {
    const fresh = await chains.sandbox(WASM.shapes);
    await setStorage(fresh, { storage: 'Token.BalanceOf', keys: ['Bob'], value: 9 });
    assert.deepEqual(
      (await history.replay(fresh)).map(({ step, before, after }) => [step, before, after.split(';')[0]]),
      [[3, 'failed: Token.InsufficientFunds', 'success']],
    );
    const other = await chains.sandbox();
    assert.match(
      (await history.replay(other))[0].after,
      /not possible: this runtime has no call "Token\.init"/,
    );
    const narrower = (await chains.sandbox(WASM.ethereum)).metadata;
    assert.ok(
      metadataChanges(other.metadata, narrower).some(
        ({ text, isWarning }) => isWarning && text.startsWith('The type of Sudo.Key changed'),
      ),
    );
  });

  it('becomes a scenario that passes', async () => {
    const text = history.toScenario({}, old.display().nameOf);
    assert.match(text, /"signer": "Bob",\s+"expect": \{\s+"error": "Token\.InsufficientFunds"/);
    const fresh = await chains.sandbox(WASM.shapes);
    assert.deepEqual(
      [(await runSteps(parseScenario(text, 'f'), fresh)).passed, fresh.head.number],
      [true, 10],
    );
  });

  it('is not needed for an upgrade in place, which keeps the storage and migrates at the same spec_version', async () => {
    const chain = await chains.sandbox(WASM.shapes);
    await send(chain, 'Token.init', { total_supply: 100 });
    await setStorage(chain, {
      storage: 'System.LastRuntimeUpgrade',
      value: { spec_version: 999, spec_name: 'shapes' },
    });
    await chain.dev('dev_upgradeRuntime', { file: WASM.shapes }, '');
    await chain.sync(true);
    // The runtime writes this entry only when it has run its migrations.
    assert.deepEqual(
      [(await read(chain, 'System.LastRuntimeUpgrade')).spec_version, await read(chain, 'Token.TotalSupply')],
      [100, '100'],
    );
    await assert.rejects(
      chain.dev('dev_upgradeRuntime', { file: scratchFile('no.wasm', 'no') }, ''),
      /is not a runtime/,
    );
    await chain.dev('dev_upgradeRuntime', { file: WASM.upgraded }, '');
    await chain.sync(true);
    assert.equal(
      (await send(chain, 'Token.transfer', { to: 'Bob', value: 101 })).errors[0].name,
      'Token.InsufficientFunds',
    );
  });
});

describe('palletscope test, installed from npm pack', () => {
  let run, folder;
  before(() => {
    folder = scratch({
      'package.json': '{}',
      'bad.scenario.json': withSteps(init, { storage: 'Erc20.Init', expect: false }),
      'token.scenario.json': withSteps({ ...init, call: 'Token.init' }),
    });
    const npm = (cwd, ...args) =>
      execFileSync('npm', [...args, '--ignore-scripts', '--loglevel=error'], {
        cwd,
        encoding: 'utf8',
        shell: process.platform === 'win32',
      });
    const packed = npm(ROOT, 'pack', '--pack-destination', folder).trim().split('\n').at(-1);
    npm(folder, 'install', '--offline', '--no-audit', `./${packed}`);
    copyFileSync(WASM.shapes, join(folder, 'shapes.wasm'));
    run = (...args) =>
      spawnSync('npx', ['--no-install', 'palletscope', ...args], {
        cwd: folder,
        encoding: 'utf8',
        shell: process.platform === 'win32',
      });
  });

  it('passes the four samples', () => {
    const { status, stdout } = run('test', ...SAMPLES);
    assert.deepEqual([status, stdout.trim().split('\n').at(-1)], [0, '4 passed, 0 failed']);
  });

  it('reports a failure with its line, and exits with 1', () => {
    const { status, stdout } = run('test', 'bad.scenario.json', 'missing.scenario.json');
    assert.equal(status, 1);
    assert.match(
      stdout,
      /FAIL check Erc20\.Init\n\s+bad\.scenario\.json:3: Erc20\.Init should be false, but it is true[^]*there is no such file[^]*0 passed, 2 failed/,
    );
  });

  it('takes another runtime, and exits with 2 on a wrong command line', () => {
    assert.deepEqual(
      [
        run('test', 'token.scenario.json', '--runtime', 'shapes.wasm').status,
        run('test').status,
        run('test', 'x', '--nope').status,
      ],
      [0, 2, 2],
    );
  });
});
