import { isolated, PalletscopeError, Signal, type Disposable } from '../base';
import type { Connection, ConnectionOptions, Outcome } from '../chain';
import { Clients } from './clients';
import { Schedule } from './schedule';
import { openNode, type ChainSource, type NodeSource, type Opened, type SandboxSource } from './source';

/** `reconnected`: the same node is back, with its blocks. `reloaded`: the same history, on a new worker. */
export type Arrival = 'new' | 'reconnected' | 'reloaded';

/** What it returns is disposed of when that connection is replaced. */
type Follower = (connection: Connection, arrival: Arrival) => Disposable[];

const RETRY_MS = { first: 250, longest: 4000 };

/** The chain under one name. It outlives its connections, and hands each to those who follow it. */
export class RunningChain {
  /** Fires when the connection, or `staleBecause`, has changed. */
  readonly changes = new Signal();
  readonly clients = new Clients();
  /** What becomes of each transaction that waited in the pool during a reload, by its hash there. */
  readonly carriedOver = new Map<string, Promise<Outcome>>();
  /** Stays set when contact is lost, so that views can go on showing what they had. */
  connection?: Connection;
  source?: ChainSource;
  readonly schedule = new Schedule();
  private lostBecause?: string;
  private readonly followers: Follower[] = [];
  private held: Disposable[] = [];
  private readonly endings = new Set<() => unknown>();
  private retry?: NodeJS.Timeout;

  constructor(readonly connectionOptions: () => ConnectionOptions) {}

  /** Why what the connection last knew may no longer be true. */
  get staleBecause(): string | undefined {
    return this.lostBecause ?? this.connection?.headProblem;
  }

  /** The connection, while it answers. */
  get answering(): Connection | undefined {
    return this.lostBecause ? undefined : this.connection;
  }

  /** The sandbox with its history, even if its worker has died. */
  get sandbox(): Opened<SandboxSource> | undefined {
    const { connection, source } = this;
    return connection && source?.kind === 'sandbox' ? { connection, source } : undefined;
  }

  require(): Connection {
    if (this.lostBecause) {
      const remedy =
        this.source?.kind === 'node'
          ? 'Palletscope is trying to reconnect.'
          : 'Restore it by reloading the runtime, or start a new one.';
      throw new PalletscopeError('contact-lost', `${this.lostBecause} ${remedy}`);
    }
    if (this.connection) return this.connection;
    throw new PalletscopeError('no-chain', 'There is no chain. Start the sandbox, or connect to a node.');
  }

  follow(follower: Follower): void {
    this.followers.push(follower);
  }

  /** `ending` runs when this chain is left for another or for none. A reload is not that. */
  onLeave(ending: () => unknown): Disposable {
    this.endings.add(ending);
    return { dispose: () => void this.endings.delete(ending) };
  }

  takeCarriedOver(hash = ''): Promise<Outcome> | undefined {
    const outcome = this.carriedOver.get(hash);
    this.carriedOver.delete(hash);
    return outcome;
  }

  get stay(): number {
    return this.schedule.stay;
  }

  /** Resolves once no other connection is on its way. */
  settled(): Promise<void> {
    return this.schedule.settled();
  }

  /** Runs `work` on the connection, as `Schedule.run` says. */
  use<T>(work: (connection: Connection) => T | Promise<T>, stay?: number): Promise<T> {
    return this.schedule.run(() => work(this.require()), stay);
  }

  readonly inTurn: Schedule['inTurn'] = (...given) => this.schedule.inTurn(...given);
  readonly replace: Schedule['replace'] = (work) => this.schedule.replace(work);

  async adopt({ connection, source }: Opened, arrival: Arrival, signal?: AbortSignal): Promise<Connection> {
    if (signal?.aborted) {
      await connection.close();
      signal.throwIfAborted();
    }
    const closing = this.release(arrival === 'reloaded', connection);
    if (arrival === 'new') this.schedule.leave();
    Object.assign(this, { connection, source });
    this.held = [
      connection.lost.on((reason) => this.lose(connection, source, reason)),
      connection.headProblems.on(() => this.changes.fire()),
      this.endClientsOnSilentUpgrade(connection),
    ];
    for (const follower of this.followers) isolated(() => this.held.push(...follower(connection, arrival)));
    this.changes.fire();
    await closing;
    if (arrival === 'new' && signal && this.connection !== connection) signal.throwIfAborted();
    return connection;
  }

  /** After this, nothing of the chain keeps the process alive. */
  async disconnect(): Promise<void> {
    const aborting = this.schedule.abort();
    const closing = this.release(false);
    this.schedule.leave();
    this.changes.fire();
    await Promise.all([closing, aborting]);
  }

  /** A client reads the metadata again only for a new `spec_version`, and a rebuild seldom has one. */
  private endClientsOnSilentUpgrade(connection: Connection): Disposable {
    let { specVersion } = connection.head.runtime;
    return connection.upgrades.on(() => {
      if (connection.isSandbox && connection.head.runtime.specVersion === specVersion)
        this.clients.switchTo(connection.clients, 'The sandbox has another runtime now.');
      ({ specVersion } = connection.head.runtime);
    });
  }

  private release(isReload: boolean, successor?: Connection): Promise<unknown> {
    const { connection } = this;
    clearTimeout(this.retry);
    for (const each of this.held.splice(0)) isolated(() => each.dispose());
    this.connection = this.source = this.lostBecause = undefined;
    this.clients.switchTo(
      successor?.clients,
      isReload ? 'The sandbox was reloaded.' : 'The sandbox was closed.',
    );
    const endings = isReload ? [] : [...this.endings];
    if (!isReload) for (const kept of [this.endings, this.carriedOver]) kept.clear();
    return Promise.allSettled([...endings.map((ending) => ending()), connection?.close()]);
  }

  private lose(connection: Connection, source: ChainSource, reason: string): void {
    this.lostBecause = reason;
    this.clients.switchTo(undefined, reason);
    this.changes.fire();
    if (source.kind === 'node') this.reconnect(connection, source, RETRY_MS.first);
  }

  /** What comes back on the port may be purged, or another chain, so everything is read again. */
  private reconnect(old: Connection, source: NodeSource, delay: number): void {
    const attempt = async (): Promise<void> => {
      const { connection } = await openNode(this.connectionOptions(), source);
      const isSame = connection.identity.genesis === old.identity.genesis;
      const known = isSame && (await connection.blockAt(old.head.hash).catch(() => undefined));
      if (this.connection === old) await this.adopt({ connection, source }, known ? 'reconnected' : 'new');
      else await connection.close();
    };
    this.retry = setTimeout(() => {
      attempt().catch(
        () => this.connection === old && this.reconnect(old, source, Math.min(delay * 2, RETRY_MS.longest)),
      );
    }, delay);
  }
}
