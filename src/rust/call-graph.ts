/** Which functions a pallet has, and which of them call which. They are matched by name, without types. */
import type { SourceFunction, Use } from './facts';
import type { Located } from './workspace';

/** How many leading names two module paths share. */
function closeness(a: readonly string[], b: readonly string[]): number {
  const differs = a.findIndex((name, at) => name !== b[at]);
  return differs < 0 ? a.length : differs;
}

export function isPalletType(name: string | undefined): boolean {
  return name === 'Pallet' || name === 'Module';
}

/** A pallet's functions: all of its crate's, unless that holds other pallets too. */
export interface PalletCode extends Located {
  readonly functions: SourceFunction[];
  /** Whether a module of the crate is no nearer to another pallet. */
  readonly holds: (module: readonly string[]) => boolean;
}

export async function codeOf({ crate, pallet }: Located): Promise<PalletCode> {
  const others = (await crate.pallets()).filter(({ module }) => module.join() !== pallet.module.join());
  const holds = (module: readonly string[]): boolean =>
    others.every((other) => closeness(other.module, module) <= closeness(pallet.module, module));
  return { crate, pallet, holds, functions: (await crate.functions()).filter(({ module }) => holds(module)) };
}

function byName(functions: readonly SourceFunction[]): Map<string, SourceFunction[]> {
  const names = new Map<string, SourceFunction[]>();
  for (const fn of functions) names.set(fn.name, [...(names.get(fn.name) ?? []), fn]);
  return names;
}

/** The calls within one pallet, and into `other`. */
export class CallGraph {
  readonly foreign: SourceFunction[];
  private readonly ownNames: Set<string>;
  /** A large pallet has a thousand functions, and several thousand uses to look up in them. */
  private readonly functions: Record<'own' | 'foreign', Map<string, SourceFunction[]>>;

  constructor(
    readonly own: PalletCode,
    other?: PalletCode,
  ) {
    const owned = new Set(own.functions);
    this.foreign = other?.functions.filter((fn) => !owned.has(fn)) ?? [];
    this.functions = { own: byName(own.functions), foreign: byName(this.foreign) };
    const modules = own.functions.flatMap(({ module }) => module);
    this.ownNames = new Set([own.crate.name, 'crate', 'self', 'super', 'pallet', ...modules]);
  }

  /** The crate or module in `pallet_x::Pallet::f`, where that is not this pallet's own. */
  palletNamedBy({ path }: Use): string | undefined {
    return isPalletType(path.at(-1)) ? path.slice(0, -1).find((name) => !this.ownNames.has(name)) : undefined;
  }

  /** The functions that a use can mean. */
  callees(use: Use, from: SourceFunction): SourceFunction[] {
    const { own, foreign } = this.functions;
    const isForeign = !!foreign.get(from.name)?.includes(from);
    const named = (functions: Map<string, SourceFunction[]>): SourceFunction[] =>
      functions.get(use.name)?.filter(({ isMethod }) => use.via !== 'method' || isMethod) ?? [];
    if (use.via === 'config') return isForeign ? [] : named(foreign).filter(({ isCall }) => !isCall);

    const qualifier = use.path.at(-1);
    const owner = qualifier === 'Self' ? from.owner : qualifier;
    const fits = (candidate: SourceFunction): boolean => {
      if (use.via === 'method') return true;
      if (owner && /^\p{Lu}/u.test(owner))
        return candidate.owner === owner || (isPalletType(owner) && isPalletType(candidate.owner));
      return !candidate.owner;
    };
    const near = named(isForeign || this.palletNamedBy(use) ? foreign : own).filter(fits);
    const candidates = near.length || isForeign ? near : named(foreign).filter(fits);
    // A crate with several pallets has several helpers of one name.
    const inModule = candidates.filter(({ module }) => qualifier && module.at(-1) === qualifier);
    const best = Math.max(...candidates.map(({ module }) => closeness(module, from.module)));
    return inModule.length
      ? inModule
      : candidates.filter(({ module }) => use.via === 'method' || closeness(module, from.module) === best);
  }

  /** `starts`, and what they lead to by the calls that `follows` accepts. */
  reach(
    starts: readonly SourceFunction[],
    follows: (use: Use, from: SourceFunction, to: SourceFunction) => boolean,
  ): SourceFunction[] {
    const reached = new Set(starts);
    for (const from of reached)
      for (const use of from.uses)
        for (const to of this.callees(use, from)) if (follows(use, from, to)) reached.add(to);
    return [...reached];
  }
}
