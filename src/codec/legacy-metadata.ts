/** Reads metadata v11 to v13, which names its types but does not describe them. */
import { Metadata as RawMetadata, TypeRegistry } from '@polkadot/types';
import { getSpecTypes } from '@polkadot/types-known';
import type { ModuleMetadataV13, StorageEntryMetadataV13 } from '@polkadot/types/interfaces';
import { getAliasTypes } from '@polkadot/types/interfaces/alias';
import * as definitions from '@polkadot/types/interfaces/definitions';
import { knownOrigins } from '@polkadot/types/interfaces/runtime/definitions';
import type { RegistryTypes } from '@polkadot/types/types';
import { named } from '../base';
import { decode } from './decode';
import { LegacyTypes } from './legacy-types';
import type { CustomTypes } from './metadata';
import type { Extension, Hasher, Metadata, Pallet, StorageItem } from './model';
import { joinDocs } from './portable-types';
import type { Field, Shape, Variant } from './shape';

/** What the signed extensions of that time carry, and what they sign without carrying. */
const EXTENSIONS: Record<string, [string, string]> = {
  CheckVersion: ['Null', 'u32'],
  CheckSpecVersion: ['Null', 'u32'],
  CheckTxVersion: ['Null', 'u32'],
  CheckGenesis: ['Null', 'Hash'],
  CheckEra: ['ExtrinsicEra', 'Hash'],
  CheckMortality: ['ExtrinsicEra', 'Hash'],
  CheckNonce: ['Compact<Index>', 'Null'],
  ChargeTransactionPayment: ['Compact<Balance>', 'Null'],
};
const EMPTY_EXTENSIONS =
  /^(CheckWeight|CheckBlockGasLimit|CheckNonZeroSender|LimitParathreadCommits|OnlyStakingAndClaims|PrevalidateAttests|RestrictFunctionality|TransactionCallFilter|ValidateDoubleVoteReports|ValidateEquivocationReport)$/;

/** The layouts that these types have had, by polkadot-js's names. It assumes the newest. */
const EARLIER_LAYOUTS: Record<string, string[]> = {
  AccountInfo: ['AccountInfoWithDualRefCount', 'AccountInfoWithRefCount', 'AccountInfoWithRefCountU8'],
  RuntimeVersion: ['RuntimeVersionPre4', 'RuntimeVersionPre3'],
  Schedule: ['ScheduleTo264', 'ScheduleTo258', 'ScheduleTo212'],
  ValidatorPrefs: ['ValidatorPrefsWithCommission'],
};

const NO_INDEX = 255;

/** Gives the shape of a type as one pallet's metadata spells it. */
type ShapeOf = (type: unknown) => Shape;

function indexOf({ index }: ModuleMetadataV13, position: number): number {
  return index.eqn(NO_INDEX) ? position : index.toNumber();
}

/** The values that the metadata itself holds: constants, and the defaults of storage. */
function samplesIn(modules: readonly ModuleMetadataV13[]): { type: string; bytes: Uint8Array }[] {
  return modules.flatMap(({ constants, storage }) => [
    ...[...constants].map(({ type, value }) => ({ type: String(type), bytes: value.toU8a(true) })),
    ...[...(storage.unwrapOr(undefined)?.items ?? [])]
      .filter(({ modifier }) => !modifier.isOptional)
      .map((item) => ({ type: String(layoutOf(item).value), bytes: item.fallback.toU8a(true) })),
  ]);
}

/** For each type that has changed, the layout that the metadata's own values fit, unless it is `defined`. */
function fittingLayouts(
  registry: TypeRegistry,
  modules: readonly ModuleMetadataV13[],
  defined: object,
): RegistryTypes {
  const types = new LegacyTypes(registry, {});
  const samples = samplesIn(modules);
  const fits = (layout: string, bytes: Uint8Array): boolean => {
    try {
      decode(types.shape(layout), bytes, { ss58Prefix: 42 });
      return true;
    } catch {
      return false;
    }
  };
  return Object.fromEntries(
    Object.entries(EARLIER_LAYOUTS).flatMap(([name, earlier]) => {
      const own = samples.filter(({ type }) => type === name);
      const layout = [name, ...earlier].find((each) => own.every(({ bytes }) => fits(each, bytes)));
      return layout && layout !== name && !(name in defined) ? [[name, layout]] : [];
    }),
  );
}

