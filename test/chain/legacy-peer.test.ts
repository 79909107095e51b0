/** Every item of the shipped metadata before v14, written by one of us and @polkadot/types and read by the other. */
import assert from 'node:assert/strict';
import { expandMetadata, getTypeDef, Metadata, TypeDefInfo, TypeRegistry } from '@polkadot/types';
import { getSpecTypes } from '@polkadot/types-known';
import { stringCamelCase } from '@polkadot/util';
import { toHex } from '../../src/base';
import { decodeEvents } from '../../src/chain';
import { resultOf } from '../../src/chain/extrinsics/result';
import {
  argumentsShape,
  decode,
  decodeStorageKey,
  encode,
  fieldsShape,
  findStorage,
  HASHERS,
  loadMetadata,
  normalize,
  storageKey,
  variantOf,
} from '../../src/codec';
import { DecodeError } from '../../src/codec/errors';
import { random, shipped } from '../support/metadata';
import { randomValue } from '../support/values';

const FORMAT = { ss58Prefix: 42 };
const ROUNDS = 3;
const INDICES = { Address: 'IndicesLookupSource', LookupSource: 'IndicesLookupSource' };
const CHAINS = [
  // We find the `layouts` by ourselves, and they must be told.
  {
    version: 11,
    name: 'substrate',
    types: INDICES,
    layouts: {
      AccountInfo: 'AccountInfoWithRefCountU8',
      ValidatorPrefs: 'ValidatorPrefsWithCommission',
    },
  },
  { version: 12, name: 'substrate' },
  { version: 13, name: 'substrate' },
  { version: 13, name: 'polkadot', specVersion: 9050 },
  { version: 13, name: 'kusama', specVersion: 9070 },
];

function remarkIndex(registry) {
  const { variants } = registry.lookup.getSiType(registry.metadata.pallets[0].calls.unwrap().type).def
    .asVariant;
  return Uint8Array.of(0, variants.find(({ name }) => name.eq('remark')).index.toNumber());
}

/** A seeded value that @polkadot/types makes from its own definition of a type, with no part of ours. */
function theirValue(registry, type, dice, depth = 0) {
  const of = (inner) => theirValue(registry, inner.type, dice, depth + 1);
  const make = (value) => registry.createTypeUnsafe(type, [value]);
  const some = (item) => Array.from({ length: depth > 4 ? 0 : dice.below(3) }, item);
  let def = getTypeDef(type);
  while (def.info === TypeDefInfo.Plain && (registry.getDefinition(def.type) ?? def.type) !== def.type)
    def = getTypeDef(registry.getDefinition(def.type));
  const { info, sub, length } = def;
  switch (info) {
    case TypeDefInfo.Vec:
      return make(some(() => of(sub)));
    case TypeDefInfo.VecFixed:
      return make(sub.type === 'u8' ? toHex(dice.bytes(length)) : Array.from({ length }, () => of(sub)));
    case TypeDefInfo.BTreeSet:
      return make([of(sub)]);
    case TypeDefInfo.BTreeMap:
    case TypeDefInfo.HashMap:
      return make(new Map([sub.map(of)]));
    case TypeDefInfo.Tuple:
    case TypeDefInfo.Struct:
      return make(sub.map(of));
    case TypeDefInfo.Option:
      return make(depth > 4 || dice.below(2) ? null : of(sub));
    case TypeDefInfo.Compact:
      return make(of(sub));
    case TypeDefInfo.Result:
      return make(dice.below(2) ? { Ok: of(sub[0]) } : { Err: of(sub[1]) });
    case TypeDefInfo.Enum: {
      // They fill the gaps between indices with variants that no runtime has.
      const variant =
        depth > 8 ? sub[0] : dice.pick(sub.filter(({ name }) => !/^(Empty|__Unused)\d+$/.test(name)));
      return make({ [variant.name]: of(variant) });
    }
    case TypeDefInfo.Set:
      return make([dice.pick(sub).name]);
  }
  // A runtime reads no share above 100%.
  if (def.displayName === 'Percent') return make(dice.below(101));
  if (/Call$/.test(def.type)) return make({ callIndex: remarkIndex(registry), args: [toHex(dice.bytes(3))] });
  const blank = make(undefined);
  if (blank.bitLength && blank.toBn)
    return make(BigInt(toHex(dice.bytes(1 + dice.below(blank.bitLength() / 8 - 1 || 1)))) >> 1n);
  const samples = {
    AccountId: () => toHex(dice.bytes(blank.length)),
    Bytes: () => toHex(dice.bytes(dice.below(70))),
    Text: () => 'grüße',
    bool: () => dice.below(2) === 1,
    Vote: () => ({ aye: dice.below(2) === 1, conviction: dice.below(7) }),
    Data: () => dice.pick([{ Raw: toHex(dice.bytes(dice.below(33))) }, { Sha256: toHex(dice.bytes(32)) }]),
    MultiAddress: () => dice.pick([{ Id: toHex(dice.bytes(32)) }, { Index: dice.below(2 ** 20) }]),
    LookupSource: () => dice.pick([toHex(dice.bytes(32)), dice.below(200), 300, 2 ** 20]),
    BitVec: () => toHex(dice.bytes(2)),
  };
  return make(samples[def.type.replace(/^Generic|(?<=AccountId)32$|^Ethereum/g, '')]?.());
}

