/** Decides who answers a worker's request: one of `responses`, the record, an allowed host, or nobody. */
import { megabytes } from '../../base';
import {
  hostOf,
  httpUrl,
  type HttpAnswer,
  type HttpResponse,
  type OffchainOptions,
} from '../offchain-contract';
import { asBody, type Exchange } from './exchange';
import { sendRequest, startHttpThread, takeReplies, waitForReplies } from './http-client';
import type { HttpReply, HttpRequest } from './http-thread';
import type { Wait } from './requests';
import { Responses } from './responses';

/** docs/offchain.md states these. */
const MOST = { redirects: 5, recordedLetters: 32 * 2 ** 20 };
/** The time that a stalled host gets for a request, and for all that one command to the sandbox causes. */
const STALLED_MS = { request: 250, command: 400 };

export const RECORD_IS_FULL = `The recorded answers have reached ${megabytes(MOST.recordedLetters)}, so a replay gives this run earlier ones.`;

const REDIRECTS = [301, 302, 303, 307, 308];
const CREDENTIALS = /^(authorization|cookie|proxy-authorization|host)$/i;
const ABOUT_BODY = /^content-/i;

function refusalOf(host: string): string {
  return `${host} is not allowed. Add it to "hosts" in the offchain option, or give a stand-in in "responses".`;
}

/** As a browser would go on. */
function redirected(request: HttpRequest, status: number, to: URL): HttpRequest {
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const isElsewhere = to.origin !== new URL(request.url).origin;
  return {
    method: becomesGet ? 'GET' : request.method,
    url: to.href,
    headers: request.headers.filter(
      ([name]) => !(isElsewhere && CREDENTIALS.test(name)) && !(becomesGet && ABOUT_BODY.test(name)),
    ),
    body: becomesGet ? new Uint8Array() : request.body,
  };
}

export class Servers {
  isReplaying = false;
  private hosts = new Set<string>();
  private standIns = new Responses([]);
  private recorded = new Responses([]);
  private recordedLetters = 0;
  /** The host that each request is under way to. A run's end takes its own out. */
  private readonly underWay = new Map<Exchange, string>();
  /** Those that have left a worker waiting, and have not answered since. */
  private readonly stalled = new Set<string>();
  /** The milliseconds that each host has cost in vain during this command. */
  private readonly wasted = new Map<string, number>();

  useOptions({ hosts, responses }: OffchainOptions): void {
    this.standIns = new Responses(responses);
    this.hosts = new Set(hosts);
  }

  useRecord(recorded: readonly HttpResponse[]): void {
    this.recorded = new Responses(recorded);
    this.recordedLetters = recorded.reduce((sum, each) => sum + JSON.stringify(each).length, 0);
  }

  /** Comes before a run, outside of its time limit. */
  prepare(): void {
    if (this.hosts.size && !this.isReplaying) startHttpThread();
    takeReplies();
  }

  /** `earlier` are the requests that the run has made. */
  open(request: HttpRequest, block: number, earlier: readonly Exchange[]): Exchange {
    const { method, url } = request;
    const count = earlier.filter((each) => each.request.method === method && each.request.url === url).length;
    const standIn = this.standIns.find(method, url, block, count);
    if (standIn) return { request, source: 'responses', answer: standIn, waited: 0 };
    const exchange: Exchange = { request, source: 'server', waited: 0 };
    if (!this.isReplaying) {
      this.send(exchange, request, block, 0);
      return exchange;
    }
    // A new build may ask at other blocks than the one that made the record.
    const answer = this.recorded.find(method, url, block, count) ?? this.recorded.first(method, url);
    const host = hostOf(new URL(url));
    const refusedHost = this.hosts.has(host) ? undefined : host;
    const error = refusedHost ? refusalOf(host) : 'It has no recorded answer, and a replay sends nothing.';
    return {
      ...exchange,
      source: answer ? 'recording' : 'nowhere',
      answer: answer ?? { error },
      refusedHost,
    };
  }

