/** Turns the type names of metadata before v14 into shapes, through polkadot-js's definitions. */
import { getTypeDef, TypeDefInfo, type TypeRegistry } from '@polkadot/types';
import type { TypeDef } from '@polkadot/types/types';
import { foldName } from '../base';
import { meaningByName } from './meanings';
import { UNIT, type Shape, type ShapeBody, type Variant } from './shape';

const BYTE: Shape = { kind: 'int', bits: 8, signed: false, compact: false, path: [] };

function variant(name: string, index: number, shape?: Shape): Variant {
  const fields = !shape || shape.kind === 'unit' ? [] : [{ shape, docs: '' }];
  return { name, index, fields, docs: '' };
}

export class LegacyTypes {
  private readonly shapes = new Map<string, Shape>();

  constructor(
    private readonly registry: TypeRegistry,
    /** The types that the metadata itself defines. Their bodies may be filled in later. */
    private readonly given: Record<string, Shape>,
    /** The names that the chain's own types define, which are found in any letter case. */
    private readonly own: readonly string[] = [],
  ) {}

  /** Never throws: a type that cannot be read spoils only the items that use it. */
  shape(name: string): Shape {
    try {
      return this.of(getTypeDef(name));
    } catch {
      return { kind: 'unknown', name, path: [] };
    }
  }

  private of(def: TypeDef): Shape {
    return def.info === TypeDefInfo.Plain ? this.named(def.type) : { ...this.body(def), path: [] };
  }

  private named(name: string): Shape {
    const known = this.given[name] ?? this.shapes.get(name);
    if (known) return known;
    const alike = this.registry.hasType(name)
      ? undefined
      : this.own.find((each) => each !== name && foldName(each) === foldName(name));
    const definition = this.registry.getDefinition(name) ?? alike;
    const def = definition === undefined || definition === name ? undefined : getTypeDef(definition);
    // It stays unknown if it turns out to be defined by itself.
    const shape: Shape = { kind: 'unknown', name, path: [name] };
    this.shapes.set(name, shape);
    if (def?.info === TypeDefInfo.Plain) {
      const target = this.named(def.type);
      this.shapes.set(name, target);
      return target;
    }
    const body = def ? this.body(def) : this.builtIn(name);
    // An alias of a number reads best as that number, but a vote or a set of flags is more than a number.
    const isNumber = body?.kind === 'int' && def?.info !== TypeDefInfo.Set;
    const path = name === 'GenericVote' ? ['Vote'] : isNumber ? [] : [name];
    const meaning = body && meaningByName(path[0] ?? name, body);
    return Object.assign(shape, body, { path }, meaning && { meaning });
  }

