import { setImmediate } from 'node:timers/promises';
import { Cache, fromHex, messageOf, PalletscopeError, type Hex } from '../../base';
import { storagePrefix, type CallValue, type Metadata, type Value } from '../../codec';
import { decodeExtrinsic, extrinsicHash, isUpgradedInPlace, type Header } from '../../protocol';
import type { Connection } from '../connection';
import type { Outcome } from '../outcome';
import { readRaw } from '../storage';
import { decodeEvents, type EventRecord } from './events';
import { resultOf } from './result';

export interface ExtrinsicReport {
  readonly index: number;
  readonly hash: Hex;
  /** An address; null where it is not signed. */
  readonly signer: Value;
  /** Absent where it does not decode. */
  readonly call?: CallValue;
  readonly outcome: Outcome;
}

/** What happened in a block. */
export interface BlockReport {
  readonly hash: Hex;
  readonly number: number;
  readonly parentHash: Hex;
  /** That of the runtime which ran the block. */
  readonly metadata: Metadata;
  readonly extrinsics: readonly ExtrinsicReport[];
  /** Those that no extrinsic caused. */
  readonly events: readonly EventRecord[];
  readonly problem?: string;
}

const MANY_EVENTS = 1000;
const EVENTS = { prefix: 'System', name: 'Events' };
const reports = new WeakMap<Connection, Cache<Hex, BlockReport>>();

async function read(connection: Connection, hash: Hex): Promise<BlockReport> {
  const { format } = connection;
  const signed = await connection.rpc.request<{ block: { header: Header; extrinsics: Hex[] } } | null>(
    'chain_getBlock',
    [hash],
  );
  if (!signed) throw new PalletscopeError('pruned', `The chain no longer has the block ${hash}.`);
  const { header, extrinsics: encoded } = signed.block;
  const number = Number(header.number);
  const [[raw = null], runBy] = await Promise.all([
    readRaw(connection, { hash, number }, [storagePrefix(EVENTS)]),
    connection.blockAt(number && !isUpgradedInPlace(header) ? header.parentHash : hash),
  ]);
  const { metadata } = runBy.runtime;
  const { records, problem } = decodeEvents(raw, metadata, format);
  // A block of many events is decoded in one turn of the event loop, and judged in the next.
  if (records.length > MANY_EVENTS) await setImmediate();
  const caused = encoded.map((): EventRecord[] => []);
  const events = records.filter((record) => !caused[record.extrinsic ?? -1]?.push(record));

  const extrinsics = encoded.map((hex, index): ExtrinsicReport => {
    const bytes = fromHex(hex);
    const own = caused[index] ?? [];
    const notes: string[] = [];
    let decoded: Pick<ExtrinsicReport, 'signer' | 'call'> = { signer: null };
    try {
      decoded = decodeExtrinsic(bytes, metadata, format);
    } catch (error) {
      notes.push(`The extrinsic does not decode: ${messageOf(error)}`);
    }
    const outcome: Outcome = {
      ...resultOf(metadata, decoded.call, own),
      hash: extrinsicHash(bytes),
      block: number,
    };
    // Without its last event, nothing says that it succeeded.
    if (outcome.status === 'success' && !own.some(({ name }) => name === 'System.ExtrinsicSuccess')) {
      outcome.status = 'unknown';
      notes.push(problem ?? 'The block has no event that says how it ended.');
    }
    if (notes.length) outcome.notes = [...(outcome.notes ?? []), ...notes];
    return { index, hash: outcome.hash as Hex, signer: decoded.signer, call: decoded.call, outcome };
  });
  return { hash, number, parentHash: header.parentHash, metadata, extrinsics, events, problem };
}

/** A block is read once, however many submissions and views ask for it. */
export function readBlock(connection: Connection, hash: Hex): Promise<BlockReport> {
  const cache = reports.get(connection) ?? new Cache<Hex, BlockReport>(16);
  reports.set(connection, cache);
  return cache.get(hash, () => read(connection, hash));
}
