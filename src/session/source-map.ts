import { resolve } from 'node:path';
import { InputError, isObject } from '../base';

/** The setting `debug.sourceMap`, with its folders on this machine made absolute. */
export function sourceMapFrom(given: unknown = {}, folder: string): Record<string, string> {
  if (!isObject(given) || !Object.values(given).every((each) => typeof each === 'string'))
    throw new InputError(
      'an object is needed, from a recorded folder to one on this machine, as in {"/build": "."}.',
      ['sourceMap'],
    );
  const local = (path: unknown): string =>
    resolve(folder, String(path).replace('${workspaceFolder}', folder));
  return Object.fromEntries(Object.entries(given).map(([from, to]) => [from, local(to)]));
}
