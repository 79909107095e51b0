import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { compress, init } from '@bokuweb/zstd-wasm';
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';
import { decompress } from 'fzstd';
import { WebSocket } from 'ws';
import { concat, fromHex, toHex } from '../../src/base';
import { inspect, prepareCall, query, submit } from '../../src/chain';
import { dryRunExtrinsic } from '../../src/chain/extrinsics/preview';
import { signingTerms } from '../../src/chain/extrinsics/terms';
import { openKey } from '../../src/chain/keys';
import { Reader, scale } from '../../src/codec';
import { advanceOperation } from '../../src/operations';
import { encodeHeader, forgedSigner, signedExtrinsic } from '../../src/protocol';
import { KEPT_BLOCKS } from '../../src/sandbox/contract';
import { runtimeOf } from '../../src/sandbox/node/code';
import { Sandbox } from '../../src/sandbox/node/sandbox';
import { prepareHashing } from '../../src/sandbox/state/hashing';
import { Overlay } from '../../src/sandbox/state/overlay';
import { Runtime } from '../../src/sandbox/vm/runtime';
import { prepareUnpacking } from '../../src/sandbox/vm/unpack';
import {
  ADDRESS,
  advance,
  devSigner,
  errorsOf,
  next,
  OPTIONS,
  read,
  RECORD,
  send,
  useChains,
  valueOf,
} from '../support/chains';
import { savedForms, scratchFile, WASM } from '../support/files';
import { needNode } from '../support/node';
import { ENDLESS_VERSION, ethereumWithoutHostKeccak } from '../support/wasm';

/** Runs a block on its parent, which makes the runtime check both of its roots. */
async function execute(source, judge, number) {
  const { block } = await source.rpc.request('chain_getBlock', [(await source.blockAt(number)).hash]);
  const encoded = toHex(concat(encodeHeader(block.header), scale.vector(block.extrinsics.map(fromHex))));
  return {
    block,
    run: () => judge.rpc.request('state_call', ['Core_execute_block', encoded, block.header.parentHash]),
  };
}

async function signed(chain, remark, nonce, { tip = 0, signer } = {}) {
  const { bytes } = prepareCall(chain.metadata, chain.format, {
    call: 'System.remark',
    args: { remark },
    signer: 'Alice',
  });
  const terms = { ...signingTerms(chain, nonce), overrides: { ChargeTransactionPayment: tip } };
  return toHex(signedExtrinsic(bytes, signer ?? (await devSigner('Alice')), terms, chain.format));
}

