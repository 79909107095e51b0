import { Signal } from './signal';

/** Things that are kept: by a `Store` in a file, or by a `MemoryList` for as long as the process runs. */
export interface KeptList<T> {
  readonly items: readonly T[];
  readonly changes: Signal;
  update(change: (items: T[]) => T[]): Promise<void>;
}

export class MemoryList<T> implements KeptList<T> {
  readonly changes = new Signal();
  items: T[] = [];

  update(change: (items: T[]) => T[]): Promise<void> {
    return Promise.resolve().then(() => {
      this.items = change(this.items);
      this.changes.fire();
    });
  }
}
