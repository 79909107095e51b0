/** The lines that can have raised a dispatch's error, in the code that some functions lead to. */
import type { CallGraph, PalletCode } from './call-graph';
import { callsOut, givingPalletError, givingProtocolError, type Possible } from './calls-out';
import type { Place, Raise, SourceFunction } from './facts';
import type { Located } from './workspace';

/** The error whose line is sought. */
export interface Sought {
  /** As the failure has it, such as `Token.Frozen`. */
  readonly path: string;
  readonly variant: string;
  /** Set for a pallet's error. */
  readonly pallet?: {
    /** As the metadata has it. */
    readonly crate?: string;
    readonly code?: PalletCode;
    readonly isInWorkspace: boolean;
    /** The crates of the chain's other pallets. */
    readonly thirdCrates: readonly string[];
  };
}

export interface Candidates {
  readonly places: Place[];
  readonly deeper: Place[];
}

/** These come before the call starts, from a string, or from the storage layer, so no call out explains them. */
const NOT_PASSED_ON = /(^|\.)CallFiltered$|^(Other|Transactional)(\.|$)/;

export function isOwnError(
  { type, qualifier, name }: Raise,
  wanted: string,
  { crate, pallet }: Located,
): boolean {
  const isHere = !qualifier || [crate.name, 'crate', 'super', 'self', ...pallet.module].includes(qualifier);
  return name === wanted && type === 'Error' && isHere;
}

function isRaise(raise: Raise, fn: SourceFunction, { variant, pallet }: Sought): boolean {
  if (!pallet) return raise.name === variant && raise.type !== 'Error';
  const { code, crate } = pallet;
  if (code?.functions.includes(fn)) return isOwnError(raise, variant, code);
  // Elsewhere, only a path that names the pallet means its error.
  const names = [crate, code?.crate.name, ...(code?.pallet.module ?? [])].filter((name) => name !== 'pallet');
  return (
    raise.name === variant && raise.type === 'Error' && !!raise.qualifier && names.includes(raise.qualifier)
  );
}

/** The lines of these functions that name the error. */
export function raisesIn(functions: readonly SourceFunction[], sought: Sought, possible: Possible): Place[] {
  return functions.flatMap((fn) => {
    // Whether an origin check's result is passed on is not kept, so it is never taken for passed.
    const checks = fn.originChecks.map((place) => ({ place, exit: 'later' as const }));
    return [
      ...(sought.variant === 'BadOrigin' ? checks : []),
      ...fn.raises.filter((raise) => isRaise(raise, fn, sought)),
    ].flatMap((site) => (possible.endsAt(fn, site) ? [site.place] : []));
  });
}

function reached(graph: CallGraph, starts: readonly SourceFunction[], possible: Possible): SourceFunction[] {
  return graph.reach(starts, (use, from, to) => possible.endsAt(from, use) && possible.enters(to));
}

/** The lines that name the error, in whichever pallet. */
export function raisingLines(
  graph: CallGraph,
  starts: readonly SourceFunction[],
  sought: Sought,
  possible: Possible,
): Candidates {
  return { places: raisesIn(reached(graph, starts, possible), sought, possible), deeper: [] };
}

/** For an error that is not the pallet's own: its lines that name the error, and those that pass it on. */
export function callingLines(
  graph: CallGraph,
  starts: readonly SourceFunction[],
  sought: Sought,
  possible: Possible,
): Candidates {
  const functions = reached(graph, starts, possible);
  const raisesOf = (isForeign: boolean): Place[] =>
    raisesIn(
      functions.filter((fn) => graph.foreign.includes(fn) === isForeign),
      sought,
      possible,
    );
  const named = raisesOf(false);
  const { path, pallet } = sought;
  const isExplained = NOT_PASSED_ON.test(path) || (path === 'BadOrigin' && named.length > 0);
  const all = isExplained ? [] : callsOut(graph, starts, possible);
  if (!pallet) {
    const calls = possible.last(givingProtocolError(all, path));
    return { places: [...named, ...calls.map(({ use }) => use.place)], deeper: [] };
  }
  const other = {
    thirdCrates: pallet.thirdCrates,
    raisesFrom: (entries: SourceFunction[]) =>
      raisingLines(
        graph,
        entries.filter((fn) => possible.enters(fn)),
        sought,
        possible,
      ).places,
  };
  const able = possible.last(givingPalletError(graph, all, other).calls);
  const deeper = all.length ? givingPalletError(graph, able, other).deeper : raisesOf(true);
  return pallet.isInWorkspace && deeper.length
    ? { places: [...named, ...deeper], deeper: [] }
    : { places: [...named, ...able.map(({ use }) => use.place)], deeper };
}
