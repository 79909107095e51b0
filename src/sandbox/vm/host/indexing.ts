/** A key in hex, and its value, unless it is removed. */
export type IndexedWrite = readonly [key: string, value: Uint8Array | undefined];

/** What a block writes with `sp_io::offchain_index`. A storage transaction that is rolled back takes its writes along. */
export class Indexing {
  readonly writes: IndexedWrite[] = [];
  private readonly starts: number[] = [];

  /** `isOver` says that what the runtime still does, even a rollback, is not to count. */
  constructor(private readonly isOver?: () => boolean) {}

  set(key: string, value: Uint8Array | undefined): void {
    if (!this.isOver?.()) this.writes.push([key, value]);
  }

  begin(): void {
    this.starts.push(this.writes.length);
  }

  end(isKept: boolean): void {
    const start = this.starts.pop();
    if (!isKept && start !== undefined && !this.isOver?.()) this.writes.length = start;
  }

  /** Goes back to when it had so many writes, as after a trap in the middle of anything. */
  reset(count: number): void {
    this.writes.length = count;
    this.starts.length = 0;
  }
}
