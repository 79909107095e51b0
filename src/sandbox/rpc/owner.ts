/** The methods that only the worker's parent may call. */
import { createHash } from 'node:crypto';
import { getHeapStatistics } from 'node:v8';
import { PalletscopeError, toHex, type Hex } from '../../base';
import { DEV_SUBSCRIPTIONS, type FileSummary, type LogLine, type OwnerMethods } from '../contract';
import { NodeLine } from '../fork/line';
import type { BlockStore } from '../node/block-store';
import type { Base, Settings } from '../node/builder';
import { readChainFile } from '../node/chain-file';
import { dryRun } from '../node/dry-run';
import { exportSpec } from '../node/export-spec';
import { replaceCode } from '../node/fork-code';
import { presetNames } from '../node/genesis';
import { descriptionOf } from '../node/journal';
import { rehearse } from '../node/rehearsal';
import { relayClock } from '../node/relay-clock';
import { RemoteNode } from '../node/remote';
import { Sandbox } from '../node/sandbox';
import { unvalidatedRun } from '../node/unvalidated-run';
import { differsUnder, newEntries, removedKeys } from '../state/difference';
import { entries } from '../state/trie';
import { guarded, patiently } from '../vm/guard';
import type { Service, Subscription } from './handler';
import { bytesParam, keyParam } from './params';

/** How many time limits the reading of a file may take. */
const INSPECT_PATIENCE = 6;
/** An output channel can take no more at once. */
const MOST_LOG_LINES = 2000;

/** What a port leads to: a chain of its own, or a link to a node. */
export interface PortState {
  readonly settings: Settings;
  sandbox?: Sandbox;
  remote?: RemoteNode;
}

function inspectFile(file: string, { timeLimit }: Settings): FileSummary {
  const { kind, runtime } = readChainFile({ file });
  const { specName, specVersion, apis } = runtime.version;
  return guarded(timeLimit * INSPECT_PATIENCE, () => ({
    kind,
    specName,
    specVersion,
    apis,
    presets: kind === 'spec' ? [] : presetNames(runtime),
    metadata: toHex(runtime.metadataBytes()),
  }));
}

/** The head's entries under a prefix. A fork gives only those that it has changed, and a removed one without a value. */
function* ownEntries({ head, fork }: BlockStore, prefix: Hex): Generator<[string, Uint8Array?]> {
  const [top, start] = [head.state.top, keyParam(prefix)];
  yield* fork ? newEntries(fork.block.state.top, top, start) : entries(top, start);
  if (fork) for (const key of removedKeys(fork.block.state.top, top, start)) yield [key];
}

function storageDigest(blocks: BlockStore, prefix: Hex): string {
  const hash = createHash('sha256');
  for (const [key, value] of ownEntries(blocks, prefix))
    hash.update(`${key} ${value?.length} `).update(value ?? '');
  return hash.digest('base64');
}

/** Lines go out together once the work at hand is done. */
function logSubscription(settings: Settings): Subscription {
  return {
    notification: 'dev_logs',
    unsubscribe: 'dev_unsubscribeLogs',
    open(notify) {
      const lines: LogLine[] = [];
      settings.onLog = (line) => {
        if (!lines.length) queueMicrotask(() => notify(lines.splice(0)));
        if (lines.length < MOST_LOG_LINES) lines.push(line);
      };
      return () => void (settings.onLog = () => undefined);
    },
  };
}

export function sandboxOf({ sandbox }: PortState): Sandbox {
  if (sandbox) return sandbox;
  throw new PalletscopeError('no-chain', 'The sandbox has not been started.');
}