  /** The types that polkadot-js implements as classes, and so has no definition of. */
  private builtIn(name: string): ShapeBody | undefined {
    const [, sign, bits] = /^([ui])(8|16|32|64|128|256)$/i.exec(name) ?? [];
    if (sign) return { kind: 'int', bits: Number(bits), signed: sign.toLowerCase() === 'i', compact: false };
    const tagged = (first: number, names: string[], shape: Shape): Variant[] =>
      names.map((each, at) => variant(each, first + at, shape));
    switch (name.replace(/^Generic/, '')) {
      case 'Null':
        return UNIT;
      case 'bool':
      case 'Bool':
        return { kind: 'bool' };
      case 'Text':
      case 'Type':
        return { kind: 'str' };
      case 'Bytes':
      case 'StorageKey':
        return { kind: 'bytes' };
      case 'BitVec':
        return { kind: 'bits', storeBits: 8, order: 'lsb' };
      case 'AccountId':
      case 'AccountId32':
        return { kind: 'account', length: 32 };
      case 'EthereumAccountId':
        return { kind: 'account', length: 20 };
      case 'AccountIndex':
        return this.named('u32');
      case 'ConsensusEngineId':
        return { kind: 'bytes', length: 4 };
      case 'Vote':
        return BYTE;
      case 'ExtrinsicEra': {
        const mortal = Array.from({ length: 255 }, (_, at) => `Mortal${at + 1}`);
        return { kind: 'enum', variants: [variant('Immortal', 0), ...tagged(1, mortal, BYTE)] };
      }
      case 'MultiAddress': {
        const account = this.named('AccountId');
        const others = { Index: 'Compact<AccountIndex>', Raw: 'Bytes', Address32: 'H256', Address20: 'H160' };
        const variants = Object.entries(others).map(([each, type], at) =>
          variant(each, at + 1, this.shape(type)),
        );
        return { kind: 'address', account, variants: [variant('Id', 0, account), ...variants] };
      }
      case 'LookupSource': {
        // The Indices pallet's address: a small index is its own first byte.
        const account = this.named('AccountId');
        // Each has an empty payload, because an address that is a bare string is taken for an account.
        const small = Array.from({ length: 0xf0 }, (_, at) => ({
          ...variant(`Index${at}`, at),
          fields: [{ shape: UNIT, docs: '' }],
        }));
        const wide = [
          variant('Index16Bit', 0xfc, this.named('u16')),
          variant('Index32Bit', 0xfd, this.named('u32')),
        ];
        return { kind: 'address', account, variants: [variant('Id', 0xff, account), ...small, ...wide] };
      }
      case 'Data': {
        const raw = Array.from({ length: 33 }, (_, length) =>
          variant(`Raw${length}`, length + 1, { kind: 'bytes', length, path: [] }),
        );
        const hashes = tagged(34, ['BlakeTwo256', 'Sha256', 'Keccak256', 'ShaThree256'], this.named('H256'));
        return { kind: 'enum', variants: [variant('None', 0), ...raw, ...hashes] };
      }
      default:
        return undefined;
    }
  }

  private body(def: TypeDef): ShapeBody {
    const subs = def.sub === undefined ? [] : [def.sub].flat();
    const inner = def.info === TypeDefInfo.Set ? [] : subs.map((sub) => this.of(sub));
    const [first = UNIT, second = UNIT] = inner;
    const isByte = first.kind === 'int' && first.bits === 8 && !first.signed && !first.compact;
    switch (def.info) {
      case TypeDefInfo.Null:
        return UNIT;
      case TypeDefInfo.Int:
      case TypeDefInfo.UInt:
        return { kind: 'int', bits: def.length ?? 0, signed: def.info === TypeDefInfo.Int, compact: false };
      case TypeDefInfo.Set:
        return { kind: 'int', bits: def.length ?? 8, signed: false, compact: false };
      case TypeDefInfo.Compact:
        return first.kind === 'int' ? { ...first, compact: true } : first;
      case TypeDefInfo.Option:
        return { kind: 'option', inner: first };
      case TypeDefInfo.Vec:
      case TypeDefInfo.VecFixed:
        return isByte
          ? { kind: 'bytes', length: def.length }
          : { kind: 'list', item: first, length: def.length };
      case TypeDefInfo.WrapperOpaque:
      case TypeDefInfo.WrapperKeepOpaque:
        return { kind: 'bytes' };
      case TypeDefInfo.BTreeSet:
        return { kind: 'set', item: first };
      case TypeDefInfo.BTreeMap:
      case TypeDefInfo.HashMap:
        return { kind: 'map', key: first, value: second };
      case TypeDefInfo.Tuple:
        return inner.length ? { kind: 'tuple', items: inner } : UNIT;
      case TypeDefInfo.Result:
        return {
          kind: 'enum',
          variants: [first, second].map((shape, index) => ({
            ...variant(index ? 'Err' : 'Ok', index),
            fields: [{ shape, docs: '' }],
          })),
        };
      case TypeDefInfo.Enum:
        return {
          kind: 'enum',
          variants: subs.map((sub, at) => variant(sub.name ?? '', sub.index ?? at, inner[at])),
        };
      case TypeDefInfo.Struct:
        return {
          kind: 'struct',
          fields: subs.map((sub, at) => ({
            name: sub.name,
            shape: inner[at] ?? UNIT,
            typeName: sub.type,
            docs: '',
          })),
        };
      default:
        return { kind: 'unknown', name: def.type };
    }
  }
}