/** The enum of origins has a variant for each pallet, so no fixed definition can describe it. */
function originCaller(modules: readonly ModuleMetadataV13[], types: LegacyTypes): Variant[] {
  return modules.map((module, position) => {
    const name = module.name.toString();
    const origin = knownOrigins[name];
    const fields = origin ? [{ shape: types.shape(origin), docs: '' }] : [];
    return { name, index: indexOf(module, position), fields, docs: '' };
  });
}

function docsOf({ docs }: { docs: readonly { toString(): string }[] }): string {
  return joinDocs([...docs].map(String));
}

function layoutOf({ type }: StorageEntryMetadataV13): {
  hashers: { type: string }[];
  keys: unknown[];
  value: unknown;
} {
  const [hashers, keys, value] = type.isPlain
    ? [[], [], type.asPlain]
    : type.isMap
      ? [[type.asMap.hasher], [type.asMap.key], type.asMap.value]
      : type.isDoubleMap
        ? [
            [type.asDoubleMap.hasher, type.asDoubleMap.key2Hasher],
            [type.asDoubleMap.key1, type.asDoubleMap.key2],
            type.asDoubleMap.value,
          ]
        : [[...type.asNMap.hashers], [...type.asNMap.keyVec], type.asNMap.value];
  return { hashers, keys, value };
}

function storageItem(
  raw: StorageEntryMetadataV13,
  pallet: string,
  prefix: string,
  shapeOf: ShapeOf,
): StorageItem {
  const { hashers, keys, value } = layoutOf(raw);
  return {
    pallet,
    prefix,
    name: raw.name.toString(),
    docs: docsOf(raw),
    keys: hashers.map((hasher, at) => ({
      hasher: hasher.type as Hasher,
      shape: shapeOf(keys[at]),
    })),
    value: shapeOf(value),
    fallback: raw.modifier.isOptional ? undefined : raw.fallback.toU8a(true),
  };
}

function pallet(raw: ModuleMetadataV13, position: number, shapeOf: ShapeOf): Pallet {
  const field = (type: unknown, name?: string): Field => ({
    name,
    shape: shapeOf(type),
    typeName: String(type),
    docs: '',
  });
  const name = raw.name.toString();
  const storage = raw.storage.unwrapOr(undefined);
  const variants = <T extends Parameters<typeof docsOf>[0] & { name: unknown }>(
    items: Iterable<T>,
    fields: (item: T) => Field[],
  ): Variant[] =>
    [...items].map((item, index) => ({
      name: String(item.name),
      index,
      docs: docsOf(item),
      fields: fields(item),
    }));
  return {
    name,
    index: indexOf(raw, position),
    docs: '',
    // The SDK's crates of that time were named after their pallets.
    path: [name === 'System' ? 'frame_system' : `pallet${name.replace(/[A-Z]/g, '_$&').toLowerCase()}`],
    calls: variants(raw.calls.unwrapOrDefault(), ({ args }) =>
      [...args].map((arg) => field(arg.type, arg.name.toString())),
    ),
    events: variants(raw.events.unwrapOrDefault(), ({ args }) => [...args].map((arg) => field(arg))),
    errors: variants(raw.errors, () => []),
    storage: [...(storage?.items ?? [])].map((item) =>
      storageItem(item, name, String(storage?.prefix), shapeOf),
    ),
    constants: [...raw.constants].map((constant) => ({
      name: constant.name.toString(),
      docs: docsOf(constant),
      shape: shapeOf(constant.type),
      bytes: constant.value.toU8a(true),
    })),
    viewFunctions: [],
  };
}

