import assert from 'node:assert/strict';
import { metadata as metadataCodec } from '@polkadot-api/substrate-bindings';
import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import { toHex } from '../../src/base';
import { apiCall, inBatch, prepareCall } from '../../src/chain';
import { argumentsShape, bareMetadata, encode, loadMetadata, normalize } from '../../src/codec';
import { ADDRESS, RECORD, useChains } from '../support/chains';
import { WASM } from '../support/files';
import { random, shipped } from '../support/metadata';
import { randomValue } from '../support/values';

const FORMAT = { ss58Prefix: 42 };
const run = (code, api) => new Function('api', `return ${code}`)(api);

/** Our metadata, and the `api.tx` that the library makes of the same bytes, less the means to send. */
async function bothOf(raw) {
  const bytes = new Uint8Array(bareMetadata(raw));
  const registry = new TypeRegistry();
  const theirs = new Metadata(registry, bytes);
  const types =
    theirs.version < 12
      ? {
          ValidatorPrefs: 'ValidatorPrefsWithCommission',
          Address: 'IndicesLookupSource',
          LookupSource: 'IndicesLookupSource',
        }
      : {};
  if (theirs.version < 14) registry.register({ Weight: 'u64', ...types });
  registry.setMetadata(theirs, undefined, undefined, true);
  return { metadata: await loadMetadata(bytes, { types }), api: { tx: expandMetadata(registry, theirs).tx } };
}

/** Tries each call with seeded arguments, and gives those that differ and the reasons for refusals. */
function compare({ metadata, api }, pallets, rounds) {
  const dice = random(metadata.version);
  const [differing, refusals] = [new Map(), new Set()];
  let same = 0;
  for (const pallet of pallets) {
    for (const { name, fields } of pallet.calls) {
      for (let round = 0; round < rounds; round++) {
        const args = randomValue(argumentsShape(fields), dice);
        if (!args) continue;
        const call = normalize(metadata.call, { call: `${pallet.name}.${name}`, args }, FORMAT);
        let code;
        try {
          code = apiCall(call, metadata);
          assert.equal(
            toHex(run(code, api).toU8a()),
            toHex(encode(metadata.call, call, FORMAT)),
            'other bytes',
          );
          same++;
        } catch (error) {
          if (error.code === 'unsupported') refusals.add(error.message);
          else differing.set(call.call, `${error.message.slice(-200)} from ${code?.slice(0, 400)}`);
        }
      }
    }
  }
  return { differing: [...differing], refusals: [...refusals], same };
}

/** Real metadata with one more call in its first pallet for each of the types that `declare` returns. */
async function withCalls(declare) {
  const decoded = metadataCodec.dec(
    new Uint8Array(bareMetadata(await shipped(14, 'substrate-contracts-node'))),
  );
  const { lookup, pallets } = decoded.metadata.value;
  const add = (tag, value, path = [], params = []) =>
    lookup.push({
      id: lookup.length,
      path,
      params: params.map((type) => ({ name: 'T', type })),
      def: { tag, value },
      docs: [],
    }) - 1;
  const field = (type, name) => ({ name, type, typeName: undefined, docs: [] });
  const variant = (name, index, ...types) => ({
    name,
    index,
    fields: types.map((type) => field(type)),
    docs: [],
  });
  const t = {
    add,
    variant,
    primitive: (tag) => add('primitive', { tag }),
    tuple: (...items) => add('tuple', items),
    list: (item) => add('sequence', item),
    option: (inner) => add('variant', [variant('None', 0), variant('Some', 1, inner)], ['Option'], [inner]),
    wrapper: (path, inner, params) => add('composite', [field(inner)], path, params),
    struct: (path, fields, params) =>
      add(
        'composite',
        Object.entries(fields).map(([name, type]) => field(type, name)),
        path,
        params,
      ),
    set: (item) => t.wrapper(['BTreeSet'], t.list(item), [item]),
    map: (key, value) => t.wrapper(['BTreeMap'], t.list(t.tuple(key, value)), [key, value]),
    bits: (store, order) =>
      add('bitSequence', {
        bitStoreType: t.primitive(store),
        bitOrderType: add('composite', [], ['bitvec', 'order', order]),
      }),
  };
  const calls = lookup[pallets[0].calls.type ?? pallets[0].calls].def.value;
  calls.length = 0;
  for (const [name, type] of Object.entries(declare(t)))
    calls.push({ name, index: calls.length, fields: [field(type, 'value')], docs: [] });
  return bothOf(metadataCodec.enc(decoded));
}

