import { PalletscopeError, Signal, type Disposable } from '../base';
import { connect, readTypes, startSandbox, type Connection, type ConnectionOptions } from '../chain';
import type { StartOptions } from '../sandbox';
import { History } from '../scenario';
import { sandboxSettings } from './settings';

/** How the chain in use was reached, which is what it takes to reach it again. */
export type Origin =
  | { readonly kind: 'sandbox'; readonly options: Partial<StartOptions>; readonly history: History }
  | { readonly kind: 'node'; readonly url: string; readonly types?: string };

/** `isResumed` says that this is the chain of the last connection, with its blocks still there. */
type Follower = (connection: Connection, isResumed: boolean) => Disposable[];

const RETRY_MS = { first: 250, longest: 4000 };

/** The chain in use. The extension outlives its connections, and this hands each to the features. */
export class Session {
  /** Fires when the connection, or `staleBecause`, has changed. */
  readonly changes = new Signal();
  /** Stays set when contact is lost, so that views can go on showing what they had. */
  connection?: Connection;
  origin?: Origin;
  staleBecause?: string;
  private readonly followers: Follower[] = [];
  private held: Disposable[] = [];
  /** Counts the requests for a chain. Only the latest may win. */
  private wish = 0;
  private retry?: NodeJS.Timeout;

  constructor(private readonly connectionOptions: () => ConnectionOptions) {}

  /** The connection, while it answers. */
  get live(): Connection | undefined {
    return this.staleBecause ? undefined : this.connection;
  }

  require(): Connection {
    if (this.staleBecause)
      throw new PalletscopeError(
        'no-chain',
        `${this.staleBecause} ${this.origin?.kind === 'node' ? 'Palletscope is trying to reconnect.' : 'Restore it, or start a new one.'}`,
      );
    if (!this.connection)
      throw new PalletscopeError(
        'no-chain',
        'There is no chain. Run "Palletscope: Start Sandbox" or "Palletscope: Connect to Node" first.',
      );
    return this.connection;
  }

  /** What `follower` returns is disposed of when that connection is replaced. */
  follow(follower: Follower): void {
    this.followers.push(follower);
  }

  /** The chain in use carries on until the new one has started and `prepare` has finished. */
  async startSandbox(
    options: Partial<StartOptions>,
    prepare?: (connection: Connection) => Promise<void>,
  ): Promise<Connection> {
    const wish = ++this.wish;
    const connection = await startSandbox(this.connectionOptions(), { ...options, ...sandboxSettings() });
    const history = new History(connection);
    try {
      await prepare?.(connection);
    } catch (error) {
      await connection.close();
      throw error;
    }
    return this.adopt(wish, connection, { kind: 'sandbox', options, history });
  }

  async connect(url: string, types?: string): Promise<Connection> {
    const wish = ++this.wish;
    return this.adopt(wish, await this.open(url, types), { kind: 'node', url, types });
  }

  async disconnect(): Promise<void> {
    this.wish++;
    const closing = this.release();
    this.changes.fire();
    await closing;
  }

  dispose(): void {
    void this.disconnect();
  }

  private open(url: string, types: string | undefined): Promise<Connection> {
    return connect(url, this.connectionOptions(), types === undefined ? undefined : readTypes(types));
  }

  private release(): Promise<void> | undefined {
    const { connection } = this;
    clearTimeout(this.retry);
    for (const each of this.held.splice(0)) each.dispose();
    this.connection = this.origin = this.staleBecause = undefined;
    return connection?.close();
  }

  private async adopt(
    wish: number,
    connection: Connection,
    origin: Origin,
    isResumed = false,
  ): Promise<Connection> {
    if (wish !== this.wish) {
      await connection.close();
      throw new PalletscopeError('superseded', 'Another chain was asked for before this one was ready.');
    }
    const closing = this.release();
    Object.assign(this, { connection, origin });
    const lost = (reason: string): void => {
      this.staleBecause = reason;
      this.changes.fire();
      if (origin.kind === 'node') this.reconnect(connection, origin, RETRY_MS.first);
    };
    this.held = [
      connection.lost.on(lost),
      ...this.followers.flatMap((follower) => follower(connection, isResumed)),
    ];
    this.changes.fire();
    await closing;
    return connection;
  }

  /** What comes back on the port may be purged, or another chain, so everything is read again. */
  private reconnect(old: Connection, origin: Extract<Origin, { kind: 'node' }>, delay: number): void {
    const attempt = async (): Promise<void> => {
      const connection = await this.open(origin.url, origin.types);
      const known =
        connection.identity.genesis === old.identity.genesis
          ? await connection.blockAt(old.head.hash).catch(() => undefined)
          : undefined;
      await this.adopt(this.connection === old ? this.wish : -1, connection, origin, !!known);
    };
    this.retry = setTimeout(() => {
      attempt().catch(
        () => this.connection === old && this.reconnect(old, origin, Math.min(delay * 2, RETRY_MS.longest)),
      );
    }, delay);
  }
}
