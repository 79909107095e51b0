/** Gives each block its time. With the same `first`, the same history gets the same times. */
export class Clock {
  /**
   * `genesisTime` is the time that genesis has stored, or 0. `first` is the time of block 1; without it,
   * that is the slot after `genesisTime`, or after the moment when the block is first tried. For a fork,
   * the node's block at `genesisNumber` stands for genesis.
   */
  constructor(
    private readonly genesisTime = 0,
    public first?: number,
    private readonly genesisNumber = 0,
  ) {}

  /** In milliseconds. `stored` is the time in the parent's state, which an edit may have moved. */
  next(parentNumber: number, stored: number, blockTime: number): number {
    const slotAfter = (time: number, origin: number): number =>
      origin + (Math.floor((time - origin) / blockTime) + 1) * blockTime;
    this.first ??= slotAfter(this.genesisTime || Date.now(), 0);
    const made = parentNumber - this.genesisNumber;
    const isUnset = !stored || (!made && stored === this.genesisTime);
    return isUnset ? this.first + made * blockTime : slotAfter(stored, this.first);
  }
}