function extension(name: string, types: LegacyTypes): Extension {
  // An extension of the chain's own is a type of its name, which the types file can define.
  const [explicit, implicit] = EXTENSIONS[name] ?? [EMPTY_EXTENSIONS.test(name) ? 'Null' : name, 'Null'];
  return { name, explicit: types.shape(explicit), implicit: types.shape(implicit) };
}

/** A definition under a name in another letter case would leave polkadot-js's own in force, in silence. */
function inKnownSpelling(types: CustomTypes, known: CustomTypes): CustomTypes {
  const all = [known, ...Object.values(definitions).map((each) => each.types)];
  const names = [...new Set(all.flatMap(Object.keys))].map((name) => ({ name }));
  return Object.fromEntries(
    Object.entries(types).map(([name, definition]) => {
      const usual = named(names, name)?.name ?? name;
      // A name in Rust's own case is another type.
      return [/^[A-Z].*[a-z]/.test(name) || usual in types ? name : usual, definition];
    }),
  );
}

export function parseLegacy(
  bytes: Uint8Array,
  chain: { specName?: string; specVersion?: number; types?: CustomTypes },
): Metadata {
  const registry = new TypeRegistry();
  const raw = new RawMetadata(registry, new Uint8Array(bytes));
  const { modules, extrinsic } = raw.asV13;
  // A module error had one byte then, and a weight one number.
  registry.register({ DispatchErrorModule: 'DispatchErrorModuleU8', Weight: 'u64' });
  // What polkadot-js knows of the SDK's own example chains is their latest state, not that of this time.
  const specName = /^node(-template)?$/.test(chain.specName ?? '') ? '' : (chain.specName ?? '');
  const known = getSpecTypes(registry, '', specName, chain.specVersion ?? 0);
  const defined = { ...known, ...inKnownSpelling(chain.types ?? {}, known) };
  registry.register(defined as RegistryTypes);
  registry.register(fittingLayouts(registry, [...modules], defined));

  const callGroups: { name: string; index: number; calls: readonly Variant[] }[] = [];
  const eventGroups: Variant[] = [];
  const call: Shape = { kind: 'call', pallets: callGroups, path: ['RuntimeCall'] };
  const event: Shape = { kind: 'enum', variants: eventGroups, path: ['RuntimeEvent'] };
  const given: Record<string, Shape> = { GenericCall: call, GenericEvent: event };
  const types = new LegacyTypes(registry, given, Object.keys(defined));
  if (!chain.types?.OriginCaller)
    given.OriginCaller = {
      kind: 'enum',
      variants: originCaller([...modules], types),
      path: ['OriginCaller'],
    };
  given.DispatchError = { ...types.shape('DispatchError'), path: ['sp_runtime', 'DispatchError'] };

  const pallets = [...modules].map((module, position) => {
    const name = module.name.toString();
    const aliases = getAliasTypes(
      registry,
      name.replace(/^./, (first) => first.toLowerCase()),
    );
    // A pallet's own meaning of a name holds in its metadata, and not inside the definitions that this names.
    const parsed = pallet(module, position, (type) =>
      types.shape(String(type).replace(/\w+(?![\w<])/g, (word) => aliases[word] ?? word)),
    );
    // Before v12, calls and events each count only the pallets that have any.
    const indexAmong = (others: unknown[]): number =>
      module.index.eqn(NO_INDEX) ? others.length : parsed.index;
    if (module.calls.isSome) callGroups.push({ name, index: indexAmong(callGroups), calls: parsed.calls });
    if (module.events.isSome) {
      const shape: Shape = { kind: 'enum', variants: parsed.events, path: [] };
      eventGroups.push({ name, index: indexAmong(eventGroups), docs: '', fields: [{ shape, docs: '' }] });
    }
    return parsed;
  });
  return {
    version: raw.version,
    pallets,
    call,
    account: types.shape('AccountId'),
    dispatchError: given.DispatchError,
    extrinsic: {
      versions: [extrinsic.version.toNumber()],
      address: types.shape('Address'),
      signature: types.shape('ExtrinsicSignature'),
      extensions: [...extrinsic.signedExtensions].map((name) => extension(name.toString(), types)),
    },
    apis: [],
  };
}
