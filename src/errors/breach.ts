/** A broken invariant, with what broke it. */
import { firstParagraph } from '../base';
import type { Failure } from './failure';

export type Cause =
  /** `index` is the extrinsic's place in its block. */
  | { kind: 'call'; call: string; index: number }
  | { kind: 'hooks' | 'edit' | 'upgrade' | 'genesis' }
  /** The oldest block that could be checked had it broken already. */
  | { kind: 'earlier' };

export interface Breach {
  failure: Failure;
  block: number;
  cause: Cause;
}

/** As in "Broken by Erc20.transfer in block 3". */
export function causeText({ cause, block }: Breach): string {
  switch (cause.kind) {
    case 'call':
      return `Broken by ${cause.call} in block ${block}`;
    case 'hooks':
      return `Broken by the hooks of block ${block}`;
    case 'edit':
      return `Broken by a storage edit at block ${block}`;
    case 'upgrade':
      return `Broken by the upgrade that ended in block ${block}`;
    case 'genesis':
      return 'Broken before the first block';
    case 'earlier':
      return `Broken in block ${block} or before`;
  }
}

export function breachText(breach: Breach): string {
  const { name, docs } = breach.failure;
  return `${name}: ${firstParagraph(docs)} (${causeText(breach)}.)`;
}
