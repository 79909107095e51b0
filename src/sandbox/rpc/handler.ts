import { codeOf, isObject, messageOf } from '../../base';
import { NO_FORK_STATE } from '../fork-contract';
import { RPC_CODES, RpcError } from '../node/node-errors';
import { StateUnavailable } from '../vm/guard';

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
    private readonly send: (message: object, isAnswer: boolean) => void,
  ) {}

  /** Answers a request, or a list of them, and then sends the notifications that came up before the answer. */
  handle(message: unknown): void {
    let early: object[] | undefined = [];
    const notify = (notification: object): void =>
      void (early ? early.push(notification) : this.send(notification, false));
    const answer = (request: unknown): object => this.answer(request, notify);
    this.send(Array.isArray(message) ? message.map(answer) : answer(message), true);
    for (const notification of early) this.send(notification, false);
    early = undefined;
  }

  handleText(text: string): void {
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {
      return this.send(
        { jsonrpc: '2.0', id: null, error: { code: RPC_CODES.parse, message: 'Parse error' } },
        true,
      );
    }
    this.handle(message);
  }

  close(): void {
    for (const id of this.subscriptions.keys()) this.unsubscribe(id);
  }

  private answer(request: unknown, notify: (message: object) => void): object {
    const { id = null, method, params } = isObject(request) ? request : {};
    try {
      const result = this.dispatch(String(method), (Array.isArray(params) ? params : []) as never[], notify);
      return { jsonrpc: '2.0', id, result: result ?? null };
    } catch (error) {
      const other = error instanceof StateUnavailable ? NO_FORK_STATE : RPC_CODES.internal;
      const { code, data } = error instanceof RpcError ? error : { code: other, data: undefined };
      const ownCode = codeOf(error);
      return {
        jsonrpc: '2.0',
        id,
        error: { code, message: messageOf(error), data, ...(ownCode && { ownCode }) },
      };
    }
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

export function joinServices(...services: Service[]): Service {
  return {
    methods: Object.fromEntries(services.flatMap(({ methods }) => Object.entries(methods))),
    subscriptions: Object.fromEntries(services.flatMap(({ subscriptions }) => Object.entries(subscriptions))),
  };
}
