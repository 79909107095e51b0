/** A file of type definitions, for metadata before v14. */
import { isObject, LIMITS, PalletscopeError, parseJsonFile, readText } from '../base';
import type { CustomTypes } from '../codec';

export interface TypesFile {
  readonly types: CustomTypes;
  /** Where they are in the file. Options for polkadot-js have them under `types`. */
  readonly path: string[];
}

export function readTypesFile(file: string): TypesFile {
  const content = parseJsonFile(readText(file, LIMITS.fileBytes), file);
  const refusal = (cause: string): PalletscopeError =>
    new PalletscopeError(
      'bad-file',
      `${file} is no types file${cause}. One holds an object of definitions, as in {"Address": "AccountId"}.`,
    );
  if (!isObject(content)) throw refusal('');
  if (Array.isArray(content.types) || isObject(content.spec) || isObject(content.typesBundle))
    throw refusal(", but a bundle of several chains' or versions' types. Copy out those of your runtime");
  return isObject(content.types) ? { types: content.types, path: ['types'] } : { types: content, path: [] };
}

export function readTypes(file: string): CustomTypes {
  return readTypesFile(file).types;
}
