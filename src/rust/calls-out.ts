/** The lines where a pallet calls other code, and passes on an error that it did not make. */
import { isPalletType, type CallGraph } from './call-graph';
import type { Place, SourceFunction, Use } from './facts';

export interface CallOut {
  readonly use: Use;
  readonly from: SourceFunction;
}

/** What is still thought possible: that a function started, and that it failed at or went past a place. */
export interface Possible {
  enters(fn: SourceFunction): boolean;
  endsAt(fn: SourceFunction, site: Pick<Use, 'place' | 'exit'>): boolean;
  /** Of these calls, which are in the order of the source, those that can have been the last. */
  last(calls: CallOut[]): CallOut[];
}

export const ANYTHING: Possible = { enters: () => true, endsAt: () => true, last: (calls) => calls };

/** These fail only as the closure that they are given does, or with an error that is not a dispatch's. */
const PLUMBING =
  /^((try_)?(mutate\w*|from|into)|try_(get|append)|decode\w*|(with|in)_(transaction|storage_layer)\w*|using\w*|default)$/;
const ARITHMETIC = /^ensure_(add|sub|mul|div|pow|from|into)/;
/** A value's methods that run other code: a call's, and those of a ticket for a deposit. */
const OUTWARD_METHOD = /^(dispatch(_bypass_filter)?|update|drop)$/;
/** The SDK's functions that can give only a few of the errors that belong to no pallet. */
const GIVES_ONLY: readonly (readonly [RegExp, RegExp])[] = [
  [/^lookup$/, /^CannotLookup$/],
  [ARITHMETIC, /^Arithmetic\./],
  [/^inc_consumers/, /^(NoProviders|TooManyConsumers)$/],
  [/^dec_providers$/, /^ConsumerRemaining$/],
];
/** The same for the traits of scheduling and of preimages, whose pallets have errors of their own too. */
const MOVES_NO_FUNDS = /^((re)?schedule(_named)?|cancel_named|bound|peek|realize)$/;

function goesOut(use: Use, callees: SourceFunction[], { own, foreign }: CallGraph): boolean {
  if (callees.length) return callees.some((fn) => foreign.includes(fn));
  if (use.via === 'config') return true;
  if (use.via === 'method') return OUTWARD_METHOD.test(use.name) || ARITHMETIC.test(use.name);
  const isStorage = own.pallet.storage.some(({ name }) => name === use.path.at(-1));
  // A bare name is a closure's, where another pallet's function would need its `::<T>`.
  return (use.path.length > 0 || use.isGeneric) && !isStorage && !PLUMBING.test(use.name);
}

/** The calls whose error would become that of one of `starts`, in the order of the source. */
export function callsOut(graph: CallGraph, starts: readonly SourceFunction[], possible: Possible): CallOut[] {
  const [calls, seen] = [[] as CallOut[], new Set<SourceFunction>()];
  const visit = (from: SourceFunction): void => {
    if (seen.has(from) || graph.foreign.includes(from)) return;
    seen.add(from);
    for (const use of from.uses) {
      if (use.exit === 'never' || !possible.endsAt(from, use)) continue;
      const callees = graph.callees(use, from);
      if (goesOut(use, callees, graph)) calls.push({ use, from });
      callees.filter((fn) => possible.enters(fn)).forEach(visit);
    }
  };
  starts.forEach(visit);
  return calls;
}

/** The calls that can give an error that belongs to no pallet, such as `Token.Frozen`. */
export function givingProtocolError(calls: CallOut[], error: string): CallOut[] {
  const only = ({ use }: CallOut): RegExp | undefined =>
    GIVES_ONLY.find(([name]) => name.test(use.name))?.[1];
  const able = calls.filter(
    (call) => only(call)?.test(error) ?? !(error.startsWith('Token.') && MOVES_NO_FUNDS.test(call.use.name)),
  );
  // What is called has its accounts looked up already, unless it is a dispatchable.
  return error === 'CannotLookup' && able.some(only) ? able.filter(only) : able;
}

export interface OtherPallet {
  /** Where its functions raise the error, of those that these lead to. */
  readonly raisesFrom: (entries: SourceFunction[]) => Place[];
  /** The crates of the chain's remaining pallets. */
  readonly thirdCrates: readonly string[];
}

/** The calls that can give another pallet's error, and the lines of that pallet that they lead to. */
export function givingPalletError(
  graph: CallGraph,
  calls: CallOut[],
  { raisesFrom, thirdCrates }: OtherPallet,
): { calls: CallOut[]; deeper: Place[] } {
  const entriesOf = ({ use, from }: CallOut): SourceFunction[] => {
    if (thirdCrates.includes(graph.palletNamedBy(use) ?? '')) return [];
    const callees = graph.callees(use, from);
    // An alias, or a trait that is implemented in another file, hides the type.
    const named = graph.foreign.filter(({ name, owner }) => name === use.name && isPalletType(owner));
    return use.via === 'method'
      ? callees
      : [...new Set([...callees, ...named.filter(({ isCall }) => !isCall)])];
  };
  const judged = calls
    .filter(({ use }) => !GIVES_ONLY.some(([name]) => name.test(use.name)))
    .map((call) => {
      const entries = entriesOf(call);
      return { call, isKnown: entries.length > 0, raises: raisesFrom(entries), type: call.use.path.join() };
    });
  const raising = judged.filter(({ raises }) => raises.length);
  // A function that the pallet's source lacks may be a trait's default, or a third pallet's.
  const able = judged.filter(
    ({ isKnown, raises, type }) =>
      raises.length || (!isKnown && (!raising.length || raising.some((other) => other.type === type))),
  );
  return {
    calls: (able.length ? able : judged).map(({ call }) => call),
    deeper: raising.flatMap(({ raises }) => raises),
  };
}
