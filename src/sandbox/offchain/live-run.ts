/** Makes a run for the first time: its requests go out, and its transactions into the pool. */
import { plural } from '../../base';
import type { LogLine } from '../contract';
import type { Settings } from '../node/builder';
import type { HttpResponse, WorkerRun, WorkerTransaction } from '../offchain-contract';
import { Executor } from '../vm/executor';
import { patiently } from '../vm/guard';
import { Runtime, versionOf } from '../vm/runtime';
import { compile } from '../vm/wasm';
import { describeExchange, type Exchange } from './exchange';
import { changesOf, notesOn } from './report';
import { OffchainRun, type Outside, type RunStart } from './run';
import type { Servers } from './servers';

const KEPT_LINES = 2000;
/** So many times its limit may go into what a run computes again. docs/offchain.md states it. */
const REPEATING_SHARE = 1.5;

/** All that it takes to make a run again. */
export interface MadeRun {
  readonly runtime: Runtime;
  readonly start: RunStart;
  readonly exchanges: readonly Exchange[];
  readonly isOverrun: boolean;
}

interface LiveRun {
  readonly runtime: Runtime;
  readonly start: RunStart;
  readonly servers: Servers;
  readonly submit: (index: number, extrinsic: Uint8Array) => WorkerTransaction;
  readonly settings: Settings;
  /** For computing. Waiting for servers may take half of the chain's time limit besides. */
  readonly seconds: number;
}

interface Ended {
  readonly made: MadeRun;
  readonly run: OffchainRun;
  readonly report: WorkerRun;
  /** To the record. */
  readonly added: HttpResponse[];
  /** Its logs, with what it did in between. */
  readonly lines: LogLine[];
}

const instances = new WeakMap<Runtime, Runtime>();

/** The pool calls the runtime in the middle of a run, so the run needs an instance of its own. */
function secondInstance(runtime: Runtime): Runtime {
  const own =
    instances.get(runtime) ??
    Runtime.on(new Executor(compile(runtime.code), versionOf), runtime.code, runtime);
  instances.set(runtime, own);
  return own;
}

export function runLive({ runtime, start, servers, submit, settings, seconds }: LiveRun): Ended {
  const block = start.block.number;
  const [exchanges, transactions]: [Exchange[], WorkerTransaction[]] = [[], []];
  /** In milliseconds. Only what an attempt repeats is counted, since the rest may wait for a fork's node. */
  const left = { waiting: (settings.timeLimit * 1000) / 2, repeating: seconds * 1000 * REPEATING_SHARE };
  let began = 0;
  let reached = -1;
  let endedAt = -1;
  // A run that starts over finds what it has done already.
  const outside: Outside = {
    send: (index, request) => (exchanges[index] ??= servers.open(request, block, exchanges)),
    submit: (index, extrinsic) => (transactions[index] ??= submit(index, extrinsic)).refusal?.message,
    mayWait(index) {
      if ((reached = index) === endedAt) left.repeating -= performance.now() - began;
    },
  };
  const instance = secondInstance(runtime);
  servers.prepare();
  const attempt = (): { run: OffchainRun; lines: LogLine[] } => {
    const lines: LogLine[] = [];
    const log = (line: LogLine): void => void (lines.length < KEPT_LINES && lines.push(line));
    const run = new OffchainRun(start, outside, { log });
    began = performance.now();
    run.call(instance, { logLevel: settings.logLevel, timeLimit: seconds, onLog: log });
    return { run, lines };
  };
  let last: ReturnType<typeof attempt>;
  try {
    while ((last = patiently(attempt)).run.waits && left.repeating > 0) {
      const since = performance.now();
      servers.wait(last.run.waits, since + left.waiting);
      left.waiting -= performance.now() - since;
      endedAt = reached;
    }
  } catch (error) {
    servers.abandon(exchanges);
    throw error;
  }
  const { run, lines } = last;
  if (run.waits)
    run.stop(
      `The offchain workers were stopped after ${plural(exchanges.length, 'request')}. The sandbox starts a run over after each answer, and that took too long. Compute less before the requests, wait for them together, or raise sandbox.timeLimit.`,
    );
  const { added, notes } = servers.close(exchanges, block);
  const { logs, panic, isOverrun } = run;
  if (panic && !panic.file) lines.push({ level: 'error', target: 'offchain', message: panic.message });
  const hasSent = transactions.some(({ refusal }) => !refusal);
  const report: WorkerRun = {
    block,
    logs,
    requests: exchanges.map(describeExchange),
    transactions,
    changes: changesOf(run, start.storage),
    notes: [...notesOn(run, exchanges, hasSent), ...notes],
    panic,
  };
  return { made: { runtime, start, exchanges, isOverrun }, run, report, added, lines };
}
