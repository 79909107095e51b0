/** Seeded values of any type, for tests that compare our codec with another. */
import { toHex } from '../../src/base';
import { canBeNull, fieldsShape } from '../../src/codec';

/** A type with no value at all, such as `Void`, lay on the way. */
class Endless extends Error {}

const TEXTS = ['', 'text', 'grüße 😀', '0x', '0x6162', '"quoted"\n'];
const BYTES = ['0x', '0x00', '0x616263', '0x30783631'];

function integerOf({ bits, signed, path, meaning }, dice) {
  // The top bit of a vote is its side, and the others are a conviction from 0 to 6.
  if (meaning?.kind === 'vote') return dice.pick([0, 0x80]) + dice.below(7);
  // Neither a runtime nor polkadot-js takes a flag that is not declared.
  if (/^(IdentityFields|WithdrawReasons)$/.test(path.at(-1))) return dice.below(32);
  const raw = BigInt(toHex(dice.bytes(1 + dice.below(bits / 8))));
  if (meaning?.isShare) return String(raw % (meaning.one + 1n));
  return String(signed ? BigInt.asIntN(bits, raw) : raw);
}

function valueOf(shape, dice, depth) {
  if (depth > 40) throw new Endless();
  const of = (inner) => valueOf(inner, dice, depth + 1);
  const some = (make) =>
    Array.from({ length: depth > 6 ? 0 : dice.below(Math.min(shape.max ?? 3, 3) + 1) }, make);
  const distinct = (key) => [
    ...new Map(some(() => of(key)).map((each) => [JSON.stringify(each), each])).values(),
  ];
  switch (shape.kind) {
    case 'unit':
      return null;
    case 'bool':
      return dice.below(2) === 1;
    case 'char':
      return dice.pick(['a', '7', 'é', '😀']);
    case 'str':
      return dice.pick(TEXTS);
    case 'int':
      return integerOf(shape, dice);
    case 'account':
    case 'bytes':
      if (shape.length === undefined && !(shape.max < 4) && dice.below(2)) return dice.pick(BYTES);
      return toHex(dice.bytes(shape.length ?? dice.below(Math.min(shape.max ?? 40, 40))));
    case 'bits':
      return Array.from({ length: dice.below(20) }, () => dice.below(2)).join('');
    case 'list':
      return shape.length === undefined
        ? some(() => of(shape.item))
        : Array.from({ length: shape.length }, () => of(shape.item));
    case 'set':
      return distinct(shape.item);
    case 'map':
      return distinct(shape.key).map((key) => [key, of(shape.value)]);
    case 'tuple':
      return shape.items.map(of);
    case 'struct':
      return Object.fromEntries(shape.fields.map((field) => [field.name, of(field.shape)]));
    case 'option':
      if (depth > 6 || !dice.below(3)) return null;
      return canBeNull(shape.inner) ? { Some: of(shape.inner) } : of(shape.inner);
    case 'address':
    case 'enum': {
      if (shape.kind === 'address' && dice.below(2)) return of(shape.account);
      // An era's phase must lie within its period, here 64.
      if (shape.variants.at(-1)?.name === 'Mortal255')
        return dice.below(2) ? 'Immortal' : { [`Mortal${5 + 16 * dice.below(16)}`]: dice.below(4) };
      if (!shape.variants.length) throw new Endless();
      const { name, fields } = dice.pick(shape.variants);
      return fields.length ? { [name]: of(fieldsShape(fields)) } : name;
    }
    case 'call': {
      const pallet = dice.pick(shape.pallets.filter(({ calls }) => calls.length));
      const { name, fields } = dice.pick(pallet.calls);
      return { call: `${pallet.name}.${name}`, args: of(fieldsShape(fields)) ?? {} };
    }
    default:
      throw new Endless();
  }
}

/** A value in an accepted form, or undefined where the type has none. */
export function randomValue(shape, dice) {
  for (let attempt = 0; attempt < 10; attempt++) {
    try {
      return valueOf(shape, dice, 0);
    } catch (error) {
      if (!(error instanceof Endless)) throw error;
    }
  }
  return undefined;
}
