/** Rust's types, as they lie in memory. */
import { ATTRIBUTE, TAG } from './constants';
import type { FormValue } from './forms';
import type { Entry } from './units';

export interface Member {
  readonly name: string;
  readonly offset: number;
  readonly type: RustType;
}

/** A variant without a tag is the one for all tags that no other has. */
export interface RustVariant {
  readonly name: string;
  readonly tag?: bigint;
  readonly members: readonly Member[];
}

export type Layout =
  | { readonly kind: 'unsigned' | 'signed' | 'bool' | 'char' | 'float' | 'opaque' }
  | { readonly kind: 'pointer'; readonly target: RustType }
  | { readonly kind: 'array'; readonly item: RustType; readonly count: number }
  | { readonly kind: 'struct' | 'union'; readonly members: readonly Member[] }
  | {
      readonly kind: 'enum';
      /** Absent where there is only one variant. */
      readonly tag?: { readonly offset: number; readonly size: number };
      readonly variants: readonly RustVariant[];
    };

const ENCODINGS: Record<number, 'bool' | 'float' | 'signed' | 'unsigned' | 'char'> = {
  0x02: 'bool',
  0x04: 'float',
  0x05: 'signed',
  0x07: 'unsigned',
  0x10: 'char',
};
const POINTER_BYTES = 4;
/** Of arrays in arrays. More is a circle, which only damage makes. */
const DEEPEST_ARRAY = 32;

export function littleEndian(bytes: Uint8Array): bigint {
  if (bytes.length <= 4) return BigInt(bytes.reduceRight((sum, byte) => sum * 256 + byte, 0));
  return bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

function tagOf(value: FormValue | undefined, size: number): bigint | undefined {
  if (value === undefined || typeof value === 'string') return undefined;
  return BigInt.asUintN(
    8 * Math.min(size, 16),
    typeof value === 'object' ? littleEndian(value) : BigInt(value),
  );
}

const known = new WeakMap<object, Map<number, RustType>>();

/** Its parts are read when they are asked for, since types lead to each other without end. */
export class RustType {
  private read?: Layout;
  private shortName?: string;
  private fullName?: string;
  private bytes?: number;

  static of(entry: Entry): RustType {
    const types = known.get(entry.unit) ?? new Map<number, RustType>();
    known.set(entry.unit, types);
    if (!types.has(entry.offset)) types.set(entry.offset, new RustType(entry));
    return types.get(entry.offset) as RustType;
  }

  private constructor(private readonly entry: Entry) {}

  /** As one would write it: `Option<AccountId32>`. */
  get name(): string {
    return (this.shortName ??= this.nameAt(0));
  }

  /** With its modules, and without its generics: `core::option::Option`. */
  get path(): string {
    if (this.fullName !== undefined) return this.fullName;
    const names = [(this.entry.name ?? '').replace(/<.*/s, '')];
    for (let outer = this.entry.parent; outer?.tag === TAG.namespace; outer = outer.parent)
      names.unshift(outer.name ?? '');
    return (this.fullName = names.join('::'));
  }

  get size(): number {
    return (this.bytes ??= this.sizeAt(0));
  }

  get layout(): Layout {
    return (this.read ??= this.readLayout());
  }

  /** Its generic parameters. */
  get parameters(): RustType[] {
    return this.entry.children.flatMap(({ tag, type }) =>
      tag === TAG.typeParameter && type ? RustType.of(type) : [],
    );
  }

  member(name: string): Member | undefined {
    const { layout } = this;
    return 'members' in layout ? layout.members.find((member) => member.name === name) : undefined;
  }

  private nameAt(depth: number): string {
    const given = this.entry.name?.replaceAll(', alloc::alloc::Global>', '>').replace(/\b(\w+::)+/g, '');
    if (given !== undefined || depth > DEEPEST_ARRAY) return given ?? '';
    const { layout } = this;
    if (layout.kind === 'array') return `[${layout.item.nameAt(depth + 1)}; ${layout.count}]`;
    return layout.kind === 'pointer' ? `&${layout.target.nameAt(depth + 1)}` : '';
  }

  private sizeAt(depth: number): number {
    const { entry } = this;
    const layout = entry.tag === TAG.arrayType && depth < DEEPEST_ARRAY ? this.layout : undefined;
    if (layout?.kind === 'array') return layout.count * layout.item.sizeAt(depth + 1);
    return entry.tag === TAG.pointerType ? POINTER_BYTES : (entry.number(ATTRIBUTE.byteSize) ?? 0);
  }

  private readLayout(): Layout {
    const { entry } = this;
    const { children, type: inner } = entry;
    const child = (tag: number): Entry | undefined => children.find((each) => each.tag === tag);
    if (entry.tag === TAG.baseType && !this.size) return { kind: 'struct', members: [] };
    if (entry.tag === TAG.baseType)
      return { kind: ENCODINGS[entry.number(ATTRIBUTE.encoding) ?? 0] ?? 'opaque' };
    if (entry.tag === TAG.pointerType && inner) return { kind: 'pointer', target: RustType.of(inner) };
    if (entry.tag === TAG.arrayType && inner)
      return {
        kind: 'array',
        item: RustType.of(inner),
        count: child(TAG.subrangeType)?.number(ATTRIBUTE.count) ?? 0,
      };
    if (entry.tag === TAG.enumerationType) {
      const { size } = this;
      const variants = children
        .filter(({ tag }) => tag === TAG.enumerator)
        .map((each) => ({
          name: each.name ?? '',
          tag: tagOf(each.value(ATTRIBUTE.constantValue), size),
          members: [],
        }));
      return { kind: 'enum', tag: { offset: 0, size }, variants };
    }
    const part = child(TAG.variantPart);
    if (part) return enumLayout(part);
    if (entry.tag === TAG.unionType) return { kind: 'union', members: membersOf(entry) };
    return entry.tag === TAG.structureType
      ? { kind: 'struct', members: membersOf(entry) }
      : { kind: 'opaque' };
  }
}

function membersOf({ children }: Entry): Member[] {
  return children.flatMap((member) => {
    const type = member.tag === TAG.member ? member.type : undefined;
    if (!type) return [];
    // The fields of a tuple are `__0`, `__1` and so on.
    const name = (member.name ?? '').replace(/^__(?=\d+$)/, '');
    return { name, offset: member.number(ATTRIBUTE.memberOffset) ?? 0, type: RustType.of(type) };
  });
}

function enumLayout(part: Entry): Layout {
  const holder = part.reference(ATTRIBUTE.discriminant);
  const tag = holder?.type && {
    offset: holder.number(ATTRIBUTE.memberOffset) ?? 0,
    size: RustType.of(holder.type).size,
  };
  const variants = part.children
    .filter((each) => each.tag === TAG.variant)
    .flatMap((variant) => {
      const [payload] = variant.children;
      const fields = payload?.type;
      if (!fields) return [];
      const own = tagOf(variant.value(ATTRIBUTE.discriminantValue), tag?.size ?? 0);
      return { name: payload.name ?? '', tag: own, members: membersOf(fields) };
    });
  return { kind: 'enum', tag, variants };
}