/** Holds what we read to what they mean: the same numbers, names and accounts, in the same places. */
function assertSame(ours, theirs) {
  const each = (values, codecs) => {
    assert.equal(values.length, codecs.length);
    codecs.forEach((codec, at) => assertSame(values[at], codec));
  };
  const raw = theirs.toRawType();
  if (raw === 'Call') {
    assert.equal(
      ours.call
        .split('.')
        .map((part) => stringCamelCase(part))
        .join('.'),
      `${theirs.section}.${theirs.method}`,
    );
    each(Object.values(ours.args), theirs.args);
  } else if (raw.startsWith('Option<')) {
    if (theirs.isNone) assert.equal(ours, null);
    else assertSame(ours?.Some === undefined ? ours : ours.Some, theirs.unwrap());
  } else if (raw === 'Null' || raw === '()') {
    assert.equal(ours, null);
  } else if (theirs.defIndexes) {
    const [name, payload] = typeof ours === 'string' && theirs.type === 'Id' ? ['Id', ours] : variantOf(ours);
    const isData = theirs.isRaw && theirs.defKeys.includes('ShaThree256');
    assert.equal(name, isData ? `Raw${theirs.value.length}` : theirs.type);
    assertSame(payload, theirs.value);
  } else if (theirs.defKeys) {
    assert.deepEqual(Object.keys(ours), theirs.defKeys);
    each(Object.values(ours), [...theirs.values()]);
  } else if (theirs instanceof Map) {
    each(ours.flat(), [...theirs].flat());
  } else if (theirs.valueEncoded) {
    assert.equal(String(ours), String(theirs.valueEncoded));
  } else if (Array.isArray(theirs) || theirs instanceof Set) {
    if (typeof ours === 'string') assert.equal(ours, toHex(Uint8Array.from(theirs, Number)));
    else each(ours, [...theirs]);
  } else if (raw === 'AccountIndex' || raw === 'Compact<AccountIndex>') {
    assert.equal(ours, theirs.toNumber());
  } else if (theirs.toBigInt) {
    assert.equal(String(ours), String(theirs.toBigInt()));
  } else if (raw === 'Vote') {
    assert.equal(ours, (theirs.isAye ? 0x80 : 0) + theirs.conviction.index);
  } else if (raw === 'BitVec') {
    assert.equal(ours, theirs.toBoolArray().slice(0, ours.length).map(Number).join(''));
  } else if (raw === 'Address') {
    if (typeof ours === 'string') assert.equal(ours, String(theirs));
    else assert.equal(Object.values(ours)[0] ?? Number(variantOf(ours)[0].slice(5)), theirs.inner.toNumber());
  } else if (theirs instanceof Uint8Array) {
    assert.equal(ours, ours.startsWith('0x') ? toHex(theirs.toU8a(true)) : String(theirs));
  } else {
    assert.equal(ours, theirs.toJSON());
  }
}

