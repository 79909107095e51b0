/** Sends requests through the HTTP thread, and sleeps until their replies. */
import { join } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { attendToOthers } from '../vm/meanwhile';
import type { HttpReply, HttpRequest, ThreadLink } from './http-thread';

const START_MS = 10_000;
/** After each such sleep, reads of the chain are answered. */
const SLEEP_MS = 20;

const expected = new Map<number, (reply: HttpReply) => void>();
let sent = 0;
/** All sandboxes of this thread share it, and it ends with this thread. */
let link: ThreadLink | undefined;

/** Its start is no part of the time that a server has. */
export function startHttpThread(): ThreadLink {
  if (link) return link;
  const { port1, port2 } = new MessageChannel();
  const wake = new Int32Array(new SharedArrayBuffer(4));
  const workerData: ThreadLink = { port: port2, wake };
  const thread = new Worker(join(__dirname, 'http-thread.js'), {
    workerData,
    transferList: [port2],
    execArgv: [],
  });
  thread.on('error', ({ message }) => {
    link = undefined;
    for (const tell of expected.values()) tell({ error: `${message}.` });
    expected.clear();
  });
  thread.unref();
  Atomics.wait(wake, 0, 0, START_MS);
  return (link = { port: port1, wake });
}

/** `onReply` is called from within `takeReplies`. */
export function sendRequest(request: HttpRequest, onReply: (reply: HttpReply) => void): void {
  expected.set(++sent, onReply);
  startHttpThread().port.postMessage({ id: sent, request });
}

export function takeReplies(): void {
  for (let received; link && (received = receiveMessageOnPort(link.port));) {
    const { id, reply } = received.message as { id: number; reply: HttpReply };
    const tell = expected.get(id);
    expected.delete(id);
    tell?.(reply);
  }
}

/** Takes replies until `isDone`, or until `end` on the clock of `performance.now`. */
export function waitForReplies(isDone: () => boolean, end: number): void {
  const { wake } = startHttpThread();
  for (;;) {
    const told = Atomics.load(wake, 0);
    takeReplies();
    const left = end - performance.now();
    if (isDone() || left <= 0) return;
    Atomics.wait(wake, 0, told, Math.min(left, SLEEP_MS));
    attendToOthers();
  }
}
