/** What a step did, without what changes with every rebuild: fees, weights and the hashes of blocks. */
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { isObject } from '../base';
import { decodeChange, tracedOutcome, type Events } from '../chain';
import { bigintOf, fieldsOf, textOf, type CallValue, type Format, type Metadata, type Value } from '../codec';
import type { ChainEvent } from '../display';
import { failureTitle, type Failure } from '../errors';
import { OUTBOUND_QUEUE } from '../protocol';
import type { Trace } from '../sandbox';

/** One stored field that a call changed: its name, its new value and, for a number, by how much it rose. */
type Effect = readonly [field: string, value: string, rise?: string];

export interface StepResult {
  /** An outcome's status, or `written`, `upgraded` or `waiting`. */
  readonly status: string;
  readonly errors?: readonly Pick<Failure, 'kind' | 'name' | 'detail'>[];
  /** The first that the call itself emitted. */
  readonly events?: readonly ChainEvent[];
  readonly effects?: readonly Effect[];
  readonly fee?: string;
}

const KEPT_EVENTS = 100;
const LONGEST_VALUE = 200;

/** A long value is told from another by its digest. */
export function shortValue(value: Value | undefined): string {
  const text = value === undefined ? 'not stored' : textOf(value);
  if (text.length <= LONGEST_VALUE) return text;
  return `${text.slice(0, 60)}… (digest ${createHash('sha256').update(text).digest('hex').slice(0, 12)})`;
}

export function entryLabel(storage: string, keys: readonly Value[]): string {
  return keys.length ? `${storage}(${keys.map(shortValue).join(', ')})` : storage;
}

function isNumber(value: Value | undefined): boolean {
  return typeof value === 'number' || (typeof value === 'string' && /^-?\d{1,80}$/.test(value));
}

function effectsOf(field: string, before: Value | undefined, after: Value | undefined): Effect[] {
  if (
    isObject(after) &&
    Object.keys(fieldsOf(before)).every((name) => name in after) &&
    Object.keys(after).length
  )
    return Object.keys(after).flatMap((name) =>
      effectsOf(`${field}.${name}`, fieldsOf(before)[name], after[name]),
    );
  if (isDeepStrictEqual(before, after)) return [];
  const isCounted = isNumber(after) && (before === undefined || isNumber(before));
  return [
    isCounted
      ? [field, shortValue(after), String(bigintOf(after) - bigintOf(before))]
      : [field, shortValue(after)],
  ];
}

/** A message's id follows from the hash of the block before it, and so does every queue that holds the message. */
function withoutMessageIds(data: Value): Value {
  return isObject(data)
    ? Object.fromEntries(Object.entries(data).filter(([name]) => !/^message_(id|hash)$/.test(name)))
    : data;
}

/** `events` are those of the call's whole block. */
export function callResult(
  metadata: Metadata,
  format: Format,
  call: CallValue,
  trace: Trace,
  events: Events,
): StepResult {
  const { status, errors, fee } = tracedOutcome(metadata, call, trace, events);
  const [from, to] = trace.byCall.events;
  return {
    status,
    errors: errors.map(({ kind, name, detail }) => ({ kind, name, ...(kind !== 'panic' && { detail }) })),
    events: events.records
      .slice(from, Math.min(to, from + KEPT_EVENTS))
      .map(({ name, data }) => ({ name, data: withoutMessageIds(data) })),
    effects: trace.byCall.changes.flatMap((change) => {
      const { storage, keys, before, after } = decodeChange(change, metadata, format);
      return OUTBOUND_QUEUE.test(storage) ? [] : effectsOf(entryLabel(storage, keys), before, after);
    }),
    fee,
  };
}

export function describeResult({ status, errors = [], events = [] }: StepResult): string {
  const titles = errors.map((failure) => failureTitle({ ...failure, docs: '' })).join(', ');
  const emitted = events.map(({ name, data }) => `${name} ${JSON.stringify(data)}`);
  return [titles ? `${status}: ${titles}` : status, ...emitted].join('; ');
}

/** A balance that rose as much as before is no news, though a changed fee has moved it. */
function effectsApart(own: readonly Effect[] = [], others: readonly Effect[] = []): string[] {
  const byField = new Map(others.map((effect) => [effect[0], effect]));
  return own.flatMap(([field, value, rise]) => {
    const [, otherValue, otherRise] = byField.get(field) ?? [];
    return value === otherValue || (rise !== undefined && rise === otherRise) ? [] : `${field} = ${value}`;
  });
}

/** Both in words, where they differ. */
export function compareResults(
  before: StepResult,
  after: StepResult,
): { before: string; after: string } | undefined {
  // A call that now fails has lost all its effects, which needs no listing.
  const apart = (own: StepResult, other: StepResult): string[] =>
    own.status === other.status ? effectsApart(own.effects, other.effects) : [];
  const [was, now] = [
    [describeResult(before), ...apart(before, after)].join('; '),
    [describeResult(after), ...apart(after, before)].join('; '),
  ];
  return was === now ? undefined : { before: was, after: now };
}
