import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '../../src/base';
import { changedPrefixes, query } from '../../src/chain';
import { findStorage, palletPrefix, storagePrefix } from '../../src/codec';
import { ADDRESS, onBoth, RECORD, send, useChains, valueOf } from '../support/chains';
import { KINDS, scenarioFile, scratch, WASM } from '../support/files';

const CODE_KEY = '0x3a636f6465';
const BALANCES_VERSION = '0xc2261276cc9d1f8598ea4b6a74b15c2f4e7b9012096b41c4eb3aaf947f6ea429';

onBoth('storage that metadata lacks', (start) => {
  it('is read by name and by raw key', async () => {
    const connection = await start(WASM.shapes);
    const read = (storage) => query(connection, { storage });
    for (const name of [
      'Balances.palletVersion',
      'balances.StorageVersion',
      'Balances.:__STORAGE_VERSION__:',
    ])
      assert.deepEqual(await read(name), { value: 1, stored: true });
    assert.deepEqual(await read(BALANCES_VERSION), { value: '0x0100', stored: true });
    for (const name of [':code', CODE_KEY, 'substrate.code'])
      assert.ok((await read(name)).value === toHex(readFileSync(WASM.shapes)), name);
    assert.deepEqual(await read(':heappages'), { value: null, stored: false });
    await assert.rejects(read(':heap'), /no well-known key.*:heappages.*0x3a68656170/);
  });
});

onBoth('the pallets that a block changed', (start, kind) => {
  it('are told without reading their storage', async () => {
    const connection = await start(WASM.shapes);
    const { pallets } = connection.metadata;
    const changedBy = async (call, args) => {
      const { block } = await send(connection, call, args);
      const [now, before] = await Promise.all([block, block - 1].map((number) => connection.blockAt(number)));
      const changed = await changedPrefixes(connection, now, before);
      const maps = ['Token.BalanceOf', 'Token.Allowance'].filter((name) =>
        changed.has(storagePrefix(findStorage(connection.metadata, name))),
      );
      return [
        ...pallets.filter((pallet) => changed.has(palletPrefix(pallet))).map(({ name }) => name),
        ...maps,
      ].filter((name) => !/^(System|Timestamp|Balances|TransactionPayment|Treasury)$/.test(name));
    };
    const balances = kind === 'sandbox' ? ['Token', 'Token.BalanceOf'] : ['Token'];
    assert.deepEqual(await changedBy('Token.init', { total_supply: 9 }), balances);
    assert.deepEqual(await changedBy('Token.transfer', { to: 'Bob', value: 1 }), balances);
    // It writes the same balance again.
    assert.deepEqual(await changedBy('Token.transfer', { to: 'Bob', value: 0 }), []);
    assert.deepEqual(await changedBy('SpareShapes.fill', { from: 0, count: 1 }), ['SpareShapes']);
  });
});

