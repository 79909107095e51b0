export interface Disposable {
  dispose(): void;
}

let report = (error: unknown): void => process.emitWarning(error instanceof Error ? error : String(error));

/** Says where to report the errors that nobody waits for. Until then they are process warnings. */
export function reportStrayErrors(to: (error: unknown) => void): void {
  report = to;
}

export function reportStray(error: unknown): void {
  report(error);
}

/** Runs a listener. Its failure is reported, and does not reach the work that told it. */
export function isolated(listener: () => void): void {
  try {
    listener();
  } catch (error) {
    report(error);
  }
}

/** For work that nobody waits for. */
export function inBackground(work: PromiseLike<unknown>): void {
  work.then(undefined, reportStray);
}

/** An event with any number of listeners. */
export class Signal<T = void> {
  private readonly listeners = new Set<(value: T) => void>();

  on(listener: (value: T) => void): Disposable {
    const own = (value: T): void => listener(value);
    this.listeners.add(own);
    return { dispose: () => void this.listeners.delete(own) };
  }

  fire(value: T): void {
    for (const listener of [...this.listeners]) isolated(() => listener(value));
  }

  dispose(): void {
    this.listeners.clear();
  }
}
