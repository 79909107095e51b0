/** Moves and edits a chain that allows it: the sandbox, or Chopsticks. */
import { InputError, PalletscopeError, type Hex, type Unchecked } from '../base';
import { beforeFork } from '../sandbox';
import type { ChainSummary, Connection } from './connection';
import { KEYS_AT_ONCE } from './storage';
import { encodeWrite, MERGE_REMEDY, whenFieldsMissing, type StorageWrite } from './storage-write';

const ABILITIES = {
  dev_newBlock: 'make blocks on request',
  dev_setHead: 'go back',
  dev_setStorage: 'have its storage edited',
};

export function requireMethod(connection: Connection, method: keyof typeof ABILITIES): void {
  if (connection.supports(method)) return;
  throw new PalletscopeError(
    'unsupported',
    `${connection.identity.name} cannot ${ABILITIES[method]}: its node has no ${method}. Use the sandbox, or a Chopsticks server.`,
  );
}

/** `action` completes "Only the sandbox can …". */
export function requireSandbox(connection: Connection, action: string): void {
  if (!connection.isSandbox)
    throw new PalletscopeError(
      'unsupported',
      `Only the sandbox can ${action}, and ${connection.identity.name} is a node.`,
    );
}

/** How long the sandbox makes blocks before it answers, and so how soon a long advance can be cancelled. */
const STRETCH_MS = 1000;

/** Makes the next of `count` blocks, as many as take a short while, and resolves to their number. */
export async function advanceStretch(connection: Connection, count: number): Promise<number> {
  requireMethod(connection, 'dev_newBlock');
  try {
    if (connection.isSandbox) return await connection.dev('dev_advance', count, STRETCH_MS);
    if (count) await connection.dev('dev_newBlock', { count: 1 });
    return Math.min(count, 1);
  } finally {
    await connection.sync();
  }
}

export async function rewind(
  connection: Connection,
  to: unknown,
): Promise<ChainSummary & { notes?: string[] }> {
  requireMethod(connection, 'dev_setHead');
  if (to === undefined || to === null) throw new InputError('the block to go back to is needed.', ['to']);
  const first = connection.fork?.first ?? 0;
  // The node may have pruned that block, which is beside the point.
  if (typeof to === 'number' && to >= 0 && to < first) throw beforeFork(to, first);
  const { hash, number } = await connection.blockAt(to);
  if (number < first) throw beforeFork(number, first);
  const reached = await connection.dev('dev_setHead', hash);
  await connection.sync(true);
  if (!connection.member || reached === hash) return connection.summary;
  const { number: kept } = await connection.blockAt(reached);
  const outcome = kept > number ? 'they all stay. To undo them, choose an earlier block' : 'they all went';
  const note = `The chain is at block ${kept}. Block ${number} is among those of one step and its messages, so ${outcome}.`;
  return { ...connection.summary, notes: [note] };
}

async function writeEntries(connection: Connection, entries: [Hex, Hex | null][]): Promise<ChainSummary> {
  requireMethod(connection, 'dev_setStorage');
  await connection.dev('dev_setStorage', entries);
  await connection.sync(true);
  return connection.summary;
}

/** Without `value`, it removes the entry. `remedy` is the way out where the value lacks a field. */
export async function setStorage(
  connection: Connection,
  write: Unchecked<StorageWrite>,
  remedy = MERGE_REMEDY,
): Promise<ChainSummary> {
  return writeEntries(connection, [
    whenFieldsMissing(remedy, () => encodeWrite(connection.metadata, connection.format, write)),
  ]);
}

/** Removes every entry whose key starts with `prefix`. */
export async function removeStorage(connection: Connection, prefix: Hex): Promise<ChainSummary> {
  if (connection.isSandbox) {
    await connection.dev('dev_removeStorage', prefix);
    await connection.sync(true);
    return connection.summary;
  }
  const keys: Hex[] = [];
  for (let isLast = false; !isLast;) {
    const page = await connection.rpc.request<Hex[]>('state_getKeysPaged', [
      prefix,
      KEYS_AT_ONCE,
      keys.at(-1) ?? null,
    ]);
    keys.push(...page);
    isLast = page.length < KEYS_AT_ONCE;
  }
  // A listing starts after its prefix, which may be a key itself.
  return writeEntries(
    connection,
    [...new Set([prefix, ...keys])].map((key) => [key, null]),
  );
}
