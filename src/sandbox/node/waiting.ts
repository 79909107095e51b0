/** Makes the blocks that have no room for a transaction, which waits for them as it would in a node's pool. */
import { variantOf, type StorageItem } from '../../codec';
import { itemKey } from '../../protocol';
import type { LogLine, Migration, Trace } from '../contract';
import type { Overlay } from '../state/overlay';
import type { Runtime } from '../vm/runtime';
import { BlockBuilder, type Base, type Block, type Settings } from './builder';
import { PlainItem } from './stored-values';
import { refusedTrace } from './tracing';

/** The most blocks that a transaction waits for. */
export const LONGEST_WAIT = 100;

const PROBLEMS = {
  full: `For ${LONGEST_WAIT} blocks, the runtime's hooks and inherents left no room for it. Check the weights that on_initialize returns, or advance past those blocks.`,
  migrating: `A multi-block migration is running, and would not end within ${LONGEST_WAIT} blocks. No transaction gets in before it has. Advance until it ends.`,
  stuck:
    'A multi-block migration has failed, and the chain takes no transaction while it is stuck. Rewind to before the upgrade.',
};

export type Hindrance = keyof typeof PROBLEMS;

export function gaveUpTrace(reason: Hindrance): Trace {
  return refusedTrace({ problem: PROBLEMS[reason] });
}

/** Where `pallet-migrations` notes how far it has come. */
function migrationCursor({ metadata }: Runtime): StorageItem | undefined {
  return metadata.pallets
    .find(({ calls }) => calls.some(({ name }) => name === 'force_set_cursor'))
    ?.storage.find(({ name }) => name === 'Cursor');
}

export function migrationCursorKey(runtime: Runtime): string | undefined {
  const cursor = migrationCursor(runtime);
  return cursor && itemKey(cursor.prefix, cursor.name);
}

/** Whether a multi-block migration has begun and not ended. */
export function isMigrating(runtime: Runtime, storage: Overlay): boolean {
  return !!new PlainItem(migrationCursor(runtime)).bytes(storage);
}

function isMigrationStuck(runtime: Runtime, storage: Overlay): boolean {
  return variantOf(new PlainItem(migrationCursor(runtime)).value(storage))[0] === 'Stuck';
}

/** Why a block has no room for a transaction that would fit into an empty one. */
export function hindranceIn({ takesTransactions, storage }: BlockBuilder, { runtime }: Base): Hindrance {
  return takesTransactions ? 'full' : isMigrationStuck(runtime, storage) ? 'stuck' : 'migrating';
}

/**
 * Gives `attempt` one block after another, also those that take no transaction, until it has a result.
 * `earlier` are the blocks before that one, which hold no transaction.
 * Where no block has room, there are none, and `refusal` says why.
 */
export function whenThereIsRoom<T>(
  first: Base,
  settings: Settings,
  attempt: (builder: BlockBuilder, base: Base) => T | undefined,
): { result: T; earlier: Block[] } | { refusal: Trace } {
  const earlier: Block[] = [];
  let [lines, isKept]: [LogLine[], boolean] = [[], false];
  const held = {
    ...settings,
    onLog: (line: LogLine) => (isKept ? settings.onLog(line) : void lines.push(line)),
  };
  try {
    for (let base = first; ;) {
      const builder = new BlockBuilder(base, held);
      const result = attempt(builder, base);
      if (result !== undefined) return { result, earlier };
      const hindrance = hindranceIn(builder, base);
      if (hindrance === 'stuck' || earlier.length === LONGEST_WAIT) {
        lines = [];
        return { refusal: gaveUpTrace(hindrance) };
      }
      const block = builder.seal();
      earlier.push(block);
      base = base.next(block);
    }
  } finally {
    isKept = true;
    for (const line of lines) settings.onLog(line);
  }
}

/** Makes the blocks of a multi-block migration, for about this long, and gives each to `keep`. */
export function migrateFor(
  milliseconds: number,
  first: Base,
  settings: Settings,
  keep: (block: Block) => void,
): Migration['stage'] {
  const deadline = performance.now() + milliseconds;
  for (let base = first; ;) {
    // The block after the migration is not made, so nothing of it may be logged.
    const lines: LogLine[] = [];
    const builder = new BlockBuilder(base, { ...settings, onLog: (line) => void lines.push(line) });
    if (builder.takesTransactions) return 'done';
    if (isMigrationStuck(base.runtime, builder.storage)) return 'stuck';
    const block = builder.seal();
    keep(block);
    for (const line of lines) settings.onLog(line);
    if (performance.now() >= deadline) return 'running';
    base = base.next(block);
  }
}
