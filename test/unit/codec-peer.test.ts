import assert from 'node:assert/strict';
import { metadata as metadataCodec, unifyMetadata } from '@polkadot-api/substrate-bindings';
import { Metadata, TypeRegistry } from '@polkadot/types';
import { fromHex, toHex } from '../../src/base';
import {
  bareMetadata,
  canBeNull,
  decode,
  encode,
  fieldsShape,
  parseMetadata,
  skeleton,
} from '../../src/codec';
import { DecodeError } from '../../src/codec/errors';
import { PortableTypes } from '../../src/codec/portable-types';
import { random, shipped } from '../support/metadata';

const FORMAT = { ss58Prefix: 42 };

class Endless extends Error {}

/** A value of any type, in an accepted form. Deep down it keeps to what ends soonest. */
function valueOf(shape, dice, depth = 0) {
  if (depth > 60) throw new Endless();
  const of = (inner) => valueOf(inner, dice, depth + 1);
  const some = (make, max = 2) =>
    Array.from({ length: depth > 5 ? 0 : dice.below(Math.min(max, 2) + 1) }, make);
  const fields = (list) => of(fieldsShape(list));
  switch (shape.kind) {
    case 'unit':
      return null;
    case 'bool':
      return dice.below(2) === 1;
    case 'char':
      return dice.pick(['a', 'é', '😀']);
    case 'str':
      return dice.pick(['', 'text', 'grüße 😀']);
    case 'int': {
      // A vote is a byte to us, and to the oracle a flag with a conviction from 0 to 6.
      if (shape.path.at(-1) === 'Vote') return dice.pick([0, 0x80]) + dice.below(7);
      const raw = BigInt(toHex(dice.bytes(1 + dice.below(shape.bits / 8))));
      // A runtime reads no share above 100%.
      if (shape.meaning?.isShare) return String(raw % (shape.meaning.one + 1n));
      return String(shape.signed ? BigInt.asIntN(shape.bits, raw) : raw);
    }
    case 'account':
    case 'bytes':
      return toHex(dice.bytes(shape.length ?? dice.below(Math.min(shape.max ?? 40, 40))));
    case 'bits':
      return Array.from({ length: dice.below(20) }, () => dice.below(2)).join('');
    case 'list':
      return shape.length === undefined
        ? some(() => of(shape.item), shape.max)
        : Array.from({ length: shape.length }, () => of(shape.item));
    // The oracle sorts by rules of its own, so order has its own test.
    case 'set':
      return some(() => of(shape.item), 1);
    case 'map':
      return some(() => [of(shape.key), of(shape.value)], 1);
    case 'tuple':
      return shape.items.map(of);
    case 'struct':
      return Object.fromEntries(shape.fields.map((field) => [field.name, of(field.shape)]));
    case 'option':
      return depth > 5 || dice.below(2)
        ? null
        : canBeNull(shape.inner)
          ? { Some: of(shape.inner) }
          : of(shape.inner);
    case 'address':
      return of(shape.account);
    case 'enum': {
      if (!shape.variants.length) throw new Endless();
      const variant = dice.pick(shape.variants);
      return variant.fields.length ? { [variant.name]: fields(variant.fields) } : variant.name;
    }
    case 'call': {
      const pallet = dice.pick(shape.pallets.filter(({ calls }) => calls.length));
      const call = dice.pick(pallet.calls);
      return { call: `${pallet.name}.${call.name}`, args: fields(call.fields) ?? {} };
    }
  }
}

describe('the codec, against @polkadot/types', () => {
  for (const version of [14, 15, 16]) {
    it(`round-trips values of every type in the kitchensink's metadata v${version}`, async () => {
      const bytes = new Uint8Array(bareMetadata(await shipped(version)));
      const registry = new TypeRegistry();
      registry.setMetadata(new Metadata(registry, bytes), undefined, undefined, true);
      const { lookup } = unifyMetadata(metadataCodec.dec(bytes));
      const types = new PortableTypes(lookup, {
        call: lookup.findIndex(({ path }) => path.at(-1) === 'RuntimeCall'),
      });
      const dice = random(version);
      const differing = new Set();
      let [compared, covered] = [0, 0];
      for (const { id, path } of lookup) {
        const shape = types.shape(id);
        let hits = 0;
        for (let round = 0; round < 3; round++) {
          let given;
          try {
            given = valueOf(shape, dice);
          } catch (error) {
            // A type with no value at all, such as `Void`, lay on the way.
            if (error instanceof Endless) continue;
            throw error;
          }
          const encoded = encode(shape, given, FORMAT);
          const value = decode(shape, encoded, FORMAT);
          assert.equal(
            toHex(encode(shape, JSON.parse(JSON.stringify(value)), FORMAT)),
            toHex(encoded),
            `type ${id}`,
          );
          hits++;
          // The oracle has classes of its own for these, which hold random bytes to further rules.
          if (
            /^(Era|CheckMortality|UncheckedExtrinsic|Block)$/.test(path.at(-1)) ||
            /Mortal|Immortal/.test(JSON.stringify(value))
          )
            continue;
          try {
            const theirs = registry.createTypeUnsafe(registry.createLookupType(id), [
              new Uint8Array(encoded),
            ]);
            if (toHex(theirs.toU8a()) !== toHex(encoded)) differing.add(`${id} ${path.join('::')}`);
            if (shape.kind === 'int' && !path.length) assert.equal(theirs.toString(), String(value));
            compared++;
          } catch (error) {
            differing.add(`${id} ${path.join('::')}: ${error.message.slice(-120)}`);
          }
        }
        covered += Number(hits > 0);
      }
      assert.deepEqual([...differing], []);
      assert.ok(covered > lookup.length * 0.97, `${covered} of ${lookup.length} types`);
      assert.ok(compared > lookup.length * 2.5);
    });
  }

  it("gives a skeleton that encodes for every call of Polkadot's and the kitchensink's", async () => {
    for (const bytes of [await shipped(15, 'polkadot'), await shipped(16)]) {
      for (const { name, fields } of parseMetadata(bytes).pallets.flatMap(({ calls }) => calls)) {
        const shape = fieldsShape(fields);
        assert.doesNotThrow(() => encode(shape, skeleton(shape, FORMAT), FORMAT), name);
      }
    }
  });

  it('answers random and damaged bytes with a value or a DecodeError', async () => {
    const { pallets, call } = parseMetadata(await shipped(16));
    const shapes = [call, ...pallets.flatMap(({ storage }) => storage.map(({ value }) => value))];
    const dice = random(8);
    let refused = 0;
    for (let round = 0; round < 20_000; round++) {
      const bytes =
        round % 3
          ? dice.bytes(dice.below(60))
          : Buffer.concat([dice.bytes(dice.below(3)), fromHex('0x13ffffffffffffffff')]);
      const shape = dice.pick(shapes);
      try {
        decode(shape, bytes, FORMAT);
      } catch (error) {
        assert.ok(error instanceof DecodeError, `${error} on ${toHex(bytes)}`);
        refused++;
      }
    }
    assert.ok(refused > 10_000 && refused < 20_000);
  });
});
