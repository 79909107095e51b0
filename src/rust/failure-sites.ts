/** From a failure to the lines that can have raised it. */
import type { Metadata } from '../codec';
import type { Failure } from '../errors';
import type { Place, Raise, SourceFunction, Use } from './facts';
import { panicPlace } from './panic-place';
import type { Located, SourceIndex } from './workspace';

export interface Sites {
  /** Where the failure belongs. Several mean that the source does not tell which. */
  readonly places: Place[];
  /** Set where no raising line was found, and `places` is only the call or the declaration. */
  readonly isApproximate: boolean;
  readonly declaration?: Place;
  readonly call?: Place;
}

/** How many leading names two module paths share. */
function closeness(a: readonly string[], b: readonly string[]): number {
  const differs = a.findIndex((name, at) => name !== b[at]);
  return differs < 0 ? a.length : differs;
}

/** The functions that a use can mean. `foreign` are those of another pallet, reached through `Config`. */
function callees(
  use: Use,
  from: SourceFunction,
  own: SourceFunction[],
  foreign: SourceFunction[],
): SourceFunction[] {
  const isForeign = foreign.includes(from);
  const named = (functions: SourceFunction[]): SourceFunction[] =>
    functions.filter(({ name, isMethod }) => name === use.name && (use.via !== 'method' || isMethod));
  if (use.via === 'config') return isForeign ? [] : named(foreign).filter(({ isCall }) => !isCall);

  const qualifier = use.path.at(-1);
  const owner = qualifier === 'Self' ? from.owner : qualifier;
  const isPallet = (name: string | undefined): boolean => name === 'Pallet' || name === 'Module';
  const fits = (candidate: SourceFunction): boolean => {
    if (use.via === 'method') return true;
    if (owner && /^\p{Lu}/u.test(owner))
      return candidate.owner === owner || (isPallet(owner) && isPallet(candidate.owner));
    return !candidate.owner;
  };
  const near = named(isForeign ? foreign : own).filter(fits);
  const candidates = near.length || isForeign ? near : named(foreign).filter(fits);
  // A crate with several pallets has several helpers of one name.
  const inModule = candidates.filter(({ module }) => qualifier && module.at(-1) === qualifier);
  const best = Math.max(...candidates.map(({ module }) => closeness(module, from.module)));
  return inModule.length
    ? inModule
    : candidates.filter(({ module }) => use.via === 'method' || closeness(module, from.module) === best);
}

function reachable(
  start: SourceFunction,
  own: SourceFunction[],
  foreign: SourceFunction[],
): SourceFunction[] {
  const reached = new Set([start]);
  for (const from of reached)
    for (const use of from.uses) callees(use, from, own, foreign).forEach((callee) => reached.add(callee));
  return [...reached];
}

function samePlace(a: Place, b: Place | undefined): boolean {
  return a.file === b?.file && a.line === b.line;
}

/** The functions of a pallet: all of its crate's, unless that holds other pallets too. */
async function functionsOf({ crate, pallet }: Located): Promise<SourceFunction[]> {
  const others = (await crate.pallets()).filter(({ module }) => module.join() !== pallet.module.join());
  return (await crate.functions()).filter(({ module }) =>
    others.every((other) => closeness(other.module, module) <= closeness(pallet.module, module)),
  );
}

/** Every place in a pallet that raises this error of its own. */
export async function raiseSites(located: Located, name: string): Promise<Place[]> {
  return (await functionsOf(located)).flatMap(({ raises }) =>
    raises.filter((raise) => isOwnError(raise, name, located)).map(({ place }) => place),
  );
}

function isOwnError({ type, qualifier, name }: Raise, wanted: string, { crate, pallet }: Located): boolean {
  const isHere = !qualifier || [crate.name, 'crate', 'super', 'self', ...pallet.module].includes(qualifier);
  return name === wanted && type === 'Error' && isHere;
}

export async function failureSites(index: SourceIndex, metadata: Metadata, failure: Failure): Promise<Sites> {
  const locate = async (qualified: string | undefined): Promise<[Located | undefined, string]> => {
    const [palletName, name = ''] = qualified?.split('.') ?? [];
    const pallet = metadata.pallets.find((each) => each.name === palletName);
    return [pallet && (await index.locate(pallet)), name];
  };
  const [caller, callName] = await locate(failure.call);
  const [owner, errorName] =
    failure.kind === 'module'
      ? await locate(failure.name)
      : [undefined, failure.name.split('.').at(-1) ?? ''];
  const call = caller?.pallet.calls.find(({ name }) => name === callName)?.place;
  const declaration = owner?.pallet.errors.find(({ name }) => name === errorName)?.place;
  const sites = (places: Place[], fallback?: Place): Sites => ({
    places: places.length || !fallback ? places : [fallback],
    isApproximate: !places.length,
    declaration,
    call,
  });

  if (failure.kind === 'panic') {
    const place = await panicPlace(index, failure, caller);
    return sites(place ? [place] : [], call);
  }
  if (failure.kind === 'rpc' || failure.kind === 'xcm') return sites([]);
  const own = caller ? await functionsOf(caller) : [];
  if (failure.kind === 'validity') {
    const isIt = ({ type, name }: Raise): boolean => name === errorName && type.endsWith('Transaction');
    // The other validity errors come from the transaction's extensions, whatever the pallet says.
    return sites(
      /^(Custom|Call)$/.test(errorName)
        ? own.flatMap(({ raises }) => raises.filter(isIt).map(({ place }) => place))
        : [],
    );
  }

  const start = own.find(({ place }) => samePlace(place, call));
  if (!start) return sites(owner ? await raiseSites(owner, errorName) : [], declaration);
  const foreign = owner && owner.crate !== caller?.crate ? await functionsOf(owner) : [];
  const reached = reachable(start, own, foreign);
  const places = reached.flatMap((fn) => {
    const isIt = (raise: Raise): boolean => {
      if (failure.kind !== 'module') return raise.name === errorName && raise.type !== 'Error';
      return (
        !!owner &&
        isOwnError(raise, errorName, owner) &&
        (!foreign.length || foreign.includes(fn) || !!raise.qualifier)
      );
    };
    return [
      ...(errorName === 'BadOrigin' ? fn.originChecks : []),
      ...fn.raises.filter(isIt).map(({ place }) => place),
    ];
  });
  return sites(places, call);
}
