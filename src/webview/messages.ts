/** What the extension and the Activity page tell each other. All text in here is plain. */

export interface Wording {
  readonly text: string;
  /** For the tooltip and for Copy, where `text` rounds or leaves out something. */
  readonly exact?: string;
}

/** A line of a decoded value. */
export interface Line extends Wording {
  readonly label: string;
  /** Where the label holds an amount, as a storage key can. */
  readonly exactLabel?: string;
  /** The value as the chain has it, where `text` is a name or an amount. */
  readonly raw?: string;
  readonly children?: readonly Line[];
  /** An event that tells of a failure, or the instruction that failed. */
  readonly isError?: boolean;
}

export interface EventLine extends Line {
  readonly docs: string;
  readonly isRoutine: boolean;
}

export interface Section {
  readonly title: string;
  readonly lines: readonly (Line | EventLine)[];
  /** Of a message that has run: its place among the card's hops, and its destination. */
  readonly hop?: { readonly at: number; readonly chain: string };
}

export type CardStatus = 'success' | 'failed' | 'rejected' | 'unknown' | 'pending' | 'kept' | 'info';

/** An extrinsic, a preview, a block's own events, a step that was not replayed, or a note about blocks. */
export interface Card {
  readonly id: string;
  /** Higher is newer. */
  readonly order: number;
  readonly status: CardStatus;
  readonly title: string;
  /** Its block, with the number of a kept step before that. */
  readonly place?: string;
  readonly sender?: string;
  /** A call's arguments, or the names of a block's events. */
  readonly gist?: Wording;
  readonly stage?: string;
  readonly isRoutine?: boolean;
  readonly isDropped?: boolean;
  readonly isPreview?: boolean;
  /** It can be traced and debugged. */
  readonly canRerun?: boolean;
  /** Of an extrinsic whose block can be traced too. */
  readonly isInBlock?: boolean;
  /** Of a run of the offchain workers. */
  readonly worker?: { readonly refusedHosts: readonly string[] };
  readonly failures?: readonly {
    name: string;
    title: string;
    docs: string;
    call?: string;
    hasSource: boolean;
  }[];
  /** The hops of its messages, in one line. */
  readonly route?: string;
  readonly warnings?: readonly string[];
  readonly notes?: readonly string[];
  readonly sections?: readonly Section[];
  readonly pallets?: readonly string[];
  readonly accounts?: readonly string[];
}

export type ToPage = {
  readonly type: 'cards';
  readonly cards: readonly Card[];
  readonly kept: readonly string[];
  readonly banner?: string;
  readonly hasChain: boolean;
};

export type ToExtension =
  | { readonly type: 'ready' | 'submit' | 'chooseChain' }
  | { readonly type: 'copy'; readonly text: string }
  | { readonly type: 'json' | 'edit' | 'trace' | 'traceBlock' | 'debug'; readonly id: string }
  | {
      readonly type: 'hop';
      readonly id: string;
      readonly at: number;
      readonly action: 'show' | 'trace' | 'debug';
    }
  | { readonly type: 'allow'; readonly id: string; readonly host: string }
  | { readonly type: 'declaration'; readonly kind: 'events' | 'errors'; readonly name: string };
