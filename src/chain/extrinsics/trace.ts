/** What the sandbox's host saw of an extrinsic, in the terms of an `Outcome`. */
import { fromHex, slicer, type Hex } from '../../base';
import { fieldsOf, itemsOf, storageName, type Format, type Metadata } from '../../codec';
import { readableText, type ChainEvent } from '../../display';
import { codeFailure, panicFailure, poolFailure, validityFailure, type Failure } from '../../errors';
import { anyItemOfKey, validityErrorOf } from '../../protocol';
import { logText, type RawChange, type Trace } from '../../sandbox';
import type { Connection } from '../connection';
import { withNotes, type Outcome, type StorageChange } from '../outcome';
import { withInvariants } from '../invariants';
import { decodeEntry } from '../storage';
import type { Applied } from '../weights/charge';
import { withWeightCheck } from '../weights/check';

/** More would hold up the editor, and tell nobody more. */
const MOST_CHANGES = 1000;

export function decodeChange([key, ...sides]: RawChange, metadata: Metadata, format: Format): StorageChange {
  const item = anyItemOfKey(metadata, key);
  const [before, after] = sides.map(
    (raw: Hex | null) =>
      (item && raw ? decodeEntry(item, key, raw, format) : undefined) ??
      (raw ? { keys: [], value: raw } : undefined),
  );
  return {
    storage: item ? storageName(item) : (readableText(key) ?? key),
    keys: (after ?? before)?.keys ?? [],
    ...(before && { before: before.value }),
    ...(after && { after: after.value }),
  };
}

export async function withTrace(
  connection: Connection,
  outcome: Outcome,
  trace: Trace,
  applied: Applied,
): Promise<Outcome> {
  const logs = trace.logs.map(logText);
  if (outcome.status === 'rejected') return { ...outcome, logs };
  const ending = outcome.events.findLast(({ name }: ChainEvent) =>
    /^System\.Extrinsic(Success|Failed)$/.test(name),
  )?.data;
  const info = fieldsOf(fieldsOf(ending).dispatch_info ?? itemsOf(ending).at(-1) ?? ending);
  const cut =
    trace.changes.length > MOST_CHANGES ? [`Only the first ${MOST_CHANGES} storage changes are listed.`] : [];
  const changes: StorageChange[] = [];
  const pause = slicer();
  for (const change of trace.changes.slice(0, MOST_CHANGES)) {
    await pause();
    changes.push(decodeChange(change, applied.metadata, connection.format));
  }
  const traced = {
    ...withInvariants(withNotes(outcome, cut), trace),
    changes,
    logs,
    cost: {
      weight: (trace.isUnweighed ? null : info.weight) ?? null,
      reads: trace.reads,
      writes: trace.writes,
    },
  };
  return withWeightCheck(connection, traced, applied, trace, info);
}

/** Why the extrinsic got into no block, if it did not. */
export function refusalIn({ panic, result, poolCode, problem }: Trace): Failure | undefined {
  if (poolCode) return codeFailure(poolCode);
  if (problem) return { ...poolFailure('Dropped'), docs: problem };
  const invalidity = result && validityErrorOf(fromHex(result));
  return panic ? panicFailure(panic) : invalidity ? validityFailure(invalidity) : undefined;
}
