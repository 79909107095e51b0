/** The thread that makes workers' requests. The sandbox's own sleeps while it waits, and so could read no socket. */
import { isUtf8 } from 'node:buffer';
import { request as http } from 'node:http';
import { request as https } from 'node:https';
import { workerData, type MessagePort } from 'node:worker_threads';
import { duration, megabytes, messageOf } from '../../base';

export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: readonly (readonly [name: string, value: string])[];
  readonly body: Uint8Array;
}

export type HttpReply =
  { status: number; headers: Record<string, string | string[]>; body: Uint8Array } | { error: string };

/** The first Int32 of `wake` counts what this thread has told: that it is ready, and then each reply. */
export interface ThreadLink {
  readonly port: MessagePort;
  readonly wake: Int32Array;
}

/** docs/offchain.md states these. */
const MOST = { bodyBytes: 8 * 2 ** 20, milliseconds: 30_000, open: 64 };

const { port, wake } = workerData as ThreadLink;
/** What ends each of those that are under way, oldest first. */
const open = new Set<(reply: HttpReply) => void>();

function signal(): void {
  Atomics.add(wake, 0, 1);
  Atomics.notify(wake, 0);
}

/** Node reads a header's bytes as Latin-1, and a worker gets its text as UTF-8. */
function asSent(text: string): string {
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : text;
}

/** One exchange. It follows no redirect, so it reaches no host but the one that was checked. */
function exchange({ method, url, headers, body }: HttpRequest, end: (reply: HttpReply) => void): () => void {
  const request = (url.startsWith('https:') ? https : http)(url, { method, agent: false }, (response) => {
    const chunks: Buffer[] = [];
    let length = 0;
    response.on('error', (error) => end({ error: `Its answer broke off: ${messageOf(error)}.` }));
    response.on('data', (chunk: Buffer) => {
      if ((length += chunk.length) <= MOST.bodyBytes) chunks.push(chunk);
      else end({ error: `Its answer is longer than ${megabytes(MOST.bodyBytes)}.` });
    });
    response.on('end', () => {
      const named = Object.entries(response.headersDistinct).map(([name, all = []]) => {
        const texts = all.map(asSent);
        return [name, texts.length === 1 ? (texts[0] as string) : texts] as const;
      });
      end({
        status: response.statusCode as number,
        headers: Object.fromEntries(named),
        body: Buffer.concat(chunks),
      });
    });
  });
  // The error for a name with several addresses has a code, and no message.
  request.on('error', ({ message, code }: NodeJS.ErrnoException) => end({ error: `${message || code}.` }));
  for (const [name, value] of headers) request.appendHeader(name, value);
  if (body.length && !request.hasHeader('content-length')) request.setHeader('content-length', body.length);
  request.end(body);
  return () => void request.destroy();
}

port.on('message', ({ id, request }: { id: number; request: HttpRequest }) => {
  let abort: (() => void) | undefined;
  const end = (reply: HttpReply): void => {
    if (!open.delete(end)) return;
    clearTimeout(timer);
    abort?.();
    port.postMessage({ id, reply });
    signal();
  };
  const timer = setTimeout(end, MOST.milliseconds, { error: `No answer in ${duration(MOST.milliseconds)}.` });
  if (open.add(end).size > MOST.open) [...open][0]?.({ error: 'Too many requests were unanswered.' });
  try {
    abort = exchange(request, end);
  } catch (error) {
    end({ error: `${messageOf(error)}.` });
  }
});
signal();
