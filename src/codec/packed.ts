/** The second spelling of each type with a `Meaning`, in both directions. */
import {
  fieldsNamed,
  foldName,
  InputError,
  isObject,
  named,
  plainNumber,
  quote,
  suggest,
  within,
} from '../base';
import { groupDigits, parseInteger } from './amount';
import { formatFraction, parseFraction } from './fraction';
import { taggedVariant } from './other-spellings';
import type { Meaning, Shape } from './shape';
import { bigintOf, fieldsOf, itemsOf, type Format, type Value } from './value';

type Flags = Extract<Meaning, { kind: 'flags' }>['flags'];

const AYE = 0x80;
export const CONVICTIONS = ['None', 'Locked1x', 'Locked2x', 'Locked3x', 'Locked4x', 'Locked5x', 'Locked6x'];
const LIMB_BITS = 64n;

function parseConviction(input: unknown): number {
  const given = taggedVariant(input)?.[0] ?? plainNumber(input);
  const text = typeof given === 'string' || typeof given === 'number' ? foldName(String(given)) : '';
  const [, digit = text === 'none' || text === '0.1x' ? 0 : undefined] =
    /^(?:locked)?([0-6])x?$/.exec(text) ?? [];
  if (digit === undefined) throw new InputError(`0 to 6 is needed, or one of ${CONVICTIONS.join(', ')}.`);
  return Number(digit);
}

function parseVote(input: unknown): bigint {
  if (!isObject(input)) {
    const byte = parseInteger(input);
    if (byte > 255n || byte % BigInt(AYE) < CONVICTIONS.length) return byte;
    throw new InputError(`${byte} is no vote. Write {"aye": true, "conviction": "Locked1x"}.`);
  }
  // `vote` is how polkadot-js prints the side.
  const { aye, vote, conviction } = fieldsNamed(input, ['aye', 'conviction', 'vote'], 'a vote');
  const side = typeof vote === 'string' ? ['nay', 'aye'].indexOf(foldName(vote)) : -1;
  const isAye = vote === undefined ? aye : aye === undefined && side >= 0 ? side === 1 : undefined;
  if (typeof isAye !== 'boolean') throw new InputError('true or false is needed.', ['aye']);
  return BigInt((isAye ? AYE : 0) + within('conviction', () => parseConviction(conviction)));
}

function parseFlags(flags: Flags, names: unknown[]): number {
  const maskOf = (name: unknown): number => {
    const text = typeof name === 'string' ? name : '';
    const flag = named(flags, text);
    if (flag) return flag.mask;
    const all = flags.map((each) => each.name);
    throw new InputError(`there is no flag ${quote(text)}. ${suggest(text, all)}`);
  };
  return names.reduce<number>((sum, name, at) => sum | within(at, () => maskOf(name)), 0);
}

function parseWide(limbs: number, input: unknown, { token }: Format): bigint[] {
  const [value, bits] = [parseInteger(input, token), LIMB_BITS * BigInt(limbs)];
  if (value < 0n || value >> bits)
    throw new InputError(`${value} is out of range. U${bits} holds 0 to ${(1n << bits) - 1n}.`);
  return Array.from({ length: limbs }, (_, at) => BigInt.asUintN(64, value >> (LIMB_BITS * BigInt(at))));
}

/** A value in either spelling, as its type's layout takes it. */
export function fromMeaning(shape: Shape, input: unknown, format: Format): unknown {
  const { meaning } = shape;
  switch (meaning?.kind) {
    case 'fraction':
      if (shape.kind !== 'struct') return parseFraction(meaning, input);
      return isObject(input) ? input : { [shape.fields[0]?.name ?? '']: parseFraction(meaning, input) };
    case 'wide':
      return shape.kind !== 'list' || Array.isArray(input)
        ? input
        : parseWide(shape.length ?? 0, input, format);
    case 'vote':
      return parseVote(input);
    case 'flags':
      return Array.isArray(input) ? parseFlags(meaning.flags, input) : input;
    default:
      return input;
  }
}

function formatFlags(flags: Flags, bits: bigint): string {
  const set = flags.filter(({ mask }) => bits & BigInt(mask));
  const rest = set.reduce((left, { mask }) => left & ~BigInt(mask), bits);
  return [...set.map(({ name }) => name), ...(rest || !set.length ? [String(rest)] : [])].join(' | ');
}

/** What a value in the value form stands for. Undefined where its type has no `Meaning`, or the value none in it. */
export function formatMeaning(shape: Shape, value: Value): string | undefined {
  const { meaning } = shape;
  switch (meaning?.kind) {
    case 'fraction':
      return formatFraction(meaning, bigintOf(isObject(value) ? Object.values(fieldsOf(value))[0] : value));
    case 'wide':
      return groupDigits(
        itemsOf(value).reduceRight<bigint>((sum, limb) => (sum << LIMB_BITS) + bigintOf(limb), 0n),
      );
    case 'vote': {
      const conviction = CONVICTIONS[Number(value) % AYE];
      const side = Number(value) >= AYE ? 'Aye' : 'Nay';
      return conviction && `${side}, ${conviction === 'None' ? 'no conviction' : conviction}`;
    }
    case 'flags':
      return formatFlags(meaning.flags, bigintOf(value));
    default:
      return undefined;
  }
}
