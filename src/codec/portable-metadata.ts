/** Reads metadata v14 to v16. */
import { metadata as codec, unifyMetadata, type UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { fromHex, PalletscopeError } from '../base';
import type { Constant, Hasher, Metadata, Method, Pallet, StorageItem } from './model';
import { joinDocs, PortableTypes, withBound } from './portable-types';
import { Reader } from './reader';
import { UNIT, type Field, type Variant } from './shape';

type RawPallet = UnifiedMetadata['pallets'][number];
type RawItem = NonNullable<RawPallet['storage']>['items'][number];
type RawMethod = Pick<
  UnifiedMetadata['apis'][number]['methods'][number],
  'name' | 'docs' | 'inputs' | 'output'
>;

function storageItem(raw: RawItem, pallet: RawPallet, types: PortableTypes): StorageItem {
  const common = {
    pallet: pallet.name,
    name: raw.name,
    prefix: pallet.storage?.prefix ?? pallet.name,
    docs: joinDocs(raw.docs),
    fallback: raw.modifier === 1 ? fromHex(raw.fallback) : undefined,
  };
  if (raw.type.tag === 'plain') return { ...common, keys: [], value: types.shape(raw.type.value) };
  const { hashers, key, value } = raw.type.value;
  const whole = types.shape(key);
  const shapes = hashers.length > 1 && whole.kind === 'tuple' ? whole.items : [whole];
  const keys = hashers.map(({ tag }, at) => ({
    hasher: tag.replace(/^Blake2/, 'Blake2_') as Hasher,
    shape: shapes[at] ?? UNIT,
  }));
  return { ...common, keys, value: types.shape(value) };
}

function method({ name, docs, inputs, output }: RawMethod, types: PortableTypes): Method {
  return {
    name,
    docs: joinDocs(docs),
    inputs: inputs.map((input) => ({
      name: input.name.replace(/^r#/, ''),
      shape: types.shape(input.type),
      docs: '',
    })),
    output: types.shape(output),
  };
}

/** A bound such as `T::MaxLength` is known where the pallet has a constant of that name. */
function boundArguments(calls: readonly Variant[], constants: readonly Constant[]): void {
  const constant = (name: string): number | undefined => {
    const found = constants.find(
      (each) => each.name === name && each.shape.kind === 'int' && each.bytes.length === 4,
    );
    return found && new Reader(found.bytes).u32();
  };
  for (const { fields } of calls)
    fields.forEach((field, at) => ((fields as Field[])[at] = withBound(field, constant)));
}

function pallet(raw: RawPallet, types: PortableTypes): Pallet {
  const declared = raw.calls ?? raw.errors ?? raw.events;
  const calls = types.variants(raw.calls?.type);
  const constants = raw.constants.map(({ name, docs, type, value }) => ({
    name,
    docs: joinDocs(docs),
    shape: types.shape(type),
    bytes: fromHex(value),
  }));
  boundArguments(calls, constants);
  return {
    name: raw.name,
    index: raw.index,
    docs: joinDocs(raw.docs ?? []),
    path: declared ? types.shape(declared.type).path.slice(0, -1) : [],
    calls,
    events: types.variants(raw.events?.type),
    errors: types.variants(raw.errors?.type),
    storage: raw.storage?.items.map((item) => storageItem(item, raw, types)) ?? [],
    constants,
    viewFunctions: raw.viewFns.map((view) => ({ ...method(view, types), id: fromHex(view.id) })),
  };
}

/** Version 14 gives the extrinsic's parts only as the parameters of its type. */
function extrinsicTypes({
  extrinsic,
  lookup,
}: UnifiedMetadata): Record<'address' | 'call' | 'signature', number | undefined> {
  if (!('type' in extrinsic)) return extrinsic;
  const own = lookup[extrinsic.type];
  const whole = own?.params.length
    ? own
    : lookup.find(({ path, params }) => path.at(-1) === 'UncheckedExtrinsic' && params.length);
  const param = (name: string): number | undefined => whole?.params.find((each) => each.name === name)?.type;
  return { address: param('Address'), call: param('Call'), signature: param('Signature') };
}

export function decodePortable(bytes: Uint8Array): UnifiedMetadata {
  return unifyMetadata(codec.dec(new Uint8Array(bytes)));
}

export function portableMetadata(raw: UnifiedMetadata): Metadata {
  const { address, call, signature } = extrinsicTypes(raw);
  const accounts = raw.pallets
    .find(({ name }) => name === 'System')
    ?.storage?.items.find(({ name }) => name === 'Account');
  const account = accounts?.type.tag === 'map' ? accounts.type.value.key : undefined;
  if (call === undefined || address === undefined || signature === undefined || account === undefined) {
    throw new PalletscopeError(
      'undecodable',
      'it does not describe its extrinsics and accounts, as a FRAME runtime does',
    );
  }
  const types = new PortableTypes(raw.lookup, { call, account });
  const dispatchError = raw.lookup.findIndex(({ path }) => path.join('::') === 'sp_runtime::DispatchError');
  return {
    version: raw.version,
    pallets: raw.pallets.map((each) => pallet(each, types)),
    call: types.shape(call),
    account: types.shape(account),
    dispatchError: dispatchError < 0 ? undefined : types.shape(dispatchError),
    extrinsic: {
      versions: raw.extrinsic.version,
      address: types.shape(address),
      signature: types.shape(signature),
      extensions: (raw.extrinsic.extensionsByVersion[0] ?? []).map(
        ({ identifier, type, additionalSigned }) => ({
          name: identifier,
          explicit: types.shape(type),
          implicit: types.shape(additionalSigned),
        }),
      ),
    },
    apis: raw.apis.map(({ name, docs, methods }) => ({
      name,
      docs: joinDocs(docs),
      methods: methods.map((each) => method(each, types)),
    })),
  };
}
