/** Calls in the forms that other tools use. */
import { fromHex, messageOf, PalletscopeError } from '../../base';
import {
  canBeNull,
  decode,
  fieldsOf,
  fieldsShape,
  findCall,
  itemsOf,
  variantOf,
  type CallValue,
  type Format,
  type Metadata,
  type Shape,
  type Value,
} from '../../codec';
import { decodeExtrinsic } from '../../protocol';

/** A call's hex, or a whole extrinsic's. */
export function decodePasted(
  text: string,
  metadata: Metadata,
  format: Format,
): { call: CallValue; signer?: Value } {
  const bytes = fromHex(text.trim().replace(/^["']|["']$/g, ''));
  try {
    return { call: decode(metadata.call, bytes, format) as CallValue };
  } catch (asCall) {
    try {
      return decodeExtrinsic(bytes, metadata, format);
    } catch (asExtrinsic) {
      throw new PalletscopeError(
        'bad-input',
        `This is nothing of this runtime. As a call: ${messageOf(asCall)}. As an extrinsic: ${messageOf(asExtrinsic)}.`,
        { cause: asExtrinsic },
      );
    }
  }
}

/** polkadot-js's spelling: `XcmPallet` is `xcmPallet`, `EVM` is `evm`, and `total_supply` is `totalSupply`. */
function camel(name: string): string {
  const words = name
    .split('_')
    .filter(Boolean)
    .map((word) =>
      (/[a-z]/.test(word) ? word : word.toLowerCase()).replace(
        /^[\dA-Z]{2,}[^a-z]/,
        (caps) => caps.slice(0, -1).toLowerCase() + caps.slice(-1),
      ),
    );
  return words
    .map((word, at) => (at ? word.charAt(0).toUpperCase() : word.charAt(0).toLowerCase()) + word.slice(1))
    .join('');
}

function code(shape: Shape, value: Value, metadata: Metadata): string {
  const of = (inner: Shape, part: Value | undefined): string => code(inner, part ?? null, metadata);
  const items = itemsOf(value);
  switch (shape.kind) {
    case 'call':
      return apiCall(value as CallValue, metadata);
    case 'list':
    case 'set':
      return `[${items.map((item) => of(shape.item, item)).join(', ')}]`;
    case 'tuple':
      return `[${shape.items.map((item, at) => of(item, items[at])).join(', ')}]`;
    case 'map':
      return `new Map([${items.map((pair) => `[${of(shape.key, itemsOf(pair)[0])}, ${of(shape.value, itemsOf(pair)[1])}]`).join(', ')}])`;
    case 'struct': {
      // polkadot-js renames the fields that would hide a member of its classes.
      const key = (name: string): string => camel(name).replace(/^(entries|hash|keys|new|size)$/, '$1_');
      return `{ ${shape.fields.map(({ name = '', shape: field }) => `${key(name)}: ${of(field, fieldsOf(value)[name])}`).join(', ')} }`;
    }
    case 'option':
      return value === null ? 'null' : of(shape.inner, canBeNull(shape.inner) ? fieldsOf(value).Some : value);
    case 'enum': {
      const [name, payload] = variantOf(value);
      const fields = shape.variants.find((variant) => variant.name === name)?.fields ?? [];
      return fields.length ? `{ ${name}: ${of(fieldsShape(fields), payload)} }` : JSON.stringify(name);
    }
    default:
      return JSON.stringify(value);
  }
}

/** A call as an expression for `@polkadot/api`. */
export function apiCall({ call, args }: CallValue, metadata: Metadata): string {
  const [pallet, { name, fields }] = findCall(metadata.pallets, call);
  const values = fields.map((field) => code(field.shape, args[field.name ?? ''] ?? null, metadata));
  return `api.tx.${camel(pallet.name)}.${camel(name)}(${values.join(', ')})`;
}
