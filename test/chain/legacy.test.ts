/** No node before metadata v14 can be run here, so these use real metadata behind a scripted transport. */
import assert from 'node:assert/strict';
import { Metadata, TypeRegistry } from '@polkadot/types';
import { signatureVerify } from '@polkadot/util-crypto';
import { toHex } from '../../src/base';
import { decodeEvents, query, readTypes } from '../../src/chain';
import { resultOf } from '../../src/chain/extrinsics/result';
import { connectOver } from '../../src/chain/open';
import { encode, findStorage, storageKey } from '../../src/codec';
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
  registry.setMetadata(new Metadata(registry, new Uint8Array(bytes)), undefined, undefined, true);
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
    storage,
    sent,
  };
}

describe('a chain before metadata v14', () => {
  for (const version of [11, 12, 13]) {
    it(`v${version}: storage, events, errors and a signed call agree with @polkadot/types`, async () => {
      const types = { Address: 'AccountId', LookupSource: 'AccountId' };
      const { chain, registry, storage, sent } = await oldChain(version, types);
      const { metadata, format } = chain;
      storage.set(
        storageKey(findStorage(metadata, 'System.Account'), ['Bob'], format),
        registry.createType('AccountInfo', { nonce: 4, data: { free: 10n ** 20n } }).toHex(),
      );
      const { value } = await query(chain, { storage: 'System.Account', keys: ['Bob'] });
      assert.deepEqual([value.nonce, value.data.free], [4, '100000000000000000000']);

      const { index, errors } = metadata.pallets.find(({ name }) => name === 'Balances');
      const info = { weight: 1, class: 'Normal', paysFee: 'Yes' };
      const record = (event) => ({ phase: { ApplyExtrinsic: 0 }, event, topics: [] });
      const raw = encode(
        findStorage(metadata, 'System.Events').value,
        [
          record({ Balances: { Transfer: ['Alice', 'Bob', 5] } }),
          record({ System: { ExtrinsicFailed: [{ Module: { index, error: 3 } }, info] } }),
        ],
        format,
      );
      assert.deepEqual(
        registry
          .createType('Vec<EventRecord>', new Uint8Array(raw))
          .map(({ event }) => `${event.section}.${event.method}`)
          .join(),
        'balances.Transfer,system.ExtrinsicFailed',
      );
      assert.deepEqual(
        resultOf(metadata, undefined, decodeEvents(toHex(raw), metadata, format).records).errors.map(
          ({ name }) => name,
        ),
        [`Balances.${errors[3].name}`],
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

    it(`v${version}: nearly every type of the kitchensink is known`, async () => {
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
      assert.ok(unknown.length <= 2, unknown.join());
    });
  }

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
