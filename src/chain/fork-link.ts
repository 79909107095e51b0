/** Passes a fork's questions to its node. It sends only reads, reconnects, and backs off where it is told to. */
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, codeOf, duration, messageOf, PalletscopeError, Signal } from '../base';
import { FORK_METHODS, type ForkOptions, type NodeRequest, type Walk } from '../sandbox';
import { NodeAnswers } from './node-answers';
import { NodeError, Rpc } from './rpc';
import { openSocket, shownUrl } from './socket';
import type { Timeouts } from './timeouts';

const PAUSE_MS = { first: 100, longest: 5000 };
/** Substrate's own for a rate limit and for a busy server, and those of the usual providers. */
const LIMIT_CODES = [-32999, -32009, -32005, -32029, 429];
const LIMIT_WORDS = /rate.?limit|too many requests|limit (exceeded|reached)|throttl|response: (429|503)/i;

function isRateLimit(error: unknown): boolean {
  return (
    (error instanceof NodeError && LIMIT_CODES.includes(error.rpcCode)) || LIMIT_WORDS.test(messageOf(error))
  );
}

function cacheFolder(): string {
  const { PALLETSCOPE_FORK_CACHE: own, XDG_CACHE_HOME: shared } = process.env;
  return own ? resolve(own) : join(shared || join(homedir(), '.cache'), 'palletscope', 'forks');
}

/** Where `signal` aborts, a fork stops waiting for its node. */
export async function stoppingFetches<T>(
  { fork }: { readonly fork?: { readonly link: ForkLink } },
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!fork || !signal) return work();
  const cancel = (): void => fork.link.cancel();
  signal.addEventListener('abort', cancel);
  try {
    return await work();
  } catch (error) {
    throw signal.aborted && codeOf(error) === 'cancelled' ? signal.reason : error;
  } finally {
    signal.removeEventListener('abort', cancel);
    if (signal.aborted) fork.link.resume();
  }
}

export class ForkLink {
  /** Fires again and again while a piece of work goes through many of the node's entries. */
  readonly walks = new Signal<Walk>();
  private readonly answers = new NodeAnswers((request) => this.answer(request));
  private socket?: Promise<Rpc>;
  private stop = new AbortController();
  private waiting = 0;
  private isClosed = false;
  /** A node that has never answered, or has just been given up on, gets one try, so that each read fails at once. */
  private isGone = true;
  private hasAnswered = false;

  constructor(
    private readonly url: string,
    private readonly timeouts: Timeouts,
  ) {}

  /** As it may be shown. */
  get address(): string {
    return shownUrl(this.url);
  }

  get isWaiting(): boolean {
    return this.waiting > 0;
  }

  /** For the worker. `link.replies` has to be transferred. */
  get options(): Pick<ForkOptions, 'link' | 'node' | 'nodeId' | 'cacheFolder'> {
    // A hash would give a weak password away.
    const { host, pathname, search } = new URL(this.url);
    const nodeId = createHash('sha256')
      .update(host + pathname + search)
      .digest('hex')
      .slice(0, 32);
    return { link: this.answers.link, node: this.address, nodeId, cacheFolder: cacheFolder() };
  }

  /** So that the socket is there by the time that the worker is. */
  connectEarly(): void {
    this.connect().catch(() => undefined);
  }

  /** Fails the work that is waiting for the node, or else the next that does. */
  cancel(): void {
    this.stop.abort();
  }

  /** Takes back a `cancel` that has met no work. */
  resume(): void {
    if (this.stop.signal.aborted && !this.isClosed) this.stop = new AbortController();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.cancel();
    this.answers.close();
    await this.socket?.then((rpc) => rpc.close('The fork was closed.')).catch(() => undefined);
  }

  private async answer({ method, params, walk }: NodeRequest['node']): Promise<unknown> {
    if (!FORK_METHODS.some((each) => each === method))
      throw new PalletscopeError('not-allowed', `A fork does not send ${method} to its node.`);
    if (walk) this.walks.fire(walk);
    const { signal } = this.stop;
    const done = new AbortController();
    const cancelled = new Promise((_, reject) =>
      signal.addEventListener('abort', reject, { signal: done.signal }),
    );
    this.waiting++;
    try {
      signal.throwIfAborted();
      return await Promise.race([
        this.persist(method, params, AbortSignal.any([signal, done.signal])),
        cancelled,
      ]);
    } catch (error) {
      if (!signal.aborted) throw error;
      this.resume();
      const what = walk ? `${walk.by} was going through ${walk.storage}, and` : 'The wait for the node';
      throw new PalletscopeError('cancelled', `${what} was cancelled.`);
    } finally {
      this.waiting--;
      done.abort();
    }
  }

  private async persist(method: string, params: unknown[], signal: AbortSignal): Promise<unknown> {
    const node = `the node at ${this.address}`;
    const started = performance.now();
    let lostAt: number | undefined;
    for (let pause = PAUSE_MS.first; ; pause = Math.min(2 * pause, PAUSE_MS.longest)) {
      try {
        const result = await this.send(method, params, signal);
        [this.isGone, this.hasAnswered] = [false, true];
        return result;
      } catch (error) {
        const now = performance.now();
        if (isRateLimit(error)) {
          if (now - started > this.timeouts.request)
            throw new PalletscopeError(
              'node-error',
              `The fork cannot read its state: for ${duration(this.timeouts.request)}, ${node} has said that it gets too many requests. Try again later, or fork another node of that chain.`,
            );
        } else if (codeOf(error) !== 'contact-lost') throw error;
        else if (this.isGone || now - (lostAt ??= now) > this.timeouts.forkReconnect) {
          this.isGone = true;
          const cause = causeOf(error).replace(/\. Start a node there.*/, '');
          throw new PalletscopeError(
            'contact-lost',
            `The fork cannot reach ${node}. ${cause}. What it has read is still at hand. For the rest, check the address and that the node runs, and try again.`,
          );
        }
      }
      await sleep(pause, undefined, { signal });
    }
  }

  /** A request that gets no answer for a while is sent once more, and the first answer counts. */
  private async send(method: string, params: unknown[], signal: AbortSignal): Promise<unknown> {
    const rpc = await this.connect();
    this.isGone = false;
    const settled = new AbortController();
    const request = (): Promise<unknown> => rpc.request(method, params);
    const pause = (ms: number): Promise<void> =>
      sleep(ms, undefined, { signal: AbortSignal.any([signal, settled.signal]) });
    const { forkRepeat } = this.timeouts;
    const silence = (): never => {
      throw new PalletscopeError(
        'timeout',
        `What listens at ${this.address} does not answer as a Substrate node does. Check the address.`,
      );
    };
    const endings = [request(), pause(forkRepeat).then(request)];
    // Later on, a large answer may just take long.
    if (!this.hasAnswered && !method.startsWith('state_')) endings.push(pause(2 * forkRepeat).then(silence));
    return Promise.race(endings).finally(() => settled.abort());
  }

  private connect(): Promise<Rpc> {
    if (this.isClosed) return Promise.reject(new PalletscopeError('cancelled', 'The fork was closed.'));
    if (this.socket) return this.socket;
    const socket = openSocket(this.url).then((transport) => new Rpc(transport, this.timeouts.request));
    const forget = (): void => void (this.socket === socket && (this.socket = undefined));
    socket.then((rpc) => rpc.ended).then(forget, forget);
    return (this.socket = socket);
  }
}
