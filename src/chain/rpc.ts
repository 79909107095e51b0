/** JSON-RPC over a WebSocket or a worker's port. */
import { isObject, PalletscopeError, type ErrorCode } from '../base';
import { textOf, type Value } from '../codec';

export interface Transport {
  send(message: object, transfer?: readonly object[]): void;
  listen(onMessage: (message: unknown) => void, onEnd: (reason: string) => void): void;
  close(): Promise<void>;
}

/** The node's answer was an error. The sandbox adds our own code to those that are ours. */
export class NodeError extends PalletscopeError {
  constructor(
    readonly rpcCode: number,
    message: string,
    data?: Value,
    code: ErrorCode = 'node-error',
  ) {
    super(code, data === undefined || data === null ? message : `${message}: ${textOf(data)}`);
  }
}

interface Waiting {
  resolve: (result: never) => void;
  reject: (error: Error) => void;
}

export class Rpc {
  /** Resolves, with the reason, when the transport has ended or been closed. */
  readonly ended: Promise<string>;
  private reason?: string;
  private announceEnd!: (reason: string) => void;
  private sent = 0;
  private readonly waiting = new Map<unknown, Waiting>();
  private readonly listeners = new Map<unknown, (result: never) => void>();
  /** Chopsticks can notify before it has answered with the subscription's id. */
  private early: { subscription: unknown; result: unknown }[] = [];

  constructor(private readonly transport: Transport) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    transport.listen(
      (message) => this.receive(message),
      (reason) => void this.close(reason),
    );
  }

  get isOpen(): boolean {
    return this.reason === undefined;
  }

  request<T>(method: string, params: readonly unknown[] = [], transfer?: readonly object[]): Promise<T> {
    return new Promise((resolve, reject) => this.send(method, params, { resolve, reject }, transfer));
  }

  /** Resolves to the function that ends the subscription. */
  subscribe<T>(
    method: string,
    params: readonly unknown[],
    unsubscribe: string,
    listener: (result: T) => void,
  ): Promise<() => void> {
    return new Promise((resolve, reject) => {
      // This runs before the next message is read, which may be the first notification.
      const opened = (id: unknown): void => {
        this.listeners.set(id, listener);
        resolve(() => {
          if (this.listeners.delete(id)) this.request(unsubscribe, [id]).catch(() => undefined);
        });
        for (const { subscription, result } of this.early) if (subscription === id) listener(result as T);
        this.early = this.early.filter(({ subscription }) => subscription !== id);
      };
      this.send(method, params, { resolve: opened, reject });
    });
  }

  async close(reason: string): Promise<void> {
    if (!this.isOpen) return;
    this.reason = reason;
    for (const { reject } of this.waiting.values()) reject(new PalletscopeError('contact-lost', reason));
    this.waiting.clear();
    this.listeners.clear();
    this.announceEnd(reason);
    await this.transport.close();
  }

  private send(
    method: string,
    params: readonly unknown[],
    waiting: Waiting,
    transfer?: readonly object[],
  ): void {
    if (this.reason !== undefined) return waiting.reject(new PalletscopeError('contact-lost', this.reason));
    this.waiting.set(++this.sent, waiting);
    this.transport.send({ jsonrpc: '2.0', id: this.sent, method, params }, transfer);
  }

  private receive(message: unknown): void {
    if (!isObject(message)) return;
    const { id, error, result, params } = message;
    if (isObject(params)) {
      const listener = this.listeners.get(params.subscription);
      if (listener) listener(params.result as never);
      else
        this.early = [...this.early.slice(-15), { subscription: params.subscription, result: params.result }];
      return;
    }
    const failure =
      isObject(error) &&
      new NodeError(
        Number(error.code),
        String(error.message),
        error.data as Value,
        error.ownCode as ErrorCode | undefined,
      );
    // A node that cannot read a request, as when it is too large, answers without an id. It is the latest.
    const answered = id === null && failure ? [...this.waiting.keys()].at(-1) : id;
    const waiting = this.waiting.get(answered);
    this.waiting.delete(answered);
    if (failure) waiting?.reject(failure);
    else waiting?.resolve(result as never);
  }
}
