/** `*.call.json`: a call in the value form, with its signer. */
import { dirname } from 'node:path';
import {
  fieldsNamed,
  firstParagraph,
  hashFilesIn,
  InputError,
  isObject,
  parseTypedJson,
  plainNumber,
  type Unchecked,
} from '../base';
import { withFilesFrom, type CallRequest, type Connection, type PreparedCall } from '../chain';
import { findCallable, skeleton } from '../codec';
import { CALL_FIELDS } from '../operations';
import { jsonWithNames } from './names-in-json';
import { resolveCall } from './resolve';

const VERSION = 1;

/** Throws a `JsonError`, or an `InputError` with a path in the text. */
export function parseCallDocument(text: string, file?: string): Unchecked<CallRequest> {
  const content = parseTypedJson(text, file);
  if (!isObject(content))
    throw new InputError('a call is an object: {"call": "Pallet.name", "args": {…}, "signer": "Alice"}.');
  const {
    version = VERSION,
    call,
    args,
    signer,
    sudo,
    origin,
  } = fieldsNamed(content, ['$schema', 'version', ...CALL_FIELDS], 'a call');
  if (plainNumber(version) !== VERSION && version !== String(VERSION))
    throw new InputError(`this release reads version ${VERSION}. Update Palletscope.`, ['version']);
  return { call, args, signer, sudo, origin };
}

/** Paths in the document start from its own folder. */
export async function readCallDocument(
  text: string,
  file: string,
  { metadata, format }: Connection,
): Promise<PreparedCall> {
  const given = parseCallDocument(text, file);
  await hashFilesIn(given.args, dirname(file));
  return resolveCall(given, metadata, withFilesFrom(dirname(file), format));
}

/** The arguments that `request` lacks get a valid skeleton. */
export function writeCallDocument(
  connection: Connection,
  { call, args, signer = null, sudo, origin }: Unchecked<CallRequest>,
): string {
  const [pallet, { name, fields, docs }] = findCallable(connection.metadata.pallets, call);
  const given = isObject(args) ? args : {};
  const filled = fields.map(
    ({ name: field = '', shape }) =>
      [
        field,
        field in given ? given[field] : skeleton(shape, connection.format, connection.accounts[0]?.name),
      ] as const,
  );
  const content = {
    version: VERSION,
    call: `${pallet.name}.${name}`,
    args: Object.fromEntries(filled),
    ...(origin === undefined ? { signer, ...(sudo === true && { sudo }) } : { origin }),
  };
  const summary = firstParagraph(docs);
  return `${summary && `// ${summary}\n`}${jsonWithNames(content, connection.display().nameOf)}`;
}
