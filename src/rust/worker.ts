/** The entry point of the thread that parses Rust, which takes too long for the editor's own. */
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../base';
import type { ParseReply, ParseRequest } from './worker-client';
import { readFacts } from './read-file';
import { parseTrees } from './trees';

async function answer({ id, text, file, module, isTest }: ParseRequest): Promise<ParseReply> {
  try {
    return { id, facts: readFacts(await parseTrees(text, __dirname), file, module, isTest) };
  } catch (error) {
    return { id, error: messageOf(error) };
  }
}

parentPort?.on(
  'message',
  (request: ParseRequest) => void answer(request).then((reply) => parentPort?.postMessage(reply)),
);
