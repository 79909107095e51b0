/** Holds a scenario's steps to a runtime's metadata. */
import { dirname, resolve } from 'node:path';
import {
  foldName,
  InputError,
  isObject,
  matchKeys,
  named,
  quote,
  readLimited,
  suggest,
  wholeNumber,
  within,
} from '../base';
import { MOST_BLOCKS, prepareCall, type PreparedCall } from '../chain';
import {
  entryKey,
  fieldsShape,
  findCall,
  findMember,
  findStorage,
  normalize,
  normalKeys,
  parseAccount,
  type Fields,
  type Format,
  type Metadata,
  type Shape,
  type StorageItem,
  type Value,
} from '../codec';
import { protocolErrorNames } from '../errors';
import { ScenarioError, type ExpectedEvent, type Scenario, type Step } from './format';

/** A step with every name as the metadata spells it, and every value in its one printed form. */
export type Resolved =
  | {
      readonly kind: 'call';
      readonly request: PreparedCall['request'];
      readonly error?: string;
      readonly events: { name: string; data?: Value }[];
    }
  | { readonly kind: 'advance'; readonly blocks: number }
  | {
      readonly kind: 'write' | 'check';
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

function errorName(given: string, metadata: Metadata): string {
  const names = [...new Set(errorNames(metadata))];
  const found = named(
    names.map((name) => ({ name })),
    given,
  );
  if (found) return found.name;
  if (/^rpc\.\d+$/.test(foldName(given))) return given.replace(/^rpc/i, 'Rpc');
  throw new InputError(`this runtime has no error ${quote(given)}. ${suggest(given, names)}`);
}

/** Of named fields, only those that are given are compared. */
function eventData(shape: Shape, data: unknown, format: Format): Value {
  if (shape.kind !== 'struct' || !isObject(data)) return normalize(shape, data, format);
  const keys = matchKeys(
    data,
    shape.fields.map(({ name = '' }) => name),
  );
  const given: Fields = {};
  for (const { name = '', shape: field } of shape.fields) {
    const key = keys.get(name);
    if (key !== undefined) given[name] = within(key, () => normalize(field, data[key], format));
  }
  return given;
}

function event(
  { name, data }: ExpectedEvent,
  metadata: Metadata,
  format: Format,
): { name: string; data?: Value } {
  const [pallet, variant] = findMember(metadata.pallets, ({ events }) => events, name, 'event');
  const own = `${pallet.name}.${variant.name}`;
  return data === undefined
    ? { name: own }
    : { name: own, data: within('data', () => eventData(fieldsShape(variant.fields), data, format)) };
}

/** Checks a call as a scenario or a call document writes it, so that errors have paths in that text. */
export function resolveCall(
  given: Record<'call' | 'args' | 'signer' | 'sudo', unknown>,
  metadata: Metadata,
  format: Format,
): PreparedCall {
  within('call', () => findCall(metadata.pallets, given.call));
  const { args } = within('args', () =>
    prepareCall(metadata, format, { ...given, signer: null, sudo: undefined }),
  ).request;
  const prepared = prepareCall(metadata, format, { ...given, args });
  if (given.signer !== null) within('signer', () => parseAccount(given.signer, format));
  return prepared;
}

export function resolveStep(step: Step, metadata: Metadata, format: Format): Resolved {
  if (step.kind === 'advance')
    return { kind: 'advance', blocks: wholeNumber(step.blocks, 'advance', 0, MOST_BLOCKS) };
  if (step.kind === 'call') {
    const { request } = resolveCall(step, metadata, format);
    return within('expect', () => ({
      kind: 'call',
      request,
      error: within('error', () => step.error && errorName(step.error, metadata)),
      events: step.events.map((each, at) =>
        within('events', () => within(at, () => event(each, metadata, format))),
      ),
    }));
  }
  const item = within('storage', () => findStorage(metadata, step.storage));
  entryKey(item, step.keys, format);
  const keys = normalKeys(item, step.keys as unknown[], format);
  // An absent entry without a default reads as null.
  const isAbsent = step.kind === 'check' && step.value === null && !item.fallback;
  const value =
    step.value === undefined
      ? undefined
      : isAbsent
        ? null
        : within(step.kind === 'write' ? 'set' : 'expect', () => normalize(item.value, step.value, format));
  return { kind: step.kind, item, keys, value, stored: step.kind === 'check' ? step.stored : undefined };
}

/** Paths in a scenario start from its own folder. */
export function formatFor(file: string, format: Format): Format {
  return { ...format, readFile: (path, limit) => readLimited(resolve(dirname(file), path), limit) };
}

/** Every step's mistake, found without running any. */
export function checkScenario(scenario: Scenario, metadata: Metadata, format: Format): ScenarioError[] {
  const own = formatFor(scenario.file, format);
  return scenario.steps.flatMap((step, at) => {
    try {
      resolveStep(step, metadata, own);
      return [];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return new ScenarioError(scenario.file, scenario.locate(['steps', at, ...error.path]), error.message);
    }
  });
}
