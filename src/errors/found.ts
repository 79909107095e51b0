import type { Failure } from './failure';
import type { Token } from './tokens';

/** An error, or an event's index, at a place in a text. */
export interface Found {
  readonly start: number;
  readonly end: number;
  readonly what:
    | {
        readonly kind: 'index';
        readonly pallet: number;
        readonly error: Uint8Array;
        /** The name that the text gives it. */
        readonly claimed?: string;
        /** Set where the text alone is too little: it counts only if the runtime has such an error. */
        readonly tentative?: boolean;
      }
    /** Without `pallet`, it is of whichever has an error of that name. */
    | { readonly kind: 'name'; readonly pallet?: string; readonly error: string }
    | { readonly kind: 'event'; readonly pallet: number; readonly event: number }
    | { readonly kind: 'protocol'; readonly failure: Failure };
}

/** Looks for one form at the token `at`. It reads a bounded number of tokens around it. */
export type Matcher = (tokens: readonly Token[], at: number) => Found | undefined;

export function protocol(first: Token, last: Token, failure: Failure): Found {
  return { start: first.start, end: last.end, what: { kind: 'protocol', failure } };
}
