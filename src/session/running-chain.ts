import {
  InputError,
  isolated,
  named,
  optionalText,
  PalletscopeError,
  quote,
  Signal,
  suggest,
  type Disposable,
} from '../base';
import type { Connection, ConnectionOptions, Outcome } from '../chain';
import { Clients } from './clients';
import type { History } from './history';
import { closeAll } from './network';
import { Schedule } from './schedule';
import { openNode, type ChainSource, type NodeSource, type Opened, type SandboxSource } from './source';

/**
 * `reconnected`: the same node is back, with its blocks. `reloaded`: the same history, on a new worker.
 * `switched`: another chain of the same network.
 */
export type Arrival = 'new' | 'reconnected' | 'reloaded' | 'switched';

/** What it returns is disposed of when that connection is replaced. */
type Follower = (connection: Connection, arrival: Arrival) => Disposable[];

const RETRY_MS = { first: 250, longest: 4000 };

/**
 * The chain under one name. It outlives its connections, and hands each to those who follow it.
 * A network's chains are members of the one whose place the network took. That host shows one of them as its own.
 */
export class RunningChain {
  /** Fires when the connection, or `staleBecause`, has changed. */
  readonly changes = new Signal();
  readonly clients = new Clients();
  /** What becomes of each transaction that waited in the pool during a reload, by its hash there. */
  readonly carriedOver = new Map<string, Promise<Outcome>>();
  /** Stays set when contact is lost, so that views can go on showing what they had. */
  connection?: Connection;
  source?: ChainSource;
  /** While it is served. */
  servedAt?: string;
  readonly schedule: Schedule;
  /** Itself, unless it is a member. */
  readonly host: RunningChain;
  /** Of a host. */
  members: readonly RunningChain[] = [];
  private shown?: RunningChain;
  private lostBecause?: string;
  private readonly followers: Follower[] = [];
  private held: Disposable[] = [];
  private readonly endings = new Set<() => unknown>();
  private retry?: NodeJS.Timeout;

  constructor(
    readonly connectionOptions: () => ConnectionOptions,
    host?: RunningChain,
    /** Of a member. It stands for the chain of this name in a later network too. */
    private readonly ownName?: string,
  ) {
    this.host = host ?? this;
    this.schedule = host?.schedule ?? new Schedule();
  }

  /** Its name in a network. */
  get name(): string | undefined {
    return this.connection?.member?.name;
  }

  /** The chains of its network, or else itself alone. */
  get all(): readonly RunningChain[] {
    return this.host.members.length ? this.host.members : [this.host];
  }

  /** Those of `all`, once they hold all that has happened so far. */
  async histories(): Promise<History[]> {
    const sources = this.all.flatMap(({ sandbox }) => sandbox?.source ?? []);
    await Promise.all(sources.map(({ recorder }) => recorder.catchUp()));
    return sources.map(({ history }) => history);
  }

  /** The one to work on. Without a name: a member itself, or the one that a host shows. */
  named(given?: unknown, field = 'chain'): RunningChain {
    const { members, shown } = this.host;
    const name = optionalText(given, field) ?? (members.length ? this.ownName : undefined);
    if (name === undefined) return shown ?? this.host;
    const found = named(
      members.map((member) => ({ name: member.ownName ?? '', member })),
      name,
    );
    if (found) return found.member;
    const names = members.map((member) => member.ownName ?? '');
    throw new InputError(
      names.length
        ? `the network has no chain ${quote(name)}. ${suggest(name, names)}`
        : 'no network is running, so no chain has a name. Leave this out, or run startNetwork.',
      [field],
    );
  }

  /** For a fork that is to take this chain's place, which would end the server that it reads from. */
  refuseOwnServer(url: string | undefined): void {
    const { hostname, port } = new URL(url ?? 'ws://none');
    const isOwn = ({ servedAt }: RunningChain): boolean => !!servedAt && new URL(servedAt).port === port;
    if (/^(127\.0\.0\.1|localhost)$/.test(hostname) && [this.host, ...this.all].some(isOwn))
      throw new InputError(
        'this is the address of the running sandbox, which the fork would close. Fork it from another window or another startSandbox, or export it as a chain spec and start that.',
        ['fork'],
      );
  }

  show(member: RunningChain): void {
    if (member === this.shown || !this.members.includes(member)) return;
    this.detach();
    this.attach((this.shown = member).sandbox as Opened, 'switched');
    if (member.lostBecause) this.lose(member.sandbox as Opened, member.lostBecause);
  }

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
    return this.schedule.run(() => {
      const connection = this.require();
      // News of a delivery comes on this chain's own port, and may be behind the answer on the sender's.
      return connection.member ? connection.sync().then(() => work(connection)) : work(connection);
    }, stay);
  }

  readonly inTurn: Schedule['inTurn'] = (...given) => this.schedule.inTurn(...given);
  readonly replace: Schedule['replace'] = (work) => this.schedule.replace(work);

  async adopt(opened: Opened, arrival: Arrival, signal?: AbortSignal): Promise<Connection> {
    await this.host.adoptAll([opened], arrival, signal);
    return opened.connection;
  }

  /** One chain, or all of a network, in the order that they were given. */
  async adoptAll(all: readonly Opened[], arrival: Arrival, signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) {
      await closeAll(all);
      signal.throwIfAborted();
    }
    const [first] = all as [Opened];
    const isReload = arrival === 'reloaded';
    const closing = this.release(isReload, all);
    if (arrival === 'new') this.schedule.leave();
    if (first.connection.member && !isReload)
      [this.shown] = this.members = all.map(
        ({ connection }) => new RunningChain(this.connectionOptions, this, connection.member?.name),
      );
    for (const [at, member] of this.members.entries()) {
      if (!isReload) member.clients.switchTo(all[at]?.connection.clients, '');
      member.attach(all[at] as Opened, arrival);
    }
    this.attach(this.shown?.sandbox ?? first, arrival);
    await closing;
    if (arrival === 'new' && this.all[0]?.connection !== first.connection) signal?.throwIfAborted();
  }

  /** After this, nothing of the chain keeps the process alive. */
  async disconnect(): Promise<void> {
    if (this.host !== this) return this.host.disconnect();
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

  private attach(opened: Opened, arrival: Arrival): void {
    const { connection, source } = opened;
    Object.assign(this, { connection, source });
    this.held = [
      connection.lost.on((reason) => this.lose(opened, reason)),
      connection.headProblems.on(() => this.changes.fire()),
      this.endClientsOnSilentUpgrade(connection),
    ];
    for (const follower of this.followers) isolated(() => this.held.push(...follower(connection, arrival)));
    this.changes.fire();
  }

  private detach(): void {
    clearTimeout(this.retry);
    for (const each of this.held.splice(0)) isolated(() => each.dispose());
    this.connection = this.source = this.lostBecause = undefined;
  }

  private release(isReload: boolean, successors: readonly Opened[] = []): Promise<unknown> {
    const { connection, members } = this;
    this.detach();
    if (!isReload) [this.members, this.shown] = [[], undefined];
    const released = members.map((member, at) =>
      member.release(isReload, isReload ? successors.slice(at) : []),
    );
    this.clients.switchTo(
      successors[0]?.connection.clients,
      isReload ? 'The sandbox was reloaded.' : 'The sandbox was closed.',
    );
    const endings = isReload ? [] : [...this.endings];
    if (!isReload) for (const kept of [this.endings, this.carriedOver]) kept.clear();
    return Promise.allSettled([...endings.map((ending) => ending()), connection?.close(), ...released]);
  }

  private lose({ connection, source }: Opened, reason: string): void {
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
