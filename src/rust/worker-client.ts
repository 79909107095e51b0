/** Has jobs done in the worker. */
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { PalletscopeError } from '../base';
import type { Jobs } from './worker';

export interface JobRequest {
  readonly id: number;
  readonly name: keyof Jobs;
  readonly args: readonly unknown[];
}

export type JobReply = { readonly id: number } & ({ readonly result: unknown } | { readonly error: string });

const waiting = new Map<number, (reply: JobReply) => void>();
let worker: Worker | undefined;
let sent = 0;

function startWorker(folder: string): Worker {
  const started = new Worker(join(folder, 'rust-worker.js'), { execArgv: [] });
  let cause = 'the worker stopped';
  return started
    .on('message', (reply: JobReply) => waiting.get(reply.id)?.(reply))
    .on('error', ({ message }: Error) => (cause = message))
    .on('exit', () => {
      worker = undefined;
      for (const [id, settle] of [...waiting]) settle({ id, error: cause });
    });
}

export interface Job<Name extends keyof Jobs> {
  readonly name: Name;
  readonly args: Parameters<Jobs[Name]>;
  /** What its error starts with. */
  readonly failure: string;
}

/** `folder` holds the built worker, tree-sitter and its Rust grammar. An idle worker keeps no process alive. */
export async function inWorker<Name extends keyof Jobs>(
  folder: string,
  { name, args, failure }: Job<Name>,
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  const [id, own] = [++sent, (worker ??= startWorker(folder))];
  own.ref();
  own.postMessage({ id, name, args } satisfies JobRequest);
  const reply = await new Promise<JobReply>((resolve) => waiting.set(id, resolve));
  waiting.delete(id);
  if (!waiting.size) own.unref();
  if ('result' in reply) return reply.result as Awaited<ReturnType<Jobs[Name]>>;
  throw new PalletscopeError('bad-file', `${failure}: ${reply.error}`);
}
