/** Moves and edits a chain that allows it: the sandbox, or Chopsticks. */
import { InputError, PalletscopeError, type Unchecked } from '../base';
import type { ChainSummary, Connection } from './connection';
import { encodeWrite, type StorageWrite } from './storage-write';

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

export async function advance(connection: Connection, count: number): Promise<ChainSummary> {
  requireMethod(connection, 'dev_newBlock');
  try {
    if (count) await connection.dev('dev_newBlock', { count });
  } finally {
    await connection.sync();
  }
  return connection.summary;
}

export async function rewind(connection: Connection, to: unknown): Promise<ChainSummary> {
  requireMethod(connection, 'dev_setHead');
  if (to === undefined || to === null) throw new InputError('the block to go back to is needed.', ['to']);
  await connection.dev('dev_setHead', (await connection.blockAt(to)).hash);
  await connection.sync(true);
  return connection.summary;
}

/** Without `value`, it removes the entry. */
export async function setStorage(
  connection: Connection,
  write: Unchecked<StorageWrite>,
): Promise<ChainSummary> {
  requireMethod(connection, 'dev_setStorage');
  await connection.dev('dev_setStorage', [encodeWrite(connection.metadata, connection.format, write)]);
  await connection.sync(true);
  return connection.summary;
}
