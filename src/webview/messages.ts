/** What the extension and the Activity page tell each other. All text in here is plain. */

/** A line of a decoded value. */
export interface Line {
  readonly label: string;
  readonly text: string;
  /** The exact value, where `text` is a name or an amount. */
  readonly exact?: string;
  readonly children?: readonly Line[];
}

export interface EventLine extends Line {
  readonly docs: string;
  readonly isRoutine: boolean;
  readonly isError: boolean;
}

export type CardStatus = 'success' | 'failed' | 'rejected' | 'unknown' | 'pending' | 'kept' | 'info';

/** An extrinsic, a preview, a block's own events, a step that was not replayed, or a note about blocks. */
export interface Card {
  readonly id: string;
  /** Higher is newer. */
  readonly order: number;
  readonly status: CardStatus;
  readonly title: string;
  /** The line under the title: block, signer, stage. */
  readonly facts: readonly string[];
  readonly isRoutine?: boolean;
  readonly isDropped?: boolean;
  readonly isPreview?: boolean;
  /** It can be traced and debugged. */
  readonly canRerun?: boolean;
  /** Of an extrinsic whose block can be traced too. */
  readonly isInBlock?: boolean;
  readonly failures?: readonly {
    name: string;
    title: string;
    docs: string;
    call?: string;
    hasSource: boolean;
  }[];
  readonly notes?: readonly string[];
  readonly sections?: readonly { title: string; lines: readonly (Line | EventLine)[] }[];
  readonly pallets?: readonly string[];
  readonly accounts?: readonly string[];
}

export type ToPage = {
  readonly type: 'cards';
  readonly cards: readonly Card[];
  readonly kept: readonly string[];
  readonly banner?: string;
};

export type ToExtension =
  | { readonly type: 'ready' }
  | { readonly type: 'json' | 'edit' | 'trace' | 'traceBlock' | 'debug'; readonly id: string }
  | { readonly type: 'declaration'; readonly kind: 'events' | 'errors'; readonly name: string };
