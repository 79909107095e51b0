import { fieldsShape, type Field, type Shape } from './shape';

/** A type in a few words of Rust. */
export function describeType(shape: Shape, depth = 0): string {
  const name = shape.path.at(-1) ?? (shape.meaning?.kind === 'fraction' ? shape.meaning.name : undefined);
  const inner = (part: Shape): string => (depth > 3 ? '…' : describeType(part, depth + 1));
  switch (shape.kind) {
    case 'int':
      return name ?? `${shape.signed ? 'i' : 'u'}${shape.bits}`;
    case 'account':
    case 'address':
      return 'AccountId';
    case 'bytes':
      if (shape.length !== undefined) return name ?? `[u8; ${shape.length}]`;
      return shape.max === undefined ? 'Vec<u8>' : `BoundedVec<u8, ${shape.max}>`;
    case 'list':
      if (shape.meaning && name) return name;
      return shape.length === undefined
        ? `Vec<${inner(shape.item)}>`
        : `[${inner(shape.item)}; ${shape.length}]`;
    case 'set':
      return `BTreeSet<${inner(shape.item)}>`;
    case 'map':
      return `BTreeMap<${inner(shape.key)}, ${inner(shape.value)}>`;
    case 'tuple':
      return name ?? `(${shape.items.map(inner).join(', ')})`;
    case 'option':
      return `Option<${inner(shape.inner)}>`;
    case 'call':
      return 'RuntimeCall';
    case 'unit':
      return '()';
    case 'unknown':
      return shape.name;
    default:
      return name ?? shape.kind;
  }
}

export function describeFields(fields: readonly Field[]): string {
  return fields.map(({ name, shape }) => `${name ? `${name}: ` : ''}${describeType(shape)}`).join(', ');
}

/** Text that is the same for two types exactly when their bytes and their value forms are. */
export function fingerprint(root: Shape): string {
  const seen = new Map<Shape, number>();
  const print = (shape: Shape): string => {
    const nests = shape.kind === 'struct' || shape.kind === 'enum';
    if (nests && seen.has(shape)) return `#${seen.get(shape)}`;
    if (nests) seen.set(shape, seen.size);
    switch (shape.kind) {
      case 'struct':
        return `{${shape.fields.map((field) => `${field.name}:${print(field.shape)}`).join()}}`;
      case 'enum':
      case 'address':
        return `<${shape.variants.map(({ name, index, fields }) => `${index}${name}${print(fieldsShape(fields))}`).join()}>`;
      case 'list':
        return `[${print(shape.item)};${shape.length ?? ''}]`;
      case 'set':
        return `set ${print(shape.item)}`;
      case 'map':
        return `map ${print(shape.key)} ${print(shape.value)}`;
      case 'tuple':
        return `(${shape.items.map(print).join()})`;
      case 'option':
        return `?${print(shape.inner)}`;
      case 'call':
        return 'call';
      default:
        return JSON.stringify({ ...shape, path: undefined, max: undefined, meaning: undefined });
    }
  };
  return print(root);
}
