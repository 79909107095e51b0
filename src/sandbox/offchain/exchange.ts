/** A request of a worker, and what became of it. */
import { isUtf8 } from 'node:buffer';
import { asBuffer, fromHex, shorten, toHex, utf8 } from '../../base';
import type { HttpAnswer, WorkerRequest } from '../offchain-contract';
import type { HttpRequest } from './http-thread';

const SHOWN_BYTES = 2000;

export interface Exchange {
  readonly request: HttpRequest;
  source: WorkerRequest['source'];
  /** The worker sees it once its `delay` has passed. */
  answer?: HttpAnswer;
  /** So many milliseconds of the worker's clock are known to have passed without an answer. */
  waited: number;
  refusedHost?: string;
  /** Where its last redirect led. */
  redirectedTo?: string;
}

export function bodyOf({ body = '', hex }: HttpAnswer): Uint8Array {
  return hex ? fromHex(hex) : utf8(body);
}

export function asBody(bytes: Uint8Array): Pick<HttpAnswer, 'body' | 'hex'> {
  return isUtf8(bytes) ? { body: asBuffer(bytes).toString() } : { hex: toHex(bytes) };
}

function startOf({ body, hex }: HttpAnswer): string | undefined {
  return shorten(hex ?? body ?? '', SHOWN_BYTES) || undefined;
}

/** Absent where a server has answered. */
export function problemOf({ answer }: Exchange): string | undefined {
  return !answer || answer.hangs ? 'No answer came while the worker waited.' : answer.error;
}

export function describeExchange(exchange: Exchange): WorkerRequest {
  const { request, source, answer = {}, refusedHost } = exchange;
  const problem = problemOf(exchange);
  return {
    method: request.method,
    url: request.url,
    sent: startOf(asBody(request.body)),
    source,
    ...(problem ? { problem, refusedHost } : { status: answer.status ?? 200, received: startOf(answer) }),
  };
}
