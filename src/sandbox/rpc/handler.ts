import { codeOf, isObject, messageOf } from '../../base';
import { RPC_CODES, RpcError } from '../node/node-errors';

/** A subscription. `open` starts it, and may return what stops it. */
export interface Subscription {
  readonly notification: string;
  readonly unsubscribe: string;
  open(notify: (result: unknown, last?: boolean) => void, ...params: never[]): (() => void) | undefined;
}

export interface Service {
  readonly methods: Record<string, (...params: never[]) => unknown>;
  readonly subscriptions: Record<string, Subscription>;
}

/** One client's side of JSON-RPC: its requests, and its subscriptions. */
export class RpcHandler {
  private readonly subscriptions = new Map<string, (() => void) | undefined>();
  private opened = 0;

  constructor(
    private readonly service: () => Service,
    private readonly send: (message: object) => void,
  ) {}

  /** Gives the response to `reply`, and then any notifications that came up before it. */
  async handle(request: unknown, reply: (response: object) => void): Promise<void> {
    const { id = null, method, params } = isObject(request) ? request : {};
    let early: object[] | undefined = [];
    const notify = (message: object): void => void (early ? early.push(message) : this.send(message));
    try {
      const result = this.dispatch(String(method), (Array.isArray(params) ? params : []) as never[], notify);
      const settled: unknown = result instanceof Promise ? await result : result;
      reply({ jsonrpc: '2.0', id, result: settled ?? null });
    } catch (error) {
      const { code, data } =
        error instanceof RpcError ? error : { code: RPC_CODES.internal, data: undefined };
      reply({
        jsonrpc: '2.0',
        id,
        error: { code, message: messageOf(error), data, ...(codeOf(error) && { ownCode: codeOf(error) }) },
      });
    }
    early.forEach(this.send);
    early = undefined;
  }

  close(): void {
    for (const id of this.subscriptions.keys()) this.unsubscribe(id);
  }

  private dispatch(method: string, params: never[], notify: (message: object) => void): unknown {
    const { methods, subscriptions } = this.service();
    const unsubscribers = (): string[] => Object.values(subscriptions).map((kind) => kind.unsubscribe);
    if (Object.hasOwn(methods, method)) return methods[method]?.(...params);
    if (Object.hasOwn(subscriptions, method))
      return this.subscribe(subscriptions[method] as Subscription, params, notify);
    if (unsubscribers().includes(method)) return this.unsubscribe(String(params[0]));
    if (method !== 'rpc_methods') throw new RpcError(RPC_CODES.noMethod, 'Method not found');
    return {
      methods: [
        ...new Set([method, ...Object.keys(methods), ...Object.keys(subscriptions), ...unsubscribers()]),
      ].sort(),
    };
  }

  private subscribe(kind: Subscription, params: never[], send: (message: object) => void): string {
    const subscription = String(++this.opened);
    const notify = (result: unknown, last?: boolean): void => {
      if (this.subscriptions.has(subscription))
        send({ jsonrpc: '2.0', method: kind.notification, params: { subscription, result } });
      if (last) this.unsubscribe(subscription);
    };
    this.subscriptions.set(subscription, undefined);
    try {
      const stop = kind.open(notify, ...params);
      if (this.subscriptions.has(subscription)) this.subscriptions.set(subscription, stop);
    } catch (error) {
      this.subscriptions.delete(subscription);
      throw error;
    }
    return subscription;
  }

  private unsubscribe(id: string): boolean {
    this.subscriptions.get(id)?.();
    return this.subscriptions.delete(id);
  }
}
