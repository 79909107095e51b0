/** What the first release offered, and a copy of each of its stored formats, as it wrote them. Never edit those. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files';

export const RELEASED = join(ROOT, 'test/fixtures/version-1');

export const releasedText = (name) => readFileSync(join(RELEASED, name), 'utf8');

/** `commands` has each command's fields, or null for one whose argument is a row or a document. */
export const RELEASED_INTERFACE = JSON.parse(releasedText('interface.json'));
