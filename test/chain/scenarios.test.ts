import assert from 'node:assert/strict';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import {
  checkScenario,
  MOST_MISTAKES,
  parseScenario,
  readScenario,
  runScenario,
  ScenarioError,
} from '../../src/scenario';
import { runSteps } from '../../src/scenario/run';
import { useChains } from '../support/chains';
import { ROOT, savedForms, scratch, scratchFile, WASM } from '../support/files';
import { random } from '../support/metadata';

const ERC20 = readFileSync(join(ROOT, 'runtime/scenarios/erc20.scenario.json'), 'utf8');
const withSteps = (...steps) =>
  `{"version": 1, "steps": [\n${steps.map((step) => JSON.stringify(step)).join(',\n')}\n]}`;
const init = { call: 'Erc20.init', args: { total_supply: 10 }, signer: 'Alice' };

describe('scenarios', () => {
  const chains = useChains();
  const run = (text) => runScenario(chains.session().session, parseScenario(text, '/a.scenario.json'));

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
    const chain = await chains.started();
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
      await chain.rewind({ to: 0 });
      assert.match(
        (
          await runSteps(
            { session: chain.session, chain: chain.running },
            parseScenario(withSteps(step), 'f'),
          )
        ).steps[0].message,
        message,
      );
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
    const mistakes = await checkScenario(parseScenario(text, 'f'), metadata, format);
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

  it('refuses an empty error, and a shared block with no call before it', () => {
    assert.throws(
      () => parseScenario(withSteps({ ...init, expect: { error: '' } }), 'f'),
      /f:2: steps\[0\]\.expect\.error: this is empty/,
    );
    assert.throws(
      () => parseScenario(withSteps({ advance: 1 }, { ...init, sameBlock: true }), 'f'),
      /f:3: steps\[1\]\.sameBlock: the step before this one is no call/,
    );
  });

  it('starts at its time, and puts calls in one block in the order that they are written', async () => {
    const transfer = (signer, to) => ({
      call: 'Erc20.transfer',
      args: { to, value: 10 },
      signer,
      sameBlock: true,
    });
    const steps = [
      init,
      // The pool would put the tipped call first, where it would fail.
      transfer('Alice', 'Bob'),
      { ...transfer('Bob', 'Dave'), signing: { extensions: { ChargeTransactionPayment: '1 UNIT' } } },
      { ...transfer('Charlie', 'Dave'), expect: { error: 'Invalid.Payment' } },
      { storage: 'System.Number', expect: 1 },
      { storage: 'Timestamp.Now', expect: 1_700_000_000_000 },
      { advance: 2 },
      { storage: 'Timestamp.Now', expect: 1_700_000_012_000 },
      { storage: 'Erc20.BalanceOf', keys: ['Dave'], expect: 10 },
    ];
    for (const time of [1_700_000_000_000, '2023-11-14T23:13:20+01:00'])
      assert.deepEqual(await run(JSON.stringify({ version: 1, time, steps })), {
        passed: true,
        steps: steps.map(() => ({ passed: true })),
      });
    assert.throws(
      () => parseScenario('{"version": 1, "time": "2023-11-14T23:13", "steps": []}', 'f'),
      /time: .* with its zone/,
    );
  });

  it('checks the steps after an upgrade against the new runtime', async () => {
    const { metadata, format } = await chains.sandbox(WASM.shapes);
    const paused = {
      call: 'Token.init',
      args: { total_supply: 1 },
      signer: 'Alice',
      expect: { error: 'Token.Paused' },
    };
    const scenario = parseScenario(withSteps(paused, { upgrade: WASM.upgraded }, paused), 'f');
    const metadataOf = async (file) => (await chains.sandbox(file)).metadata;
    assert.deepEqual(
      (await checkScenario(scenario, metadata, format, { metadataOf })).map(({ place }) => place.line),
      [2],
    );
  });

  it('checks thousands of wrong steps up to a limit, and reads no file to do so', async () => {
    const { metadata, format } = await chains.sandbox(WASM.shapes);
    const wrong = parseScenario(withSteps(...Array(8000).fill({ ...init, call: 'Token.mint' })), 'f');
    assert.equal((await checkScenario(wrong, metadata, format)).length, MOST_MISTAKES);

    const folder = scratch({ 'large.bin': '' });
    truncateSync(join(folder, 'large.bin'), 200 * 2 ** 20);
    const claim = (hashOf) => ({ call: 'Shapes.claim', args: { hash: { hashOf } }, signer: 'Alice' });
    // Hashing that file two thousand times would outlast any test.
    const steps = [...Array(2000).fill(claim('large.bin')), claim('missing.bin')];
    const [mistake, other] = await checkScenario(
      parseScenario(withSteps(...steps), join(folder, 'f')),
      metadata,
      format,
    );
    assert.deepEqual(
      [mistake.place.line, /no such file/.test(mistake.reason), other],
      [2002, true, undefined],
    );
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
        refused += (await checkScenario(parseScenario(text, 'f'), metadata, format)).length;
      } catch (error) {
        assert.ok(error instanceof ScenarioError && error.place.line > 0, `${error}\n${text}`);
        refused++;
      }
    }
    assert.ok(refused > 500);
  });
});
