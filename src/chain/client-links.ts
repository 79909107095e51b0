import type { ClientMessage } from '../sandbox';

/** One client's JSON-RPC with the sandbox, as text. */
export interface ClientLink {
  send(text: string): void;
  close(): void;
}

type Listener = (text: string, isAnswer: boolean) => void;

/** Other clients share the worker's port with its owner, so the owner hears of a change before they do. */
export class ClientLinks {
  private opened = 0;
  private readonly listeners = new Map<number, Listener>();

  constructor(private readonly post: (message: ClientMessage) => void) {}

  open(listener: Listener): ClientLink {
    const client = ++this.opened;
    this.listeners.set(client, listener);
    return {
      send: (text) => this.post({ client, text }),
      close: () => this.listeners.delete(client) && this.post({ client }),
    };
  }

  receive({ client, text = '', isAnswer = false }: ClientMessage): void {
    this.listeners.get(client)?.(text, isAnswer);
  }
}
