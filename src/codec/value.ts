import { isObject } from '../base';

/** A chain's value as plain JSON. Whatever is printed in this form can be given back as input. */
export type Value = null | boolean | number | string | Value[] | { [key: string]: Value };

export interface Token {
  readonly symbol: string;
  readonly decimals: number;
}

/** What the value form needs to know beyond a type: the chain's habits, and the user's names and files. */
export interface Format {
  readonly ss58Prefix: number;
  readonly token?: Token;
  /** The key of the account with this name, in any letter case. */
  readonly accountByName?: (name: string) => Uint8Array | undefined;
  /** Serves `{"file": path}` and `{"hashOf": path}`. Without it those forms are refused. */
  readonly readFile?: (path: string, limit: number) => Uint8Array;
  /** A quicker way to the BLAKE2-256 of a file than through `readFile`. */
  readonly hashFile?: (path: string) => Uint8Array;
  /** For bytes that are no call but hold one, as an extrinsic does: what they are, and their call. */
  readonly whyNoCall?: (bytes: Uint8Array) => string | undefined;
}

export type Fields = { [key: string]: Value };

/** A `RuntimeCall` in the value form. */
export type CallValue = { call: string; args: Fields };

/** A value's named fields; none where it is anything else. */
export function fieldsOf(value: Value | undefined): Fields {
  return isObject(value) ? value : {};
}

export function itemsOf(value: Value | undefined): Value[] {
  return Array.isArray(value) ? value : [];
}

/** An enum's value as its variant's name and its payload. */
export function variantOf(value: Value | undefined): [string, Value] {
  if (typeof value === 'string') return [value, null];
  const fields = fieldsOf(value);
  for (const name in fields) return [name, fields[name] ?? null];
  return ['', null];
}

export function bigintOf(value: Value | undefined): bigint {
  return typeof value === 'string' || typeof value === 'number' ? BigInt(value) : 0n;
}

/** A string as it is, and any other value as JSON. */
export function textOf(value: Value | undefined): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}
