/** XCM's locations and assets in short form, as in `../Parachain(2000)/Alice`. */
import { isObject, shorten } from '../base';
import { fieldsOf, groupDigits, textOf, variantOf, type Shape, type Value } from '../codec';

type KeyLabel = (key: string) => string;

function junctionText(junction: Value, keyLabel: KeyLabel): string {
  const [name, payload] = variantOf(junction);
  if (payload === null) return name;
  const { network, id, key = id } = fieldsOf(payload);
  const isAccount = /^Account(Id32|Key20)$/.test(name) && (network === null || network === 'Any');
  if (isAccount) return keyLabel(textOf(key));
  const inner = isObject(payload)
    ? Object.entries(payload).map(([field, value]) => `${field}: ${textOf(value)}`)
    : [textOf(payload)];
  return `${name}(${inner.map((each) => shorten(each, 40)).join(', ')})`;
}

function pathText(location: Value | undefined, keyLabel: KeyLabel): string {
  const { parents, interior } = fieldsOf(location);
  const junctions = [variantOf(interior)[1] ?? []].flat();
  const steps = [
    ...Array<string>(Number(parents)).fill('..'),
    ...junctions.map((each) => junctionText(each, keyLabel)),
  ];
  const path = steps.join('/');
  return path === '..' ? 'Parent' : path || 'Here';
}

/** Undefined for any other type, and for an asset that is not fungible. */
export function locationText({ path, kind }: Shape, value: Value, keyLabel: KeyLabel): string | undefined {
  if (kind !== 'struct' || !/^(staging_)?xcm$/.test(path[0] ?? '')) return undefined;
  if ('interior' in fieldsOf(value)) return pathText(value, keyLabel);
  const { id, fun } = fieldsOf(value);
  const [amount, location] = [fieldsOf(fun).Fungible, fieldsOf(id).Concrete ?? id];
  return amount !== undefined && 'interior' in fieldsOf(location)
    ? `${groupDigits(textOf(amount))} of ${pathText(location, keyLabel)}`
    : undefined;
}
