import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { requirePortableMetadata } from '../chain';
import type { Failure } from '../errors';
import { MissingFeatureError } from '../protocol';
import { withCheckLines } from './check-lines';
import { debugOptions } from './debug-options';
import { buildWithFeature } from './feature-build';
import type { Context, Operation } from './operation';

export interface InvariantsArgument {
  /** A build with the feature `try-runtime`, where the running one has none. */
  runtime?: string;
}

export interface InvariantsResult {
  passed: boolean;
  /** One for each pallet whose `try_state` fails. */
  errors: Failure[];
  /** Why the result may mislead. */
  notes?: string[];
}

function modified(file: string | undefined): number {
  return (file && statSync(file, { throwIfNoEntry: false })?.mtimeMs) || 0;
}

/** Metadata does not show that a `try_state` has changed, so the files' times have to. */
export async function outdatedNotes(
  { session, chain }: Context,
  build: string | undefined,
): Promise<string[]> {
  const index = session.environment.workspace?.sources?.();
  const [running, built] = [chain.sandbox?.source.history.builds.at(-1)?.file, modified(build)];
  if (!index || !build || !running || modified(running) <= built) return [];
  for (const crate of await index.workspaceCrates())
    for (const file of await crate.files())
      if (!crate.isTestFile(file) && modified(file) > built)
        return [
          `The checks are those of ${basename(build)}, which is older than ${basename(file)} and than the running build. Build it again with the feature "try-runtime".`,
        ];
  return [];
}

export const checkInvariantsOperation: Operation<InvariantsArgument, InvariantsResult> = {
  fields: ['runtime'],
  async run(context, { runtime }) {
    const { session, chain, stay } = context;
    await chain.use(
      async (connection) => requirePortableMetadata(await connection.currentHead(), 'That check'),
      stay,
    );
    const build = await buildWithFeature(context, 'try-runtime', runtime);
    return chain.use(async (connection) => {
      const [dev, head] = [await connection.dryRunner(), await connection.currentHead()];
      if (build && !(await dev('dev_canCheck', build, head.hash)))
        throw new MissingFeatureError('try-runtime', build);
      const debug = await debugOptions(session, connection, build);
      const report = await dev('dev_checkInvariants', head.hash, { build, debug });
      const errors = await withCheckLines(session, head.runtime.metadata, report.errors);
      const notes = report.notes.length ? report.notes : await outdatedNotes(context, build);
      return { passed: !errors.length, errors, ...(notes.length && { notes }) };
    }, stay);
  },
};
