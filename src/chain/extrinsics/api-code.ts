/** Writes a call as code for `@polkadot/api`, whose classes read some of our values as other ones. */
import { stringCamelCase } from '@polkadot/util/string/camelCase';
import { PalletscopeError, toHex, utf8 } from '../../base';
import {
  canBeNull,
  encode,
  fieldsOf,
  fieldsShape,
  findCall,
  holding,
  itemsOf,
  METADATA_VERSIONS,
  textOf,
  variantOf,
  type CallValue,
  type Field,
  type Fields,
  type Metadata,
  type Shape,
  type Value,
} from '../../codec';

/** An expression, or the value's SCALE bytes where the library has no other way to take it. */
type Code = string | Uint8Array;
type Of<Kind> = Extract<Shape, { kind: Kind }>;

const ANY_FORMAT = { ss58Prefix: 42 };
/** The library renames the fields that would hide a member of its classes. */
const RESERVED = /^(entries|hash|keys|new|registry|size)$/;
/** Rust's keywords. The library wants such a field with or without `r#`, as the metadata happens to spell it. */
const KEYWORDS =
  /^(abstract|as|async|await|become|box|break|const|continue|do|dyn|else|enum|extern|false|final|fn|for|gen|if|impl|in|let|loop|macro|match|mod|move|mut|override|priv|pub|ref|return|static|struct|trait|true|try|type|typeof|unsafe|unsized|use|virtual|where|while|yield)$/;
const OWN_CLASS_PATHS =
  /(^|_(democracy|conviction_voting)::vote::)Vote$|^Range(Inclusive)?$|Wrapper(Keep)?Opaque$/;

function hasVariant(shape: Shape, name: string): boolean {
  return shape.kind === 'enum' && shape.variants.some((variant) => variant.name === name);
}

function isIdentityData(shape: Shape): boolean {
  return hasVariant(shape, 'Raw32') && hasVariant(shape, 'ShaThree256');
}

/**
 * Whether the library has a class for the type that is not laid out as the metadata says. A wrapper hides
 * the path of what it wraps, so an era, identity data and the limbs of a `U256` are told by their layout.
 */
function hasOwnClass(shape: Shape): boolean {
  const isLimbs =
    shape.kind === 'list' &&
    !!shape.length &&
    !!shape.path.length &&
    shape.item.kind === 'int' &&
    shape.item.bits === 64;
  return (
    isLimbs ||
    hasVariant(shape, 'Mortal255') ||
    isIdentityData(shape) ||
    OWN_CLASS_PATHS.test(shape.path.join('::'))
  );
}

/** The library sorts every set and map again: variants by their index, and these others by their bytes. */
const maySortOtherwise = holding(
  (shape) =>
    hasOwnClass(shape) ||
    (shape.kind === 'int' && shape.compact) ||
    ['bits', 'set', 'map', 'call'].includes(shape.kind) ||
    (shape.kind === 'enum' &&
      shape.variants.some(({ index }, at) => index < (shape.variants[at - 1]?.index ?? 0))),
);

function source(code: Code): string {
  return typeof code === 'string' ? code : `Uint8Array.of(${code.join(', ')})`;
}

function list(items: readonly Code[]): string {
  return `[${items.map(source).join(', ')}]`;
}

function property(name: string, value: Code): string {
  return `${/^[a-z]\w*$/i.test(name) ? name : JSON.stringify(name)}: ${source(value)}`;
}

function beyondLibrary(what: string): PalletscopeError {
  return new PalletscopeError('unsupported', `@polkadot/api cannot write ${what}. Copy the call as hex.`);
}

class ApiWriter {
  constructor(private readonly metadata: Metadata) {}

  call({ call, args }: CallValue): string {
    const [pallet, { name, fields }] = findCall(this.metadata.pallets, call);
    const values = fields.map((field) => source(this.code(field.shape, args[field.name ?? ''])));
    return `api.tx.${stringCamelCase(pallet.name)}.${stringCamelCase(name)}(${values.join(', ')})`;
  }

  private code(shape: Shape, value: Value = null): Code {
    if (hasOwnClass(shape)) return this.ownClass(shape, value);
    const items = itemsOf(value);
    switch (shape.kind) {
      case 'call':
        return this.call(value as CallValue);
      case 'int':
        return Number.isSafeInteger(Number(value)) ? textOf(value) : `${textOf(value)}n`;
      case 'char':
        return String(textOf(value).codePointAt(0));
      case 'str':
        // The library decodes text that looks like hex.
        return JSON.stringify(/^0x/i.test(textOf(value)) ? toHex(utf8(textOf(value))) : value);
      case 'bits':
        if (shape.storeBits !== 8) throw beyondLibrary(`bits that are stored in u${shape.storeBits}`);
        return encode(shape, value, ANY_FORMAT);
      case 'list':
        return list(items.map((item) => this.code(shape.item, item)));
      case 'set':
        return this.sorted(
          shape.item,
          items.map((item) => this.code(shape.item, item)),
        );
      case 'map':
        return `new Map(${this.sorted(
          shape.key,
          items.map((pair) => this.entry(shape, itemsOf(pair))),
        )})`;
      case 'tuple': {
        const parts = shape.items.map((item, at) => this.code(item, items[at]));
        // To the library a tuple of one is that one.
        return parts.length === 1 ? (parts[0] as Code) : list(parts);
      }
      case 'struct':
        return this.struct(shape.fields, fieldsOf(value));
      case 'option':
        return value === null ? 'null' : this.some(shape, value);
      case 'enum':
        return this.variant(shape, value);
      case 'address':
        return this.address(shape, value);
      default:
        return JSON.stringify(value);
    }
  }

