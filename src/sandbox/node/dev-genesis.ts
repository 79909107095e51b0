/** Makes a runtime's genesis config fit for development. Each pallet's part is known by its fields, whatever its name. */
import { fromHex, isObject, type Hex } from '../../base';
import { groupDigits, toAddress, toSs58, type Metadata, type StorageItem } from '../../codec';
import { ALICE_KEYS, balanceStore, devAccountsOfLength, itemsNamed } from '../../protocol';
import { constantNumber, PLAIN_FORMAT } from './stored-values';

type Config = Record<string, unknown>;

/** Deriving one account's keys in wasm takes some milliseconds. */
const MOST_DERIVED = 500;

/** The fields that make a genesis derive accounts, each with how many its value asks for. */
const DERIVING: Record<string, (value: unknown[]) => number> = {
  devStakers: ([validators, nominators]) => Number(validators) + Number(nominators),
  devAccounts: ([count]) => Number(count),
};

/** The SDK's own for a chain with BABE. */
const BABE_EPOCH = { c: [1, 4], allowed_slots: 'PrimaryAndSecondaryPlainSlots' };

function sectionsOf(config: unknown): [string, Config][] {
  return Object.entries(isObject(config) ? config : {}).filter((entry): entry is [string, Config] =>
    isObject(entry[1]),
  );
}

/** Leaves out the accounts that would take minutes to derive, and gives a note on each. */
export function dropDerivedAccounts(config: unknown): string[] {
  return sectionsOf(config).flatMap(([name, section]) =>
    Object.entries(DERIVING).flatMap(([field, countOf]) => {
      const value = section[field];
      const count = Array.isArray(value) ? countOf(value) : 0;
      if (!(count > MOST_DERIVED)) return [];
      section[field] = null;
      return `It started without ${name}.${field}, which would derive ${groupDigits(BigInt(count))} accounts. Up to ${MOST_DERIVED} are derived; for more, start from a raw chain spec.`;
    }),
  );
}

function publicKey(key: Hex): string {
  return toSs58(fromHex(key), PLAIN_FORMAT.ss58Prefix);
}

function sessionKeysItem(metadata: Metadata): StorageItem | undefined {
  return itemsNamed(metadata, 'NextKeys').find(({ keys }) => keys.length);
}

/** Alice's key for each of the runtime's session keys, by its length. */
function sessionKeys(metadata: Metadata): Config | undefined {
  const shape = sessionKeysItem(metadata)?.value;
  if (shape?.kind !== 'struct') return undefined;
  return Object.fromEntries(
    shape.fields.map(({ name = '', shape: key }) => {
      const isEcdsa = key.kind === 'bytes' && key.length === 33;
      return [
        name,
        publicKey(isEcdsa ? ALICE_KEYS.ecdsa : name === 'grandpa' ? ALICE_KEYS.ed25519 : ALICE_KEYS.sr25519),
      ];
    }),
  );
}

/** A million units of 12 decimals, or of 18 on a chain with Ethereum's accounts, as far as the balance's type allows. */
function devBalance(metadata: Metadata, accountLength: number): bigint {
  const { shape, pallet } = balanceStore(metadata, PLAIN_FORMAT) ?? {};
  const deposit = constantNumber(metadata, pallet?.name ?? '', 'ExistentialDeposit');
  const wanted = [10n ** (accountLength === 20 ? 24n : 18n), BigInt(deposit) * 1_000_000n];
  const most = 1n << BigInt((shape?.kind === 'int' ? shape.bits : 64) - 4);
  const [amount = 0n] = wanted.sort((a, b) => Number(b - a));
  return amount < most ? amount : most;
}

/** Gives a runtime's defaults what a `development` preset would: funded dev accounts, a sudo key and one authority. */
export function addDevAccounts(config: unknown, metadata: Metadata): string {
  const length = metadata.account.kind === 'account' ? metadata.account.length : 32;
  const accounts = devAccountsOfLength(length).map((each) =>
    toAddress(fromHex(each), PLAIN_FORMAT.ss58Prefix),
  );
  const [first] = accounts;
  const [store, amount] = [balanceStore(metadata, PLAIN_FORMAT), devBalance(metadata, length)];
  const keys = sessionKeys(metadata);
  const alice = publicKey(ALICE_KEYS.sr25519);
  const given = new Set<string>();
  for (const [name, section] of sectionsOf(config)) {
    const has = (field: string): boolean => field in section;
    const fill = (field: string, value: unknown, what?: string): void => {
      const old = section[field];
      if (old !== null && !(Array.isArray(old) && !old.length)) return;
      section[field] = value;
      if (what) given.add(what);
    };
    const pallet = metadata.pallets.find((each) => each.name.toLowerCase() === name.toLowerCase());
    const hasItem = (item: string): boolean => !!pallet?.storage.some((each) => each.name === item);
    if (pallet && pallet === store?.pallet)
      fill(
        'balances',
        accounts.map((each) => [each, ...store.currency, amount]),
        'funds',
      );
    if (pallet?.calls.some((call) => call.name === 'sudo')) fill('key', first, 'the sudo key');
    if (has('epochConfig')) fill('epochConfig', BABE_EPOCH);
    if (has('desiredCandidates')) fill('invulnerables', [first]);
    if (keys && pallet?.name === sessionKeysItem(metadata)?.pallet)
      fill('keys', [[first, first, keys]], 'an authority');
    if (hasItem('MappingWithDeposit')) fill('mappings', [[alice, first]], 'an authority');
    if (hasItem('CandidatePool')) fill('candidates', [[first, amount / 4n]]);
    // With sessions, these pallets get their authorities from there.
    if (keys || !has('authorities')) continue;
    if (hasItem('CurrentSetId')) fill('authorities', [[publicKey(ALICE_KEYS.ed25519), 1]]);
    else if (hasItem('CurrentSlot'))
      fill('authorities', [has('epochConfig') ? [alice, 1] : alice], 'an authority');
  }
  const added = given.size
    ? `, and the dev accounts were given ${new Intl.ListFormat('en').format(given)}`
    : '';
  return `This runtime has no genesis presets. It started from its defaults${added}.`;
}
