/** JSON-RPC over a WebSocket or a worker's port. */
import { duration, isObject, isolated, PalletscopeError, type ErrorCode } from '../base';
import { textOf, type Value } from '../codec';
import { NO_FORK_STATE } from '../sandbox';

export interface Transport {
  /** Returns the message's size in bytes, where the other side has a limit on it. */
  send(message: object, transfer?: readonly object[]): number | void;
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

/** A fork could not read its state. That says nothing of what was asked, which may work later. */
export class ForkError extends PalletscopeError {}

function errorOf({ code, message, data, ownCode }: Record<string, unknown>): PalletscopeError {
  return code === NO_FORK_STATE && ownCode
    ? new ForkError(ownCode as ErrorCode, String(message))
    : new NodeError(Number(code), String(message), data as Value, ownCode as ErrorCode | undefined);
}

interface Waiting {
  resolve: (result: never) => void;
  reject: (error: Error) => void;
}

interface Sent extends Waiting {
  readonly size: number;
  readonly timer?: NodeJS.Timeout;
}

/** Chopsticks can take minutes for a block of a chain whose state it has to fetch. */
const DEV_METHOD_PATIENCE = 10;

export class Rpc {
  /** Resolves, with the reason, when the transport has ended or been closed. */
  readonly ended: Promise<string>;
  private reason?: string;
  private announceEnd!: (reason: string) => void;
  private closing = Promise.resolve();
  private sent = 0;
  private readonly waiting = new Map<unknown, Sent>();
  private readonly listeners = new Map<unknown, (result: never) => void>();
  /** Chopsticks can notify before it has answered with the subscription's id. */
  private early: { subscription: unknown; result: unknown }[] = [];

  /** Without `timeoutMs`, the other side has time limits of its own, as the sandbox has. */
  constructor(
    private readonly transport: Transport,
    private readonly timeoutMs?: number,
  ) {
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

  /** Resolves to the function that ends the subscription, by `unsubscribe` or by the method that it is given. */
  subscribe<T>(
    method: string,
    params: readonly unknown[],
    unsubscribe: string,
    listener: (result: T) => void,
  ): Promise<(method?: string) => void> {
    return new Promise((resolve, reject) => {
      // This runs before the next message is read, which may be the first notification.
      const opened = (id: unknown): void => {
        this.listeners.set(id, listener);
        resolve((last = unsubscribe) => {
          if (this.listeners.delete(id)) this.request(last, [id]).catch(() => undefined);
        });
        for (const { subscription, result } of this.early) if (subscription === id) listener(result as T);
        this.early = this.early.filter(({ subscription }) => subscription !== id);
      };
      this.send(method, params, { resolve: opened, reject });
    });
  }

  /** Resolves once the transport has let go of its socket or its worker, however often it is called. */
  close(reason: string): Promise<void> {
    if (!this.isOpen) return this.closing;
    this.reason = reason;
    for (const id of this.waiting.keys()) this.take(id)?.reject(new PalletscopeError('contact-lost', reason));
    this.listeners.clear();
    this.announceEnd(reason);
    return (this.closing = this.transport.close());
  }

  private send(
    method: string,
    params: readonly unknown[],
    waiting: Waiting,
    transfer?: readonly object[],
  ): void {
    if (this.reason !== undefined) return waiting.reject(new PalletscopeError('contact-lost', this.reason));
    const id = ++this.sent;
    const size = this.transport.send({ jsonrpc: '2.0', id, method, params }, transfer) ?? 0;
    const limit = this.timeoutMs && this.timeoutMs * (method.startsWith('dev_') ? DEV_METHOD_PATIENCE : 1);
    const giveUp = (ms: number): void =>
      this.take(id)?.reject(
        new PalletscopeError('timeout', `The node did not answer ${method} within ${duration(ms)}.`),
      );
    this.waiting.set(id, { ...waiting, size, timer: limit ? setTimeout(giveUp, limit, limit) : undefined });
  }

  private take(id: unknown): Waiting | undefined {
    const waiting = this.waiting.get(id);
    clearTimeout(waiting?.timer);
    this.waiting.delete(id);
    return waiting;
  }

  /** A node answers without an id when it cannot read a request, and it can read all of ours that are not too large. */
  private largestRequest(): unknown {
    return [...this.waiting].sort(([, a], [, b]) => b.size - a.size)[0]?.[0];
  }

  private receive(message: unknown): void {
    if (!isObject(message)) return;
    const { id, error, result, params } = message;
    if (isObject(params)) {
      const listener = this.listeners.get(params.subscription);
      if (listener) isolated(() => listener(params.result as never));
      else
        this.early = [...this.early.slice(-15), { subscription: params.subscription, result: params.result }];
      return;
    }
    const failure = isObject(error) && errorOf(error);
    const waiting = this.take(id === null && failure ? this.largestRequest() : id);
    if (failure) waiting?.reject(failure);
    else waiting?.resolve(result as never);
  }
}
