import { isDeepStrictEqual } from 'node:util';
import { foldName, within } from '../../base';
import { neutral, normalize, type Fields, type Format, type Metadata } from '../../codec';
import { isMortality, isNonce, overrideFor, type DecodedExtrinsic } from '../../protocol';
import type { Connection } from '../connection';

/**
 * What a signed transaction carries beside its call and its nonce. A fee counts the transaction's length and its
 * tip, so a call has the same effect again only in the same form.
 */
export interface SigningForm {
  /** Set where the signature has another length than the usual one. */
  readonly scheme?: 'ecdsa';
  readonly mortal?: boolean;
  /** The values of the extensions that ask for something, by their names. */
  readonly extensions?: Record<string, unknown>;
  /** The extensions that asked for nothing. A later change of the settings leaves them so. */
  readonly neutral?: readonly string[];
}

export function formOf(
  { signatureKind, extensions: given }: DecodedExtrinsic,
  metadata: Metadata,
): SigningForm {
  const carried = metadata.extrinsic.extensions.filter(
    ({ name, explicit }) => explicit.kind !== 'unit' && !isNonce(name),
  );
  const others = carried.filter(({ name }) => !isMortality(name));
  const asking = others.filter(({ name, explicit }) => !isDeepStrictEqual(given[name], neutral(explicit)));
  const isMortal = carried.some(({ name }) => isMortality(name) && given[name] !== 'Immortal');
  const isEcdsa =
    signatureKind === 'Ecdsa' && metadata.account.kind === 'account' && metadata.account.length === 32;
  return {
    ...(isEcdsa && { scheme: 'ecdsa' }),
    ...(isMortal && { mortal: true }),
    ...(asking.length && { extensions: Object.fromEntries(asking.map(({ name }) => [name, given[name]])) }),
    neutral: others.filter((each) => !asking.includes(each)).map(({ name }) => name),
  };
}

/** The values for a transaction's extensions: those of `form`, and the settings' for what it leaves open. */
export function overridesFor(
  { options }: Connection,
  { extensions = {}, neutral: unset = [] }: SigningForm,
): Record<string, unknown> {
  const decided = [...unset, ...Object.keys(extensions)].map(foldName);
  const open = Object.entries(options.extensions?.() ?? {}).filter(
    ([name]) => !decided.includes(foldName(name)),
  );
  return { ...Object.fromEntries(open), ...extensions };
}

/** The same form, which spells out each neutral value that the settings would otherwise fill in. */
export function withoutSettings({ options, metadata }: Connection, form: SigningForm): SigningForm {
  const settings = options.extensions?.() ?? {};
  const spelt = metadata.extrinsic.extensions
    .filter(({ name }) => form.neutral?.includes(name) && overrideFor(settings, name) !== undefined)
    .map(({ name, explicit }) => [name, neutral(explicit)] as const);
  return spelt.length ? { ...form, extensions: { ...form.extensions, ...Object.fromEntries(spelt) } } : form;
}

/** The overrides that this runtime has a use for, in the value form. The nonce and the era are not among them. */
export function extensionValues(
  metadata: Metadata,
  overrides: Record<string, unknown>,
  format: Format,
): Fields {
  const values: Fields = {};
  for (const { name, explicit, implicit } of metadata.extrinsic.extensions) {
    if (isNonce(name) || isMortality(name)) continue;
    for (const [setting, shape] of [
      [name, explicit],
      [`${name}.implicit`, implicit],
    ] as const) {
      const value = overrideFor(overrides, setting);
      if (value !== undefined)
        values[setting] = within('extensions', () => within(setting, () => normalize(shape, value, format)));
    }
  }
  return values;
}
