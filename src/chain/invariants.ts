import type { Trace } from '../sandbox';
import { withNotes, type Outcome } from './outcome';

const KEPT = 'The call itself succeeded, and what it changed stays.';

/** A call that has broken an invariant counts as failed. */
export function withInvariants(outcome: Outcome, { invariants }: Trace): Outcome {
  const { errors = [], notes = [] } = invariants ?? {};
  if (!errors.length) return withNotes(outcome, notes);
  return withNotes({ ...outcome, status: 'failed', errors: [...outcome.errors, ...errors] }, [
    ...(outcome.status === 'success' ? [KEPT] : []),
    ...notes,
  ]);
}
