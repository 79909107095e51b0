import { MessageChannel } from 'node:worker_threads';
import { codeOf, messageOf } from '../base';
import type { NodeLink, NodeReply, NodeRequest } from '../sandbox';
import { NodeError } from './rpc';

/** Answers a worker that sleeps until it hears from a node. */
export class NodeAnswers {
  /** For the worker. Its port has to be transferred. */
  readonly link: NodeLink;
  private readonly channel = new MessageChannel();
  private readonly wake = new Int32Array(new SharedArrayBuffer(8));

  constructor(ask: (request: NodeRequest['node']) => Promise<unknown>) {
    const { port1, port2 } = this.channel;
    this.link = { replies: port2, wake: this.wake.buffer };
    const reply = (message: NodeReply): void => {
      port1.postMessage(message);
      this.rouse();
    };
    port1.on('message', ({ node }: NodeRequest) => {
      const { id } = node;
      ask(node).then(
        (result) => reply({ id, result }),
        (error: unknown) =>
          reply({
            id,
            error: messageOf(error),
            code: error instanceof NodeError ? undefined : codeOf(error),
          }),
      );
    });
  }

  /** The worker may have other chains to run, so it must not sleep on. */
  close(): void {
    Atomics.store(this.wake, 1, 1);
    this.rouse();
    this.channel.port1.close();
  }

  private rouse(): void {
    Atomics.store(this.wake, 0, 1);
    Atomics.notify(this.wake, 0);
  }
}