  /** Sleeps until each has its answer, or has had its time. `end` is when the run has waited enough. */
  wait(waits: readonly Wait[], end: number): void {
    const start = performance.now();
    for (const { exchange, span } of waits) {
      const host = this.underWay.get(exchange) ?? '';
      const last = this.stalled.has(host) ? Math.min(end, start + STALLED_MS.request) : end;
      const own = start + span - exchange.waited;
      waitForReplies(() => !!exchange.answer, Math.min(own, last));
      if (exchange.answer) continue;
      exchange.waited = own < last ? span : Infinity;
      if (own >= last) exchange.answer = { hangs: true };
      if (!this.wasted.size) queueMicrotask(() => this.wasted.clear());
      this.wasted.set(host, (this.wasted.get(host) ?? 0) + performance.now() - start);
    }
  }

  /** For a run that has ended: no answer reaches these any more. */
  abandon(exchanges: readonly Exchange[]): void {
    for (const exchange of exchanges) {
      const host = this.underWay.get(exchange);
      this.underWay.delete(exchange);
      if (host && exchange.waited) this.stalled.add(host);
      exchange.answer ??= { hangs: true };
    }
  }

  /** Ends a run's requests. Gives what the record gains, and a note where it has no room. */
  close(exchanges: readonly Exchange[], block: number): { added: HttpResponse[]; notes: string[] } {
    const groups = new Map<string, Exchange[]>();
    this.abandon(exchanges);
    for (const exchange of exchanges) {
      const key = `${exchange.request.method} ${exchange.request.url}`;
      if (exchange.source !== 'responses' && !this.isReplaying)
        groups.set(key, [...(groups.get(key) ?? []), exchange]);
    }
    const added = [...groups.values()].flatMap((group) => {
      const { method, url } = (group[0] as Exchange).request;
      const answers = group.map(({ answer }) => answer as HttpAnswer);
      return this.recorded.gives(method, url, block, answers)
        ? []
        : answers.map((answer) => ({ url, method, block, ...answer }));
    });
    const letters = this.recordedLetters + (added.length && JSON.stringify(added).length);
    if (letters > MOST.recordedLetters) return { added: [], notes: [RECORD_IS_FULL] };
    this.recordedLetters = letters;
    this.recorded.add(added);
    return { added, notes: [] };
  }

  /** Every request to a server starts here, a redirected one too. */
  private send(exchange: Exchange, request: HttpRequest, block: number, redirects: number): void {
    const host = hostOf(new URL(request.url));
    const standIn = redirects ? this.standIns.find(request.method, request.url, block, 0) : undefined;
    if (standIn) {
      const { status, headers, body, hex, error, hangs } = standIn;
      return this.settle(exchange, { status, headers, body, hex, error, hangs });
    }
    if (!this.hosts.has(host)) {
      Object.assign(exchange, { refusedHost: host }, !redirects && { source: 'nowhere' });
      const lead = redirects ? `It was redirected to ${request.url}, and ` : '';
      return this.settle(exchange, { error: lead + refusalOf(host) });
    }
    if (this.stalled.has(host) && (this.wasted.get(host) ?? 0) > STALLED_MS.command) {
      if (!redirects) exchange.source = 'nowhere';
      return this.settle(exchange, { hangs: true });
    }
    this.underWay.set(exchange, host);
    sendRequest(request, (reply) => {
      if ('status' in reply) this.stalled.delete(host);
      if (!exchange.answer) this.receive(exchange, request, reply, block, redirects);
    });
  }

  private receive(
    exchange: Exchange,
    request: HttpRequest,
    reply: HttpReply,
    block: number,
    redirects: number,
  ): void {
    if ('error' in reply) return this.settle(exchange, reply);
    const { status, headers, body } = reply;
    const [location] = [headers.location ?? []].flat();
    if (!REDIRECTS.includes(status) || location === undefined)
      return this.settle(exchange, { status, headers, ...asBody(body) });
    const to = httpUrl(location, request.url);
    if (!to) return this.settle(exchange, { error: 'It was redirected to an address that is not of HTTP.' });
    if (redirects === MOST.redirects)
      return this.settle(exchange, { error: `It was redirected more than ${MOST.redirects} times.` });
    exchange.redirectedTo = to.href;
    this.send(exchange, redirected(request, status, to), block, redirects + 1);
  }

  /** An answer comes just after the last wait that missed it, so a replay needs no other clock. */
  private settle(exchange: Exchange, answer: HttpAnswer): void {
    this.underWay.delete(exchange);
    exchange.answer = exchange.waited ? { ...answer, delay: exchange.waited } : answer;
  }
}
