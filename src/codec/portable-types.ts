/** Turns the type registry of metadata v14 and later into shapes. */
import type { V14Lookup } from '@polkadot-api/substrate-bindings';
import { PalletscopeError } from '../base';
import { binaryFraction, flagsMeaning, meaningByPath } from './meanings';
import type { Field, Shape, ShapeBody, Variant } from './shape';

type Entry = V14Lookup[number];
type RawField = Extract<Entry['def'], { tag: 'composite' }>['value'][number];

export function joinDocs(lines: readonly string[]): string {
  return lines
    .map((line) => line.replace(/^ /, ''))
    .join('\n')
    .trim();
}

/** The registry leaves out a bounded type's bound, but the source's spelling of a field may hold it. */
export function withBound(field: Field, constant?: (name: string) => number | undefined): Field {
  const [, literal, name] =
    /^(?:\w+::)*(?:Weak)?Bounded\w+<.*,\s*(?:(?:\w+::)*ConstU32<(\d+)>|T::(\w+))\s*,?\s*>$/s.exec(
      field.typeName ?? '',
    ) ?? [];
  const max = literal ? Number(literal) : name ? constant?.(name) : undefined;
  const { shape } = field;
  const bounded =
    shape.kind === 'bytes' || shape.kind === 'list' || shape.kind === 'set' || shape.kind === 'map';
  return max !== undefined && bounded ? { ...field, shape: { ...shape, max } } : field;
}

export class PortableTypes {
  private readonly shapes: Shape[];
  private readonly fieldLists: Field[][] = [];

  constructor(
    private readonly entries: V14Lookup,
    private readonly special: { call?: number; account?: number },
  ) {
    // Types refer to each other in cycles, so each gets its identity first and its body second.
    this.shapes = entries.map(({ path }) => ({ path }) as unknown as Shape);
    this.shapes.forEach((shape, id) => Object.assign(shape, this.body(id, 0)));
    for (const fields of this.fieldLists) fields.forEach((field, at) => (fields[at] = withBound(field)));
    this.linkCalls();
  }

  shape(id: number): Shape {
    const shape = this.shapes[id];
    if (!shape)
      throw new PalletscopeError('undecodable', `it refers to type ${id}, which it does not define`);
    return shape;
  }

  variants(id: number | undefined): readonly Variant[] {
    const shape = id === undefined ? undefined : this.shape(id);
    return shape?.kind === 'enum' ? shape.variants : [];
  }

  private entry(id: number): Entry {
    this.shape(id);
    return this.entries[id] as Entry;
  }

