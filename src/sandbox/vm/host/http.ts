/** The HTTP functions of `sp_io::offchain`. */
import { concat, utf8 } from '../../../base';
import { Reader, scale } from '../../../codec';
import type { Host, HostFunctions } from './host';

/** The variants of `HttpRequestStatus`, in order. `HttpError` has the first three, and counts from 1. */
const STATES = ['late', 'failed', 'invalid', 'finished'] as const;

export type HttpError = Exclude<(typeof STATES)[number], 'finished'>;

/** A deadline is in milliseconds since 1970. */
export interface Http {
  /** Gives the request's id, unless the method or the address is malformed. */
  start(method: string, address: string): number | undefined;
  addHeader(id: number, name: string, value: string): boolean;
  /** An empty chunk ends the body. */
  writeBody(id: number, chunk: Uint8Array): HttpError | undefined;
  /** For each request, its status code or why it has none. */
  wait(ids: readonly number[], deadline?: bigint): (number | HttpError)[];
  headers(id: number): [name: string, value: string][];
  /** Empty at the body's end. */
  readBody(id: number, most: number, deadline?: bigint): Uint8Array | HttpError;
}

const [OK, ERR] = [Uint8Array.of(0), Uint8Array.of(1)];

export function httpFunctions(host: Host): HostFunctions {
  const http = (): Http => host.environment.http as Http;
  const text = (span: bigint): string => host.memory.view(span).toString();
  const give = (...parts: Uint8Array[]): bigint => host.memory.give(concat(...parts));
  const fail = (error: HttpError): bigint => give(ERR, Uint8Array.of(STATES.indexOf(error) + 1));
  const deadlineAt = (span: bigint): bigint | undefined => {
    const reader = new Reader(host.memory.view(span));
    return reader.u8() ? BigInt(reader.unsigned(8)) : undefined;
  };
  return {
    'offchain_http_request_start@1': (method: bigint, address: bigint) => {
      const id = http().start(text(method), text(address));
      return id === undefined ? give(ERR) : give(OK, scale.integer(id, 2));
    },
    'offchain_http_request_add_header@1': (id: number, name: bigint, value: bigint) =>
      give(http().addHeader(id, text(name), text(value)) ? OK : ERR),
    'offchain_http_request_write_body@1': (id: number, chunk: bigint) => {
      const error = http().writeBody(id, host.memory.copy(chunk));
      return error ? fail(error) : give(OK);
    },
    'offchain_http_response_wait@1': (ids: bigint, deadline: bigint) => {
      const reader = new Reader(host.memory.view(ids));
      const states = http().wait(
        reader.list(() => Number(reader.unsigned(2))),
        deadlineAt(deadline),
      );
      const encoded = (state: number | HttpError): Uint8Array =>
        typeof state === 'number'
          ? concat(Uint8Array.of(STATES.indexOf('finished')), scale.integer(state, 2))
          : Uint8Array.of(STATES.indexOf(state));
      return give(scale.vector(states.map(encoded)));
    },
    'offchain_http_response_headers@1': (id: number) => {
      const encoded = (pair: string[]): Uint8Array => concat(...pair.map((part) => scale.sized(utf8(part))));
      return give(scale.vector(http().headers(id).map(encoded)));
    },
    'offchain_http_response_read_body@1': (id: number, buffer: bigint, deadline: bigint) => {
      const target = host.memory.view(buffer);
      const read = http().readBody(id, target.length, deadlineAt(deadline));
      if (typeof read === 'string') return fail(read);
      target.set(read);
      return give(OK, scale.integer(read.length, 4));
    },
  };
}