for (const { version, name, specVersion, types = {}, layouts = {} } of CHAINS) {
  describe(`${name}'s metadata v${version}, against @polkadot/types`, () => {
    let metadata, registry, decorated, dice;
    before(async () => {
      const bytes = await shipped(version, name);
      metadata = await loadMetadata(bytes, { specName: specVersion && name, specVersion, types });
      registry = new TypeRegistry();
      registry.register({ Weight: 'u64', DispatchErrorModule: 'DispatchErrorModuleU8' });
      if (specVersion) registry.register(getSpecTypes(registry, '', name, specVersion));
      registry.register({ RuntimeVersion: 'RuntimeVersionPre4', ...layouts, ...types });
      const theirs = new Metadata(registry, new Uint8Array(bytes));
      registry.setMetadata(theirs, undefined, undefined, true);
      registry.setChainProperties(registry.createType('ChainProperties', { ss58Format: FORMAT.ss58Prefix }));
      decorated = expandMetadata(registry, theirs);
    });
    beforeEach(() => (dice = random(version)));

    const typeOf = (id) => registry.lookup.getTypeDef(id).type;
    const theirs = (type) => theirValue(registry, type, dice);
    const ours = (shape) => normalize(shape, randomValue(shape, dice), FORMAT);
    // They guess an address's variant from how many bytes are left, unless there are many.
    const read = (type, bytes) =>
      registry.createTypeUnsafe(type, [new Uint8Array(Buffer.concat([bytes, Buffer.alloc(40)]))]);

    /** Checks every member that they know, and fails with all that differ. */
    async function forEach(kind, section, check) {
      const differing = [];
      let count = 0;
      for (const pallet of metadata.pallets) {
        const members = decorated[section][stringCamelCase(pallet.name)] ?? {};
        assert.equal(
          pallet[kind].length,
          Object.keys(members).filter((key) => key !== 'palletVersion').length,
          pallet.name,
        );
        for (const member of pallet[kind]) {
          try {
            for (let round = 0; round < ROUNDS; round++)
              await check(member, members[member.name] ?? members[stringCamelCase(member.name)], pallet);
            count++;
          } catch (error) {
            differing.push(
              `${pallet.name}.${member.name}: ${error.message.replace(/\s+/g, ' ').slice(-250)}`,
            );
          }
        }
      }
      assert.deepEqual(differing, []);
      assert.ok(count > 30);
    }

    function assertReads(shape, codec) {
      const value = decode(shape, codec.toU8a(), FORMAT);
      assertSame(value, codec);
      assert.equal(toHex(encode(shape, value, FORMAT)), toHex(codec.toU8a()));
    }

    /** For bytes in the metadata. No definition fits these two schedules: they misread them, and we refuse to. */
    function assertReadsGiven(shape, bytes, codec) {
      if (version !== 12 && shape.path[0] === 'Schedule') {
        assert.notEqual(toHex(codec.toU8a()), toHex(bytes));
        assert.throws(() => decode(shape, bytes, FORMAT), DecodeError);
      } else {
        assert.equal(toHex(codec.toU8a()), toHex(bytes));
        assertReads(shape, codec);
      }
    }

    function assertWrites(shape, type, value = ours(shape)) {
      const bytes = encode(shape, value, FORMAT);
      const codec = read(type, bytes);
      assert.equal(toHex(codec.toU8a()), toHex(bytes));
      assertSame(value, codec);
    }

    it('agrees on storage keys', async () => {
      await forEach('storage', 'query', (item, entry) => {
        const { type } = entry.meta;
        const key = type.isMap && type.asMap.key;
        const keyTypes = !key
          ? []
          : type.asMap.hashers.length === 1
            ? [typeOf(key)]
            : registry.lookup.getSiType(key).def.asTuple.map(typeOf);
        const rawKey = (codecs) =>
          registry
            .createType('StorageKey', [
              entry,
              codecs.map((codec) => (codec.toRawType() === 'AccountIndex' ? codec.toNumber() : codec)),
            ])
            .toHex();
        const made = keyTypes.map(theirs);
        decodeStorageKey(item, rawKey(made), FORMAT).forEach((value, at) => {
          if (HASHERS[item.keys[at].hasher].readable) assertSame(value, made[at]);
        });
        const values = item.keys.map(({ shape }) => ours(shape));
        const codecs = values.map((value, at) =>
          read(keyTypes[at], encode(item.keys[at].shape, value, FORMAT)),
        );
        assert.equal(storageKey(item, values, FORMAT), rawKey(codecs));
      });
    });

    it('agrees on storage values and their defaults', async () => {
      await forEach('storage', 'query', (item, { meta }) => {
        assert.equal(item.fallback === undefined, meta.modifier.isOptional);
        const type = typeOf(meta.type.isMap ? meta.type.asMap.value : meta.type.asPlain);
        if (item.fallback) assertReadsGiven(item.value, item.fallback, read(type, meta.fallback));
        // Events have a test of their own.
        if (item === findStorage(metadata, 'System.Events')) return;
        assertReads(item.value, theirs(type));
        assertWrites(item.value, type);
      });
    });

    it('agrees on calls', async () => {
      await forEach('calls', 'tx', ({ name, fields }, method, pallet) => {
        assertReads(metadata.call, method(...method.meta.fields.map(({ type }) => theirs(typeOf(type)))));
        assertWrites(metadata.call, 'Call', {
          call: `${pallet.name}.${name}`,
          args: ours(argumentsShape(fields)),
        });
      });
    });

    it('agrees on events', async () => {
      const indexOf = new Map();
      const groups = registry.metadata.pallets.filter(({ events }) => events.isSome);
      groups.forEach(({ name, index }, at) =>
        indexOf.set(String(name), version < 12 ? at : index.toNumber()),
      );
      const list = findStorage(metadata, 'System.Events').value;
      const phase = { ApplyExtrinsic: 2 };
      await forEach('events', 'events', async ({ name, fields }, { meta }, pallet) => {
        const assertEvent = (data, { event }) => {
          assert.deepEqual([event.section, event.method], [stringCamelCase(pallet.name), name]);
          if (fields.length) assertSame(fields.length === 1 ? [data] : data, event.data);
        };
        const parts = meta.fields.map(({ type }) => theirs(typeOf(type)).toU8a());
        const event = Buffer.concat([
          Uint8Array.of(indexOf.get(pallet.name), meta.index.toNumber()),
          ...parts,
        ]);
        const made = registry.createType('Vec<EventRecord>', [
          { phase, event: new Uint8Array(event), topics: [] },
        ]);
        const { records, problem } = await decodeEvents(made.toHex(), metadata, FORMAT);
        assert.deepEqual(
          [problem, records[0]?.name, records[0]?.extrinsic],
          [undefined, `${pallet.name}.${name}`, 2],
        );
        assertEvent(records[0].data, made[0]);

        const data = ours(fieldsShape(fields));
        const bytes = encode(
          list,
          [{ phase, event: { [pallet.name]: { [name]: data } }, topics: [] }],
          FORMAT,
        );
        const written = read('Vec<EventRecord>', bytes);
        assert.equal(written.toHex(), toHex(bytes));
        assertEvent(data, written[0]);
      });
    });

    it('agrees on errors', async () => {
      await forEach('errors', 'errors', (error, { meta }, pallet) => {
        const bytes = encode(
          metadata.dispatchError,
          { Module: { index: pallet.index, error: error.index } },
          FORMAT,
        );
        const made = read('DispatchError', bytes);
        const found = registry.findMetaError(made.asModule);
        assert.deepEqual(
          [found.section, found.name, meta.index.toNumber()],
          [stringCamelCase(pallet.name), error.name, error.index],
        );
        const data = [decode(metadata.dispatchError, made.toU8a(), FORMAT), null];
        const { errors } = resultOf(metadata, undefined, [{ name: 'System.ExtrinsicFailed', data }]);
        assert.deepEqual(
          errors.map(({ name }) => name),
          [`${pallet.name}.${error.name}`],
        );
      });
    });

    it('agrees on constants', async () => {
      await forEach('constants', 'consts', ({ shape, bytes }, codec) =>
        assertReadsGiven(shape, bytes, codec),
      );
    });
  });
}
