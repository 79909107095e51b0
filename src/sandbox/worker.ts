/** The worker's entry point. Its parent sends it a port for each sandbox. */
import { parentPort } from 'node:worker_threads';
import { answerOn } from './rpc/port';
import { prepareHashing } from './state/hashing';
import { prepareUnpacking } from './vm/unpack';

// Messages wait in a port until it has a listener.
void Promise.all([prepareHashing(), prepareUnpacking()]).then(() => parentPort?.on('message', answerOn));
