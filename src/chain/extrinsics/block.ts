import { setImmediate } from 'node:timers/promises';
import { Cache, messageOf, PalletscopeError, type Hex } from '../../base';
import { storagePrefix, type CallValue, type Metadata, type Value } from '../../codec';
import {
  decodeExtrinsic,
  extrinsicHash,
  isUpgradedInPlace,
  withOrigins,
  type EventRecord,
  type Header,
} from '../../protocol';
import type { Delivery } from '../../sandbox';
import type { Connection } from '../connection';
import { withDeliveries } from '../deliveries';
import { withNotes, type Outcome } from '../outcome';
import { readRaw } from '../storage';
import { decodeEvents } from './events';
import { outcomeFrom } from './outcomes';
import { noteSeen } from './seen';

export interface ExtrinsicReport {
  readonly index: number;
  readonly hash: Hex;
  /** An address; null where it is not signed. */
  readonly signer: Value;
  /** Of a call that the sandbox dispatched from a chosen origin. */
  readonly origin?: Value;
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
  /** Those and the extrinsics' own, in the order that they occurred. */
  readonly allEvents: readonly EventRecord[];
  /** In a network: the hops of the messages that its hooks sent. */
  readonly deliveries?: readonly Delivery[];
  readonly problem?: string;
}

const MANY_EVENTS = 1000;
const EVENTS = { prefix: 'System', name: 'Events' };
const reports = new WeakMap<Connection, Cache<Hex, BlockReport>>();

async function read(connection: Connection, hash: Hex): Promise<BlockReport> {
  const { format } = connection;
  const [signed, stored] = await Promise.allSettled([
    connection.rpc.request<{ block: { header: Header; extrinsics: Hex[] } } | null>('chain_getBlock', [hash]),
    connection.rpc.request<Hex | null>('state_getStorage', [storagePrefix(EVENTS), hash]),
  ]);
  if (signed.status === 'rejected') throw signed.reason;
  if (!signed.value) throw new PalletscopeError('pruned', `The chain no longer has the block ${hash}.`);
  const { header, extrinsics: encoded } = signed.value.block;
  const number = Number(header.number);
  // Where the quick way has failed, the usual one gives the reason in our words.
  const [raw = null] =
    stored.status === 'fulfilled'
      ? [stored.value]
      : await readRaw(connection, { hash, number }, [storagePrefix(EVENTS)]);
  const parent =
    number && !isUpgradedInPlace(header) ? await connection.blockAt(header.parentHash) : undefined;
  const runBy = parent && !parent.hasPendingCode ? parent : await connection.blockAt(hash);
  const { metadata } = runBy.runtime;
  const sent = connection.member && (await connection.dev('dev_deliveries', hash));
  const { records, problem } = await decodeEvents(raw, metadata, format);
  // A block of many events is decoded in one turn of the event loop, and judged in the next.
  if (records.length > MANY_EVENTS) await setImmediate();
  const caused = encoded.map((): EventRecord[] => []);
  const events = records.filter((record) => !caused[record.extrinsic ?? -1]?.push(record));

  const extrinsics = withOrigins(header, encoded).map((bytes, index): ExtrinsicReport => {
    let decoded: Pick<ExtrinsicReport, 'signer' | 'origin' | 'call'> = { signer: null };
    const notes: string[] = [];
    try {
      decoded = decodeExtrinsic(bytes, metadata, format);
    } catch (error) {
      notes.push(`The extrinsic does not decode: ${messageOf(error)}`);
    }
    const ending = outcomeFrom(metadata, decoded.call, { records: caused[index] ?? [], problem });
    const outcome = {
      ...withDeliveries(withNotes(ending, notes), sent?.ofExtrinsics[index]),
      hash: extrinsicHash(bytes),
      block: number,
    };
    noteSeen(connection, outcome.hash, { block: hash, index });
    return {
      index,
      hash: outcome.hash,
      signer: decoded.signer,
      origin: decoded.origin,
      call: decoded.call,
      outcome,
    };
  });
  return {
    hash,
    number,
    parentHash: header.parentHash,
    metadata,
    extrinsics,
    events,
    allEvents: records,
    deliveries: sent?.ofHooks,
    problem,
  };
}

/** A block is read once, however many submissions and views ask for it. */
export function readBlock(connection: Connection, hash: Hex): Promise<BlockReport> {
  const cache = reports.get(connection) ?? new Cache<Hex, BlockReport>(16);
  reports.set(connection, cache);
  return cache.get(hash, () => read(connection, hash));
}
