/** Tests of a pallet's shape. */
import { named } from '../base';
import type { Pallet, Shape, StorageItem } from '../codec';

export type Test = (shape: Shape) => boolean;

export const isInt: Test = ({ kind }) => kind === 'int';
export const isAccount: Test = ({ kind }) => kind === 'account' || kind === 'address';
export const isBytes: Test = ({ kind }) => kind === 'bytes';
export const isAny: Test = () => true;

export function listOf(item: Test): Test {
  return (shape) => shape.kind === 'list' && item(shape.item);
}

/** A struct with at least these fields. */
export function structOf(fields: Record<string, Test>): Test {
  return (shape) =>
    shape.kind === 'struct' &&
    Object.entries(fields).every(([name, test]) =>
      shape.fields.some((field) => field.name === name && test(field.shape)),
    );
}

/** A tuple that starts with these. */
export function tupleOf(...items: Test[]): Test {
  return (shape) =>
    shape.kind === 'tuple' && items.every((test, at) => shape.items[at] && test(shape.items[at]));
}

/** Whether an item has exactly these keys, all readable, and such a value. */
export function fits(item: StorageItem, keys: Test[], value: Test): boolean {
  const keyFits = ({ hasher, shape }: StorageItem['keys'][number], at: number): boolean =>
    /Concat|Identity/.test(hasher) && !!keys[at]?.(shape);
  return item.keys.length === keys.length && item.keys.every(keyFits) && value(item.value);
}

export function itemOf(pallet: Pallet, name: string, keys: Test[], value: Test): StorageItem | undefined {
  const item = named(pallet.storage, name);
  return item && fits(item, keys, value) ? item : undefined;
}

export function hasCalls(pallet: Pallet, ...names: string[]): boolean {
  return names.every((name) => named(pallet.calls, name));
}
