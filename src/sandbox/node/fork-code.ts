/** Puts the user's build in the place of a fork's code, as the fork starts. */
import { causeOf, PalletscopeError, plural } from '../../base';
import { upgradeRefusal } from '../../protocol';
import type { ChainFileSource } from '../contract';
import { prefetchForBlocks } from '../fork/prefetch';
import { Trap } from '../vm/guard';
import { readChainFile } from './chain-file';
import type { Sandbox } from './sandbox';

const LONGEST_MIGRATION = 100_000;
const STRETCH_MS = 250;

/** Runs the build's migrations to their end. The fork then has no earlier block to go back to. */
export function replaceCode(sandbox: Sandbox, source: ChainFileSource): void {
  const { blocks, code, notes } = sandbox;
  const { head } = blocks;
  const { runtime } = readChainFile(source);
  const refusal = upgradeRefusal(code.at(head).version, runtime.version);
  const failed = (cause: string): PalletscopeError =>
    new PalletscopeError(
      'runtime-failed',
      `${source.file} does not run on the state of block ${head.number}: ${cause}. To look into it, fork without "runtime", and upgrade in place.${refusal ? ` ${refusal}` : ''}`,
    );
  prefetchForBlocks(head.state, head.number, runtime.metadata);
  try {
    sandbox.upgrade(source, '');
    for (let stage; (stage = sandbox.migrate(STRETCH_MS).stage) !== 'done';) {
      if (stage === 'stuck') throw failed('a multi-block migration has failed');
      if (blocks.head.number - head.number > LONGEST_MIGRATION)
        throw failed(`a multi-block migration has not ended after ${plural(LONGEST_MIGRATION, 'block')}`);
    }
  } catch (error) {
    throw error instanceof Trap ? failed(causeOf(error).replace(/^The /, 'the ')) : error;
  }
  const more = blocks.head.number - head.number - 1;
  if (refusal) notes.push(refusal);
  if (more) notes.push(`A multi-block migration ran to its end, in ${plural(more, 'more block')}.`);
  blocks.floor = blocks.head.number;
}
