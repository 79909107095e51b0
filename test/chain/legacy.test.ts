/** No node before metadata v14 can be run here, so these use real metadata behind a scripted transport. */
import assert from 'node:assert/strict';
import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import { signatureVerify } from '@polkadot/util-crypto';
import { toHex } from '../../src/base';
import { decodeEvents, query, readTypes } from '../../src/chain';
import { resultOf } from '../../src/chain/extrinsics/result';
import { connectOver } from '../../src/chain/open';
import { loadMetadata } from '../../src/codec';
import { innerShapes } from '../../src/codec/shape';
import { ADDRESS, OPTIONS, send } from '../support/chains';
import { savedForms, scratchFile } from '../support/files';
import { shipped } from '../support/metadata';

const HASH = `0x${'11'.repeat(32)}`;
const HEADER = {
  parentHash: HASH,
  number: '0x0',
  stateRoot: HASH,
  extrinsicsRoot: HASH,
  digest: { logs: [] },
};

async function oldChain(version, types) {
  const bytes = await shipped(version);
  const registry = new TypeRegistry();
  registry.register({ Weight: 'u64', DispatchErrorModule: 'DispatchErrorModuleU8', ...types });
  if (version === 11) registry.register({ AccountInfo: 'AccountInfoWithRefCountU8' });
  const theirs = new Metadata(registry, new Uint8Array(bytes));
  registry.setMetadata(theirs, undefined, undefined, true);
  const [storage, sent] = [new Map(), []];
  const answers = {
    system_chain: () => 'Development',
    chain_getBlockHash: () => HASH,
    chain_getHeader: () => HEADER,
    chain_subscribeNewHeads: () => 'heads',
    chain_subscribeFinalizedHeads: () => 'final',
    state_getRuntimeVersion: () => ({ specName: 'node-template', specVersion: 1, transactionVersion: 1 }),
    state_getMetadata: () => toHex(bytes),
    state_getStorage: (key) => storage.get(key) ?? null,
    system_accountNextIndex: () => 3,
  };
  let deliver;
  const transport = {
    listen: (onMessage) => (deliver = onMessage),
    close: async () => {},
    send({ id, method, params }) {
      if (method === 'author_submitAndWatchExtrinsic') sent.push(params[0]);
      const error = method.startsWith('author')
        ? { code: 1002, message: 'Verification Error: Execution: Could not convert parameter' }
        : { code: -32601, message: 'Method not found' };
      queueMicrotask(() =>
        deliver(answers[method] ? { id, result: answers[method](...params) } : { id, error }),
      );
    },
  };
  return {
    chain: await connectOver(transport, 'ws://127.0.0.1:1', OPTIONS, types),
    registry,
    decorated: expandMetadata(registry, theirs),
    storage,
    sent,
  };
}

