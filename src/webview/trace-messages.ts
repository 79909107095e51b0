/** What the extension and a trace's page tell each other. All text in here is plain. */

export type RowKind = 'part' | 'own' | 'sdk' | 'read' | 'write' | 'event' | 'log' | 'fail';

export interface TraceRow {
  readonly id: number;
  readonly kind: RowKind;
  readonly label: string;
  readonly text?: string;
  /** What the label or the text is short for. */
  readonly exact?: string;
  /** Its file and line, and whether they can be opened. */
  readonly where?: string;
  readonly canOpen?: boolean;
  readonly isUndone?: boolean;
  readonly hasFailure?: boolean;
  /** How many rows it holds, and those of them that are shown at first. */
  readonly count: number;
  readonly rows?: readonly Rows[];
}

/** A row, or a stretch of its parent's rows that is sent when it is asked for. */
export type Rows = TraceRow | Stretch;

export interface Stretch {
  readonly parent: number;
  readonly from: number;
  readonly to: number;
}

export type ToTracePage =
  | {
      readonly type: 'trace';
      readonly title: string;
      readonly facts: readonly string[];
      readonly notes: readonly string[];
      readonly hasLines: boolean;
      readonly rows: readonly Rows[];
    }
  | { readonly type: 'rows'; readonly request: number; readonly rows: readonly Rows[] };

export type FromTracePage =
  | { readonly type: 'ready' | 'debug' | 'build' | 'json' }
  | { readonly type: 'open'; readonly id: number }
  | ({ readonly type: 'rows'; readonly request: number } & Stretch);
