/** The requests of one run, as the runtime sees them. `sc-offchain` is the reference. */
import { concat } from '../../base';
import { httpUrl, type HttpAnswer } from '../offchain-contract';
import type { Http, HttpError } from '../vm/host/http';
import { bodyOf, problemOf, type Exchange } from './exchange';
import type { HttpRequest } from './http-thread';

/** The worker would wait until `span` milliseconds after it sent this request. */
export interface Wait {
  readonly exchange: Exchange;
  readonly span: number;
}

/** What the requests need of their run. */
export interface Requester {
  /** Milliseconds since 1970. */
  time: bigint;
  /** Notes one more request, and ends a run that has too many. */
  count(): void;
  send(request: HttpRequest): Exchange;
  /** It has come to a place at which it may have to wait. */
  mayWait(): void;
  /** Ends the run, which is started again once these have had their time. */
  suspend(waits: Wait[]): never;
  /** Of what the runtime has just learned. */
  tell(text: string, isProblem: boolean): void;
}

interface Open {
  readonly method: string;
  readonly url: string;
  readonly headers: [string, string][];
  readonly chunks: Uint8Array[];
  sent?: { readonly exchange: Exchange; readonly time: bigint };
  /** Once the runtime has seen it. */
  answer?: HttpAnswer;
  unread?: Uint8Array;
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\uffff]*$/;

export class Requests implements Http {
  private readonly open = new Map<number, Open>();
  private started = 0;

  constructor(private readonly run: Requester) {}

  start(method: string, address: string): number | undefined {
    this.run.count();
    const url = TOKEN.test(method) ? httpUrl(address) : undefined;
    if (!url) {
      this.run.tell(
        'A request was not started: it needs a method, and an address with http:// or https://.',
        true,
      );
      return undefined;
    }
    // Node sends a method in capitals, and `responses` have it so.
    this.open.set(this.started, { method: method.toUpperCase(), url: url.href, headers: [], chunks: [] });
    return this.started++;
  }

  addHeader(id: number, name: string, value: string): boolean {
    const request = this.open.get(id);
    if (!request || request.sent || request.chunks.length || !TOKEN.test(name) || !HEADER_VALUE.test(value))
      return false;
    // Node writes a header's text as Latin-1.
    request.headers.push([name, Buffer.from(value).toString('latin1')]);
    return true;
  }

  writeBody(id: number, chunk: Uint8Array): HttpError | undefined {
    const request = this.open.get(id);
    if (!request || request.sent) return 'invalid';
    if (chunk.length) request.chunks.push(chunk);
    else this.send(request);
    return undefined;
  }

  wait(ids: readonly number[], deadline?: bigint): (number | HttpError)[] {
    this.run.mayWait();
    const waits = ids.flatMap((id) => {
      const request = this.open.get(id);
      if (!request || request.answer) return [];
      const { exchange, time } = this.send(request);
      // A deadline that has passed still takes what has come.
      const end = deadline === undefined || deadline > this.run.time ? deadline : this.run.time;
      return { request, exchange, time, span: end === undefined ? Infinity : Number(end - time) };
    });
    const undecided = waits.filter(({ exchange, span }) => !exchange.answer && exchange.waited < span);
    if (undecided.length) this.run.suspend(undecided);

    for (const { request, exchange, time, span } of waits) {
      const { answer } = exchange;
      const isInTime = !!answer && !answer.hangs && (answer.delay ?? 0) < span;
      if (isInTime) request.answer = answer;
      else if (deadline === undefined) request.answer = { error: problemOf(exchange) };
      const now = isInTime ? time + BigInt(answer.delay ?? 0) : (deadline ?? time);
      if (now > this.run.time) this.run.time = now;
      const problem = request.answer ? request.answer.error : 'No answer came before its deadline.';
      this.run.tell(`${request.method} ${request.url}: ${problem ?? answer?.status ?? 200}`, !!problem);
    }
    return ids.map((id) => {
      const request = this.open.get(id);
      if (!request?.answer) return request ? 'late' : 'invalid';
      if (request.answer.error === undefined) return request.answer.status ?? 200;
      this.open.delete(id);
      return 'failed';
    });
  }

  headers(id: number): [string, string][] {
    return Object.entries(this.open.get(id)?.answer?.headers ?? {}).flatMap(([name, all]) =>
      [all].flat().map((value): [string, string] => [name, value]),
    );
  }

  readBody(id: number, most: number, deadline?: bigint): Uint8Array | HttpError {
    const [state] = this.wait([id], deadline);
    if (typeof state === 'string') return state;
    const request = this.open.get(id) as Open;
    const unread = request.unread ?? bodyOf(request.answer as HttpAnswer);
    request.unread = unread.subarray(most);
    if (!unread.length) this.open.delete(id);
    return unread.subarray(0, most);
  }

  private send(request: Open): NonNullable<Open['sent']> {
    const { method, url, headers, chunks } = request;
    return (request.sent ??= {
      exchange: this.run.send({ method, url, headers, body: concat(...chunks) }),
      time: this.run.time,
    });
  }
}
