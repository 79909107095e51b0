/** How the entries of `.debug_info` are encoded. */
import { damaged, type Cursor } from '../cursor';
import { FORM } from './constants';

/** What the entries with one code have in common. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly { readonly name: number; readonly form: number }[];
  /** Of all its values, where that is always the same. */
  readonly size?: number;
}

export type FormValue = number | bigint | string | Buffer;

const FIXED_SIZES = new Map<number, number>([
  [FORM.flagPresent, 0],
  [FORM.flag, 1],
  [FORM.data1, 1],
  [FORM.data2, 2],
  [FORM.data4, 4],
  [FORM.address, 4],
  [FORM.textOffset, 4],
  [FORM.reference, 4],
  [FORM.farReference, 4],
  [FORM.sectionOffset, 4],
  [FORM.data8, 8],
]);

export function readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code; (code = cursor.unsigned());) {
    const [tag, hasChildren] = [cursor.unsigned(), cursor.u8() !== 0];
    const attributes: { name: number; form: number }[] = [];
    for (let name = cursor.unsigned(), form = cursor.unsigned(); name || form;) {
      attributes.push({ name, form });
      [name, form] = [cursor.unsigned(), cursor.unsigned()];
    }
    const size = attributes.reduce((sum, { form }) => sum + (FIXED_SIZES.get(form) ?? NaN), 0);
    table.set(code, { tag, hasChildren, attributes, size: Number.isNaN(size) ? undefined : size });
  }
  return table;
}

export function readForm(cursor: Cursor, form: number): FormValue {
  switch (form) {
    case FORM.signed:
    case FORM.unsigned:
      return cursor.wide(form === FORM.signed);
    case FORM.text:
      return cursor.text();
    case FORM.block1:
      return cursor.take(cursor.u8());
    case FORM.block2:
      return cursor.take(cursor.u16());
    case FORM.block4:
      return cursor.take(cursor.u32());
    case FORM.block:
    case FORM.expression:
      return cursor.sized();
  }
  const size = FIXED_SIZES.get(form);
  if (size === undefined) throw damaged(`a value has the unknown form 0x${form.toString(16)}`);
  if (size === 8) return cursor.bytes.readBigUInt64LE(cursor.skip(size));
  return size ? cursor.bytes.readUIntLE(cursor.skip(size), size) : 1;
}

export function skipValues(cursor: Cursor, { size, attributes }: Abbreviation): void {
  if (size !== undefined) return void cursor.skip(size);
  for (const { form } of attributes) {
    const fixed = FIXED_SIZES.get(form);
    if (fixed !== undefined) cursor.skip(fixed);
    else if (form === FORM.expression) cursor.skip(cursor.unsigned());
    else if (form === FORM.signed || form === FORM.unsigned) cursor.unsigned();
    else readForm(cursor, form);
  }
}
