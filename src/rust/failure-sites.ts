/** From a failure to the lines that can have raised it. */
import type { Metadata, Pallet } from '../codec';
import type { Failure } from '../errors';
import { CallGraph, codeOf, type PalletCode } from './call-graph';
import { ANYTHING } from './calls-out';
import { callingLines, isOwnError, raisesIn, raisingLines, type Candidates, type Sought } from './candidates';
import type { Place, Raise, SourceFunction } from './facts';
import { panicPlace } from './panic-place';
import type { Located, SourceIndex } from './workspace';

export interface Sites {
  /** Where the failure belongs. Several mean that the source does not tell which. */
  readonly places: Place[];
  /** Where another pallet raises the error that `places` only pass on. */
  readonly deeper: Place[];
  /** Set where no raising line was found, and `places` is only the call or the declaration. */
  readonly isApproximate: boolean;
  readonly declaration?: Place;
  readonly call?: Place;
}

function samePlace(a: Place, b: Place | undefined): boolean {
  return a.file === b?.file && a.line === b.line;
}

function distinct(places: Place[]): Place[] {
  return places.filter((place, at) => places.findIndex((other) => samePlace(place, other)) === at);
}

/** Every place in a pallet that raises this error of its own. */
export async function raiseSites(located: Located, name: string): Promise<Place[]> {
  return (await codeOf(located)).functions.flatMap(({ raises }) =>
    raises.filter((raise) => isOwnError(raise, name, located)).map(({ place }) => place),
  );
}

function isSamePallet(a: Located, b: Located | undefined): boolean {
  return a.crate === b?.crate && a.pallet.module.join() === b.pallet.module.join();
}

/** Where the error's own pallet raises it, from whichever call. */
function inOwner({ pallet, ...sought }: Sought): Candidates {
  return { places: raisesIn(pallet?.code?.functions ?? [], { ...sought, pallet }, ANYTHING), deeper: [] };
}

async function fromCall(
  index: SourceIndex,
  caller: PalletCode,
  start: SourceFunction,
  sought: Sought,
): Promise<Candidates> {
  const isOwn = isSamePallet(caller, sought.pallet?.code);
  const other = isOwn ? undefined : sought.pallet?.code;
  const graph = new CallGraph(caller, other);
  const lines =
    !isOwn && (await index.workspaceCrates()).includes(caller.crate) ? callingLines : raisingLines;
  return lines(graph, [start], sought, ANYTHING);
}

export async function failureSites(index: SourceIndex, metadata: Metadata, failure: Failure): Promise<Sites> {
  const palletOf = (qualified: string | undefined): Pallet | undefined =>
    metadata.pallets.find(({ name }) => name === qualified?.split('.')[0]);
  const [calling, failing] = [
    palletOf(failure.call),
    failure.kind === 'module' ? palletOf(failure.name) : undefined,
  ];
  const caller = calling && (await index.locate(calling));
  const owner = failing && (await index.locate(failing));
  const variant = failure.name.split('.').at(-1) ?? '';
  const call = caller?.pallet.calls.find(({ name }) => name === failure.call?.split('.')[1])?.place;
  const declaration = owner?.pallet.errors.find(({ name }) => name === variant)?.place;
  const sites = (
    { places, deeper = [] }: { places: Place[]; deeper?: Place[] },
    fallback?: Place,
  ): Sites => ({
    places: places.length || !fallback ? distinct(places) : [fallback],
    deeper: distinct(deeper),
    isApproximate: !places.length,
    declaration,
    call,
  });

  if (failure.kind === 'panic') {
    const place = await panicPlace(index, failure, caller);
    return sites({ places: place ? [place] : [] }, call);
  }
  if (failure.kind === 'rpc' || failure.kind === 'xcm') return sites({ places: [] });
  const own = caller && (await codeOf(caller));
  if (failure.kind === 'validity') {
    const isIt = ({ type, name }: Raise): boolean => name === variant && type.endsWith('Transaction');
    // The other validity errors come from the transaction's extensions, whatever the pallet says.
    const functions = own && /^(Custom|Call)$/.test(variant) ? own.functions : [];
    return sites({
      places: functions.flatMap(({ raises }) => raises.filter(isIt).map(({ place }) => place)),
    });
  }

  const crate = failing?.path[0];
  const pallet = {
    crate,
    code: owner && (await codeOf(owner)),
    isInWorkspace: !!owner && (await index.workspaceCrates()).includes(owner.crate),
    thirdCrates: metadata.pallets.flatMap(({ path }) => path.slice(0, 1)).filter((name) => name !== crate),
  };
  const sought = { path: failure.name, variant, pallet: failure.kind === 'module' ? pallet : undefined };
  const start = own?.functions.find(({ place }) => samePlace(place, call));
  if (own && start) return sites(await fromCall(index, own, start, sought), call);
  return sites(inOwner(sought), declaration);
}
