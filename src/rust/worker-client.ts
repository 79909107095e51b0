/** Has Rust files parsed in a thread of their own. */
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { PalletscopeError } from '../base';
import type { FileFacts } from './facts';

export interface ParseRequest {
  readonly id: number;
  readonly text: string;
  readonly file: string;
  readonly module: readonly string[];
  readonly isTest: boolean;
}

export type ParseReply = { readonly id: number } & (
  { readonly facts: FileFacts } | { readonly error: string }
);

const waiting = new Map<number, (reply: ParseReply) => void>();
let worker: Worker | undefined;
let sent = 0;

function startWorker(folder: string): Worker {
  const started = new Worker(join(folder, 'rust-worker.js'), { execArgv: [] });
  let cause = 'the parser stopped';
  return started
    .on('message', (reply: ParseReply) => waiting.get(reply.id)?.(reply))
    .on('error', ({ message }: Error) => (cause = message))
    .on('exit', () => {
      worker = undefined;
      for (const [id, settle] of [...waiting]) settle({ id, error: cause });
    });
}

/** `folder` holds the built worker, tree-sitter and its Rust grammar. An idle worker keeps no process alive. */
export async function parseFile(request: Omit<ParseRequest, 'id'>, folder: string): Promise<FileFacts> {
  const [id, own] = [++sent, (worker ??= startWorker(folder))];
  own.ref();
  own.postMessage({ ...request, id });
  const reply = await new Promise<ParseReply>((resolve) => waiting.set(id, resolve));
  waiting.delete(id);
  if (!waiting.size) own.unref();
  if ('facts' in reply) return reply.facts;
  throw new PalletscopeError('bad-file', `${request.file} cannot be read as Rust: ${reply.error}`);
}