  private fields(raw: readonly RawField[]): Field[] {
    const fields = raw.map(({ name, type, typeName, docs }) => ({
      name: name?.replace(/^r#/, ''),
      shape: this.shape(type),
      typeName,
      docs: joinDocs(docs),
    }));
    this.fieldLists.push(fields);
    return fields;
  }

  private body(id: number, depth: number): ShapeBody {
    if (depth > 64) throw new PalletscopeError('undecodable', `type ${id} wraps itself`);
    const { def, path } = this.entry(id);
    const name = path.at(-1);
    switch (def.tag) {
      case 'primitive': {
        const { tag } = def.value;
        if (tag === 'bool' || tag === 'char' || tag === 'str') return { kind: tag };
        return { kind: 'int', bits: Number(tag.slice(1)), signed: tag.startsWith('i'), compact: false };
      }
      case 'compact':
        return this.compactBody(def.value, depth + 1);
      case 'sequence':
        return this.isByte(def.value) ? { kind: 'bytes' } : { kind: 'list', item: this.shape(def.value) };
      case 'array': {
        const { len: length, type } = def.value;
        return this.isByte(type)
          ? { kind: 'bytes', length }
          : { kind: 'list', item: this.shape(type), length };
      }
      case 'tuple':
        return def.value.length
          ? { kind: 'tuple', items: def.value.map((item) => this.shape(item)) }
          : { kind: 'unit' };
      case 'bitSequence': {
        const store = this.body(def.value.bitStoreType, depth + 1);
        const order = this.entry(def.value.bitOrderType).path.at(-1) === 'Msb0' ? 'msb' : 'lsb';
        return { kind: 'bits', storeBits: store.kind === 'int' ? store.bits : 8, order };
      }
      case 'composite':
        return this.withMeaning(id, this.compositeBody(id, def.value, depth + 1));
      case 'variant': {
        const variants = def.value.map((raw) => ({
          ...raw,
          fields: this.fields(raw.fields),
          docs: joinDocs(raw.docs),
        }));
        const payload = (variant: string): Shape | undefined =>
          variants.find((each) => each.name === variant)?.fields[0]?.shape;
        const [inner, account] = [payload('Some'), payload('Id')];
        if (path.length === 1 && name === 'Option' && inner) return { kind: 'option', inner };
        return name === 'MultiAddress' && account
          ? { kind: 'address', account, variants }
          : { kind: 'enum', variants };
      }
    }
  }

  private compositeBody(id: number, raw: readonly RawField[], depth: number): ShapeBody {
    const [first] = raw;
    if (!first) return { kind: 'unit' };
    if (first.name !== undefined) return { kind: 'struct', fields: this.fields(raw) };
    if (raw.length > 1) return { kind: 'tuple', items: raw.map((field) => this.shape(field.type)) };

    const inner = this.body(first.type, depth);
    const { path, params } = this.entry(id);
    const name = path.at(-1) ?? '';
    if (inner.kind === 'bytes' && (inner.length === 20 || inner.length === 32)) {
      if (id === this.special.account || /^AccountId(20|32)$/.test(name))
        return { kind: 'account', length: inner.length };
    }
    const [key, value] = params.map(({ type }) => (type === undefined ? undefined : this.shape(type)));
    if (name === 'BTreeSet' && key) return { kind: 'set', item: key };
    if (name === 'BTreeMap' && key && value) return { kind: 'map', key, value };
    return inner;
  }

  private withMeaning(id: number, body: ShapeBody): ShapeBody {
    const { path, params } = this.entry(id);
    const parameter = params[0]?.type;
    const def = parameter === undefined ? undefined : this.entry(parameter).def;
    const meaning =
      meaningByPath(path, body) ??
      (path.at(-1) === 'BitFlags' && def?.tag === 'variant' ? flagsMeaning(body, def.value) : undefined) ??
      (path[0] === 'substrate_fixed' ? binaryFraction(path, body, this.typenum(parameter)) : undefined);
    return meaning ? { ...body, meaning } : body;
  }

  /** The number that a type of the crate typenum stands for: `UInt<Higher, LowestBit>`, down to `UTerm`. */
  private typenum(id: number | undefined, depth = 0): number {
    if (id === undefined || depth > 16) return NaN;
    const { path, params } = this.entry(id);
    const name = path.at(-1);
    if (name !== 'UInt') return name === 'B1' ? 1 : name === 'B0' || name === 'UTerm' ? 0 : NaN;
    return this.typenum(params[0]?.type, depth + 1) * 2 + this.typenum(params[1]?.type, depth + 1);
  }

  private compactBody(id: number, depth: number): ShapeBody {
    const inner = this.body(id, depth);
    if (inner.kind === 'int') return { ...inner, compact: true };
    const { def } = this.entry(id);
    const [only] = def.tag === 'composite' ? def.value : [];
    if (inner.kind !== 'struct' || !only) return inner;
    const shape = { ...this.compactBody(only.type, depth + 1), path: [] };
    return { kind: 'struct', fields: inner.fields.map((field) => ({ ...field, shape })) };
  }

  private isByte(id: number): boolean {
    const { def } = this.entry(id);
    return def.tag === 'primitive' && def.value.tag === 'u8';
  }

  /** Makes the outer call enum a `call`, and with it the wrappers that took a copy of its body. */
  private linkCalls(): void {
    const { call } = this.special;
    const pallets = this.variants(call).map(({ name, index, fields }) => {
      const calls = fields[0]?.shape;
      return { name, index, calls: calls?.kind === 'enum' ? calls.variants : [] };
    });
    this.entries.forEach(({ def }, id) => {
      const [only, other] = def.tag === 'composite' ? def.value : [];
      const wraps = only && !other && only.name === undefined && only.type === call;
      if (id === call || wraps) Object.assign(this.shape(id), { kind: 'call', pallets });
    });
  }
}