describe('editing storage', () => {
  const chains = useChains();
  const holders = async (chain) => (await chain.query({ storage: 'Token.BalanceOf' })).entries.length;

  it('writes, decodes and lists storage versions and well-known keys', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.setStorage({ storage: 'Balances.palletVersion', value: 7 });
    assert.deepEqual(await chain.decodeKey({ key: ` ${BALANCES_VERSION.slice(2)}` }), {
      storage: 'Balances.palletVersion',
      keys: [],
      value: 7,
    });
    assert.equal((await chain.decodeKey({ key: CODE_KEY })).storage, ':code');
    await assert.rejects(
      chain.decodeKey({ key: BALANCES_VERSION.slice(0, 34) }),
      /starts with the name of Balances/,
    );
    const sudo = (call, args) => chain.submit({ call, args, signer: 'Alice', sudo: true });
    const changesOf = async (...call) =>
      (await sudo(...call)).changes.filter(({ storage }) => storage !== 'System.Account');
    assert.deepEqual(await changesOf('System.set_storage', { items: [[BALANCES_VERSION, '0x0800']] }), [
      { storage: 'Balances.palletVersion', keys: [], before: 7, after: 8 },
    ]);
    assert.deepEqual(await changesOf('System.set_heap_pages', { pages: 4096 }), [
      { storage: ':heappages', keys: [], after: '4096' },
    ]);
    await chain.setStorage({ storage: ':heappages', value: 2048 });
    await chain.reloadRuntime({});
    assert.equal(await valueOf(chain, '0x3a686561707061676573'), '0x0008000000000000');
  });

  it('merges some fields into an entry, and names that way when fields are missing', async () => {
    const chain = await chains.started(WASM.shapes);
    const write = { storage: 'System.Account', keys: ['Bob'], value: { data: { Free: '2 UNIT' } } };
    const before = await valueOf(chain, 'System.Account', 'Bob');
    await assert.rejects(chain.setStorage(write), /value\.nonce: this field is missing.*"merge": true/);
    await chain.setStorage({ ...write, merge: true });
    assert.deepEqual(await valueOf(chain, 'System.Account', 'Bob'), {
      ...before,
      data: { ...before.data, free: '2000000000000' },
    });
    await assert.rejects(
      chain.setStorage({ ...write, merge: true, value: { data: { fee: 1 } } }),
      /value\.data\.fee: there is no such/,
    );

    const record = (value, merge) => chain.setStorage({ storage: 'Shapes.Records', keys: [1], value, merge });
    await assert.rejects(record({ size: 1 }, true), /owner: this field is missing\. Nothing is stored/);
    await record({ ...RECORD, stage: { Listed: { price: 5, share: '10%' } } });
    await record({ stage: { listed: { share: '15%' } }, tags: [9] }, true);
    await record({ stage: { type: 'Listed', value: { share: '20%' } } }, true);
    assert.deepEqual(await valueOf(chain, 'Shapes.Records', 1), {
      ...RECORD,
      stage: { Listed: { price: '5', share: 200_000_000 } },
      tags: [9],
    });
    await assert.rejects(record({ stage: { Sold: [1] } }, true), /stage\.Sold: 1 items/);
  });

  it('removes a whole map as one step, which a reload and a saved scenario do again', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.submit({ call: 'Token.init', args: { total_supply: 9 }, signer: 'Alice' });
    await chain.submit({ call: 'Token.transfer', args: { to: 'Bob', value: 1 }, signer: 'Alice' });
    await assert.rejects(chain.setStorage({ storage: 'Token.BalanceOf', remove: true }), /"remove": "all"/);
    await assert.rejects(
      chain.setStorage({ storage: 'Token.BalanceOf', remove: 'every' }),
      /remove: true is needed/,
    );
    assert.equal(await holders(chain), 2);
    await chain.setStorage({ storage: 'Token.BalanceOf', remove: 'all' });
    assert.deepEqual([await holders(chain), await valueOf(chain, 'Token.TotalSupply')], [0, '9']);
    assert.deepEqual((await chain.reloadRuntime({})).changedSteps, []);
    assert.equal(await holders(chain), 0);
    const { file } = await chain.saveScenario({ file: join(scratch(), 'saved.scenario.json') });
    assert.deepEqual(JSON.parse(readFileSync(file, 'utf8')).steps.slice(2), [
      { storage: 'Token.BalanceOf', remove: 'all' },
    ]);
    assert.equal((await chain.runScenario({ file })).passed, true);
  });

  it('does all of that in a scenario', async () => {
    const run = async (...steps) =>
      (await chains.session().runScenario({ file: scenarioFile(WASM.shapes, steps) })).steps;
    const account = { storage: 'System.Account', keys: [ADDRESS.Bob] };
    const steps = await run(
      { storage: 'Balances.palletVersion', expect: 1 },
      { storage: BALANCES_VERSION, expect: '0x0100' },
      { ...account, set: { nonce: 5 }, merge: true },
      { call: 'System.remark', args: { remark: '0x' }, signer: 'Bob' },
      { storage: 'System.Account', remove: 'all' },
      { ...account, stored: false },
      { ...account, set: { nonce: 5 } },
    );
    assert.deepEqual(
      steps.map(({ passed }) => passed),
      [true, true, true, true, true, true, false],
    );
    assert.match(steps[6].message, /set\.consumers: .*"merge": true/);
  });

  it('warns of an upgrade that a chain would refuse', async () => {
    const chain = await chains.started(WASM.shapes);
    const notesOf = async (runtime) => (await chain.upgradeRuntime({ runtime })).notes?.join() ?? '';
    assert.equal(await notesOf(WASM.shapes), '');
    assert.equal(await notesOf(WASM.upgraded), '');
    assert.match(await notesOf(WASM.shapes), /a chain would refuse this upgrade.*version falls/);
    assert.match(await notesOf(KINDS.plain), /a chain would refuse this upgrade.*spec name changes/);
  });
});
