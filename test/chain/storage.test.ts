import assert from 'node:assert/strict';
import { EntryHistory, query, readEntry, readPage, rewind, setStorage } from '../../src/chain';
import { decodeStorageKey, findStorage, itemOfKey, storageKey } from '../../src/codec';
import { eventParts, summarize, summarizeAll } from '../../src/display';
import { ADDRESS, advance, onBoth, read, RECORD, send, useChains } from '../support/chains';
import { WASM } from '../support/files';

onBoth('storage', (start) => {
  let chain;
  before(async () => {
    chain = await start(WASM.shapes);
    await send(chain, 'Shapes.store', { id: 1, record: RECORD });
    await send(chain, 'Shapes.store', { id: 2, record: { ...RECORD, size: 8 } }, 'Bob');
  });
  const ask = (storage, keys, more) => query(chain, { storage, keys, ...more });

  it('lists an opaque map by its hashes, and looks up by the real key or by a hash', async () => {
    const { entries } = await ask('Shapes.Opaque');
    assert.deepEqual(
      entries.map(({ keys }) => keys[0].$hash.length),
      [66, 66],
    );
    assert.deepEqual(await ask('Shapes.Opaque', [2]), { value: 8, stored: true });
    assert.equal((await ask('Shapes.Opaque', entries[0].keys)).value, entries[0].value);
  });

  it('tells a default from a stored value, and a stored () from nothing', async () => {
    assert.deepEqual(await ask('Shapes.Defaulted'), { value: 7, stored: false });
    assert.deepEqual(
      [await ask('Shapes.Members', ['Bob']), await ask('Shapes.Members', ['Eve'])],
      [
        { value: null, stored: true },
        { value: null, stored: false },
      ],
    );
    assert.equal((await ask('Shapes.Members')).entries.length, 2);
  });

  it('looks up an N-map by any prefix, and a counted map with its counter', async () => {
    const most = '340282366920938463463374607431768211455';
    assert.equal((await ask('Shapes.Grid', [1])).entries.length, 2);
    assert.deepEqual(await ask('Shapes.Grid', [1, 'Bob']), {
      entries: [{ keys: [1, ADDRESS.Bob, 2], value: most }],
    });
    assert.deepEqual(
      [await read(chain, 'shapes.counterForRecords'), await read(chain, 'Shapes.Records', 1)],
      [2, RECORD],
    );
    assert.deepEqual(await ask('SpareShapes.Records'), { entries: [] });
  });

  it('hashes a tuple key whole, and reads a raw key back', async () => {
    await send(chain, 'Token.approve', { spender: 'Bob', value: '9007199254740993' });
    assert.deepEqual(await ask('Token.Allowance'), {
      entries: [{ keys: [[ADDRESS.Alice, ADDRESS.Bob]], value: '9007199254740993' }],
    });
    const raw = storageKey(findStorage(chain.metadata, 'Token.Allowance'), [['Alice', 'Bob']], chain.format);
    assert.deepEqual(decodeStorageKey(itemOfKey(chain.metadata, raw), raw, chain.format), [
      [ADDRESS.Alice, ADDRESS.Bob],
    ]);
  });

  it('pages through a large map without a gap, at the block that is asked for', async () => {
    const { block } = await send(chain, 'Shapes.fill', { from: 0, count: 2400 });
    await send(chain, 'Shapes.fill', { from: 5000, count: 10 });
    const first = await ask('Shapes.Bulk', [], { limit: 1200, at: block });
    const second = await ask('Shapes.Bulk', [], { limit: 1200, at: block, after: first.next });
    assert.equal(second.next, undefined);
    assert.deepEqual(
      [...first.entries, ...second.entries]
        .map(({ keys, value }) => value - 2 * keys[0])
        .sort((a, b) => a - b),
      [...Array(2400).keys()],
    );
    await assert.rejects(ask('Shapes.Bulk', [], { limit: 0 }), /limit: a whole number/);
    await assert.rejects(ask('Shapes.Bulk', [], { at: 9999 }), /There is no block 9999/);
  });

  it('shows the bytes and the reason for a value that no longer decodes, and carries on', async () => {
    const item = findStorage(chain.metadata, 'SpareShapes.Bulk');
    const items = ['0x01', `0x${'01'.repeat(9)}`, '0x0500000000000000'].map((raw, at) => [
      storageKey(item, [at], chain.format),
      raw,
    ]);
    await send(chain, 'System.set_storage', { items }, 'Alice', true);
    const entries = (await readPage(chain, chain.head, item)).entries.sort((a, b) => a.keys[0] - b.keys[0]);
    assert.deepEqual(
      entries.map(({ value }) => value),
      ['0x01', `0x${'01'.repeat(9)}`, '5'],
    );
    assert.deepEqual(
      entries.map(({ problem }) => problem),
      ['8 more bytes are needed at byte 0, but 1 are left', '1 of its 9 bytes are left over', undefined],
    );
    await assert.rejects(ask('SpareShapes.Bulk', [0]), /does not decode: .* Its bytes are 0x01/);
  });
});

