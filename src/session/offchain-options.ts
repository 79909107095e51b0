/** Checks the `offchain` option. */
import { isAnyArrayBuffer } from 'node:util/types';
import {
  fieldsNamed,
  InputError,
  isHex,
  isObject,
  optionalFlag,
  optionalText,
  quote,
  stringifyExact,
  toHex,
  wholeNumber,
  within,
  type Hex,
} from '../base';
import { hostOf, httpUrl, type HttpResponse, type OffchainOptions } from '../sandbox';

export interface OffchainResponse extends Omit<HttpResponse, 'body'> {
  /** Text, bytes, or a value that is sent as JSON. */
  readonly body?: unknown;
}

/** `true` runs the workers, and allows no host. */
export type OffchainArgument =
  | boolean
  | {
      /** Each as `host:port`. */
      hosts?: readonly string[];
      /** They stand in for servers. */
      responses?: readonly OffchainResponse[];
    };

const RESPONSE_FIELDS = [
  'url',
  'status',
  'body',
  'hex',
  'headers',
  'method',
  'block',
  'delay',
  'error',
  'hangs',
];
const HOST = /^(\[[\da-f:.]+\]|[^\s/:@?#*[\]\\]+)(:\d+)?$/i;

function listOf<T>(given: unknown, field: string, read: (item: unknown) => T): T[] {
  if (given === undefined) return [];
  if (!Array.isArray(given)) throw new InputError('a list is needed, in [ ].', [field]);
  return within(field, () => given.map((item, at) => within(at, () => read(item))));
}

/** Without a port, it stands for the usual ones of HTTP and HTTPS. */
function hostsFrom(given: unknown): string[] {
  const text = typeof given === 'string' ? given.trim() : '';
  const [match, , port] = HOST.exec(text) ?? [];
  const urls = match
    ? (port ? ['http'] : ['https', 'http']).map((scheme) => httpUrl(`${scheme}://${text}`))
    : [];
  if (urls.length && urls.every((url) => !!url)) return urls.map(hostOf);
  const meant = httpUrl(text);
  throw new InputError(
    meant
      ? `a host and its port are needed, and no address. Write ${quote(hostOf(meant))}.`
      : 'a host and its port are needed, as in "api.example.com:443". There are no wildcards.',
  );
}

function headersFrom(given: unknown): HttpResponse['headers'] {
  if (!isObject(given)) throw new InputError('an object of names and texts is needed, in { }.');
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => {
      const text = (each: unknown): string => optionalText(each, name) ?? '';
      return [name.toLowerCase(), Array.isArray(value) ? value.map(text) : text(value)];
    }),
  );
}

/** Undefined unless it is bytes. */
function hexOf(body: unknown): Hex | undefined {
  if (ArrayBuffer.isView(body)) return toHex(new Uint8Array(body.buffer, body.byteOffset, body.byteLength));
  return isAnyArrayBuffer(body) ? toHex(new Uint8Array(body)) : undefined;
}

function responseFrom(given: unknown): HttpResponse {
  const fields = fieldsNamed(given, RESPONSE_FIELDS, 'a response');
  const { url, body, hex, headers } = fields;
  const address = typeof url === 'string' ? httpUrl(url) : undefined;
  if (!address) throw new InputError('an address that starts with http:// or https:// is needed.', ['url']);
  if (hex !== undefined && !isHex(hex)) throw new InputError('hex is needed, with 0x before it.', ['hex']);
  const number = (field: string, least: number, most: number): number | undefined =>
    fields[field] === undefined ? undefined : wholeNumber(fields[field], field, least, most);
  const bytes = hexOf(body);
  const response: HttpResponse = {
    url: address.href,
    method: optionalText(fields.method, 'method')?.toUpperCase(),
    block: number('block', 0, Number.MAX_SAFE_INTEGER),
    status: number('status', 100, 999),
    headers: headers === undefined ? undefined : within('headers', () => headersFrom(headers)),
    body: bytes ?? (body === undefined || typeof body === 'string' ? body : stringifyExact(body)),
    hex,
    delay: number('delay', 0, Number.MAX_SAFE_INTEGER),
    error: optionalText(fields.error, 'error'),
    hangs: optionalFlag(fields.hangs, 'hangs') || undefined,
  };
  const [first, second] = (['body', 'hex', 'error', 'hangs'] as const).filter(
    (field) => response[field] !== undefined,
  );
  if (second) throw new InputError(`this does not go with "${first}". Leave one of the two out.`, [second]);
  if (!first && response.status === undefined) throw new InputError('a "body" is needed, or a "status".');
  const whole: HttpResponse = bytes ? { ...response, body: undefined, hex: bytes } : response;
  return Object.fromEntries(Object.entries(whole).filter(([, value]) => value !== undefined)) as HttpResponse;
}

export function optionsFrom(given: unknown): OffchainOptions {
  if (given === true) return { hosts: [], responses: [] };
  return within('offchain', () => {
    if (!isObject(given)) throw new InputError('true is needed, or an object with "hosts" and "responses".');
    const { hosts, responses } = fieldsNamed(given, ['hosts', 'responses'], 'it');
    return {
      hosts: [...new Set(listOf(hosts, 'hosts', hostsFrom).flat())],
      responses: listOf(responses, 'responses', responseFrom),
    };
  });
}
