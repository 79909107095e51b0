/** Gives a failed check its line from the workspace's source, where the build's debug information has not. */
import { existsSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { reportStray } from '../base';
import { palletNamed, type Metadata } from '../codec';
import { panicFailure, statementsWith, type Failure, type Place } from '../errors';
import { failureSites, SourceIndex, type Located } from '../rust';
import type { Session } from '../session';

const FUNCTION = /\bfn\s+(\w+)/;
const STAGE = /^(?:pre_upgrade or )?(?:pre|post)_upgrade failed: /;
const VARIANT = /^\w+\.(\w+)(?::|$)/;

const indexes = new WeakMap<Session, SourceIndex>();

async function indexOf(session: Session): Promise<SourceIndex> {
  const { workspace, assets } = session.environment;
  if (workspace?.sources) return workspace.sources();
  const { folders } = await session.environment.sourcePlaces();
  const index = indexes.get(session) ?? new SourceIndex(folders, { grammarFolder: dirname(assets.worker) });
  indexes.set(session, index);
  return index;
}

function placeAt(index: SourceIndex, file: string, line: number): Place {
  const header = index
    .text(file)
    .split('\n', line)
    .findLast((text) => FUNCTION.test(text));
  return { function: FUNCTION.exec(header ?? '')?.[1] ?? '', file, line };
}

async function filesOf(crates: readonly Located['crate'][]): Promise<string[]> {
  const files: string[] = [];
  for (const crate of crates) files.push(...(await crate.files()).filter((file) => !crate.isTestFile(file)));
  return files;
}

function placesOfMessage(index: SourceIndex, files: readonly string[], message: string): Place[] {
  const variant = VARIANT.exec(message)?.[1];
  const search = (clue: string, isVariant?: boolean): Place[] =>
    files.flatMap((file) =>
      statementsWith(index.text(file), { clue, isVariant }).map(([line]) => placeAt(index, file, line)),
    );
  const literal = search(message);
  return literal.length || !variant ? literal : search(variant, true);
}

async function placeOf(index: SourceIndex, metadata: Metadata, failure: Failure): Promise<Place | undefined> {
  const { file, line } = failure.stack?.[0] ?? {};
  if (file) {
    const { places } = await failureSites(
      index,
      metadata,
      panicFailure({ message: '', file, line, column: 1 }),
    );
    if (places[0]) return placeAt(index, places[0].file, places[0].line + 1);
  }
  if (STAGE.test(failure.docs)) {
    const files = await filesOf(await index.workspaceCrates());
    const [only, other] = placesOfMessage(index, files, failure.docs.replace(STAGE, ''));
    return other ? undefined : only;
  }
  const [name = '', check] = failure.name.split('.');
  const pallet = check === 'try_state' ? palletNamed(metadata, name) : undefined;
  const located = pallet && (await index.locate(pallet));
  if (!located) return undefined;
  const files = await filesOf([located.crate]);
  // A call may raise the same error.
  const all = placesOfMessage(index, files, failure.docs);
  const [only, other] = all.length > 1 ? all.filter((place) => place.function.includes('try_state')) : all;
  if (only && !other) return only;
  const own = located.pallet.place?.file;
  for (const each of own ? [own, ...files] : files) {
    const at = index
      .text(each)
      .split('\n')
      .findIndex((text) => /^[^/]*\bfn\s+try_state\b/.test(text));
    if (at >= 0) return { function: 'try_state', file: each, line: at + 1 };
  }
  return undefined;
}

function lacksLine({ kind, stack }: Failure): boolean {
  const file = stack?.[0]?.file;
  return kind === 'invariant' && !(file && isAbsolute(file) && existsSync(file));
}

/** Other failures are left as they are. */
export async function withCheckLines(
  session: Session,
  metadata: Metadata,
  failures: readonly Failure[],
): Promise<Failure[]> {
  const placed: Failure[] = [];
  for (const failure of failures) {
    const place = lacksLine(failure)
      ? await placeOf(await indexOf(session), metadata, failure).catch(reportStray)
      : undefined;
    const isStage = place && /^(pre|post)_upgrade$/.test(place.function);
    const docs = isStage ? failure.docs.replace(STAGE, `${place.function} failed: `) : failure.docs;
    placed.push(place ? { ...failure, docs, stack: [place] } : failure);
  }
  return placed;
}

/** `pathOf` shortens the file's path. */
export function checkText({ name, docs, stack }: Failure, pathOf = (file: string): string => file): string {
  const { file, line } = stack?.[0] ?? {};
  return `${name}: ${docs}${file ? ` (${pathOf(file)}:${line})` : ''}`;
}
