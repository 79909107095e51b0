import { setImmediate } from 'node:timers/promises';
import type { ApiOptions } from '@polkadot/api/types';
import { PalletscopeError, Signal } from '../base';
import { NodeError, type Rpc } from '../chain';

type Provider = NonNullable<ApiOptions['provider']>;
type ProviderEvent = Parameters<Provider['on']>[0];

/** Worded as polkadot-js words a node's error, which scripts match on. */
class ProviderError extends Error {
  override readonly name = 'RpcError';
  readonly code: number;

  constructor({ rpcCode, message }: NodeError) {
    super(`${rpcCode}: ${message}`);
    this.code = rpcCode;
  }
}

function reworded(error: unknown): never {
  throw error instanceof NodeError ? new ProviderError(error) : error;
}

/** What `@polkadot/api` needs in the place of its `WsProvider`. */
export class ApiProvider implements Provider {
  readonly hasSubscriptions = true;
  readonly isClonable = false;
  /** A storage edit changes what a block's hash stands for, so no answer may be kept. */
  readonly ttl = 0;
  private readonly disconnections = new Signal();
  private readonly stoppers = new Map<number | string, (method: string) => void>();
  private readonly unanswered = new Set<Promise<unknown>>();
  private opened = 0;

  constructor(private readonly rpc: Rpc) {
    void rpc.ended.then(() => this.disconnections.fire());
  }

  get isConnected(): boolean {
    return this.rpc.isOpen;
  }

  clone(): never {
    throw new PalletscopeError('unsupported', 'This provider cannot be cloned. Ask the chain for its api().');
  }

  connect(): Promise<void> {
    if (this.isConnected) return Promise.resolve();
    return Promise.reject(
      new PalletscopeError('contact-lost', 'This API was disconnected. Ask the chain for a new api().'),
    );
  }

  disconnect(): Promise<void> {
    return this.rpc.close('This API was disconnected. Ask the chain for a new api().');
  }

  /** It is connected from the start, and never again once it has ended. */
  on(event: ProviderEvent, listener: () => void): () => void {
    const listening = event === 'disconnected' ? this.disconnections.on(listener) : undefined;
    return () => listening?.dispose();
  }

  send<T>(method: string, params: unknown[]): Promise<T> {
    return this.counted(this.rpc.request<T>(method, params));
  }

  async subscribe(
    _type: string,
    method: string,
    params: unknown[],
    listener: (error: Error | null, result: unknown) => void,
  ): Promise<number> {
    const stop = await this.counted(
      this.rpc.subscribe(method, params, '', (result) => listener(null, result)),
    );
    this.stoppers.set(++this.opened, stop);
    return this.opened;
  }

  unsubscribe(_type: string, method: string, id: number | string): Promise<boolean> {
    this.stoppers.get(id)?.(method);
    return Promise.resolve(this.stoppers.delete(id));
  }

  /** The library sends requests of its own just after it is ready, and logs an error if it is closed meanwhile. */
  async quiet(): Promise<void> {
    do {
      await Promise.allSettled(this.unanswered);
      await setImmediate();
    } while (this.unanswered.size);
  }

  private counted<T>(request: Promise<T>): Promise<T> {
    this.unanswered.add(request);
    return request.finally(() => this.unanswered.delete(request)).catch(reworded);
  }
}
