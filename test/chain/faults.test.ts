import assert from 'node:assert/strict';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { fromHex, toHex } from '../../src/base';
import {
  BlockFeed,
  connect,
  decodePasted,
  openSocket,
  preview,
  query,
  rewind,
  setStorage,
  startSandbox,
  submit,
} from '../../src/chain';
import { readBlock } from '../../src/chain/extrinsics/block';
import { connectOver } from '../../src/chain/open';
import { findStorage, scale, storageKey } from '../../src/codec';
import { startServer } from '../../src/serve/server';
import { advance, errorsOf, next, OPTIONS, read, send, useChains } from '../support/chains';
import { serveChopsticks } from '../support/chopsticks';
import { scratchFile, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';

const remark = (chain, text, signer) => send(chain, 'System.remark_with_event', { remark: text }, signer);
const seal = async (chain, parent = null, finalize = false) =>
  (await chain.rpc.request('engine_createBlock', [true, finalize, parent])).hash;
const isReady = ({ stage }) => stage === 'ready';

describe('a node that misbehaves', () => {
  const chains = useChains();
  before(function () {
    needNode(this);
  });

  it('is killed: a pending submission ends with what is known', async () => {
    const chain = await chains.node(WASM.sandbox, ['--seal', 'manual']);
    const ready = next(chain.submissions, isReady);
    const pending = remark(chain, 'lost');
    await ready;
    await chain.node.stop();
    const { status, hash, notes } = await pending;
    assert.deepEqual([status, hash.length], ['unknown', 66]);
    assert.match(notes[0], /will not be sent again/);
    await assert.rejects(read(chain, 'System.Number'), /closed the connection|broke/);
  });

  it('stalls: the connection is given up, and what waited on it ends', async () => {
    const node = await startNode(WASM.sandbox);
    chains.later(() => node.stop());
    const chain = await connectOver(await openSocket(node.url, 3000), node.url, OPTIONS);
    node.signal('SIGSTOP');
    await assert.rejects(read(chain, 'System.Number'), /has stopped answering/);
  });

  it('drops a fork: the submission is followed to its new block, and the feed marks the old one', async () => {
    const chain = await chains.node(WASM.sandbox, ['--seal', 'manual', '--finality', 'never']);
    const feed = new BlockFeed(chain);
    const base = await seal(chain);
    const side = await seal(chain, base);
    const ready = next(chain.submissions, isReady);
    const rival = await seal(chain, base);
    const pending = send(chain, 'Erc20.init', { total_supply: 5 });
    await ready;
    const seen = next(feed.updates, ({ added }) => added.some(({ number }) => number === 3));
    const first = await seal(chain, side);
    // No block is final, and the command has its outcome all the same.
    assert.deepEqual([(await pending).block, await read(chain, 'Erc20.TotalSupply')], [3, '5']);
    await seen;

    const dropped = next(feed.updates, (update) => update.dropped.includes(first));
    const final = next(chain.submissions, ({ stage }) => stage === 'finalized');
    let tip = rival;
    for (let count = 0; count < 3; count++) tip = await seal(chain, tip);
    await dropped;
    await chain.rpc.request('engine_finalizeBlock', [tip, null]);
    const { blockHash, outcome } = await final;
    assert.notEqual(blockHash, first);
    assert.deepEqual([outcome.status, (await chain.blockAt(outcome.block)).hash], ['success', blockHash]);
  });

  it('replaces a transaction with a better-paying one: the first ends as usurped', async () => {
    const chain = await chains.node(WASM.sandbox, ['--seal', 'manual']);
    const rival = await connect(chain.node.url, {
      ...OPTIONS,
      extensions: () => ({ ChargeTransactionPayment: '1 UNIT', CheckNonce: 0 }),
    });
    chains.later(() => rival.close());
    const ready = next(chain.submissions, isReady);
    const pending = remark(chain, 'first');
    await ready;
    const tipped = remark(rival, 'second');
    assert.deepEqual(errorsOf(await pending), ['Pool.Usurped']);
    assert.deepEqual(errorsOf(await remark(rival, 'third!')), ['Rpc.1014']);
    await seal(chain, null, true);
    assert.equal((await tipped).status, 'success');
  });

  it('prunes, offers only safe methods and limits its responses', async () => {
    const chain = await chains.node(WASM.shapes, [
      '--state-pruning',
      '4',
      '--rpc-methods',
      'safe',
      '--rpc-max-response-size',
      '2',
    ]);
    const remarks = [...'abcdef'].map((letter) => [`0x${letter.repeat(64)}`, `0x${'55'.repeat(300_000)}`]);
    const item = findStorage(chain.metadata, 'Tips.Reasons');
    for (const [hash, text] of remarks) {
      await send(
        chain,
        'System.set_storage',
        { items: [[storageKey(item, [hash], chain.format), toHex(scale.sized(fromHex(text)))]] },
        'Alice',
        true,
      );
    }
    // Together the six values are too large for one response.
    assert.deepEqual(
      (await query(chain, { storage: 'Tips.Reasons' })).entries.map(({ value }) => value.length),
      Array(6).fill(600_002),
    );
    for (let count = 0; count < 6; count++) await seal(chain, null, true);
    await assert.rejects(
      query(chain, { storage: 'System.Number', at: 1 }),
      /state of block 1 has been pruned/,
    );
    assert.equal(
      (await preview(chain, { call: 'Token.init', args: { total_supply: 1 }, signer: 'Bob' })).status,
      'success',
    );
    await assert.rejects(
      setStorage(chain, { storage: 'Token.Init', value: true }),
      /its node has no dev_setStorage/,
    );
  });

  it('upgrades its runtime: each block is read with the metadata that ran it', async () => {
    const chain = await chains.node(WASM.shapes);
    const fail = () => send(chain, 'Token.transfer', { to: 'Bob', value: 1 });
    await fail();
    await send(chain, 'System.set_code', { code: { file: WASM.upgraded } }, 'Alice', true);
    await fail();
    const later = await connect(chain.node.url, OPTIONS);
    chains.later(() => later.close());
    const reports = await Promise.all(
      [1, 2, 3].map(async (number) => readBlock(later, (await later.blockAt(number)).hash)),
    );
    assert.deepEqual(
      reports
        .map(({ extrinsics }) => extrinsics.at(-1))
        .map(({ call, outcome }) => [call.call, ...errorsOf(outcome)]),
      [
        ['Token.transfer', 'Token.InsufficientFunds'],
        ['Sudo.sudo'],
        ['Token.transfer', 'Token.InsufficientFunds'],
      ],
    );
  });

  it('is a live chain: nothing is signed without a yes, and the transaction is mortal', async () => {
    const spec = (await (await chains.sandbox()).dev('dev_exportSpec')).replace('"Development"', '"Live"');
    const chain = await chains.node(scratchFile('live.json', spec));
    const request = { call: 'Erc20.init', args: { total_supply: 1 }, signer: 'Alice' };
    await assert.rejects(submit(chain, request), /not confirmed/);
    await assert.rejects(submit(chain, request, { confirm: () => Promise.reject(new Error('No.')) }), /No\./);
    const confirm = async ({ call, risk }) =>
      assert.deepEqual([call.sent.call, risk], ['Erc20.init', 'live']);
    assert.equal((await submit(chain, request, { confirm })).block, 1);
    const { block } = await chain.rpc.request('chain_getBlock');
    assert.match(
      JSON.stringify(
        decodePasted(block.extrinsics.at(-1), chain.metadata, chain.format).extensions.CheckMortality,
      ),
      /Mortal/,
    );
  });
});

describe('connections', () => {
  const chains = useChains();

  it('says in plain words that blocks have gone before they were read', async () => {
    const chain = await chains.sandbox();
    const known = new Map([[0, chain.head.hash]]);
    await chain.dev('dev_newBlock', { count: 10 });
    await chain.sync();
    const feed = new BlockFeed(chain, known);
    const update = next(feed.updates);
    await Promise.all([chain.dev('dev_newBlock', { count: 5000 }), feed.catchUp()]);
    const { from, reason } = (await update).gap;
    assert.deepEqual([from, reason], [1, 'The chain no longer keeps them.']);
  });

  it('reads the blocks that were not announced, and says which it left out', async () => {
    const chain = await chains.sandbox();
    const feed = new BlockFeed(chain);
    const updates = [];
    feed.updates.on((update) => updates.push(update));
    for (const count of [12, 500]) {
      await chain.dev('dev_newBlock', { count });
      await chain.sync();
      await feed.catchUp();
    }
    assert.deepEqual(
      updates.map(({ added, gap }) => [added[0].number, added.length, gap?.from, gap?.to]),
      [
        [1, 12, undefined, undefined],
        [481, 32, 13, 480],
      ],
    );
    assert.ok(updates[0].added[9].events.some(({ name }) => name === 'Treasury.Spending'));
  });

  it('leaves no socket, worker or timer after a hundred of them', async function () {
    this.timeout(300_000);
    const sandbox = await chains.sandbox();
    const held = () =>
      process.getActiveResourcesInfo().filter((kind) => /TCP|MessagePort|Timeout/.test(kind)).length;
    const before = held();
    const { url, close } = await startServer((client) => sandbox.clients.open(client.receive), 0, []);
    for (let round = 0; round < 100; round++) {
      const chain = await (round % 10 ? connect(url, OPTIONS) : startSandbox(OPTIONS));
      if (round % 25 === 1)
        await preview(chain, { call: 'System.remark', args: { remark: '0x' }, signer: 'Bob' });
      const whileOpen = held();
      await chain.close();
      if (!(round % 10)) assert.ok(held() < whileOpen);
    }
    await close();
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    assert.ok(held() <= before, process.getActiveResourcesInfo().join());
  });

  it('says so when what listens is no node', async () => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    server.on('connection', (socket) => socket.on('message', () => socket.send('hello')));
    await once(server, 'listening');
    chains.later(() => server.close());
    await assert.rejects(
      connect(`ws://user:hunter2@127.0.0.1:${server.address().port}/key`, OPTIONS),
      ({ message }) => /does not speak JSON-RPC/.test(message) && !/hunter2|key/.test(message),
    );
  });

  it('moves and edits a Chopsticks server through its dev_* methods', async () => {
    const server = await serveChopsticks(JSON.parse(await (await chains.sandbox()).dev('dev_exportSpec')));
    chains.later(server.close);
    const chain = await connect(server.url, OPTIONS);
    chains.later(() => chain.close());
    const first = chain.head.number;
    assert.equal((await advance(chain, 2)).block, first + 2);
    await setStorage(chain, { storage: 'Erc20.BalanceOf', keys: ['Bob'], value: 7 });
    const { status, block } = await send(chain, 'Erc20.transfer', { to: 'Dave', value: 3 }, 'Bob');
    assert.deepEqual(
      [status, block, await read(chain, 'Erc20.BalanceOf', 'Dave')],
      ['success', first + 3, '3'],
    );
    assert.deepEqual(
      [(await rewind(chain, first + 1)).block, await read(chain, 'Erc20.BalanceOf', 'Dave')],
      [first + 1, '0'],
    );
  });
});
