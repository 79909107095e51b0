/** Holds a scenario's steps to a runtime's metadata. */
import {
  foldName,
  InputError,
  matchKeys,
  named,
  quote,
  suggest,
  toHex,
  wholeNumber,
  within,
  type Hex,
  type Unchecked,
} from '../base';
import {
  extensionValues,
  fundingAmount,
  MERGE_REMEDY,
  prepareCall,
  removedKey,
  whenFieldsMissing,
  type CallRequest,
  type PreparedCall,
  type SigningForm,
  type StorageWrite,
} from '../chain';
import {
  encode,
  entryKey,
  fieldsShape,
  findCallable,
  findMember,
  normalize,
  normalizeFields,
  normalizeGiven,
  normalKeys,
  parseAccount,
  storageKey,
  storageName,
  type Format,
  type Metadata,
  type StorageItem,
  type Value,
} from '../codec';
import { protocolErrorNames } from '../errors';
import { MOST_BLOCKS } from '../operations';
import { findAnyStorage, isMortality, isNonce } from '../protocol';
import type { Expectation, ExpectedEvent, Step } from './format';

export interface Expected {
  readonly error?: string;
  readonly events: { name: string; data?: Value }[];
}

/** A step with every name as the metadata spells it, and every value in its one printed form. */
export type Resolved =
  | {
      readonly kind: 'call';
      readonly call: PreparedCall;
      readonly form: SigningForm;
      readonly expect: Expected;
    }
  | { readonly kind: 'advance'; readonly blocks: number; readonly expect?: Expected }
  | { readonly kind: 'fund'; readonly account: Hex; readonly amount?: bigint }
  | { readonly kind: 'upgrade'; readonly file: string }
  | ({ readonly kind: 'write'; readonly merge?: boolean; readonly remove?: true | 'all' } & StorageWrite)
  | {
      readonly kind: 'check';
      readonly item: StorageItem;
      readonly keys: Value[];
      readonly value?: Value;
      readonly stored?: boolean;
    };

export function errorNames(metadata: Metadata): string[] {
  return [
    ...metadata.pallets.flatMap((pallet) => pallet.errors.map(({ name }) => `${pallet.name}.${name}`)),
    ...protocolErrorNames(),
  ];
}

function errorName(given: string, runtimes: readonly Metadata[]): string {
  const names = [...new Set(runtimes.flatMap(errorNames))];
  const found = named(
    names.map((name) => ({ name })),
    given,
  );
  if (found) return found.name;
  if (/^rpc\.\d+$/.test(foldName(given))) return given.replace(/^rpc/i, 'Rpc');
  throw new InputError(`this runtime has no error ${quote(given)}. ${suggest(given, names)}`);
}

/** Of named fields, only those that are given are compared. */
function event(
  { name, data }: ExpectedEvent,
  metadata: Metadata,
  format: Format,
): { name: string; data?: Value } {
  const [pallet, variant] = findMember(metadata.pallets, ({ events }) => events, name, 'event');
  const own = `${pallet.name}.${variant.name}`;
  return data === undefined
    ? { name: own }
    : { name: own, data: within('data', () => normalizeFields(fieldsShape(variant.fields), data, format)) };
}

/** Checks a call as a scenario or a call document writes it, so that errors have paths in that text. */
export function resolveCall(given: Unchecked<CallRequest>, metadata: Metadata, format: Format): PreparedCall {
  within('call', () => findCallable(metadata.pallets, given.call));
  const { args } = within('args', () =>
    prepareCall(metadata, format, { ...given, signer: null, sudo: undefined, origin: undefined }),
  ).request;
  const prepared = prepareCall(metadata, format, { ...given, args });
  if (typeof given.signer === 'string') within('signer', () => parseAccount(given.signer, format));
  return prepared;
}

function resolveForm(form: SigningForm, metadata: Metadata, format: Format): SigningForm {
  const names = metadata.extrinsic.extensions.flatMap(({ name }) =>
    isNonce(name) || isMortality(name) ? [] : [name, `${name}.implicit`],
  );
  within('extensions', () => matchKeys(form.extensions ?? {}, names));
  return { ...form, extensions: extensionValues(metadata, form.extensions ?? {}, format) };
}

function resolveExpectation(
  { error, events }: Expectation,
  metadata: Metadata,
  format: Format,
  network: readonly Metadata[],
): Expected {
  return within('expect', () => ({
    error: within('error', () => error && errorName(error, [metadata, ...network])),
    events: events.map((each, at) => within('events', () => within(at, () => event(each, metadata, format)))),
  }));
}

function resolveWrite(step: Extract<Step, { kind: 'write' }>, item: StorageItem, format: Format): Resolved {
  const { merge, removal } = step;
  (removal === 'all' ? storageKey : removal ? removedKey : entryKey)(item, step.keys, format);
  const read = (): Value =>
    merge
      ? normalizeGiven(item.value, step.value, format)
      : whenFieldsMissing(MERGE_REMEDY, () => normalize(item.value, step.value, format));
  return {
    kind: 'write',
    storage: storageName(item),
    keys: normalKeys(item, step.keys as unknown[], format),
    ...(removal ? { remove: removal === 'all' ? removal : true } : { value: within('set', read), merge }),
  };
}

function resolveCheck(step: Extract<Step, { kind: 'check' }>, item: StorageItem, format: Format): Resolved {
  entryKey(item, step.keys, format);
  // An absent entry without a default reads as null.
  const read = (): Value =>
    step.value === null && !item.fallback ? null : normalize(item.value, step.value, format);
  return {
    kind: 'check',
    item,
    keys: normalKeys(item, step.keys as unknown[], format),
    value: step.value === undefined ? undefined : within('expect', read),
    stored: step.stored,
  };
}

/** A message may fail with an error of any runtime in its `network`. */
export function resolveStep(
  step: Step,
  metadata: Metadata,
  format: Format,
  network: readonly Metadata[] = [],
): Resolved {
  if (step.kind === 'advance')
    return {
      kind: 'advance',
      blocks: wholeNumber(step.blocks, 'advance', 0, MOST_BLOCKS),
      expect: step.expect && resolveExpectation(step.expect, metadata, format, network),
    };
  if (step.kind === 'upgrade') return step;
  if (step.kind === 'fund')
    return {
      kind: 'fund',
      account: within('fund', () => toHex(encode(metadata.account, step.account, format))),
      amount: step.amount === undefined ? undefined : fundingAmount(metadata, format, step.amount),
    };
  if (step.kind === 'call') {
    const call = resolveCall(step, metadata, format);
    const form = within('signing', () => resolveForm(step.form, metadata, format));
    return { kind: 'call', call, form, expect: resolveExpectation(step.expect, metadata, format, network) };
  }
  const item = within('storage', () => findAnyStorage(metadata, step.storage));
  return step.kind === 'write' ? resolveWrite(step, item, format) : resolveCheck(step, item, format);
}