describe('a call as @polkadot/api code', () => {
  const chains = useChains();

  it('gives the same bytes through a connected ApiPromise', async () => {
    const chain = await chains.sandbox(WASM.shapes);
    const { ApiPromise, WsProvider } = await import('@polkadot/api');
    const api = await ApiPromise.create({
      provider: new WsProvider(await chains.serve(chain)),
      noInitWarn: true,
    });
    chains.later(() => api.disconnect());
    const { bytes, sent } = prepareCall(chain.metadata, chain.format, {
      ...inBatch(chain.metadata, [
        { call: 'Token.transfer', args: { to: 'Bob', value: 10 ** 9 } },
        { call: 'SpareShapes.store', args: { id: 3, record: RECORD } },
      ]),
      signer: null,
    });
    assert.equal(run(apiCall(sent, chain.metadata), api).method.toHex(), toHex(bytes));
  });

  it('reads as a person would write it', async () => {
    const { metadata } = await bothOf(await shipped(15, 'polkadot'));
    const written = (call, args) => apiCall({ call, args }, metadata);
    assert.equal(
      written('Balances.transfer_keep_alive', { dest: ADDRESS.Bob, value: '100000000000000000000' }),
      `api.tx.balances.transferKeepAlive("${ADDRESS.Bob}", 100000000000000000000n)`,
    );
    assert.equal(
      written('ConvictionVoting.vote', { poll_index: 1, vote: { Standard: { vote: 0x83, balance: '5' } } }),
      'api.tx.convictionVoting.vote(1, { Standard: { vote: { aye: true, conviction: 3 }, balance: 5 } })',
    );
  });

  const fixture = (file) => async () =>
    (await chains.sandbox(file)).rpc
      .request('state_getMetadata', [])
      .then((hex) => Buffer.from(hex.slice(2), 'hex'));
  const SOURCES = {
    'the shapes runtime': fixture(WASM.shapes),
    'a runtime with 20-byte accounts': fixture(WASM.ethereum),
    'the kitchensink, v11': () => shipped(11),
    'the kitchensink, v13': () => shipped(13),
    'the kitchensink, v16': () => shipped(16),
    Polkadot: () => shipped(15, 'polkadot'),
    'Asset Hub': () => shipped(15, 'asset-hub-kusama'),
  };
  for (const [title, load] of Object.entries(SOURCES)) {
    it(`gives the same bytes for every call of ${title}`, async () => {
      const both = await bothOf(await load());
      const { pallets } = both.metadata;
      const { differing, refusals, same } = compare(both, pallets, 5);
      assert.deepEqual(differing, []);
      for (const refusal of refusals)
        assert.match(refusal, /an account index on a chain that has no indices/);
      assert.ok(same > pallets.flatMap(({ calls }) => calls).length * 4, `only ${same} were compared`);
    });
  }

  it('gives the same bytes for the types that no shipped runtime takes', async () => {
    const both = await withCalls((t) => {
      const [u8, u32, u64, bool, text] = ['u8', 'u32', 'u64', 'bool', 'str'].map(t.primitive);
      const [unit, bytes] = [t.tuple(), t.list(u8)];
      const side = t.add('variant', [t.variant('Left', 0), t.variant('Right', 3, u32)], ['demo', 'Side']);
      const leaves = {
        unit,
        bool,
        text,
        bytes,
        side,
        char: t.primitive('char'),
        signed: t.primitive('i128'),
        wide: t.primitive('u256'),
        limbs: t.wrapper(['primitive_types', 'U256'], t.add('array', { len: 4, type: u64 })),
        bits: t.bits('u8', 'Msb0'),
        single: t.tuple(bytes),
        compact: t.add('compact', t.primitive('u128')),
        range: t.struct(['Range'], { start: u32, end: u32 }, [u32]),
        result: t.add(
          'variant',
          [t.variant('Ok', 0, unit), t.variant('Err', 1, side)],
          ['Result'],
          [unit, side],
        ),
        cased: t.add('variant', [t.variant('Usd', 0, u8), t.variant('USD', 1, u8)], ['demo', 'Coin']),
        keywords: t.struct(['demo', 'Keywords'], { 'r#type': u8, ref: u8 }),
        reserved: t.struct(['demo', 'Reserved'], { registry: u8, size: u8, max_PoV: u8 }),
        sides: t.map(side, t.option(unit)),
        texts: t.map(text, bytes),
        numbers: t.set(t.primitive('i64')),
        pairs: t.set(t.tuple(bytes, t.option(bool))),
      };
      return Object.fromEntries(
        Object.entries(leaves).flatMap(([name, type]) => [
          [name, type],
          [`optional_${name}`, t.option(type)],
          [`nested_${name}`, t.list(t.option(t.option(type)))],
        ]),
      );
    });
    const [pallet] = both.metadata.pallets;
    assert.deepEqual(compare(both, [pallet], 20), {
      differing: [],
      refusals: [],
      same: pallet.calls.length * 20,
    });
  });

  it('says so where the library cannot give the same bytes', async () => {
    const { metadata, api } = await withCalls((t) => ({
      share: t.add('compact', t.struct(['demo', 'Share'], { parts: t.primitive('u32') })),
      numbered: t.struct(['demo', 'Numbered'], { first: t.primitive('u8'), _0: t.primitive('u8') }),
      words: t.bits('u32', 'Lsb0'),
      compacts: t.set(t.add('compact', t.primitive('u32'))),
    }));
    const written = (name, value) => apiCall({ call: `System.${name}`, args: { value } }, metadata);
    assert.throws(
      () => written('words', '101'),
      /cannot write bits that are stored in u32\. Copy the call as hex/,
    );
    // It takes no Compact of a struct in any form, and fails by itself.
    for (const code of [written('share', { parts: 1 }), 'api.tx.system.share(Uint8Array.of(4))'])
      assert.throws(() => run(code, api).toU8a());
    assert.throws(
      () => written('numbered', { first: 1, _0: 2 }),
      /cannot write the fields first, _0 in their order/,
    );
    assert.match(written('compacts', [1, 256]), /may send these in another order/);
  });
});
