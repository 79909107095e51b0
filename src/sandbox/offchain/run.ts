/**
 * One call of a runtime's offchain workers. It follows from its `RunStart` and from what `Outside` answers, so it
 * can be made again. It never sleeps: where it needs a server's answer it ends, and is made anew once that has come.
 */
import { blake2, megabytes, PalletscopeError, utf8 } from '../../base';
import { groupDigits, scale } from '../../codec';
import { encodeHeader, OFFCHAIN_WORKER } from '../../protocol';
import { LOG_LEVELS, type LogLine, type Panic } from '../contract';
import type { Block, Settings } from '../node/builder';
import { Overlay } from '../state/overlay';
import { get, withValue, type Trie } from '../state/trie';
import { guarded, orTrap, Trap } from '../vm/guard';
import type { Offchain } from '../vm/host/offchain';
import type { Runtime } from '../vm/runtime';
import type { Exchange } from './exchange';
import type { HttpRequest } from './http-thread';
import { WorkerKeys, type Key } from './keys';
import { Requests, type Requester, type Wait } from './requests';

/** A run that does more is taken for one that never ends. docs/offchain.md states these. */
const MOST = { requests: 64, transactions: 256, writes: 10_000, bytes: 32 * 2 ** 20 };
const KEPT_LOGS = 1000;
const PERSISTENT = 0;

export interface RunStart {
  readonly block: Pick<Block, 'number' | 'header' | 'state'>;
  /** The block's. */
  readonly time: number;
  readonly storage: Trie;
  readonly keys: readonly Key[];
  readonly isEthereum: boolean;
}

/** `index` counts a run's requests, or its transactions. */
export interface Outside {
  send(index: number, request: HttpRequest): Exchange;
  /** Gives the reason where the pool refuses it. */
  submit(index: number, extrinsic: Uint8Array): string | undefined;
  /** `index` counts the places at which the run may have to wait. */
  mayWait?(index: number): void;
}

/** Hears what the runtime's own logs and storage do not show. */
export interface Witness {
  log(line: LogLine): void;
  access?(kind: 'read' | 'write', key: string, value: Uint8Array | undefined): void;
}

/** The seconds that a run may compute, where an extrinsic may take `timeLimit`. */
export function workerTimeLimit(timeLimit: number): number {
  return Math.min(timeLimit, Math.max(2, timeLimit / 5));
}

export function hasWorkers(runtime: Runtime): boolean {
  return runtime.apiVersion('OffchainWorkerApi') !== undefined;
}

export class OffchainRun implements Offchain, Requester {
  readonly isValidator = true;
  readonly logs: LogLine[] = [];
  readonly written = new Set<string>();
  readonly keys: WorkerKeys;
  storage: Trie;
  time: bigint;
  hasUsedLocalKind = false;
  /** Set where it ended to wait for these. */
  waits?: Wait[];
  /** It was stopped at one of its limits. */
  isOverrun = false;
  panic?: Panic;
  private readonly used = { requests: 0, transactions: 0, writes: 0, bytes: 0, sent: 0, seeds: 0, waits: 0 };

  constructor(
    private readonly start: RunStart,
    private readonly outside: Outside,
    private readonly witness: Witness,
  ) {
    this.storage = start.storage;
    this.time = BigInt(start.time);
    this.keys = new WorkerKeys(start.keys, start.isEthereum);
  }

  /** What it writes to the chain's state is thrown away. `timeLimit` is the run's own. */
  call(runtime: Runtime, settings: Settings): void {
    const { logLevel, timeLimit } = settings;
    const { header, number, state } = this.start.block;
    const takesHeader = (runtime.apiVersion('OffchainWorkerApi') ?? 0) >= 2;
    const log = (line: LogLine): void => {
      if (LOG_LEVELS.indexOf(line.level) > LOG_LEVELS.indexOf(logLevel) || this.logs.length >= KEPT_LOGS)
        return;
      this.logs.push(line);
      settings.onLog(line);
    };
    const ended = orTrap(() =>
      guarded(timeLimit, () =>
        runtime.executor.call(
          OFFCHAIN_WORKER,
          takesHeader ? encodeHeader(header) : scale.integer(number, 4),
          {
            storage: new Overlay(state),
            logLevel,
            log,
            offchain: this,
            http: new Requests(this),
            keystore: () => this.keys,
          },
        ),
      ),
    );
    if (!(ended instanceof Trap) || this.waits) return;
    // The guard names the function that was entered last, which may be the pool's.
    if (ended.panic.isTimeout)
      this.stop(
        `The offchain workers ran for more than ${timeLimit} seconds, and were stopped. Look for an endless loop.`,
        ended.panic,
      );
    else this.panic = ended.panic;
  }

  /** For one whose time is up. */
  stop(message: string, panic?: Panic): void {
    this.panic = { ...panic, message, isTimeout: true };
    this.isOverrun = true;
    this.waits = undefined;
  }

  /** Each reading takes a millisecond, so that a loop which waits for the clock ends. */
  now(): bigint {
    return this.time++;
  }

  sleepUntil(time: bigint): void {
    if (time > this.time) this.time = time;
  }

  /** Not from the block's hash, which signatures make another in each replay. */
  randomSeed(): Uint8Array {
    return blake2(utf8(`seed ${this.used.seeds++} after block ${this.start.block.number}`));
  }

  get(kind: number, key: string): Uint8Array | undefined {
    if (!this.isKept(kind)) return undefined;
    const value = get(this.storage, key);
    this.witness.access?.('read', key, value);
    return value;
  }

  set(kind: number, key: string, value: Uint8Array | undefined): boolean {
    if (!this.isKept(kind)) return false;
    this.use('writes', 1, `wrote to its storage more than ${groupDigits(MOST.writes)} times`);
    this.use('bytes', key.length / 2 + (value?.length ?? 0), `wrote more than ${megabytes(MOST.bytes)}`);
    this.written.add(key);
    this.storage = withValue(this.storage, key, value);
    this.witness.access?.('write', key, value);
    return true;
  }

  submit(extrinsic: Uint8Array): boolean {
    this.use('transactions', 1, `sent more than ${MOST.transactions} transactions`);
    const refusal = this.outside.submit(this.used.transactions - 1, extrinsic);
    this.tell(
      refusal ? `The pool refused a transaction: ${refusal}` : 'The pool took a transaction.',
      !!refusal,
    );
    return !refusal;
  }

  count(): void {
    this.use('requests', 1, `made more than ${MOST.requests} requests`);
  }

  send(request: HttpRequest): Exchange {
    return this.outside.send(this.used.sent++, request);
  }

  mayWait(): void {
    const index = this.used.waits++;
    this.outside.mayWait?.(index);
  }

  suspend(waits: Wait[]): never {
    this.waits = waits;
    throw new PalletscopeError('cancelled', 'The worker waits for a server.');
  }

  tell(message: string, isProblem: boolean): void {
    this.witness.log({ level: isProblem ? 'warn' : 'info', target: 'offchain', message });
  }

  /** A node has no storage of the other kind. */
  private isKept(kind: number): boolean {
    this.hasUsedLocalKind ||= kind !== PERSISTENT;
    return kind === PERSISTENT;
  }

  private use(what: keyof typeof MOST, amount: number, excess: string): void {
    if ((this.used[what] += amount) <= MOST[what]) return;
    this.isOverrun = true;
    throw new PalletscopeError(
      'runtime-failed',
      `The worker ${excess} in one run, and was stopped. Look for an endless loop.`,
    );
  }
}
