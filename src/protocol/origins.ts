/** A runtime's origins, and what it has for dispatching a call from one. All is found by its shape. */
import { isDeepStrictEqual } from 'node:util';
import { foldName, InputError, isObject } from '../base';
import {
  decode,
  encode,
  palletNamed,
  variantOf,
  type Field,
  type Format,
  type Metadata,
  type Method,
  type Pallet,
  type Shape,
  type StorageItem,
  type Value,
  type Variant,
} from '../codec';
import { itemsNamed } from './well-known-keys';
import { xcmShape } from './xcm';

const ROOT = { system: 'Root' };

export interface PalletCall {
  readonly pallet: Pallet;
  readonly call: Variant;
}

/** A call of this name that takes another call, in whichever pallet. */
export function wrapperCall({ pallets }: Metadata, name: string): PalletCall | undefined {
  const [found] = pallets.flatMap((pallet) =>
    pallet.calls
      .filter((call) => call.name === name && call.fields.some(({ shape }) => shape.kind === 'call'))
      .map((call) => ({ pallet, call })),
  );
  return found;
}

export interface Agenda {
  readonly pallet: Pallet;
  readonly item: StorageItem;
  /** Those of one task. */
  readonly fields: readonly Field[];
}

export function schedulerAgenda({ pallets }: Metadata): Agenda | undefined {
  const [found] = pallets.flatMap((pallet) =>
    pallet.storage.flatMap((item) => {
      const slot = item.name === 'Agenda' && item.value.kind === 'list' ? item.value.item : undefined;
      const fields = slot?.kind === 'option' && slot.inner.kind === 'struct' ? slot.inner.fields : [];
      const isTask = ['call', 'origin'].every((name) => fields.some((field) => field.name === name));
      return isTask ? [{ pallet, item, fields }] : [];
    }),
  );
  return found;
}

/** XCM's `DryRunApi.dry_run_call`. */
export function dryRunMethod({ apis }: Metadata): Method | undefined {
  return apis.find(({ name }) => name === 'DryRunApi')?.methods.find(({ name }) => name === 'dry_run_call');
}

/** Metadata has the runtime's `OriginCaller` only where something takes one. */
function declaredOrigins(metadata: Metadata): Shape | undefined {
  const field =
    wrapperCall(metadata, 'dispatch_as')?.call.fields[0] ??
    schedulerAgenda(metadata)?.fields.find(({ name }) => name === 'origin') ??
    dryRunMethod(metadata)?.inputs[0];
  return field?.shape;
}

/** System's own origins are there in any runtime. */
export function originShape(metadata: Metadata): Shape {
  const declared = declaredOrigins(metadata);
  if (declared) return declared;
  const variant = (name: string, index: number, ...shapes: Shape[]): Variant => ({
    name,
    index,
    fields: shapes.map((shape) => ({ shape, docs: '' })),
    docs: '',
  });
  const variants = [variant('Root', 0), variant('Signed', 1, metadata.account), variant('None', 2)];
  const index = palletNamed(metadata, 'System')?.index ?? 0;
  return {
    kind: 'enum',
    path: [],
    variants: [variant('system', index, { kind: 'enum', path: [], variants })],
  };
}

/** Takes `"Root"`, or a value of the runtime's `OriginCaller`. */
export function encodeOrigin(metadata: Metadata, given: unknown, format: Format): Uint8Array {
  const isRoot = typeof given === 'string' && foldName(given.trim()) === 'root';
  const isOwnOfPallet = isObject(given) && Object.keys(given).some((name) => foldName(name) !== 'system');
  if (isOwnOfPallet && !declaredOrigins(metadata)) requireWayToOrigin(metadata, null);
  if (!isRoot && !isObject(given))
    throw new InputError(
      '"Root" is needed, or a pallet with one of its origins, as in {"system": {"Signed": "Alice"}}.',
    );
  return encode(originShape(metadata), isRoot ? ROOT : given, format);
}

export function decodeOrigin(metadata: Metadata, bytes: Uint8Array, format: Format): Value {
  const value = decode(originShape(metadata), bytes, format);
  return isDeepStrictEqual(value, ROOT) ? 'Root' : value;
}

/** The origins that carry no data and that something can dispatch from, Root first. */
export function plainOrigins(metadata: Metadata): Value[] {
  const shape = originShape(metadata);
  const others = (shape.kind === 'enum' ? shape.variants : []).flatMap(
    ({ name, fields: [field] }): Value[] =>
      name !== 'system' && field?.shape.kind === 'enum'
        ? field.shape.variants.flatMap((own) => (own.fields.length ? [] : [{ [name]: own.name }]))
        : [],
  );
  return ['Root', ...others].filter((origin) => waysToOrigin(metadata, origin).length);
}

/** The account of a signed origin. */
export function signerOfOrigin(origin: Value): Value | undefined {
  const [pallet, inner] = variantOf(origin);
  const [kind, account] = variantOf(inner);
  return pallet === 'system' && kind === 'Signed' ? account : undefined;
}

export type OriginWay = 'Sudo' | 'Scheduler' | 'DryRunApi' | 'Transact';

function takesDownwardMessages(metadata: Metadata): boolean {
  return !!xcmShape(metadata) && itemsNamed(metadata, 'LastDmqMqcHead').length > 0;
}

/** In the order in which they are tried. */
export function waysToOrigin(metadata: Metadata, origin: Value): OriginWay[] {
  const has = (name: string): boolean => !!wrapperCall(metadata, name);
  const isReached =
    origin === 'Root' || has('dispatch_as') || (signerOfOrigin(origin) !== undefined && has('sudo_as'));
  return [
    ...(has('sudo') && isReached ? (['Sudo'] as const) : []),
    ...(schedulerAgenda(metadata) ? (['Scheduler'] as const) : []),
    ...(dryRunMethod(metadata) ? (['DryRunApi'] as const) : []),
    ...(origin === 'Root' && takesDownwardMessages(metadata) ? (['Transact'] as const) : []),
  ];
}

/** Throws, and names what the runtime lacks, where nothing in it can dispatch from this origin. */
export function requireWayToOrigin(metadata: Metadata, origin: Value): void {
  if (waysToOrigin(metadata, origin).length) return;
  if (takesDownwardMessages(metadata) && !wrapperCall(metadata, 'sudo'))
    throw new InputError(
      "a downward Transact reaches only Root. Any other origin needs Sudo with Utility, a Scheduler pallet or XCM's DryRunApi. Add one of them to the runtime, or call Utility.dispatch_as as Root.",
    );
  throw new InputError(
    wrapperCall(metadata, 'sudo')
      ? "this runtime's Sudo reaches only Root and signed origins. Any other needs Utility.dispatch_as, a Scheduler pallet or XCM's DryRunApi. Add one of them to the runtime."
      : "this runtime has no Sudo pallet, no Scheduler pallet and no DryRunApi, so nothing in it can dispatch from a chosen origin. Add one of them to the runtime, or write the call's effect with setStorage.",
  );
}
