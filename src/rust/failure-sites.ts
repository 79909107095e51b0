/** From a failure to the lines that can have raised it. */
import type { Metadata, Pallet } from '../codec';
import type { Failure } from '../errors';
import { CallGraph, codeOf, type PalletCode } from './call-graph';
import { ANYTHING, type Possible } from './calls-out';
import { callingLines, isOwnError, raisesIn, raisingLines, type Candidates, type Sought } from './candidates';
import type { Place, Raise, SourceFunction } from './facts';
import { cratesThatRan, RunEvidence, type FunctionsRun } from './functions-run';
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

/** What a search finds with the run's evidence, or else without it. */
function narrowed(search: (possible: Possible) => Candidates, evidence: Possible | undefined): Candidates {
  const found = evidence && search(evidence);
  return found?.places.length ? found : search(ANYTHING);
}

/** Where the error's own pallet raises it, from whichever call. */
function inOwner(sought: Sought, run: FunctionsRun | undefined): Candidates {
  const code = sought.pallet?.code;
  if (!code) return { places: [], deeper: [] };
  const search = (possible: Possible): Candidates => ({
    places: raisesIn(
      code.functions.filter((fn) => possible.enters(fn)),
      sought,
      possible,
    ),
    deeper: [],
  });
  return narrowed(search, run && new RunEvidence(run, new CallGraph(code)));
}

/** With no call to start from, the workspace's functions that ran stand in for it. */
async function withoutCall(index: SourceIndex, sought: Sought, run: FunctionsRun): Promise<Candidates> {
  const raised = inOwner(sought, run);
  if (sought.pallet?.isInWorkspace && raised.places.length) return raised;
  const [active, other] = [cratesThatRan(run), sought.pallet?.code];
  const [places, deeper, named] = [[] as Place[], [] as Place[], [] as Place[]];
  for (const crate of (await index.workspaceCrates()).filter(({ name }) => active.has(name))) {
    for (const pallet of await crate.pallets()) {
      const graph = new CallGraph(await codeOf({ crate, pallet }), other);
      const evidence = new RunEvidence(run, graph, other);
      const { functions } = graph.own;
      const starts = functions.filter((fn) => fn.canFail && evidence.started.has(fn));
      const found = callingLines(graph, starts, sought, evidence);
      places.push(...found.places);
      deeper.push(...found.deeper);
      // Nearly every dispatchable checks its origin, and is inlined.
      if (sought.path !== 'BadOrigin')
        named.push(
          ...raisesIn(
            functions.filter((fn) => evidence.enters(fn)),
            sought,
            evidence,
          ),
        );
    }
  }
  if (!places.length && !named.length) return raised;
  return { places: [...places, ...named], deeper: deeper.length ? deeper : raised.places };
}

async function fromCall(
  index: SourceIndex,
  caller: PalletCode,
  start: SourceFunction,
  sought: Sought,
  run: FunctionsRun | undefined,
): Promise<Candidates> {
  const isOwn = isSamePallet(caller, sought.pallet?.code);
  const other = isOwn ? undefined : sought.pallet?.code;
  const graph = new CallGraph(caller, other);
  const lines =
    !isOwn && (await index.workspaceCrates()).includes(caller.crate) ? callingLines : raisingLines;
  return narrowed(
    (possible) => lines(graph, [start], sought, possible),
    run && new RunEvidence(run, graph, other),
  );
}

/** `run` narrows the places, where the failed call could be run again. */
export async function failureSites(
  index: SourceIndex,
  metadata: Metadata,
  failure: Failure,
  run?: FunctionsRun,
): Promise<Sites> {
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
  if (own && start) return sites(await fromCall(index, own, start, sought, run), call);
  return sites(
    run && !failure.call ? await withoutCall(index, sought, run) : inOwner(sought, run),
    declaration,
  );
}
