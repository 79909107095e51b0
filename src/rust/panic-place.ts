/** From the path in a panic's message to a file of this machine. */
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { fieldsOf } from '../codec';
import type { Failure } from '../errors';
import { folderAbove } from './cargo';
import type { Place } from './facts';
import type { Located, SourceIndex } from './workspace';

/** A panic's path is relative to wherever the runtime was built, so it is matched by its end. */
export async function panicPlace(
  index: SourceIndex,
  failure: Failure,
  caller: Located | undefined,
): Promise<Place | undefined> {
  const { file, line, column } = fieldsOf(failure.detail);
  if (typeof file !== 'string' || !file.endsWith('.rs')) return undefined;
  const names = file.split(/[\\/]/).filter((name) => name && name !== '..');
  const isPortable = !isAbsolute(file) && !/^\w:/.test(file);
  let found: string | undefined;
  for (const { folder } of [...(caller ? [caller.crate] : []), ...(await index.workspaceCrates())]) {
    // Of another machine's path, at least the crate's own folder has to match.
    for (let skip = 0; !found && skip <= (isPortable ? 0 : names.length - 3); skip++) {
      const tail = names.slice(skip);
      const base = folderAbove(
        folder,
        (each) => join(each, ...tail).startsWith(folder) && existsSync(join(each, ...tail)),
      );
      found = base && join(base, ...tail);
    }
  }
  return found ? { file: found, line: Number(line) - 1, column: Number(column) - 1, length: 0 } : undefined;
}
