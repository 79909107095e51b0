import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { WsProvider } from '@polkadot/api';
import { toHex } from '../../src/base';
import { prepareCall } from '../../src/chain';
import { readBlock } from '../../src/chain/extrinsics/block';
import { signingTerms } from '../../src/chain/extrinsics/terms';
import { itemKey, signedExtrinsic } from '../../src/protocol';
import { blake2_256, prepareHashing } from '../../src/sandbox/state/hashing';
import { fromEntries, nibble } from '../../src/sandbox/state/trie';
import { encodeLoneNode, trieRoot } from '../../src/sandbox/state/trie-root';
import { devSigner, errorsOf, useChains, valueOf } from '../support/chains';
import { KINDS, scenarioFile, scratch, scratchFile, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';
import { asSudo, by, inPool, remark, setCode } from '../support/requests';

/** As the node gives it. */
const MIXED_ROOT = '0xd00ace502addfd44f4dbdfeacac0cb008ef6d0ffbb7a50e4388aa7c60fbaeb87';

const told = ({ events }) => events.find(({ name }) => /^Edges\.(Checked|Read)$/.test(name)).data;

/** As `sp_trie::generate_trie_proof` makes it: the nodes down to a key, without the value and the hashes above it. */
function proofOf(node, key, hash) {
  const { partial, children, isValueHashed } = node;
  const references = children?.map((child) => child?.reference);
  if (key === partial)
    return [
      encodeLoneNode(
        { partial, value: children ? undefined : new Uint8Array(), isValueHashed: false },
        references,
      ),
    ];
  const index = nibble(key, partial.length);
  const below = proofOf(children[index], key.slice(partial.length + 1), hash);
  references[index] = references[index].length === 32 ? new Uint8Array() : below.shift();
  const value = isValueHashed ? hash(node.value) : node.value;
  return [encodeLoneNode({ partial, value, isValueHashed }, references), ...below];
}

/** The same tests on both. `start` gives a chain of the library, which `block()` moves on by one. */
function onBoth(suite) {
  for (const place of ['the sandbox', 'the node'])
    describe(`on ${place}`, () => {
      const chains = useChains();
      const nodes = [];
      afterEach(() => Promise.all(nodes.splice(0).map((node) => node.stop())));
      before(function () {
        if (place === 'the node') needNode(this);
      });
      suite(async (file, { isManual = false } = {}) => {
        const chain = chains.session();
        if (place === 'the sandbox') {
          await chain.startSandbox({ runtime: file });
          if (isManual) await chain.setBlockMode({ mode: 'manual' });
          return Object.assign(chain, {
            block: () => chain.advance({ blocks: 1 }),
            url: await chains.serve(chain.running.connection),
          });
        }
        const node = await startNode(file, isManual ? ['--seal', 'manual'] : []);
        nodes.push(node);
        await chain.connect({ url: node.url });
        const { connection } = chain.running;
        const block = () =>
          connection.rpc.request('engine_createBlock', [true, true, null]).then(() => connection.sync());
        return Object.assign(chain, { block, url: node.url });
      }, chains);
    });
}

/** Makes blocks until the outcome is known, and gives it. */
async function untilItEnds(chain, { outcome }) {
  const { rpc } = chain.running.connection;
  const extrinsics = async () => (await rpc.request('chain_getBlock')).block.extrinsics.length;
  do await chain.block();
  while ((await extrinsics()) < 2);
  return outcome;
}

describe('the sandbox does as a node does', () => {
  before(prepareHashing);

  onBoth((start, chains) => {
    it('a transaction waits while hooks fill the blocks, and so does its preview', async () => {
      const chain = await start(KINDS.plain, { isManual: true });
      const { block } = await untilItEnds(
        chain,
        await inPool(chain, by('Bob', 'Edges.fill_blocks', { count: 3 })),
      );
      const foreseen = await chain.preview(remark());
      assert.deepEqual(
        [foreseen.status, foreseen.notes],
        ['success', ['It would wait 3 blocks for room, and this is what it would do then.']],
      );
      const outcome = await untilItEnds(chain, await inPool(chain, remark()));
      assert.deepEqual([outcome.status, outcome.block], ['success', block + 4]);
    });

    it('new code makes the block after its own, where it migrates, and transactions wait for the migration', async () => {
      const chain = await start(KINDS.plain, { isManual: true });
      const { connection } = chain.running;
      const { block } = await untilItEnds(chain, await inPool(chain, setCode(KINDS.next)));
      assert.deepEqual([connection.summary.specVersion, connection.head.hasPendingCode], [1, true]);
      await chain.block();
      assert.deepEqual(
        [connection.summary.specVersion, await valueOf(chain, 'Edges.UpgradedIn')],
        [2, block + 1],
      );
      const report = await readBlock(connection, connection.head.hash);
      assert.equal(report.metadata, connection.metadata);
      assert.equal((await chain.preview(remark())).status, 'success');
      const outcome = await untilItEnds(chain, await inPool(chain, remark()));
      assert.deepEqual(
        [outcome.status, outcome.block, await valueOf(chain, 'Edges.Migrated')],
        ['success', block + 6, 5],
      );
    });

    it('a call right after new code is signed for that code', async () => {
      const chain = await start(KINDS.next);
      const { block } = await chain.submit(setCode(KINDS.plain));
      const outcome = await chain.submit(remark());
      assert.deepEqual(
        [outcome.status, outcome.block, chain.running.connection.summary.specVersion],
        ['success', block + 2, 1],
      );
    });

    it('refuses a transaction without a tag, and the same unsigned call twice', async () => {
      const chain = await start(KINDS.plain);
      const unsigned = (is_tagged) => by(null, 'Edges.note_unsigned', { id: 1, is_tagged });
      for (const verb of ['preview', 'submit']) {
        const { status, errors } = await chain[verb](unsigned(false));
        assert.deepEqual([status, errors[0].name], ['rejected', 'Rpc.1019']);
        assert.match(errors[0].docs, /and_provides/);
      }
      assert.equal((await chain.submit(unsigned(true))).status, 'success');
      // A node's answer turns from the one to the other once the block is final.
      assert.match(
        errorsOf(await chain.submit(unsigned(true)))[0],
        chain.running.sandbox ? /^Rpc\.1013$/ : /^Rpc\.101[23]$/,
      );
    });

    it('sends a call that authorizes itself as a general transaction', async () => {
      const chain = await start(KINDS.plain);
      const authorized = (id) => by(null, 'Edges.note_authorized', { id, text: '0x05' });
      for (const verb of ['preview', 'submit']) {
        assert.equal((await chain[verb](authorized(1))).events[0].name, 'Edges.Noted');
        const [{ name, detail }] = (await chain[verb](authorized(0))).errors;
        assert.deepEqual([name, detail], ['Invalid.Custom', 7]);
        const [stale] = (await chain[verb](authorized(999))).errors;
        assert.match(
          `${stale.name} ${stale.docs}`,
          /^Invalid\.Stale It has no signer, so the call's own check/,
        );
        assert.deepEqual(errorsOf(await chain[verb](by(null, 'Edges.weigh', { thousandths: 1 }))), [
          'Invalid.Call',
        ]);
      }
      const { rpc } = chain.running.connection;
      assert.equal((await rpc.request('chain_getBlock')).block.extrinsics[1].slice(4, 8), '4500');
      const [{ docs }] = (await chain.submit(by(null, 'Balances.burn', { value: 1, keep_alive: true })))
        .errors;
      assert.match(docs, /#\[pallet::authorize\]/);
    });

    it('an ed25519 account that was refused, and then funded, gets through, also from another session', async () => {
      const chain = await start(WASM.shapes);
      const sender = async () => {
        const own = chains.session({ confirmSigning: async () => undefined });
        await own.connect({ url: chain.url });
        await own.addAccount({ name: 'Own', scheme: 'ed25519', secret: '//Own' });
        return own;
      };
      await chain.block();
      const [first, second] = [await sender(), await sender()];
      for (const own of [first, first, second])
        assert.deepEqual(errorsOf(await own.submit(remark('Own'))), ['Invalid.Payment']);
      await chain.fund({ account: first.running.connection.addressOf('Own') });
      const announced = new Set();
      second.running.connection.submissions.on(({ outcome }) => outcome && announced.add(outcome.status));
      assert.equal((await second.submit(remark('Own'))).status, 'success');
      assert.deepEqual([...announced], ['success']);
    });

    it('bans the bytes that it has refused from a client, and lets two that wait for one nonce compete later', async () => {
      const chain = await start(WASM.shapes, { isManual: true });
      const { connection } = chain.running;
      const client = new WsProvider(chain.url);
      chains.later(() => client.disconnect());
      await client.isReady;
      const { bytes } = prepareCall(connection.metadata, connection.format, remark());
      const signed = async (name, nonce, tip = 0) =>
        toHex(
          signedExtrinsic(
            bytes,
            await devSigner(name),
            { ...signingTerms(connection, nonce), overrides: { ChargeTransactionPayment: tip } },
            connection.format,
          ),
        );
      const send = (extrinsic) => client.send('author_submitExtrinsic', [extrinsic]);
      const unpaid = await signed('Charlie', 0);
      await assert.rejects(send(unpaid), /1010/);
      await untilItEnds(
        chain,
        await inPool(chain, by('Bob', 'Balances.transfer_keep_alive', { dest: 'Charlie', value: '5 UNIT' })),
      );
      await assert.rejects(send(unpaid), /1012/);

      const [higher, lower, before] = [
        await signed('Alice', 1, 9e9),
        await signed('Alice', 1, 1),
        await signed('Alice', 0),
      ];
      for (const extrinsic of [higher, lower, before]) await send(extrinsic);
      await chain.block();
      assert.deepEqual((await connection.rpc.request('chain_getBlock')).block.extrinsics.slice(1), [
        before,
        higher,
      ]);
      await client.disconnect();
    });

    it('leaves out an optional inherent that is refused', async () => {
      const chain = await start(KINDS.plain);
      const { rpc } = chain.running.connection;
      const key = `0x${itemKey('Edges', 'HasBadInherent')}`;
      await chain.submit(asSudo('System.set_storage', { items: [[key, '0x01']] }));
      assert.deepEqual(
        [(await chain.preview(remark())).status, (await chain.submit(remark())).status],
        ['success', 'success'],
      );
      assert.equal((await rpc.request('chain_getBlock')).block.extrinsics.length, 2);
    });

    it('gives a block the heap that the chain has set', async () => {
      const chain = await start(KINDS.plain);
      const allocate = async (megabytes) =>
        (await chain.submit(by('Bob', 'Edges.allocate', { megabytes }))).status;
      assert.deepEqual([await allocate(120), await allocate(200)], ['success', 'rejected']);
      await chain.submit(asSudo('System.set_heap_pages', { pages: 4096 }));
      assert.deepEqual([await allocate(201), await allocate(260)], ['success', 'rejected']);
    });

    it("runs a spec's code substitute from its block on, for its version alone", async () => {
      const [code, substitute, other] = [KINDS.plain, KINDS.aura, KINDS.next].map((file) =>
        toHex(readFileSync(file)),
      );
      const runtimeGenesis = { code, patch: {} };
      const spec = {
        name: 'Local',
        id: 'local',
        chainType: 'Local',
        bootNodes: [],
        codeSubstitutes: { 0: other, 2: substitute },
        genesis: { runtimeGenesis },
      };
      const chain = await start(scratchFile('spec.json', JSON.stringify(spec)), { isManual: true });
      const { rpc } = chain.running.connection;
      const hasAura = () =>
        rpc.request('state_call', ['AuraApi_slot_duration', '0x']).then(Boolean, () => false);
      const seen = [await hasAura()];
      while (seen.length < 3) seen.push(await chain.block().then(hasAura));
      assert.deepEqual(
        [seen, (await rpc.request('state_getRuntimeVersion')).specVersion],
        [[false, false, true], 1],
      );
    });

    it('checks trie proofs in both state versions, with both hashes', async () => {
      const chain = await start(KINDS.plain);
      const entries = Object.entries({
        '01': '0a',
        '0102': 'bb'.repeat(40),
        '010203': '0c',
        '0111': 'dd'.repeat(33),
        f0: '0e',
      });
      for (const [hash, version] of [
        [blake2_256, 0],
        [blake2_256, 1],
        [keccak_256, 1],
      ]) {
        const trie = fromEntries(entries.map(([key, value]) => [key, Buffer.from(value, 'hex')]));
        const root = toHex(trieRoot(trie, { version, hash }));
        const passes = async (key, value, change = (same) => same, isOne = version === 1) => {
          const proof = change(proofOf(trie, key, hash).map(toHex));
          const args = {
            root,
            proof,
            key: `0x${key}`,
            value: `0x${value}`,
            is_keccak: hash === keccak_256,
            is_version_1: isOne,
          };
          return told(await chain.submit(by('Bob', 'Edges.verify_proof', args))).passed;
        };
        for (const [key, value] of entries) assert.equal(await passes(key, value), true, key);
        const [, [key, value]] = entries;
        const wrong = [
          await passes(key, `${value}00`),
          await passes(key, value, (proof) => proof.slice(0, -1)),
          await passes(key, value, (proof) => [...proof, proof[0]]),
          await passes(key, value, undefined, version !== 1),
        ];
        assert.deepEqual(wrong, [false, false, false, false]);
      }
    });

    it("gives a child's root in the version that is asked for, and stores it in the chain's", async () => {
      const chain = await start(KINDS.plain);
      const value = `0x${'ab'.repeat(40)}`;
      const write = async (key, is_version_1) =>
        told(await chain.submit(by('Bob', 'Edges.write_child', { child: 7, key, value, is_version_1 })))
          .bytes;
      const rootOf = (keys, version) =>
        toHex(
          trieRoot(fromEntries(keys.map((key) => [key, Buffer.from(value.slice(2), 'hex')])), { version }),
        );
      assert.equal(await write('0x01', false), rootOf(['01'], 0));
      assert.equal(await write('0x02', true), rootOf(['01', '02'], 1));
      // What is stored stays hashed, and only the new value is inline.
      assert.equal(await write('0x03', false), MIXED_ROOT);
    });

    it('appends to what is no list of 32 bits as to an empty one, and knows both kinds of sr25519 signature', async () => {
      const chain = await start(KINDS.plain);
      const appended = async (start) =>
        told(await chain.submit(by('Bob', 'Edges.append', { start, item: '0xaa' }))).bytes;
      assert.deepEqual(
        [
          await appended('0x04bb'),
          await appended('0x070000000001bb'),
          await appended('0x0100bb'),
          await appended('0x03ffffffffbb'),
        ],
        ['0x08bbaa', '0x04aa', '0x04aa', '0x00bbaa'],
      );
      const key = '0xdef12e42f3e487e9b14095aa8d5cc16a33491f1b50dadcf8811d1480f3fa8627';
      const old =
        '0x28a854d54903e056f89581c691c1f7d2ff39f8f896c9e9c22475e60902cc2b3547199e0e91fa32902028f2ca2355e8cdd16cfe19ba5e8b658c94aa80f3b81a00';
      const alice = await devSigner('Alice');
      const passes = async (args, is_version_1) =>
        told(await chain.submit(by('Bob', 'Edges.verify_signature', { ...args, is_version_1 }))).passed;
      const present = { signature: toHex(alice.sign(Buffer.from('hi'))), message: 'hi', key: alice.account };
      const unmarked = { signature: old, message: 'SUBSTRATE', key };
      assert.deepEqual(
        [
          await passes(unmarked, true),
          await passes(unmarked, false),
          await passes({ ...unmarked, message: 'other' }, true),
          await passes(present, true),
        ],
        [true, false, false, true],
      );
    });
  });

  describe('where it makes its own blocks', () => {
    const chains = useChains();

    it('seals the full blocks, and replays them', async () => {
      const chain = await chains.started(KINDS.plain);
      await chain.submit(by('Bob', 'Edges.fill_blocks', { count: 3 }));
      assert.equal((await chain.submit(remark())).block, 5);
      const { block, changedSteps } = await chain.reloadRuntime();
      assert.deepEqual([block, changedSteps], [5, []]);
    });

    it('gives up after 100 full blocks, and at once on what fits no block, and then makes none', async () => {
      const chain = await chains.started(KINDS.plain);
      await chain.submit(by('Bob', 'Edges.fill_blocks', { count: 250 }));
      for (const verb of ['preview', 'submit']) {
        const { status, errors } = await chain[verb](remark());
        assert.equal(status, 'rejected');
        assert.match(errors[0].docs, /For 100 blocks, the runtime's hooks and inherents left no room/);
        assert.deepEqual(errorsOf(await chain[verb](by('Bob', 'Edges.weigh', { thousandths: 900 }))), [
          'Invalid.ExhaustsResources',
        ]);
      }
      assert.equal(chain.running.connection.head.number, 1);
      await chain.setBlockMode({ mode: 'manual' });
      const { outcome } = await inPool(chain, remark());
      await chain.advance({ blocks: 101 });
      assert.match((await outcome).errors[0].docs, /For 100 blocks/);
    });

    it("refuses an unsigned call that repeats another in a preview too, and in a scenario's block", async () => {
      const unsigned = by(null, 'Edges.note_unsigned', { id: 1, is_tagged: true });
      const again = { ...unsigned, sameBlock: true, expect: { error: 'Rpc.1013' } };
      const authorized = (text) => ({
        ...by(null, 'Edges.note_authorized', { id: 2, text }),
        sameBlock: true,
      });
      const rival = { ...authorized('0x02'), expect: { error: 'Rpc.1014' } };
      const steps = [unsigned, again, remark(), again, authorized('0x01'), rival];
      const file = scenarioFile(KINDS.plain, steps);
      const chain = chains.session();
      assert.deepEqual(
        (await chain.openScenario({ file })).steps,
        steps.map(() => ({ passed: true })),
      );
      assert.deepEqual(errorsOf(await chain.preview(unsigned)), ['Rpc.1013']);
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    });

    it('replays a repeated unsigned call that the first release has taken', async () => {
      const chain = await chains.started(KINDS.plain);
      await chain.submit(by(null, 'Edges.note_unsigned', { id: 1, is_tagged: true }));
      const { recorder, history } = chain.running.sandbox.source;
      await recorder.catchUp();
      const [{ step, result }] = history.entries;
      history.add(step, { before: 1, after: 2 }, result);
      await chain.reloadRuntime();
      const { entries } = chain.running.sandbox.source.history;
      assert.deepEqual(
        entries.map((entry) => [entry.result.status, entry.actual.after]),
        [
          ['success', 1],
          ['success', 2],
        ],
      );
    });

    it('a call waits for a migration that new code has started, in a scenario too', async () => {
      const steps = [
        setCode(KINDS.next),
        remark(),
        { ...remark('Bob'), sameBlock: true },
        { storage: 'Edges.Migrated', expect: 5 },
        { storage: 'System.Number', expect: 7 },
      ];
      const file = scenarioFile(KINDS.plain, steps);
      const chain = chains.session();
      assert.deepEqual(
        (await chain.openScenario({ file })).steps,
        steps.map(() => ({ passed: true })),
      );
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    });

    it('an upgrade in place runs its migration to the end, tells of its progress, and is one step', async () => {
      const chain = await chains.started(KINDS.plain);
      const { block, notes } = await chain.upgradeRuntime({ runtime: KINDS.next });
      assert.deepEqual(
        [block, notes, await valueOf(chain, 'Edges.Migrated')],
        [5, ['A multi-block migration ran to its end, in 4 more blocks.'], 5],
      );
      await chain.submit(remark());
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
      const file = join(scratch(), 'saved.scenario.json');
      await chain.saveScenario({ file });
      assert.deepEqual(
        JSON.parse(readFileSync(file, 'utf8')).steps.map((step) => Object.keys(step)[0]),
        ['upgrade', 'call'],
      );
      await chain.rewind({ to: 2 });
      assert.deepEqual([(await chain.reloadRuntime()).block, await valueOf(chain, 'Edges.Migrated')], [2, 2]);
    });

    it('says that a migration has failed, and lets no call wait for it', async () => {
      const chain = await chains.started(KINDS.plain);
      await chain.setStorage({ storage: 'Edges.Migrated', value: 98 });
      assert.match(
        (await chain.upgradeRuntime({ runtime: KINDS.next })).notes[0],
        /migration failed.*Rewind to block 0/,
      );
      assert.match((await chain.submit(remark())).errors[0].docs, /migration has failed/);
      const steps = [{ storage: 'Edges.Migrated', set: 100 }, { upgrade: KINDS.next }];
      const file = scenarioFile(KINDS.plain, steps);
      assert.match((await chain.runScenario({ file })).steps[1].message, /migration failed/);
    });

    it("gives a parachain's new code the go-ahead, and turns down what is no runtime", async () => {
      const chain = await chains.started(WASM.parachain);
      const eventsAfter = async (call) => {
        await chain.submit(call);
        await chain.advance({ blocks: 1 });
        assert.equal((await chain.query({ storage: 'ParachainSystem.PendingValidationCode' })).stored, false);
        return JSON.stringify(await valueOf(chain, 'System.Events'));
      };
      assert.match(
        await eventsAfter(asSudo('System.set_code_without_checks', { code: '0xbeef' })),
        /ValidationFunctionDiscarded/,
      );
      assert.match(await eventsAfter(setCode(WASM.parachain)), /ValidationFunctionApplied/);
      assert.equal((await chain.submit(remark())).status, 'success');
    });

    it('says that new code is no runtime, and where to rewind to', async () => {
      const garbage = asSudo('System.set_code_without_checks', { code: '0xbeef' });
      const cause =
        /new code is not a runtime \(it is neither wasm nor compressed wasm\)\. Rewind to block 0\./;
      assert.match((await (await chains.started(WASM.shapes)).submit(garbage)).notes[0], cause);
      const pending = await chains.started(KINDS.plain);
      await pending.submit(garbage);
      await assert.rejects(pending.submit(remark()), cause);
      await pending.rewind({ to: 0 });
      assert.equal((await pending.submit(remark())).block, 1);
    });

    it('keeps a general transaction by name, and saves it in a scenario', async () => {
      const chain = await chains.started(KINDS.plain);
      await chain.submit(by(null, 'Edges.note_authorized', { id: 1, text: '0x05' }));
      assert.deepEqual(
        [(await chain.reloadRuntime()).changedSteps, await valueOf(chain, 'Edges.Notes', 1)],
        [[], '0x05'],
      );
      const file = join(scratch(), 'saved.scenario.json');
      await chain.saveScenario({ file });
      assert.equal((await chain.runScenario({ file })).passed, true);
    });
  });
});
