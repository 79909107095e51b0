/** Whatever is done to a sandbox, its replay, its saved file and its scenario each give the same state. */
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Keyring } from '@polkadot/api';
import { readRaw, submit, untilSent } from '../../src/chain';
import { itemOfKey, storagePrefix } from '../../src/codec';
import { shortValue } from '../../src/session/step-result';
import { ADDRESS, RECORD, useChains, withSavedHistories } from '../support/chains';
import { scratch, WASM } from '../support/files';
import { random } from '../support/metadata';

const SEEDS = [1, 2, 3, 4, 5, 6];
const ACTIONS = 24;
/** The items that hold the hashes of blocks, or signed extrinsics. */
const FROM_HASHES = ['BlockHash', 'ParentHash', 'ExtrinsicData'].map((name) =>
  storagePrefix({ prefix: 'System', name }),
);
const PEOPLE = ['Alice', 'Bob', 'Charlie', 'Dave', 'Own', `0x${'77'.repeat(32)}`];

async function stateOf({ running }) {
  const { connection } = running;
  await connection.sync();
  const keys = (await connection.rpc.request('state_getKeys', ['0x'])).filter(
    (key) => !FROM_HASHES.some((prefix) => key.startsWith(prefix)),
  );
  const values = await readRaw(connection, connection.head, keys);
  return Object.fromEntries(
    keys.map((key, at) => [`${itemOfKey(connection.metadata, key)?.name} ${key}`, shortValue(values[at])]),
  );
}

function anyCall(dice) {
  const [signer, other, small] = [dice.pick(PEOPLE), dice.pick(PEOPLE), dice.below(12)];
  const plain = () =>
    dice.pick([
      { call: 'Token.init', args: { total_supply: 100 } },
      { call: 'Token.transfer', args: { to: other, value: small } },
      { call: 'Balances.transfer_allow_death', args: { dest: other, value: `${small} UNIT` } },
      { call: 'Balances.transfer_all', args: { dest: other, keep_alive: false } },
      { call: 'Shapes.fail', args: { way: small } },
      { call: 'Shapes.claim', args: { hash: `0x${'0'.repeat(63)}${small % 3}` } },
      { call: 'Shapes.store', args: { id: small, record: RECORD } },
      { call: 'Tips.report_awesome', args: { reason: `help ${small}`, who: other } },
    ]);
  return dice.pick([
    { ...plain(), signer },
    { ...plain(), signer },
    { ...plain(), signer },
    { call: 'Utility.force_batch', args: { calls: [plain(), plain()] }, signer },
    {
      call: 'Treasury.spend_local',
      args: { amount: `${small} UNIT`, beneficiary: other },
      signer: 'Alice',
      sudo: true,
    },
    { call: 'Shapes.ping', args: { value: small % 3 }, signer: null },
  ]);
}

function actionsOn(chain, dice, file) {
  const { running } = chain;
  const actions = {
    call: () => chain.submit(anyCall(dice)),
    async oneBlock() {
      await chain.setBlockMode({ mode: 'manual' });
      const outcomes = [];
      for (let count = 2 + dice.below(4); count; count--)
        outcomes.push(
          (await untilSent((onSent) => submit(running.connection, anyCall(dice), { onSent }))).outcome,
        );
      await chain.advance({ blocks: 1 });
      await chain.setBlockMode({ mode: 'instant' });
      await Promise.all(outcomes);
    },
    /** Mortal and with a tip, as front ends sign. */
    async client() {
      const signer = new Keyring({ type: 'sr25519' }).addFromUri('//Eve');
      // The library cannot sign for the upgraded runtime, and is then refused.
      await (
        await chain.api()
      ).tx.token
        .approve(ADDRESS.Bob, dice.below(9))
        .signAndSend(signer, { tip: dice.below(2) * 1e9 })
        .catch(() => {});
    },
    edit: async () =>
      chain.setStorage(
        dice.pick([
          { storage: 'Token.BalanceOf', keys: [dice.pick(PEOPLE)], value: dice.below(50) },
          { storage: 'Shapes.Opaque', keys: [dice.below(4)], value: 5 },
          { storage: 'System.Account', keys: [dice.pick(['Bob', 'Own'])], remove: true },
          { storage: 'Timestamp.Now', value: 4e12 + dice.below(1e6) },
          { storage: `0xabcd0${dice.below(4)}`, value: '0x0102' },
        ]),
      ),
    advance: () => chain.advance({ blocks: dice.below(15) }),
    rewind: () => chain.rewind({ to: Math.max(0, running.connection.head.number - dice.below(4)) }),
    /** As after a rebuild, or from another file. */
    upgrade() {
      const source = dice.pick([WASM.shapes, WASM.upgraded]);
      if (dice.below(2)) return chain.upgradeRuntime({ runtime: source });
      copyFileSync(source, file);
      return chain.upgradeRuntime();
    },
    async reload() {
      await undoRebuild(chain, file);
      const before = await stateOf(chain);
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
      assert.deepEqual(await stateOf(chain), before);
    },
  };
  const names = [...Object.keys(actions), 'call', 'call', 'call', 'call', 'oneBlock', 'edit'];
  return () => actions[dice.pick(names)]();
}

/** After a rewind past an upgrade the file holds a newer build than the chain, which a reload would rightly take. */
async function undoRebuild({ running }, file) {
  const { recorder, history } = running.sandbox.source;
  await recorder.catchUp();
  writeFileSync(file, history.kept(history.builds.findLast((build) => build.file === file)).bytes);
}

describe('any history', () => {
  const chains = useChains();
  for (const seed of SEEDS) {
    it(`gives the same state when replayed, restored and run as a scenario, with seed ${seed}`, async () => {
      const [dice, folder] = [random(seed * 7919), scratch({ 'built.wasm': readFileSync(WASM.shapes) })];
      const file = join(folder, 'built.wasm');
      const environment = withSavedHistories(join(folder, 'saved'));
      const chain = await chains.started(file, environment);
      await chain.addAccount({ name: 'Own', secret: '//Own', scheme: 'ecdsa' });
      await chain.fund({ account: 'Own' });
      const act = actionsOn(chain, dice, file);
      for (let count = 0; count < ACTIONS; count++) await act();
      await undoRebuild(chain, file);
      const state = await stateOf(chain);

      const other = chains.session(environment);
      const scenario = await chain.saveScenario({ file: join(folder, 'all.scenario.json') });
      assert.deepEqual(
        (await other.openScenario({ file: scenario.file })).steps.filter(({ passed }) => !passed),
        [],
      );
      assert.deepEqual(await stateOf(other), state);

      await environment.workspace.savedHistories.save(chain.running.sandbox.source.history, 'shapes', true);
      assert.deepEqual((await other.restoreSandbox()).changedSteps, []);
      assert.deepEqual(await stateOf(other), state);

      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
      assert.deepEqual(await stateOf(chain), state);
      await Promise.all([chain.close(), other.close()]);
    });
  }
});
