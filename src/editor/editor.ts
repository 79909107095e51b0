import type { Disposable } from 'vscode';
import type { RunningChain, Session } from '../session';
import type { Commands } from './commands';
import type { Documents } from './documents';

/** What every feature is handed. Whatever else one needs comes as a further argument. */
export interface Editor {
  readonly session: Session;
  /** The chain in the views. */
  readonly chain: RunningChain;
  readonly commands: Commands;
  readonly documents: Documents;
  /** Disposes of these when the extension ends. */
  readonly own: Own;
}

export type Own = (...disposables: Disposable[]) => void;
