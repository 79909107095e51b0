/** What a node would refuse in a spec that the sandbox can read. */
import { isIP } from 'node:net';
import { base58 } from '@scure/base';
import { createScanner } from 'jsonc-parser';
import { InputError, isObject, quote, type PalletscopeError } from '../../base';
import type { SpecCheck } from '../contract';
import type { JsonPart, SpecText } from './spec-text';

const CHAIN_TYPES = ['Development', 'Local', 'Live'];

/** A multiaddress whose last part is a peer's id, which is a multihash in base 58. */
function isBootNode(address: unknown): boolean {
  const [first, ...parts] = typeof address === 'string' ? address.split('/') : [];
  const [kind = '', id = ''] = parts.slice(-2);
  if (first !== '' || !/^(p2p|ipfs)$/.test(kind) || !/^[1-9A-HJ-NP-Za-km-z]{1,100}$/.test(id)) return false;
  const hash = base58.decode(id);
  const fits = (part: string, at: number): boolean => {
    const value = parts[at + 1] ?? '';
    if (part === 'ip4' || part === 'ip6') return isIP(value) === Number(part.slice(2));
    return !/^(tcp|udp)$/.test(part) || (/^\d+$/.test(value) && Number(value) < 2 ** 16);
  };
  return hash[1] === hash.length - 2 && parts.every(fits);
}

const isText = (value: unknown): boolean => typeof value === 'string';
const listOf =
  (test: (item: unknown) => boolean) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.every(test);
const orNull =
  (test: (value: unknown) => boolean) =>
  (value: unknown): boolean =>
    value === null || test(value);

/** The fields beside the genesis, each with what it must hold if it is there. */
const FIELDS: Record<string, [(value: unknown) => boolean, string]> = {
  name: [isText, 'text'],
  id: [isText, 'text'],
  chainType: [
    (value) => (isObject(value) ? isText(value.Custom) : CHAIN_TYPES.includes(value as string)),
    `one of ${CHAIN_TYPES.join(', ')}, or {"Custom": text}`,
  ],
  bootNodes: [listOf(isBootNode), 'a list of addresses that end in /p2p/ and the id of a peer'],
  telemetryEndpoints: [
    orNull(
      listOf(
        (item) =>
          Array.isArray(item) &&
          item.length === 2 &&
          isText(item[0]) &&
          Number.isInteger(item[1]) &&
          item[1] >= 0 &&
          item[1] < 256,
      ),
    ),
    'a list of [address, verbosity], or null,',
  ],
  protocolId: [orNull(isText), 'text or null'],
  forkId: [orNull(isText), 'text or null'],
  properties: [orNull(isObject), 'an object or null'],
  codeSubstitutes: [isObject, 'an object'],
};

/** The first comment, or comma before a closing bracket. */
function looseSyntax(spec: SpecText): PalletscopeError | undefined {
  const scanner = createScanner(spec.text);
  const refusal = (offset: number, what: string): PalletscopeError =>
    spec.errorAt(offset, `a node refuses a spec with ${what}. Remove it.`);
  for (let comma: number | undefined; scanner.getPosition() < spec.text.length;) {
    scanner.scan();
    const offset = scanner.getTokenOffset();
    const first = spec.text.charAt(offset);
    if (first === '/') return refusal(offset, 'a comment');
    if (comma !== undefined && /[}\]]/.test(first)) return refusal(comma, 'a comma after the last item');
    if (/\S/.test(first)) comma = first === ',' ? offset : undefined;
  }
  return undefined;
}

function wrongField(root: JsonPart): InputError | undefined {
  for (const [name, [fits, what]] of Object.entries(FIELDS)) {
    const { value, path } = root.at(name);
    if (value !== undefined && !fits(value))
      return new InputError(`${what} is needed, or a node refuses the spec.`, path);
  }
  const genesis = root.at('genesis');
  const raw = genesis.at('raw');
  const known = new Map([
    [genesis, [raw.value ? raw : genesis.at('runtimeGenesis')]],
    [raw, [raw.at('top'), raw.at('childrenDefault')]],
  ]);
  for (const [part, own] of known) {
    const other = part.keys.find((key) => !own.some(({ path }) => path.at(-1) === key));
    if (other)
      return new InputError('a node refuses a spec with this field. Remove it.', [...part.path, other]);
  }
  return undefined;
}

/** The fields that a node needs, and that make no difference to the chain. */
function missingFields(root: JsonPart): string[] {
  const raw = root.at('genesis').at('raw');
  return [
    root.at('name'),
    root.at('id'),
    root.at('bootNodes'),
    ...(raw.value ? [raw.at('childrenDefault')] : []),
  ]
    .filter(({ value }) => value === undefined || value === null)
    .map(({ path }) => quote(String(path.at(-1))));
}

/** Throws what `check` does not let pass, and gives a note on the rest. */
export function checkSpec(spec: SpecText, check: SpecCheck, isPlainUtf8: boolean): string[] {
  const wrong = wrongField(spec.root);
  const mistake = looseSyntax(spec) ?? (wrong && spec.placed(wrong));
  if (mistake && check !== 'none') throw mistake;
  const missing = new Intl.ListFormat('en').format(missingFields(spec.root));
  if (missing && check === 'all')
    throw spec.errorAt(0, `a node refuses this spec, because it lacks ${missing}. Add that.`);
  const misspelt = spec.root.respelt.find(([given, own]) => given.toLowerCase() !== own.toLowerCase());
  if (misspelt && check === 'all')
    throw spec.errorAt(
      spec.text.indexOf(`"${misspelt[0]}"`),
      `a node refuses ${quote(misspelt[0])}. Write ${quote(misspelt[1])}.`,
    );
  const [[respelt] = []] = spec.root.respelt;
  const reasons = [
    missing && `it lacks ${missing}`,
    !isPlainUtf8 && 'it is not saved as UTF-8 without a byte-order mark',
    respelt && `a node does not know ${quote(respelt)} in that spelling`,
  ].filter(Boolean);
  return reasons.length ? [`A node would not take this spec as it is: ${reasons.join(', and ')}.`] : [];
}
