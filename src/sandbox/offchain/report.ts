/** What a person is told of a run. */
import { quote, sameBytes, toHex, type Hex } from '../../base';
import type { RawChange } from '../contract';
import type { WorkerRun } from '../offchain-contract';
import { get, type Trie } from '../state/trie';
import { Trap } from '../vm/guard';
import type { Exchange } from './exchange';
import type { OffchainRun } from './run';
import { RECORD_IS_FULL } from './servers';

const SHOWN = { entries: 100, bytes: 1000, problems: 5 };

function shownValue(value: Uint8Array | undefined): Hex | null {
  return value ? toHex(value.subarray(0, SHOWN.bytes)) : null;
}

export function shownEntries(all: Iterable<readonly [string, Uint8Array | undefined]>): [Hex, Hex | null][] {
  const shown: [Hex, Hex | null][] = [];
  for (const [key, value] of all) if (shown.push([`0x${key}`, shownValue(value)]) === SHOWN.entries) break;
  return shown;
}

export function changesOf({ written, storage }: OffchainRun, before: Trie): RawChange[] {
  return [...written].slice(0, SHOWN.entries).flatMap((key): RawChange[] => {
    const [old, now] = [get(before, key), get(storage, key)];
    return sameBytes(old, now) ? [] : [[`0x${key}`, shownValue(old), shownValue(now)]];
  });
}

/** `hasSent` says that the pool took one of its transactions. */
export function notesOn(
  { keys, hasUsedLocalKind, panic }: OffchainRun,
  exchanges: readonly Exchange[],
  hasSent: boolean,
): string[] {
  const remedy = 'Serve the sandbox and call author_insertKey';
  const notes = [
    ...[...keys.lacking].map(
      ([type, key]) =>
        `The keystore has no ${quote(type)} key ${toHex(key)}, so nothing was signed with it. ${remedy}.`,
    ),
    ...(hasSent ? [] : [...keys.offered]).map(
      (type) =>
        `It asked for keys of the type ${quote(type)}, and got the dev keys. ${remedy} to give it others.`,
    ),
    ...exchanges.flatMap(({ request, redirectedTo, refusedHost }) =>
      redirectedTo && !refusedHost
        ? `${request.url} was redirected to ${redirectedTo}. A node follows no redirect, so use that address.`
        : [],
    ),
    ...(panic?.isTimeout
      ? ['The clock stopped it, so a replay or a trace may get further, or less far.']
      : []),
    ...(hasUsedLocalKind
      ? ['It used StorageKind::LOCAL, which keeps nothing, as on a node. Use PERSISTENT.']
      : []),
  ];
  return [...new Set(notes)];
}

/** For a program, which has no cards. A panic's message may hold a number, so its place tells it from others. */
export function problemsIn(runs: readonly WorkerRun[]): string[] {
  const problems = new Map<string, string>();
  for (const { block, requests, transactions, notes, panic } of runs) {
    const note = (text: string, key = text): void => {
      if (!problems.has(key)) problems.set(key, `Offchain workers after block ${block}: ${text}`);
    };
    if (notes.includes(RECORD_IS_FULL)) note(RECORD_IS_FULL);
    for (const { method, url, problem } of requests)
      if (problem) note(`${method} ${url} failed. ${problem}`, problem);
    for (const { refusal } of transactions)
      if (refusal) note(`The pool refused a transaction. ${refusal.message}`);
    if (panic) note(new Trap(panic).message, `${panic.file}:${panic.line}`);
  }
  return [...problems.values()].slice(0, SHOWN.problems);
}
