/** Values made from a type alone. */
import { toAddress } from './address';
import { argumentsShape, fieldsShape, innerShapes, type Shape, type Variant } from './shape';
import type { Format, Value } from './value';

function each(shapes: readonly Shape[], make: (shape: Shape) => Value | undefined): Value[] | undefined {
  const values = shapes.map(make);
  return values.includes(undefined) ? undefined : (values as Value[]);
}

/** The plainest value of the types that are not choices. `make` gives those of the types inside. */
function plainest(shape: Shape, make: (shape: Shape) => Value | undefined): Value | undefined {
  switch (shape.kind) {
    case 'unit':
    case 'option':
      return null;
    case 'bool':
      return false;
    case 'int':
      return shape.bits <= 32 ? 0 : '0';
    case 'str':
    case 'bits':
      return '';
    case 'bytes':
      return `0x${'00'.repeat(shape.length ?? 0)}`;
    case 'list':
      return each(Array<Shape>(shape.length ?? 0).fill(shape.item), make);
    case 'set':
    case 'map':
      return [];
    case 'tuple':
      return each(shape.items, make);
    case 'struct': {
      const values = each(innerShapes(shape), make);
      return (
        values &&
        Object.fromEntries(shape.fields.map((field, at) => [field.name as string, values[at] as Value]))
      );
    }
    default:
      return undefined;
  }
}

/** The value that asks for nothing: `None`, zero, empty, or the first variant without data. */
export function neutral(shape: Shape): Value | undefined {
  if (shape.kind === 'enum') return shape.variants.find((variant) => !variant.fields.length)?.name;
  // A zero hash is a claim, not an absence.
  return shape.kind === 'bytes' && shape.length ? undefined : plainest(shape, neutral);
}

/** A valid value for the user to edit. Where the type leaves a choice, the first that ends is taken. */
export function skeleton(root: Shape, format: Format, account?: string): Value {
  const open = new Set<Shape>();
  const first = (variants: readonly Variant[]): Value | undefined => {
    for (const { name, fields } of variants) {
      const payload = make(fieldsShape(fields));
      if (payload !== undefined) return fields.length ? { [name]: payload } : name;
    }
    return undefined;
  };
  const choose = (shape: Shape): Value | undefined => {
    switch (shape.kind) {
      case 'char':
        return 'a';
      case 'unknown':
        return null;
      case 'account':
        return account && format.accountByName?.(account)?.length === shape.length
          ? account
          : toAddress(new Uint8Array(shape.length), format.ss58Prefix);
      case 'address':
        return make(shape.account);
      case 'enum':
        // Of XCM's versions, the newest is the one that is meant.
        return first(
          shape.variants.every(({ name }) => /^V\d+$/.test(name))
            ? shape.variants.toReversed()
            : shape.variants,
        );
      case 'call': {
        const calls = shape.pallets.flatMap((pallet) => pallet.calls.map((call) => ({ pallet, call })));
        const chosen = calls.find(({ call }) => call.name === 'remark') ?? calls[0];
        const args = chosen && make(argumentsShape(chosen.call.fields));
        return chosen && args !== undefined
          ? { call: `${chosen.pallet.name}.${chosen.call.name}`, args }
          : undefined;
      }
      case 'list': {
        // One element shows what a list is made of.
        const item =
          shape.length === undefined && shape.max !== 0 && open.size < 4 ? make(shape.item) : undefined;
        return item === undefined ? plainest(shape, make) : [item];
      }
      default:
        return plainest(shape, make);
    }
  };
  const make = (shape: Shape): Value | undefined => {
    if (open.has(shape)) return undefined;
    open.add(shape);
    const value = choose(shape);
    open.delete(shape);
    return value;
  };
  return make(root) ?? null;
}
