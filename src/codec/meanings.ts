/**
 * The number types that metadata shows only as their raw integer. They belong to the SDK's libraries, and not to a
 * runtime, so their names tell what that integer stands for.
 */
import type { Meaning, ShapeBody } from './shape';

/** Each with the bits of its integer, and the parts that make 1. */
const SHARES: Record<string, [number, bigint]> = {
  Percent: [8, 100n],
  PerU16: [16, 65_535n],
  Permill: [32, 10n ** 6n],
  Perbill: [32, 10n ** 9n],
  Perquintill: [64, 10n ** 18n],
};
const FIXED_POINT = /^Fixed[IU]?(64|128)$/;
const WIDE = /^U(128|256|512)$/;

/** The crates that these names are trusted in, since a pallet may have a `Percent` or a `Vote` of its own. */
const CRATES = /^(sp_arithmetic|primitive_types|pallet_democracy|pallet_conviction_voting)$/;

export function meaningByName(name: string, body: ShapeBody): Meaning | undefined {
  if (body.kind === 'list' && body.length === Number(WIDE.exec(name)?.[1]) / 64) return { kind: 'wide' };
  if (body.kind !== 'int') return undefined;
  if (name === 'Vote' && body.bits === 8) return { kind: 'vote' };
  const [bits, one] = (Object.hasOwn(SHARES, name) && SHARES[name]) || [];
  if (one && bits === body.bits) return { kind: 'fraction', name, one, isShare: true };
  if (Number(FIXED_POINT.exec(name)?.[1]) !== body.bits) return undefined;
  return { kind: 'fraction', name, one: 10n ** (body.bits === 64 ? 9n : 18n), isShare: false };
}

export function meaningByPath(path: readonly string[], body: ShapeBody): Meaning | undefined {
  return CRATES.test(path[0] ?? '') ? meaningByName(path.at(-1) ?? '', body) : undefined;
}

/** For `BitFlags<Enum>`. An index has 8 bits, so only where each is a single bit is it the whole flag. */
export function flagsMeaning(
  body: ShapeBody,
  variants: readonly { name: string; index: number }[],
): Meaning | undefined {
  const areMasks = variants.every(({ index }) => index > 0 && (index & (index - 1)) === 0);
  return body.kind === 'int' && variants.length && areMasks
    ? { kind: 'flags', flags: variants.map(({ name, index }) => ({ name, mask: index })) }
    : undefined;
}

/** For the crate substrate-fixed, whose numbers are a struct of one field with so many binary places. */
export function binaryFraction(
  path: readonly string[],
  body: ShapeBody,
  places: number,
): Meaning | undefined {
  return body.kind === 'struct' && body.fields.length === 1 && places <= 128
    ? { kind: 'fraction', name: path.at(-1) ?? '', one: 1n << BigInt(places), isShare: false }
    : undefined;
}
