/** Puts the user's build in the place of a fork's code, as the fork starts. */
import { causeOf, PalletscopeError, plural } from '../../base';
import { scale } from '../../codec';
import { keysNamed, NOW, upgradeRefusal } from '../../protocol';
import type { ChainFileSource } from '../contract';
import { prefetchForBlocks } from '../fork/prefetch';
import { Overlay } from '../state/overlay';
import { Trap } from '../vm/guard';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import { readChainFile } from './chain-file';
import type { Sandbox } from './sandbox';
import { numberIn, storedNumber } from './stored-values';

const LONGEST_MIGRATION = 100_000;
const STRETCH_MS = 250;

const SLOT_DURATION = 'AuraApi_slot_duration';

/** Aura numbers its slots by the time, so with longer ones the next number is one that has passed, which it refuses. */
function renumberSlots(sandbox: Sandbox, runtime: Runtime): void {
  const storage = new Overlay(sandbox.blocks.head.state);
  const [key] = keysNamed(runtime.metadata, 'CurrentSlot');
  if (!key || !runtime.executor.has(SLOT_DURATION)) return;
  const duration = numberIn(runtime.ask(SLOT_DURATION, NO_INPUT, storage));
  const slot = Math.floor(storedNumber(storage, NOW) / duration);
  if (!(slot < storedNumber(storage, key))) return;
  sandbox.setStorage([
    [key, scale.integer(slot, 8)],
    ...keysNamed(runtime.metadata, 'SlotInfo').map((each): [string, undefined] => [each, undefined]),
  ]);
  sandbox.notes.push(
    `Warning: the new code has a longer slot, of ${duration / 1000} s, so the fork has set CurrentSlot back. A chain makes no more blocks unless a migration does that. To check for one, fork without "runtime", and upgrade in place.`,
  );
}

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
    renumberSlots(sandbox, runtime);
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
