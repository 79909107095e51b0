/** The storage that metadata does not list, as items like any other: storage versions, and the well-known keys. */
import { foldName, InputError, isHex, named, quote, suggest, type Hex } from '../base';
import {
  findStorage,
  itemOfKey,
  storagePrefix,
  type Metadata,
  type Pallet,
  type Shape,
  type StorageItem,
} from '../codec';
import {
  CODE,
  EXTRINSIC_INDEX,
  HEAP_PAGES,
  PENDING_CODE,
  textKey,
  TRANSACTION_LEVEL,
} from './well-known-keys';

const RAW_BYTES: Shape = { kind: 'bytes', isWholeEntry: true, path: [] };
const VERSION_KEY = ':__STORAGE_VERSION__:';
/** The name that polkadot-js gives a storage version, and the pallet that it lists the well-known keys under. */
const VERSION_NAME = 'palletVersion';
const WELL_KNOWN_PALLET = /^substrate(?:\.|::)/i;

function unsigned(bits: number): Shape {
  return { kind: 'int', bits, signed: false, compact: false, path: [] };
}

function itemAt(key: Hex, name: string, value: Shape, docs: string): StorageItem {
  return { pallet: '', prefix: '', name, docs, keys: [], value, key };
}

function wellKnown(key: string, value: Shape, docs: string): StorageItem {
  return itemAt(`0x${key}`, Buffer.from(key, 'hex').toString(), value, docs);
}

export const WELL_KNOWN_ITEMS: readonly StorageItem[] = [
  wellKnown(CODE, RAW_BYTES, "The runtime's wasm."),
  wellKnown(PENDING_CODE, RAW_BYTES, 'New code, for the one block before it takes over.'),
  wellKnown(
    HEAP_PAGES,
    unsigned(64),
    "The runtime's heap, in pages of 64 KiB. Without it, a node uses its default.",
  ),
  wellKnown(EXTRINSIC_INDEX, unsigned(32), 'The place in its block of the extrinsic that is being applied.'),
  wellKnown(TRANSACTION_LEVEL, unsigned(32), 'How many storage transactions are open.'),
  wellKnown(
    textKey(':intrablock_entropy'),
    { kind: 'bytes', length: 32, path: [] },
    'What makes the ids within one block unique.',
  ),
  wellKnown(
    textKey(':grandpa_authorities'),
    RAW_BYTES,
    "GRANDPA's authorities, in runtimes from before 2024.",
  ),
];

export function holdsCode({ key }: StorageItem): boolean {
  return key === `0x${CODE}` || key === `0x${PENDING_CODE}`;
}

const versionItems = new WeakMap<Pallet, StorageItem>();

export function storageVersionItem(pallet: Pallet): StorageItem {
  let item = versionItems.get(pallet);
  if (!item) {
    const key = storagePrefix({ prefix: pallet.name, name: VERSION_KEY });
    const name = named(pallet.storage, VERSION_NAME) ? VERSION_KEY : VERSION_NAME;
    const docs = `The storage version on the chain, which migrations compare with the pallet's own. Its name is ${pallet.name}.${name}.`;
    const own = itemAt(key, name, unsigned(16), docs);
    versionItems.set(pallet, (item = { ...own, pallet: pallet.name, fallback: new Uint8Array(2) }));
  }
  return item;
}

/** All that can be read by name. */
export function allStorage({ pallets }: Metadata): StorageItem[] {
  return [
    ...pallets.flatMap((pallet) => [...pallet.storage, storageVersionItem(pallet)]),
    ...WELL_KNOWN_ITEMS,
  ];
}

export function isRawKey(storage: unknown): storage is string {
  return typeof storage === 'string' && /^\s*0x/i.test(storage);
}

function wellKnownNamed(given: string): StorageItem {
  const bare = (name: string): string => foldName(name.replace(WELL_KNOWN_PALLET, '').replace(/:|Key$/g, ''));
  const item = WELL_KNOWN_ITEMS.find(({ name }) => bare(name) === bare(given));
  if (item) return item;
  const raw = given.startsWith(':') && given.length < 70 ? ` As a raw key, it is 0x${textKey(given)}.` : '';
  const names = WELL_KNOWN_ITEMS.map(({ name }) => name);
  throw new InputError(`${quote(given)} is no well-known key. ${suggest(given, names)}${raw}`);
}

/** An item that is the same in every runtime: a well-known key, or a raw key, which holds raw bytes. */
export function runtimeFreeStorage(name: unknown): StorageItem | undefined {
  const text = typeof name === 'string' ? name.trim() : '';
  if (!isRawKey(text)) return (text as string).startsWith(':') ? wellKnownNamed(text) : undefined;
  const key = text.toLowerCase();
  if (isHex(key) && key !== '0x') return itemAt(key, key, RAW_BYTES, '');
  throw new InputError('a raw key is 0x, and then two digits for each byte.');
}

/** By any name that a user may give: `Pallet.Name`, `Pallet.palletVersion`, `:code`, or a raw key. */
export function findAnyStorage(metadata: Metadata, name: unknown): StorageItem {
  const free = runtimeFreeStorage(name);
  if (free || typeof name !== 'string') return free ?? findStorage(metadata, name);
  const [, palletName = '', member = ''] = /^(.*?)(?:\.|::)(.*)$/.exec(name.trim()) ?? [];
  const pallet = named(metadata.pallets, palletName);
  if (!pallet && WELL_KNOWN_PALLET.test(name.trim())) return wellKnownNamed(name.trim());
  const isVersion = /^(pallet|storage)version$/.test(foldName(member.replaceAll(':', '')));
  return pallet && isVersion && !named(pallet.storage, member)
    ? storageVersionItem(pallet)
    : findStorage(metadata, name);
}

const undeclaredByKey = new WeakMap<Metadata, Map<string, StorageItem>>();

export function anyItemOfKey(metadata: Metadata, key: Hex): StorageItem | undefined {
  const declared = itemOfKey(metadata, key);
  if (declared) return declared;
  let items = undeclaredByKey.get(metadata);
  if (!items) {
    const all = [...metadata.pallets.map(storageVersionItem), ...WELL_KNOWN_ITEMS];
    undeclaredByKey.set(metadata, (items = new Map(all.map((item) => [storagePrefix(item), item]))));
  }
  return items.get(key.toLowerCase());
}