  private ownClass(shape: Shape, value: Value): Code {
    const bytes = encode(shape, value, ANY_FORMAT);
    const [first = 0] = bytes;
    if (shape.path.at(-1) === 'Vote' && shape.kind === 'int')
      return `{ aye: ${first >= 0x80}, conviction: ${first & 0x7f} }`;
    if (isIdentityData(shape) && /^Raw\d+$/.test(variantOf(value)[0]))
      return `{ Raw: "${toHex(bytes.subarray(1))}" }`;
    return bytes;
  }

  private sorted(key: Shape, entries: readonly Code[]): string {
    const isDoubtful = entries.length > 1 && maySortOtherwise(key);
    return list(entries) + (isDoubtful ? ' /* @polkadot/api may send these in another order */' : '');
  }

  private entry(shape: Of<'map'>, [key, value]: Value[]): string {
    return list([this.key(shape.key, key), this.code(shape.value, value)]);
  }

  /** The library parses a string as JSON where a map's key is an enum. */
  private key(shape: Shape, value: Value | undefined): Code {
    const code = this.code(shape, value);
    if (shape.kind === 'tuple' && shape.items.length === 1)
      return this.key(shape.items[0] as Shape, itemsOf(value)[0]);
    if (typeof code !== 'string' || !code.startsWith('"')) return code;
    return shape.kind === 'enum' ? `{ ${code}: null }` : shape.kind === 'address' ? `{ Id: ${code} }` : code;
  }

  private struct(fields: readonly Field[], value: Fields): string {
    const parts = fields.map(({ name = '', shape }) => ({
      name,
      // Before v14 the names are the library's own.
      key:
        this.metadata.version < METADATA_VERSIONS.portable
          ? name
          : stringCamelCase(name).replace(RESERVED, '$1_'),
      code: this.code(shape, value[name]),
    }));
    // It keeps fields in an object, where the keys that are numbers come first.
    const keys = parts.map(({ key }) => key);
    if (Object.keys(Object.fromEntries(keys.map((key) => [key, 0]))).join() !== keys.join())
      throw beyondLibrary(`the fields ${parts.map(({ name }) => name).join(', ')} in their order`);
    // A key that the library does not know is skipped in silence, so doubtful fields go by their position.
    return parts.some(({ name }) => KEYWORDS.test(name))
      ? list(parts.map(({ name, code }) => `/* ${name} */ ${source(code)}`))
      : `{ ${parts.map(({ key, code }) => property(key, code)).join(', ')} }`;
  }

  /** The library takes `null` and `"0x"` for None, and bytes for those of the whole option. */
  private some(shape: Of<'option'>, value: Value): Code {
    const inner = this.code(shape.inner, canBeNull(shape.inner) ? fieldsOf(value).Some : value);
    return typeof inner !== 'string' || inner === 'null' || inner === '"0x"'
      ? encode(shape, value, ANY_FORMAT)
      : inner;
  }

  private variant(shape: Of<'enum' | 'address'>, value: Value): Code {
    const [name, payload] = variantOf(value);
    // The library takes the first variant of that name, in any letter case.
    const alike = shape.variants.filter((variant) => variant.name.toLowerCase() === name.toLowerCase());
    if (alike.length > 1) return encode(shape, value, ANY_FORMAT);
    const fields = alike[0]?.fields ?? [];
    return fields.length
      ? `{ ${property(name, this.code(fieldsShape(fields), payload))} }`
      : JSON.stringify(name);
  }

  private address(shape: Of<'address'>, value: Value): Code {
    const bytes = encode(shape, value, ANY_FORMAT);
    const variant = shape.variants.find(({ index }) => index === bytes[0]);
    const isMultiAddress = shape.variants.some(({ name }) => name === 'Address20');
    if (variant?.name === 'Id') {
      const account = source(this.code(shape.account, value));
      // The library tells the variant of a bare account by its length.
      return isMultiAddress && bytes.length !== 33 ? `{ Id: ${account} }` : account;
    }
    if (!isMultiAddress) return bytes;
    if (bytes.length === 1) throw beyondLibrary('an account index on a chain that has no indices');
    return this.variant(shape, value);
  }
}

/** A call, in the printed form of its values, as an expression that gives the same bytes. */
export function apiCall(call: CallValue, metadata: Metadata): string {
  return new ApiWriter(metadata).call(call);
}
