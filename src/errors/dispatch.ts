/** Names the errors that a chain reports. */
import { fromHex, named } from '../base';
import { decodeFrom, fieldsOf, fieldsShape, Reader, variantOf, type Shape, type Value } from '../codec';
import { POOL_ERRORS, type ValidityError } from '../protocol';
import type { Catalog, CatalogVariant } from './catalog';
import { DISPATCH, POOL, POOL_ENDINGS, VALIDITY } from './explanations';
import type { Failure } from './failure';
import { messageErrorNames } from './xcm';

export function isDispatchError({ path }: Shape): boolean {
  return path[0] === 'sp_runtime' && path.at(-1) === 'DispatchError';
}

export function isXcmOutcome({ kind, path }: Shape): boolean {
  return kind === 'enum' && path.at(-1) === 'Outcome' && /xcm/.test(path[0] ?? '');
}

function payload({ fields = [] }: CatalogVariant, bytes: Uint8Array): Value | undefined {
  if (!fields.length) return undefined;
  try {
    return decodeFrom(fieldsShape(fields), new Reader(bytes.subarray(1)), { ss58Prefix: 42 });
  } catch {
    // The one-byte form has no room for the payload.
    return undefined;
  }
}

/** What a pallet's index and a variant's index stand for. */
export function lookUp(
  catalog: Catalog | undefined,
  kind: 'errors' | 'events',
  palletIndex: number,
  index: number,
): { name: string; docs: string; variant?: CatalogVariant } {
  const pallets = catalog?.pallets.filter((pallet) => pallet.index === palletIndex) ?? [];
  const matches = pallets.flatMap((pallet) =>
    pallet[kind]
      .filter((variant) => variant.index === index)
      .map((variant) => ({ name: `${pallet.name}.${variant.name}`, pallet, variant })),
  );
  const [first] = matches;
  if (first && matches.length === 1) return { ...first, docs: first.variant.docs };
  if (first) {
    const choices = matches.map(
      ({ name, pallet, variant }) =>
        `${name} ${variant.condition ?? pallet.condition ?? 'otherwise'}: ${variant.docs}`,
    );
    return {
      name: matches.map(({ name }) => name).join(' or '),
      docs: `A #[cfg] decides which.\n\n${choices.join('\n\n')}`,
    };
  }
  const [pallet] = pallets;
  if (!pallet) {
    const docs = catalog
      ? `This runtime has no pallet at index ${palletIndex}. The index probably comes from another runtime.`
      : 'No runtime is known to name it. Start the sandbox, connect to a node, or set palletscope.errors.runtime.';
    return { name: `#${palletIndex}.#${index}`, docs };
  }
  const docs = pallet.opaque
    ? `The source of ${pallet.name} is not at hand. Run "cargo fetch", or connect to a chain.`
    : `${pallet.name} has ${pallet[kind].length ? `no ${kind.slice(0, -1)} with index ${index}` : `no ${kind}`}. The index probably comes from another runtime.`;
  return { name: `${pallet.name}.#${index}`, docs };
}

/** `error` is one byte, or four, of which the last three are the payload. */
export function moduleFailure(catalog: Catalog | undefined, palletIndex: number, error: Uint8Array): Failure {
  const { name, docs, variant } = lookUp(catalog, 'errors', palletIndex, error[0] ?? 0);
  const detail = variant && payload(variant, error);
  return { kind: 'module', name, docs, ...(detail !== undefined && { detail }) };
}

export function variantFailure(name: string, inner?: string): Failure {
  const entry = DISPATCH[name];
  const docs = typeof entry === 'object' ? entry[inner ?? ''] : entry;
  return {
    kind: 'dispatch',
    name: inner ? `${name}.${inner}` : name,
    docs: docs ?? "See `DispatchError` in this runtime's version of sp-runtime.",
  };
}

/** From a `DispatchError` in the value form. */
export function dispatchFailure(catalog: Catalog, value: Value): Failure {
  const [name, inner] = variantOf(value);
  if (name !== 'Module') return variantFailure(name, inner === null ? undefined : variantOf(inner)[0]);
  const { index, error } = fieldsOf(inner);
  return moduleFailure(
    catalog,
    Number(index),
    typeof error === 'string' ? fromHex(error) : Uint8Array.of(Number(error)),
  );
}

export function validityFailure({ group, variant, custom }: ValidityError): Failure {
  const docs =
    (VALIDITY[group] as Record<string, string>)[variant] ??
    "See `TransactionValidityError` in this runtime's version of sp-runtime.";
  return {
    kind: 'validity',
    name: `${group}.${variant}`,
    docs,
    ...(custom !== undefined && { detail: custom }),
  };
}

export function codeFailure(code: number, detail?: string): Failure {
  const kind = Object.entries(POOL_ERRORS).find(([, error]) => error.code === code)?.[0] as
    keyof typeof POOL | undefined;
  return {
    kind: 'rpc',
    name: `Rpc.${code}`,
    docs: kind ? POOL[kind] : `The node refused it. ${detail ?? ''}`.trim(),
    ...(detail && { detail }),
  };
}

export function poolFailure(ending: keyof typeof POOL_ENDINGS): Failure {
  return { kind: 'rpc', name: `Pool.${ending}`, docs: POOL_ENDINGS[ending] };
}

export function panicFailure(panic: {
  message: string;
  file?: string;
  line?: number;
  column?: number;
}): Failure {
  const { message, file, line = 0, column = 0 } = panic;
  const docs = file ? `The runtime panicked at ${file}:${line}: ${message}` : message;
  return { kind: 'panic', name: 'Panic', docs, detail: file ? { message, file, line, column } : { message } };
}

/** From an XCM `Outcome`; undefined where it is complete. */
export function xcmFailure(value: Value): Failure | undefined {
  const [name, detail] = variantOf(value);
  if (name === 'Complete') return undefined;
  const docs =
    name === 'Incomplete'
      ? 'The XCM program stopped at an error, after some of it had run.'
      : 'The XCM program did not start.';
  return { kind: 'xcm', name: `Xcm.${name}`, docs: `${docs} The detail names the error.`, detail };
}

export function namedFailure(
  catalog: Catalog | undefined,
  palletName: string | undefined,
  errorName: string,
): Failure | undefined {
  const all = catalog?.pallets ?? [];
  const matches = (palletName === undefined ? all : [named(all, palletName)]).flatMap((pallet) => {
    const variant = pallet && named(pallet.errors, errorName);
    return pallet && variant ? { name: `${pallet.name}.${variant.name}`, docs: variant.docs } : [];
  });
  if (matches.length < 2) return matches[0] && { kind: 'module', ...matches[0] };
  return {
    kind: 'module',
    name: matches.map(({ name }) => name).join(' or '),
    docs: ['The text does not say whose it is.', ...matches.map(({ name, docs }) => `${name}: ${docs}`)].join(
      '\n\n',
    ),
  };
}

/** The names of all failures that are not a pallet's. */
export function protocolErrorNames(): string[] {
  const groups = Object.entries({ ...DISPATCH, ...VALIDITY, Pool: POOL_ENDINGS }).filter(
    ([name]) => name !== 'Module',
  );
  const names = groups.flatMap(([name, entry]) =>
    typeof entry === 'string' ? name : Object.keys(entry).map((inner) => `${name}.${inner}`),
  );
  return [...names, 'Unspecified', 'Panic', 'Xcm.Incomplete', 'Xcm.Error', ...messageErrorNames()];
}
