import { isDeepStrictEqual } from 'node:util';
import { inBackground, PalletscopeError, type KeptList } from '../base';
import type { CallRequest, Connection, Outcome, Submission } from '../chain';

/** What `history.json` holds of a call. */
export type SentCall = Submission['request'] & {
  readonly specName: string;
  readonly status: Outcome['status'];
  readonly time: number;
};

const KEPT_CALLS = 100;
/** A larger call, such as one that holds a runtime, is remembered only until the process ends. */
const LARGEST_KEPT = 256 * 1024;
/** A burst of calls costs one write. */
const SAVE_MS = 300;

export function isSentCall({ call, time }: Record<string, unknown>): boolean {
  return typeof call === 'string' && typeof time === 'number';
}

/** The latest calls that the user sent, to any chain, for sending again. */
export class SentCalls {
  private unsaved: SentCall[] = [];
  private saving?: NodeJS.Timeout;

  constructor(private readonly store: KeptList<SentCall>) {}

  /** Newest first. Calls to another runtime would mean something else here, and maybe on a chain that matters. */
  sentTo({ head }: Connection): [SentCall, ...SentCall[]] {
    const [last, ...earlier] = [...this.store.items, ...this.unsaved]
      .filter(({ specName }) => specName === head.runtime.specName)
      .sort((a, b) => b.time - a.time);
    if (!last)
      throw new PalletscopeError(
        'unsupported',
        'No call has been sent to this runtime yet. Submit one first.',
      );
    return [last, ...earlier];
  }

  add(call: Omit<SentCall, 'time'>): void {
    const time = Math.max(Date.now(), (this.unsaved.at(-1)?.time ?? 0) + 1);
    this.unsaved = [...this.unsaved.slice(1 - KEPT_CALLS), { ...call, time }];
    this.saving ??= setTimeout(() => inBackground(this.save()), SAVE_MS).unref();
  }

  /** Writes what has not been written yet. */
  async save(): Promise<void> {
    clearTimeout(this.saving);
    this.saving = undefined;
    const batch = this.unsaved.filter((call) => JSON.stringify(call).length <= LARGEST_KEPT);
    if (!batch.length) return;
    await this.store.update((saved) => {
      const isNew = (call: SentCall): boolean =>
        !saved.some((other) => other.time === call.time && isDeepStrictEqual(other, call));
      return [...saved, ...batch.filter(isNew)].slice(-KEPT_CALLS);
    });
    this.unsaved = this.unsaved.filter((call) => !batch.includes(call));
  }
}

export function requestOf({ call, args, signer, sudo, origin }: SentCall): CallRequest {
  return origin === undefined ? { call, args, signer: signer ?? null, sudo } : { call, args, origin };
}
