/** Moves and edits a chain that allows it: the sandbox, or Chopsticks. */
import { InputError, PalletscopeError, toHex, wholeNumber, within } from '../base';
import { decode, encode, entryKey, findStorage, normalKeys, storageName } from '../codec';
import type { ChainSummary, Connection } from './connection';

export const MOST_BLOCKS = 1_000_000;
/** About how long one step of a long advance takes, and so how soon it can be cancelled. */
const STEP_MS = 400;

interface Progress {
  readonly signal?: AbortSignal;
  readonly report?: (done: number) => void;
}

export function requireMethod(connection: Connection, method: string, action = 'do this'): void {
  if (connection.supports(method)) return;
  throw new PalletscopeError(
    'unsupported',
    `${connection.identity.name} cannot ${action}: its node has no ${method}. Use the sandbox, or a Chopsticks server.`,
  );
}

/** When cancelled, it stays at the block that it has reached. */
export async function advance(
  connection: Connection,
  blocks: unknown,
  { signal, report }: Progress = {},
): Promise<ChainSummary> {
  requireMethod(connection, 'dev_newBlock', 'make blocks on request');
  const count = wholeNumber(blocks, 'blocks', 0, MOST_BLOCKS);
  try {
    for (let done = 0, step = connection.isSandbox ? 50 : 1; done < count && !signal?.aborted;) {
      const [size, started] = [Math.min(step, count - done), performance.now()];
      await connection.dev('dev_newBlock', { count: size });
      done += size;
      report?.(done);
      step = Math.max(1, Math.floor((size * STEP_MS) / (performance.now() - started + 1)));
    }
  } finally {
    await connection.sync();
    connection.actions.fire({ kind: 'advance', block: connection.head.number });
  }
  return connection.summary;
}

export async function rewind(connection: Connection, to: unknown): Promise<ChainSummary> {
  requireMethod(connection, 'dev_setHead', 'go back');
  if (to === undefined) throw new InputError('the block to go back to is needed.', ['to']);
  const { hash, number } = await connection.blockAt(to);
  await connection.dev('dev_setHead', hash);
  await connection.sync(true);
  connection.actions.fire({ kind: 'rewind', block: number });
  return connection.summary;
}

export interface Write {
  storage?: unknown;
  keys?: unknown;
  value?: unknown;
  remove?: unknown;
}

export async function setStorage(
  connection: Connection,
  { storage, keys = [], value, remove }: Write,
): Promise<ChainSummary> {
  requireMethod(connection, 'dev_setStorage', 'have its storage edited');
  const { format } = connection;
  const item = findStorage(connection.metadata, storage);
  const key = entryKey(item, keys, format);
  if ((remove === true) === (value !== undefined))
    throw new InputError('give either "value" or "remove": true.');
  const bytes = remove === true ? undefined : within('value', () => encode(item.value, value, format));
  await connection.dev('dev_setStorage', [[key, bytes ? toHex(bytes) : null]]);
  await connection.sync(true);
  const kept = normalKeys(item, keys as unknown[], format);
  connection.actions.fire({
    kind: 'write',
    storage: storageName(item),
    keys: kept,
    value: bytes && decode(item.value, bytes, format),
    block: connection.head.number,
  });
  return connection.summary;
}

/** `action` completes "Only the sandbox can …". */
export function requireSandbox(connection: Connection, action: string): void {
  if (!connection.isSandbox)
    throw new PalletscopeError(
      'unsupported',
      `Only the sandbox can ${action}, and ${connection.identity.name} is a node.`,
    );
}
