import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '../../src/base';
import { BLOCK_NUMBER } from '../../src/protocol';
import { errorsOf, useChains, valueOf } from '../support/chains';
import { KINDS, scratch, scratchFile, WASM } from '../support/files';
import { by, inPool, remark, setCode } from '../support/requests';

const STRANGER = `0x${'77'.repeat(32)}`;

describe('new code, and the calls that wait for it', () => {
  const chains = useChains();
  const exported = async (chain) => {
    const file = join(scratch(), 'raw.json');
    await chain.exportSpec({ file });
    return file;
  };
  const reloadsAlike = async (chain, storage) => {
    const before = [chain.running.connection.head.number, await valueOf(chain, storage), []];
    const { block, changedSteps } = await chain.reloadRuntime();
    assert.deepEqual([block, await valueOf(chain, storage), changedSteps], before);
  };
  const inNextBlock = async (chain, request) => {
    const { outcome } = await inPool(chain, request);
    await chain.advance({ blocks: 1 });
    return outcome;
  };

  it("an upgrade in place takes the place of a parachain's pending code", async () => {
    const chain = await chains.started(WASM.parachain);
    await chain.submit(setCode(WASM.parachain));
    await chain.upgradeRuntime({ runtime: KINDS.parachain });
    assert.equal((await chain.advance({ blocks: 2 })).specName, 'kinds');
  });

  it('a call that the pool refused in a migration makes no block in a replay', async () => {
    const chain = await chains.started(KINDS.plain);
    await chain.submit(setCode(KINDS.next));
    await chain.advance({ blocks: 1 });
    assert.deepEqual(errorsOf(await chain.submit(remark(STRANGER))), ['Invalid.Payment']);
    await chain.setStorage({ storage: 'Edges.Migrated', value: 50 });
    await chain.advance({ blocks: 1 });
    await reloadsAlike(chain, 'Edges.Migrated');
  });

  it('a call that was given up on in the pool does not run in a replay', async () => {
    const chain = await chains.started(KINDS.plain);
    await chain.submit(by('Bob', 'Edges.fill_blocks', { count: 150 }));
    await chain.setBlockMode({ mode: 'manual' });
    const { outcome } = await inPool(chain, by('Bob', 'Edges.fill_blocks', { count: 1 }));
    await chain.advance({ blocks: 101 });
    assert.deepEqual(errorsOf(await outcome), ['Pool.Dropped']);
    await reloadsAlike(chain, 'Edges.FullUntil');
  });

  it('a call in the first block of pending code stays there in a replay, and a saved scenario says that it moves', async () => {
    const chain = await chains.started(KINDS.plain);
    await chain.setBlockMode({ mode: 'manual' });
    await inNextBlock(chain, setCode(KINDS.plain));
    assert.equal((await inNextBlock(chain, by('Bob', 'Edges.fill_blocks', { count: 1 }))).block, 2);
    await reloadsAlike(chain, 'Edges.FullUntil');
    await chain.advance({ blocks: 1 });
    await inNextBlock(chain, remark());
    const file = join(scratch(), 'a.scenario.json');
    const { notes } = await chain.saveScenario({ file });
    assert.match(notes.join(), /Step 2, Edges\.fill_blocks, was in the first block of new code/);
    assert.ok(!readFileSync(file, 'utf8').includes('advance'));
  });

  it('a saved scenario says that it finishes a migration that was rewound into', async () => {
    const chain = await chains.started(KINDS.plain);
    const notes = async () =>
      (await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') })).notes ?? [];
    await chain.upgradeRuntime({ runtime: KINDS.next });
    assert.deepEqual(await notes(), []);
    await chain.rewind({ to: 2 });
    assert.match((await notes())[0], /Step 1, upgrade to kinds-next\.wasm, had its migration cut short/);
  });

  it('an upgrade counts as finished though it had a waiting call refused', async () => {
    const chain = await chains.started(KINDS.plain);
    await chain.setBlockMode({ mode: 'manual' });
    const { outcome } = await inPool(chain, remark());
    await chain.upgradeRuntime({ runtime: KINDS.tokens });
    assert.deepEqual(errorsOf(await outcome), ['Invalid.Payment']);
    assert.deepEqual(
      (await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') })).notes ?? [],
      [],
    );
  });

  it('a failed migration ends a call at the next block, where blocks are made by hand', async () => {
    const chain = await chains.started(KINDS.plain);
    await chain.setStorage({ storage: 'Edges.Migrated', value: 98 });
    await chain.upgradeRuntime({ runtime: KINDS.next });
    await chain.setBlockMode({ mode: 'manual' });
    assert.match((await inNextBlock(chain, remark())).errors[0].docs, /migration has failed/);
    await reloadsAlike(chain, 'Edges.Migrated');
  });

  it('a spec that was exported with pending code takes its first call', async () => {
    const chain = await chains.started(KINDS.plain);
    await chain.submit(setCode(KINDS.next));
    assert.deepEqual((await (await chains.started(await exported(chain))).submit(remark())).errors, []);
  });

  describe('a code substitute', () => {
    const [code, substitute] = [KINDS.plain, KINDS.aura].map((file) => toHex(readFileSync(file)));
    const runs = ({ running }) =>
      running.connection.rpc
        .request('state_call', ['AuraApi_slot_duration', '0x'])
        .then(Boolean, () => false);

    it('is left out of an export once an upgrade in place has replaced it', async () => {
      const spec = { codeSubstitutes: { 0: substitute }, genesis: { runtimeGenesis: { code, patch: {} } } };
      const chain = await chains.started(scratchFile('spec.json', JSON.stringify(spec)));
      assert.equal(await runs(await chains.started(await exported(chain))), true);
      await chain.upgradeRuntime({ runtime: KINDS.plain });
      assert.equal(await runs(await chains.started(await exported(chain))), false);
    });

    it('counts from the block at which a raw state was taken', async () => {
      const spec = JSON.parse(readFileSync(await exported(await chains.started(KINDS.plain)), 'utf8'));
      spec.genesis.raw.top[`0x${BLOCK_NUMBER}`] = '0x64000000';
      const startedWith = (from) =>
        chains.started(
          scratchFile('spec.json', JSON.stringify({ ...spec, codeSubstitutes: { [from]: substitute } })),
        );
      assert.deepEqual(
        [await runs(await startedWith(100)), await runs(await startedWith(101))],
        [true, false],
      );
    });
  });
});