describe('what views show', () => {
  const chains = useChains();

  it("shows the chain's token only where it is meant, and text beside readable bytes", async () => {
    const chain = await chains.sandbox();
    const display = chain.display();
    const shown = async (name, ...call) =>
      summarizeAll(
        eventParts(
          chain.metadata,
          (await send(chain, ...call)).events.find((event) => event.name === name),
        ),
        display,
      );
    const amount = '2000000000000';
    assert.equal(
      await shown('Balances.Transfer', 'Balances.transfer_keep_alive', { dest: 'Bob', value: amount }),
      'from: Alice, to: Bob, amount: 2 UNIT',
    );
    assert.equal(
      await shown('Erc20.Initialized', 'Erc20.init', { total_supply: amount }),
      'who: Alice, total_supply: 2_000_000_000_000',
    );
    await send(chain, 'Assets.create', { id: 1, admin: 'Alice', min_balance: 1 });
    assert.equal(
      await shown('Assets.Issued', 'Assets.mint', { id: 1, beneficiary: 'Bob', amount }),
      'asset_id: 1, owner: Bob, amount: 2_000_000_000_000',
    );
    assert.match(
      await shown(
        'Treasury.AssetSpendApproved',
        'Treasury.spend',
        { asset_kind: null, amount, beneficiary: 'Bob', valid_from: null },
        'Alice',
        true,
      ),
      /amount: 2_000_000_000_000,/,
    );
    const bytes = (value) => summarize({ shape: { kind: 'bytes', path: [] }, value }, display);
    assert.deepEqual([bytes('0x5555555555'), bytes('0x00ff')], ['0x5555555555 "UUUUU"', '0x00ff']);
  });

  it('finds the blocks in which an entry changed, also through an advance and a rewind', async () => {
    const chain = await chains.sandbox();
    const history = new EntryHistory(
      chain,
      (await readEntry(chain, chain.head, findStorage(chain.metadata, 'Erc20.BalanceOf'), ['Alice'])).key,
    );
    const blocks = async () => (await history.update(), history.samples.map(({ block }) => block));
    await send(chain, 'Erc20.init', { total_supply: 9 });
    await advance(chain, 100);
    await send(chain, 'Erc20.transfer', { to: 'Bob', value: 1 });
    assert.deepEqual(await blocks(), [0, 1, 102]);
    await send(chain, 'Erc20.transfer', { to: 'Bob', value: 1 });
    await send(chain, 'Erc20.transfer', { to: 'Alice', value: 1 }, 'Bob');
    assert.deepEqual(await blocks(), [0, 1, 102, 103, 104]);
    await rewind(chain, 50);
    assert.deepEqual(await blocks(), [0, 1]);
  });

  it("keeps an entry's older history through a redraw, an edit and a rewind", async () => {
    const chain = await chains.sandbox();
    const storage = 'Erc20.BalanceOf';
    const { key } = await readEntry(chain, chain.head, findStorage(chain.metadata, storage), ['Alice']);
    const history = new EntryHistory(chain, key);
    const seen = async () => {
      await history.update();
      return history.samples.map(({ block, raw }) => `${block}:${raw && Number(raw.slice(0, 4))}`).join(' ');
    };
    const edit = (value) => setStorage(chain, { storage, keys: ['Alice'], value });
    const pay = (value) => send(chain, 'Erc20.transfer', { to: 'Bob', value });
    await send(chain, 'Erc20.init', { total_supply: 9 });
    await seen();
    // Further than a new history looks back.
    await advance(chain, 300);
    await pay(1);
    assert.equal(await seen(), '0:null 1:9 302:8');
    assert.equal(await seen(), '0:null 1:9 302:8');
    await edit(7);
    assert.equal(await seen(), '0:null 1:9 302:7');
    await edit(9);
    assert.equal(await seen(), '0:null 1:9');
    await edit(6);
    await pay(1);
    assert.equal(await seen(), '0:null 1:9 302:6 303:5');
    await rewind(chain, 300);
    await pay(2);
    await advance(chain, 2);
    assert.equal(await seen(), '0:null 1:9 301:7');
    await rewind(chain, 290);
    assert.equal(await seen(), '0:null 1:9');
  });
});
