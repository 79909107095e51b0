import { receiveMessageOnPort } from 'node:worker_threads';
import type { NodeLink, NodeReply, NodeRequest } from '../contract';
import type { Walk } from '../fork-contract';

export type Question<Method = string> = readonly [method: Method, ...params: unknown[]];

/** Asks a node through the worker's parent. Host functions are synchronous, so the worker sleeps meanwhile. */
export class NodeLine {
  private asked = 0;
  /** What was being asked when a time limit cut in. Its answers are still good for the same questions. */
  private open?: { text: string; replies: Map<number, NodeReply | undefined> };

  constructor(private readonly link: NodeLink) {}

  /** They travel together, and so cost one round trip. */
  ask(questions: readonly Question[], walk?: Walk): NodeReply[] {
    const text = JSON.stringify(questions);
    if (this.open?.text !== text) {
      const requests = questions.map(([method, ...params]) => ({ id: ++this.asked, method, params, walk }));
      for (const node of requests) this.link.replies.postMessage({ node } satisfies NodeRequest);
      this.open = { text, replies: new Map(requests.map(({ id }) => [id, undefined])) };
    }
    const { replies } = this.open;
    const signal = new Int32Array(this.link.wake);
    while ([...replies.values()].includes(undefined)) {
      Atomics.store(signal, 0, 0);
      const reply = receiveMessageOnPort(this.link.replies)?.message as NodeReply | undefined;
      if (reply && replies.has(reply.id)) replies.set(reply.id, reply);
      if (reply) continue;
      if (Atomics.load(signal, 1)) break;
      Atomics.wait(signal, 0, 0);
    }
    this.open = undefined;
    return [...replies].map(
      ([id, reply]) => reply ?? { id, error: 'The chain was closed.', code: 'cancelled' },
    );
  }
}