describe('a chain before metadata v14', () => {
  for (const version of [11, 12, 13]) {
    it(`v${version}: storage, events, errors and a signed call agree with @polkadot/types`, async () => {
      const types = { Address: 'AccountId', LookupSource: 'AccountId' };
      const { chain, registry, decorated, storage, sent } = await oldChain(version, types);
      const { metadata, format } = chain;
      storage.set(
        registry.createType('StorageKey', [decorated.query.system.account, [ADDRESS.Bob]]).toHex(),
        registry.createType('AccountInfo', { nonce: 4, data: { free: 10n ** 20n } }).toHex(),
      );
      const { value } = await query(chain, { storage: 'System.Account', keys: ['Bob'] });
      assert.deepEqual([value.nonce, value.data.free], [4, '100000000000000000000']);

      const { index } = metadata.pallets.find(({ name }) => name === 'Balances');
      const { meta } = decorated.errors.balances.InsufficientBalance;
      const data = registry.createType('(DispatchError, DispatchInfo)', [
        { Module: { index, error: meta.index } },
        { weight: 1 },
      ]);
      const event = Uint8Array.of(
        0,
        decorated.events.system.ExtrinsicFailed.meta.index.toNumber(),
        ...data.toU8a(),
      );
      const raw = registry.createType('Vec<EventRecord>', [{ phase: { ApplyExtrinsic: 0 }, event }]).toU8a();
      assert.deepEqual(
        resultOf(metadata, undefined, (await decodeEvents(toHex(raw), metadata, format)).records).errors.map(
          ({ name }) => name,
        ),
        ['Balances.InsufficientBalance'],
      );

      // Such a node does not say what kind of chain it is, but for its name.
      const outcome = await send(chain, 'Balances.transfer', { dest: 'Bob', value: 12 });
      assert.match(outcome.errors[0].docs, /type mismatch/);
      const { method, signer, nonce, signature } = registry.createType('Extrinsic', sent[0]);
      assert.deepEqual(
        [method.method, ...method.args.map(String), String(signer), nonce.toNumber()],
        ['transfer', ADDRESS.Bob, '12', ADDRESS.Alice, 3],
      );
      const payload = registry.createType(
        'ExtrinsicPayload',
        {
          method: method.toHex(),
          nonce: 3,
          tip: 0,
          era: '0x00',
          genesisHash: HASH,
          blockHash: HASH,
          specVersion: 1,
          transactionVersion: 1,
        },
        { version: 4 },
      );
      assert.ok(signatureVerify(payload.toU8a({ method: true }), signature, ADDRESS.Alice).isValid);
    });

    it(`v${version}: every type of the kitchensink is known`, async () => {
      const { pallets } = (await oldChain(version)).chain.metadata;
      const reached = new Set(
        pallets.flatMap(({ calls, events, storage }) => [
          ...[...calls, ...events].flatMap(({ fields }) => fields.map(({ shape }) => shape)),
          ...storage.map(({ value }) => value),
        ]),
      );
      for (const shape of reached) innerShapes(shape).forEach((inner) => reached.add(inner));
      const unknown = [
        ...new Set([...reached].filter(({ kind }) => kind === 'unknown').map(({ name }) => name)),
      ];
      assert.deepEqual(unknown, []);
    });
  }

  describe("v11, where an event may give an inner call's result as a bool", () => {
    let metadata;
    before(async () => (metadata = await loadMetadata(await shipped(11))));
    const remark = { call: 'System.remark', args: { _remark: '0x' } };
    const transfer = { call: 'Balances.transfer', args: { dest: ADDRESS.Bob, value: '1' } };
    const sudoAs = (call) => ({ call: 'Sudo.sudo_as', args: { who: ADDRESS.Bob, call } });
    const done = (data) => ({ name: 'Sudo.SudoAsDone', data });
    const blamed = (call, ...events) => {
      const { status, errors } = resultOf(metadata, call, events);
      return [status, ...errors.map(({ name, call }) => `${name} in ${call}`)];
    };

    it('takes false for a failure', () => {
      assert.deepEqual(blamed(sudoAs(transfer), done(false)), ['failed', 'Unspecified in Balances.transfer']);
      assert.deepEqual(blamed(sudoAs(transfer), done(true)), ['success']);
      assert.deepEqual(blamed(remark, { name: 'Democracy.Executed', data: [3, false] }), [
        'failed',
        'Unspecified in System.remark',
      ]);
    });

    it('takes no other bool for a result', () => {
      assert.deepEqual(blamed(remark, { name: 'Society.DefenderVote', data: [ADDRESS.Bob, false] }), [
        'success',
      ]);
    });

    it('finds the call in a batch that does not mark its items', () => {
      const batch = { call: 'Utility.batch', args: { calls: [sudoAs(transfer), sudoAs(remark), remark] } };
      assert.deepEqual(
        blamed(batch, done(false), done(true), { name: 'Utility.BatchCompleted', data: null }),
        ['failed', 'Unspecified in Balances.transfer'],
      );
    });
  });

  it('names an unknown type in the items that use it, and nowhere else', async () => {
    const { chain } = await oldChain(13, { BountyIndex: 'KittyIndex' });
    await assert.rejects(
      query(chain, { storage: 'Bounties.BountyCount' }),
      /the type "KittyIndex" is not defined\. Add it to the types file/,
    );
    await assert.rejects(
      send(chain, 'Bounties.claim_bounty', { bounty_id: 1 }),
      /bounty_id: the type "KittyIndex"/,
    );
    assert.deepEqual(await query(chain, { storage: 'Treasury.ProposalCount' }), { value: 0, stored: false });
    assert.equal(
      (
        await query((await oldChain(13, { BountyIndex: 'KittyIndex', KittyIndex: 'u32' })).chain, {
          storage: 'Bounties.BountyCount',
        })
      ).value,
      0,
    );
  });

  it('reads a types file however it was saved', () => {
    for (const bytes of Object.values(savedForms('{\n"Address": "AccountId" // ours\n}')))
      assert.deepEqual(readTypes(scratchFile('types.json', bytes)), { Address: 'AccountId' });
    assert.throws(() => readTypes(scratchFile('types.json', '[]')), /is no types file/);
  });
});