export function ownerService(state: PortState): Service {
  const { settings } = state;
  let isRehearsed = false;
  const running = (): Sandbox => sandboxOf(state);
  const tryOn = <T>(at: Hex, work: (base: Base, settings: Settings) => T): T => {
    const { remote } = state;
    return remote
      ? remote.reading(settings, (patient) => work(remote.baseOn(at), patient))
      : patiently(() => work(running().baseOn(running().blocks.require(at)), settings));
  };
  const methods: OwnerMethods = {
    dev_start(options) {
      state.sandbox = new Sandbox(options, settings);
      if (options.fork?.replacesCode) replaceCode(state.sandbox, options);
      return state.sandbox.notes;
    },
    dev_forkPoint() {
      const { fork, floor } = running().blocks;
      return fork ? { block: fork.block.number, hash: fork.block.hash, first: floor } : null;
    },
    dev_configure({ logLevel = settings.logLevel, timeLimit = settings.timeLimit }) {
      Object.assign(settings, { logLevel, timeLimit });
      return null;
    },
    dev_hasRoom() {
      const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
      return used < limit / 4;
    },
    dev_inspect: (file) => inspectFile(file, settings),
    dev_attach(link) {
      state.remote = new RemoteNode(new NodeLine(link));
      return null;
    },
    dev_dryRun: (extrinsic, at) => tryOn(at, (base, patient) => dryRun(base, bytesParam(extrinsic), patient)),
    dev_unvalidatedRun: (extrinsic, at) =>
      tryOn(at, (base, patient) => unvalidatedRun(base, bytesParam(extrinsic), patient)),
    dev_relayClock: (question, at) => tryOn(at, (base, patient) => relayClock(base, question, patient)),
    dev_prepare() {
      const { fork } = running().blocks;
      const base = running().baseOn();
      if (fork && !isRehearsed) rehearse(fork, base, settings);
      isRehearsed = true;
      return base.runtime.metadata.version;
    },
    dev_nextRuntime: () => descriptionOf(running().baseOn().runtime),
    dev_advance: (count, withinMs) => running().advance(count, withinMs),
    dev_applyCalls: (calls) => running().applyCalls(calls),
    dev_replayBlocks: (lists) => running().replayBlocks(lists),
    dev_fund: (funding) => running().fund(funding),
    dev_removeStorage(prefix) {
      running().removeStorage(keyParam(prefix));
      return null;
    },
    dev_pool() {
      const { pool } = running();
      const ready = pool.ready().map(({ bytes }) => toHex(bytes));
      const future = pool.all
        .filter(({ announced, isOfWorker }) => announced === 'future' && !isOfWorker)
        .map(({ bytes }) => toHex(bytes));
      return { ready, future };
    },
    dev_dropFuture(hash) {
      const { pool } = running();
      const waiting = pool.all.find((each) => each.hash === hash && each.announced === 'future');
      if (waiting) pool.end(waiting);
      return !!waiting;
    },
    dev_storageDigests: (prefixes) => prefixes.map((prefix) => storageDigest(running().blocks, prefix)),
    dev_forkChanges: (prefix) => Array.from(ownEntries(running().blocks, prefix), ([key]): Hex => `0x${key}`),
    dev_changedPrefixes(prefixes, at) {
      const block = running().blocks.require(at);
      // Two of a node's states would have to be fetched to be compared.
      if (block.number <= running().blocks.origin.number) return prefixes;
      const parent = running().blocks.require(block.header.parentHash);
      return prefixes.filter((prefix) => differsUnder(parent.state.top, block.state.top, keyParam(prefix)));
    },
    dev_extrinsicTrace: (hash) => running().trace(hash) ?? null,
    dev_setBlockMode(mode) {
      running().setMode(mode);
      return null;
    },
    dev_holdTimer(isHeld) {
      running().isTimerHeld = isHeld;
      return null;
    },
    dev_upgradeRuntime(source, id) {
      running().upgrade(source, id);
      return running().blocks.head.hash;
    },
    dev_migrate: (withinMs) => running().migrate(withinMs),
    dev_exportSpec: () => exportSpec(running()),
  };
  return {
    methods: { ...methods },
    subscriptions: {
      [DEV_SUBSCRIPTIONS.logs]: logSubscription(settings),
      [DEV_SUBSCRIPTIONS.changes]: {
        notification: 'dev_change',
        unsubscribe: 'dev_unsubscribeChanges',
        open: (notify) => running().journal.listen(notify),
      },
    },
  };
}