describe('the sandbox', () => {
  const chains = useChains();

  describe('beside a real node', () => {
    before(function () {
      needNode(this);
    });

    for (const name of ['sandbox', 'shapes', 'ethereum']) {
      it(`has the node's genesis hash for ${name}.wasm, and each side's block passes on the other`, async () => {
        const [sandbox, node] = await Promise.all([chains.sandbox(WASM[name]), chains.node(WASM[name])]);
        assert.equal(sandbox.identity.genesis, node.identity.genesis);
        const [first, second] = sandbox.accounts.map((known) => known.name);
        const call =
          name === 'shapes'
            ? ['Shapes.fill', { from: 0, count: 300 }]
            : ['Balances.transfer_keep_alive', { dest: second, value: '1 UNIT' }];
        for (const chain of [sandbox, node])
          assert.equal((await send(chain, ...call, first)).status, 'success');
        assert.equal(await (await execute(node, sandbox, 1)).run(), '0x');
        assert.equal(await (await execute(sandbox, node, 1)).run(), '0x');
        await node.node.stop();
      });
    }

    it("passes a run of the node's blocks through Core_execute_block, and refuses one with a wrong root", async () => {
      const node = await chains.node(WASM.shapes);
      await send(node, 'Shapes.store', { id: 1, record: RECORD });
      await send(node, 'Shapes.fill', { from: 0, count: 500 });
      await send(
        node,
        'System.kill_prefix',
        { prefix: (await query(node, { storage: 'Shapes.Bulk', limit: 1 })).next.slice(0, 66), subkeys: 120 },
        'Alice',
        true,
      );
      await send(node, 'Shapes.fail', { way: 2 });
      await send(node, 'Shapes.shout', { count: 70 });

      await Promise.all([prepareHashing(), prepareUnpacking()]);
      let { state } = new Sandbox({ file: WASM.shapes }, { logLevel: 'error', timeLimit: 10, onLog() {} })
        .blocks.head;
      for (let number = 1; number <= 5; number++) {
        const { block } = await execute(node, node, number);
        const run = (header) => {
          const storage = new Overlay(state);
          runtimeOf(state).ask(
            'Core_execute_block',
            concat(encodeHeader(header), scale.vector(block.extrinsics.map(fromHex))),
            storage,
          );
          return storage.state;
        };
        assert.throws(
          () => run({ ...block.header, stateRoot: block.header.parentHash }),
          /Storage root must match/,
        );
        state = run(block.header);
      }
    });

    it('exports a spec that the node starts from, and takes a signed transaction on', async () => {
      const sandbox = await chains.sandbox();
      await send(sandbox, 'Erc20.init', { total_supply: 1000 });
      await advance(sandbox, 25);
      const spec = scratchFile('exported.json', await sandbox.dev('dev_exportSpec'));
      const [node, again] = [await chains.node(spec), await chains.sandbox(spec)];
      assert.equal(node.identity.genesis, again.identity.genesis);
      const outcome = await send(node, 'Erc20.transfer', { to: 'Bob', value: 10 });
      assert.deepEqual(
        [outcome.status, outcome.block, await read(node, 'Erc20.BalanceOf', 'Alice')],
        ['success', 1, '990'],
      );
    });

    it("answers bad transactions with the node's own codes and words", async () => {
      const [sandbox, node] = await Promise.all([
        chains.sandbox(),
        chains.node(WASM.sandbox, ['--seal', 'manual']),
      ]);
      await sandbox.dev('dev_setBlockBuildMode', 'Manual');
      const good = await signed(sandbox, 'first', 0, { tip: 5000 });
      const forged = await signed(sandbox, 'forged', 1, { signer: forgedSigner(sandbox.accountOf('Alice')) });
      const attempts = [
        good,
        good,
        await signed(sandbox, 'rival', 0),
        good.replace(/..$/, '00'),
        forged,
        '0x0800',
        await signed(sandbox, 'later', 5),
      ];
      const answers = async ({ rpc }) => {
        const all = [];
        for (const hex of attempts)
          all.push(
            await rpc
              .request('author_submitExtrinsic', [hex])
              .catch(({ rpcCode: code, message }) => (code === 1010 ? message : code)),
          );
        return [...all, await rpc.request('system_accountNextIndex', [ADDRESS.Alice])];
      };
      const [ours, theirs] = [await answers(sandbox), await answers(node)];
      assert.deepEqual(ours, theirs);
      const badSignature = 'Invalid Transaction: Transaction has a bad signature';
      assert.deepEqual(ours.slice(1, 6), [1013, 1014, badSignature, badSignature, 1040]);
    });
  });

  it('holds a transaction from the future until the one before it comes, and refuses a used nonce', async () => {
    const chain = await chains.sandbox();
    await chain.rpc.request('author_submitExtrinsic', [await signed(chain, 'second', 1)]);
    assert.equal((await chain.rpc.request('author_pendingExtrinsics')).length, 1);
    await chain.rpc.request('author_submitExtrinsic', [await signed(chain, 'first', 0)]);
    await chain.sync();
    assert.equal((await read(chain, 'System.Account', 'Alice')).nonce, 2);
    await assert.rejects(chain.rpc.request('author_submitExtrinsic', [await signed(chain, 'again', 0)]), {
      rpcCode: 1010,
      message: /outdated/,
    });
  });

  it('loses one transaction to an endless loop or an exhausted heap, and carries on', async () => {
    const chain = await chains.sandbox(WASM.shapes, { timeLimit: 1.5 });
    const endless = await send(chain, 'Shapes.fill', { from: 0, count: 2 ** 32 - 1 });
    assert.deepEqual([endless.status, errorsOf(endless)], ['rejected', ['Panic']]);
    assert.match(endless.errors[0].docs, /ran for more than 1\.5 seconds/);
    assert.deepEqual(await query(chain, { storage: 'Shapes.Bulk' }), { entries: [] });

    await chain.dev('dev_setStorage', [
      [
        (await query(chain, { storage: 'System.Account', limit: 1 })).next,
        toHex(new Uint8Array(33 * 2 ** 20)),
      ],
    ]);
    const [{ keys }] = (await query(chain, { storage: 'System.Account', limit: 1 })).entries;
    assert.match(
      (
        await send(
          chain,
          'Balances.transfer_keep_alive',
          { dest: keys[0], value: 1 },
          keys[0] === ADDRESS.Alice ? 'Bob' : 'Alice',
        )
      ).errors[0].docs,
      /ran out of memory/,
    );
    assert.deepEqual(
      (({ status, block }) => [status, block])(
        await send(chain, 'Shapes.shout', { count: 1 }, keys[0] === ADDRESS.Dave ? 'Bob' : 'Dave'),
      ),
      ['success', 1],
    );
  });

  it("makes a parachain's blocks, with Aura's slot and the relay chain's data", async () => {
    const chain = await chains.sandbox(WASM.parachain);
    await advance(chain, 12);
    assert.equal((await send(chain, 'Token.init', { total_supply: 5 })).block, 13);
    assert.equal(
      BigInt(await read(chain, 'Aura.CurrentSlot')) * 6000n,
      BigInt(await read(chain, 'Timestamp.Now')),
    );
    assert.equal(await read(chain, 'ParachainSystem.LastRelayChainBlockNumber'), 13);
  });

  it('advances, edits and rewinds, and says which states it no longer keeps', async () => {
    const chain = await chains.started();
    await chain.setStorage({ storage: 'Erc20.BalanceOf', keys: ['Bob'], value: 7 });
    await chain.submit({ call: 'Erc20.transfer', args: { to: 'Dave', value: 3 }, signer: 'Bob' });
    assert.equal((await chain.rewind({ to: 0 })).block, 0);
    assert.deepEqual(
      [await valueOf(chain, 'Erc20.BalanceOf', 'Bob'), await valueOf(chain, 'Erc20.BalanceOf', 'Dave')],
      ['7', '0'],
    );
    await chain.setStorage({ storage: 'Erc20.BalanceOf', keys: ['Bob'], remove: true });
    assert.deepEqual(await chain.query({ storage: 'Erc20.BalanceOf', keys: ['Bob'] }), {
      value: '0',
      stored: false,
    });

    const controller = new AbortController();
    const report = (fraction) => fraction * 1_000_000 > KEPT_BLOCKS + 10 && controller.abort();
    const context = { session: chain.session, chain: chain.running, signal: controller.signal, report };
    const { block } = await advanceOperation.run(context, { blocks: 1_000_000 });
    assert.ok(block < 50_000);
    assert.equal(await valueOf(chain, 'System.Number'), block);
    await assert.rejects(chain.query({ storage: 'System.Number', at: 5 }), {
      code: 'pruned',
      message: /state of block 5 has been pruned/,
    });
    await assert.rejects(chain.rewind({ to: block + 1 }), /There is no block/);
  });

  it('makes blocks by hand or on a timer', async () => {
    const chain = await chains.sandbox();
    await chain.dev('dev_setBlockBuildMode', 'Manual');
    const waiting = next(
      chain.submissions,
      ({ stage, request }) => stage === 'ready' && request.args.remark === '0x62',
    );
    const sent = ['a', 'b'].map((remark) => send(chain, 'System.remark', { remark }));
    await waiting;
    assert.equal(chain.head.number, 0);
    await advance(chain, 1);
    assert.deepEqual(
      (await Promise.all(sent)).map(({ block }) => block),
      [1, 1],
    );
    await chain.dev('dev_setBlockMode', 10);
    await next(chain.heads, ({ number }) => number > 4);
    assert.ok((await send(chain, 'System.remark', { remark: 'c' })).block > 4);
  });

  it('acts as any address, also a 20-byte one', async () => {
    for (const [file, funder, stranger] of [
      [WASM.sandbox, 'Alice', `0x${'77'.repeat(32)}`],
      [WASM.ethereum, 'Alith', `0x${'77'.repeat(20)}`],
    ]) {
      const chain = await chains.sandbox(file);
      await send(chain, 'Balances.transfer_keep_alive', { dest: stranger, value: '5 UNIT' }, funder);
      const { status, events } = await submit(chain, {
        call: 'System.remark_with_event',
        args: { remark: 'hi' },
        signer: stranger,
      });
      assert.equal(status, 'success');
      assert.equal(
        chain.accountOf(events.find(({ name }) => name === 'System.Remarked').data.sender),
        stranger,
      );
    }
  });

  it('says so where a runtime lets it act as no address without its key', async () => {
    const chain = await chains.sandbox(scratchFile('runtime.wasm', ethereumWithoutHostKeccak()));
    const signer = `0x${'77'.repeat(20)}`;
    const { errors, notes } = await submit(chain, { call: 'System.remark', args: { remark: 'hi' }, signer });
    assert.equal(errors[0].name, 'Invalid.BadProof');
    assert.match(notes[0], /cannot act as an address without its key/);
  });

  it('takes a forged signature of each scheme, at the fee of a real one', async () => {
    const chain = await chains.sandbox(WASM.shapes);
    const { bytes, sent } = prepareCall(chain.metadata, chain.format, {
      call: 'System.remark',
      args: { remark: '0x' },
      signer: null,
    });
    for (const scheme of ['sr25519', 'ed25519', 'ecdsa']) {
      const key = await openKey({ uri: '//Own' }, scheme);
      await send(chain, 'Balances.transfer_keep_alive', { dest: key.account, value: '1 UNIT' });
      const [real, forged] = await Promise.all(
        [key, forgedSigner(key.account, scheme)].map((signer) =>
          dryRunExtrinsic(
            chain,
            chain.head,
            signedExtrinsic(bytes, signer, signingTerms(chain, 0), chain.format),
            sent,
          ),
        ),
      );
      assert.deepEqual([forged.status, forged.fee], ['success', real.fee], scheme);
    }
  });

  describe('starting from a file', () => {
    const packed = readFileSync(WASM.sandbox);
    const plain = Buffer.from(decompress(packed.subarray(8)));
    const spec = (genesis) =>
      `{\n"name": "Mine",\n"properties": {"tokenSymbol": "MINE", "tokenDecimals": 3, "ss58Format": 0},\n"genesis": {"runtimeGenesis": {"code": "${toHex(packed)}",\n${genesis}}}}`;
    const patch = `"patch": {"balances": {"balances": [["${ADDRESS.Bob}", 9007199254740993001]]}}`;

    it('takes a wasm that is not compressed, and a preset by name', async () => {
      const file = scratchFile('plain.wasm', plain);
      assert.equal((await chains.sandbox(file, { preset: 'Development' })).summary.specName, 'sandbox');
      assert.deepEqual((await inspect(OPTIONS.assets, file)).presets, ['development']);
      await assert.rejects(
        chains.sandbox(file, { preset: 'local' }),
        /no preset "local"\. Choose from: development/,
      );
    });

    it('takes a spec with a patch or a config, however it was saved, with its token and its long integers', async () => {
      await Promise.all([prepareHashing(), prepareUnpacking()]);
      const otherCase = spec(patch).replace(
        /"(genesis|runtimeGenesis|code|patch|balances|tokenSymbol|properties)"/g,
        (key) => key.toUpperCase(),
      );
      const defaults = new Reader(
        Runtime.of(packed).ask('GenesisBuilder_get_preset', Uint8Array.of(0)).subarray(1),
      ).text();
      const config = `"config": ${defaults.replace('"balances":[]', `"balances":[["${ADDRESS.Bob}", 9007199254740993001]]`)}`;
      for (const bytes of [
        spec(config),
        spec(config.replace('"system"', '"System"')),
        otherCase,
        ...Object.values(savedForms(spec(patch))),
      ]) {
        const chain = await chains.sandbox(scratchFile('spec.json', bytes));
        assert.deepEqual(
          [chain.identity.name, chain.identity.format],
          ['Mine', { ss58Prefix: 0, token: { symbol: 'MINE', decimals: 3 } }],
        );
        assert.equal((await read(chain, 'System.Account', 'Bob')).data.free, '9007199254740993001');
        await chain.close();
      }
    });

    it('names the file and the cause when it is no runtime', async () => {
      await init();
      for (const [name, content, cause] of [
        ['notes.wasm', 'plain text', /notes\.wasm is not a runtime: it is neither wasm nor compressed wasm/],
        ['empty.wasm', Buffer.from('0061736d01000000', 'hex'), /empty\.wasm .* does not export Core_version/],
        ['loop.wasm', ENDLESS_VERSION, /loop\.wasm .* more than 10 seconds in Core_version/],
        ['half.wasm', packed.subarray(0, 200_000), /half\.wasm .* damaged or incomplete/],
        ['half.wasm', plain.subarray(0, 200_000), /half\.wasm .* damaged or incomplete/],
        [
          'bomb.wasm',
          Buffer.concat([packed.subarray(0, 8), compress(Buffer.alloc(60 * 2 ** 20), 1)]),
          /bomb\.wasm .* more than 50 MB/,
        ],
        ['spec.json', spec('"patch": {"a": 1 "b": 2}'), /spec\.json:5: a comma is missing/],
        [
          'spec.json',
          '{"genesis": {"raw": {"top": {\n"0x00": "0x01",\n"0x01": "zz"}}}}',
          /spec\.json:3: .*hex/,
        ],
        ['spec.json', spec('"patch": {"nonesuch": {}}'), /spec\.json.*refuses this genesis.*nonesuch/],
        ['spec.json', spec(patch.replace('patch', 'config')), /missing field `system`.*Name it "patch"/],
      ]) {
        await assert.rejects(chains.sandbox(scratchFile(name, content)), cause);
      }
    });
  });

  describe('served on a socket', () => {
    let chain, url;
    before(async () => {
      chain = await chains.sandbox();
      url = await chains.serve(chain, 0, ['https://Allowed.example/']);
    });

    it('is a node to a plain @polkadot/api client, whose transactions the editor sees', async () => {
      const api = await ApiPromise.create({ provider: new WsProvider(url), noInitWarn: true });
      chains.later(() => api.disconnect());
      const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');
      const supply = new Promise((resolve) =>
        api.query.erc20.totalSupply((value) => value.gtn(0) && resolve(value.toNumber())),
      );
      const seen = next(chain.heads);
      const { events } = await new Promise((resolve) =>
        api.tx.erc20.init(77).signAndSend(alice, (result) => result.isFinalized && resolve(result)),
      );
      assert.ok(events.some(({ event }) => api.events.erc20.Initialized.is(event)));
      assert.deepEqual(
        [await supply, (await seen).number, (await api.query.erc20.balanceOf.entries()).length],
        [77, 1, 1],
      );
      assert.ok((await api.tx.erc20.init(1).paymentInfo(alice)).partialFee.gtn(0));
    });

    it('listens on loopback, lets in only pages that are allowed, and keeps the file methods to itself', async () => {
      assert.match(url, /^ws:\/\/127\.0\.0\.1:\d+$/);
      for (const origin of ['https://other.example', 'http://localhost.other.example', 'null'])
        await assert.rejects(once(new WebSocket(url, { origin }), 'open'), /401/);
      for (const origin of ['http://localhost:3000', 'https://allowed.example']) {
        const socket = new WebSocket(url, { origin });
        await once(socket, 'open');
        socket.send(
          JSON.stringify([
            { id: 1, method: 'dev_upgradeRuntime', params: [WASM.shapes] },
            { id: 2, method: 'system_chain' },
          ]),
        );
        const [answers] = await once(socket, 'message');
        assert.deepEqual(
          JSON.parse(answers).map(({ error, result }) => error?.code ?? result),
          [-32601, 'Sandbox'],
        );
        socket.close();
      }
      await assert.rejects(chains.serve(chain, Number(new URL(url).port)), /something else listens there/);
    });
  });
});
