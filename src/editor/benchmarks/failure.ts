/** What a benchmark's failure says, and where it is. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isObject } from '../../base';
import { valuesText, type Failed } from '../../bench';
import type { Place } from '../../rust';
import { pathBelow } from '../runtime/build-inputs';
import { workspaceFolders } from '../settings';

export function failureText({ error: { kind, name, docs, detail }, at = {} }: Failed): string {
  const message =
    kind === 'panic' && isObject(detail) && typeof detail.message === 'string' ? detail.message : undefined;
  const text =
    message === undefined ? (docs.includes(name) ? docs : `${name}: ${docs}`) : `Panic: ${message}`;
  return Object.keys(at).length ? `At ${valuesText(at)}: ${text}` : text;
}

function foldersUp(folder: string): string[] {
  return dirname(folder) === folder ? [] : [folder, ...foldersUp(dirname(folder))];
}

/**
 * The innermost line in the workspace that the failure names. Where it names none there, the benchmark's `own`
 * place is nearer to the cause than the SDK's is.
 */
export function failurePlace(
  { error: { stack = [], detail } }: Failed,
  own: Place | undefined,
): Place | undefined {
  const [folders, named] = [workspaceFolders(), [...stack, ...(isObject(detail) ? [detail] : [])]];
  // A panic's path starts from the root of its Cargo workspace, which may lie below the open folder.
  const roots = [...(own ? foldersUp(dirname(own.file)) : []).toReversed(), ...folders];
  const places = named.flatMap(({ file, line }): Place[] => {
    if (typeof file !== 'string' || typeof line !== 'number') return [];
    const found = [...roots, ''].map((root) => resolve('/', root, file)).find(existsSync);
    return found ? [{ file: found, line: Math.max(0, line - 1), column: 0, length: 0 }] : [];
  });
  const isOwn = ({ file }: Place): boolean => folders.some((folder) => pathBelow(folder, file));
  return places.find(isOwn) ?? (own && isOwn(own) ? own : (places[0] ?? own));
}
