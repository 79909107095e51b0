/** Finds an extrinsic by its hash, which a node cannot. The sandbox can, and needs none of this. */
import { setNewest, type Hex } from '../../base';
import type { RunTarget } from '../../sandbox';
import type { Connection } from '../connection';

const REMEMBERED = 10_000;
const seen = new WeakMap<Connection, Map<Hex, RunTarget>>();

export function noteSeen(connection: Connection, hash: Hex, target: RunTarget): void {
  if (connection.isSandbox) return;
  const known = seen.get(connection) ?? new Map<Hex, RunTarget>();
  seen.set(connection, known);
  // A node refuses an extrinsic that is sent again, which says nothing new of it.
  if ('extrinsic' in target && 'block' in (known.get(hash) ?? {})) return;
  setNewest(known, hash, target, REMEMBERED);
}

/** What to run again for the extrinsic with this hash. */
export function targetOfHash(connection: Connection, hash: Hex): RunTarget {
  return seen.get(connection)?.get(hash) ?? { hash };
}
