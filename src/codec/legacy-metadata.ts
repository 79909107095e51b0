/** Reads metadata v11 to v13, which names its types but does not describe them. */
import { Metadata as RawMetadata, TypeRegistry } from '@polkadot/types';
import { getSpecTypes } from '@polkadot/types-known';
import type { ModuleMetadataV13, StorageEntryMetadataV13 } from '@polkadot/types/interfaces';
import { getAliasTypes } from '@polkadot/types/interfaces/alias';
import type { RegistryTypes } from '@polkadot/types/types';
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

const NO_INDEX = 255;

function docsOf({ docs }: { docs: readonly { toString(): string }[] }): string {
  return joinDocs([...docs].map(String));
}

function storageItem(
  raw: StorageEntryMetadataV13,
  pallet: string,
  prefix: string,
  types: LegacyTypes,
): StorageItem {
  const { type } = raw;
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
  return {
    pallet,
    prefix,
    name: raw.name.toString(),
    docs: docsOf(raw),
    keys: hashers.map((hasher, at) => ({
      hasher: hasher.type as Hasher,
      shape: types.shape(String(keys[at])),
    })),
    value: types.shape(value.toString()),
    fallback: raw.modifier.isOptional ? undefined : raw.fallback.toU8a(true),
  };
}

function pallet(raw: ModuleMetadataV13, position: number, types: LegacyTypes): Pallet {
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
    index: raw.index.eqn(NO_INDEX) ? position : raw.index.toNumber(),
    docs: '',
    // The SDK's crates of that time were named after their pallets.
    path: [name === 'System' ? 'frame_system' : `pallet${name.replace(/[A-Z]/g, '_$&').toLowerCase()}`],
    calls: variants(raw.calls.unwrapOrDefault(), ({ args }) =>
      [...args].map((arg) => types.field(arg.type.toString(), arg.name.toString())),
    ),
    events: variants(raw.events.unwrapOrDefault(), ({ args }) =>
      [...args].map((arg) => types.field(arg.toString())),
    ),
    errors: variants(raw.errors, () => []),
    storage: [...(storage?.items ?? [])].map((item) =>
      storageItem(item, name, String(storage?.prefix), types),
    ),
    constants: [...raw.constants].map((constant) => ({
      name: constant.name.toString(),
      docs: docsOf(constant),
      shape: types.shape(constant.type.toString()),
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
  registry.register(getSpecTypes(registry, '', specName, chain.specVersion ?? 0));
  registry.register((chain.types ?? {}) as RegistryTypes);

  const callGroups: { name: string; index: number; calls: readonly Variant[] }[] = [];
  const eventGroups: Variant[] = [];
  const call: Shape = { kind: 'call', pallets: callGroups, path: ['RuntimeCall'] };
  const event: Shape = { kind: 'enum', variants: eventGroups, path: ['RuntimeEvent'] };
  const given: Record<string, Shape> = { GenericCall: call, GenericEvent: event };
  const types = new LegacyTypes(registry, given);
  given.DispatchError = { ...types.shape('DispatchError'), path: ['sp_runtime', 'DispatchError'] };

  const pallets = [...modules].map((module, position) => {
    const name = module.name.toString();
    const aliases = getAliasTypes(
      registry,
      name.replace(/^./, (first) => first.toLowerCase()),
    );
    const parsed = pallet(
      module,
      position,
      Object.keys(aliases).length ? new LegacyTypes(registry, given, aliases) : types,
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
