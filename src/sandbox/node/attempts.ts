/** What the sandbox tried and put into no block. A block can be run again from itself, and these from here. */
import { setNewest, toHex, utf8, type Hex } from '../../base';
import { blake2_256 } from '../state/hashing';
import type { Base, BuilderOptions } from './builder';

export interface Attempt extends Pick<BuilderOptions, 'ownDigests'> {
  readonly base: Base;
  /** Absent for a block that failed without one. */
  readonly extrinsic?: Uint8Array;
  /** Those that got into the block before it. */
  readonly earlier: readonly Uint8Array[];
}

const KEPT_ATTEMPTS = 512;

export class Attempts {
  /** How many there have been. */
  count = 0;
  private readonly latest = new Map<Hex, Attempt & { readonly serial: number }>();

  /** Gives the hash that it is found by, which is its extrinsic's where it has one. */
  add(attempt: Attempt): Hex {
    const hash = toHex(blake2_256(attempt.extrinsic ?? utf8(`attempt ${this.count}`)));
    setNewest(this.latest, hash, { ...attempt, serial: this.count++ }, KEPT_ATTEMPTS);
    return hash;
  }

  get(hash: Hex): Attempt | undefined {
    return this.latest.get(hash);
  }

  /** Those that came after the first `count`, oldest first. */
  after(count: number): [Hex, Attempt][] {
    return [...this.latest].filter(([, { serial }]) => serial >= count);
  }
}
