/** From a path to the pallet that it means. */
import type { Crate } from './crate';
import { isInModule, type FileFacts, type SourcePallet } from './facts';

/** A pallet's source. */
export interface Located {
  readonly crate: Crate;
  readonly pallet: SourcePallet;
}

/** The SDK's umbrella crate exports each crate under that crate's name. */
const UMBRELLA = 'polkadot_sdk';

/** Imports that lead to each other can make a path grow without end. */
const MOST_STEPS = 200;

function bare(module: readonly string[]): string[] {
  return module.filter((name) => !/^(pallet|Pallet|Module)$/.test(name));
}

/** The pallet that is declared in a module, or else the only one below it. */
async function palletIn(crate: Crate, module: readonly string[]): Promise<Located | undefined> {
  const below = (await crate.pallets()).filter((each) => isInModule(bare(each.module), bare(module)));
  const pallet =
    below.find((each) => bare(each.module).length === bare(module).length) ??
    (below.length === 1 ? below[0] : undefined);
  return pallet && { crate, pallet };
}

/** For a path as the metadata gives it. A `#[path]` may have put the file elsewhere, so its end, or a crate's only pallet, may do. */
export async function palletDeclaredAt(
  crate: Crate,
  module: readonly string[],
): Promise<Located | undefined> {
  const found = await palletIn(crate, module);
  if (found) return found;
  const [pallet, other] = (await crate.pallets()).filter(
    (each) => bare(each.module).at(-1) === bare(module).at(-1),
  );
  if (pallet && !other) return { crate, pallet };
  const [only, second] = await crate.pallets();
  return only && !second && (await crate.movesModules()) ? { crate, pallet: only } : undefined;
}

export interface OtherCrates {
  /** The dependency that a crate's code knows by this name. */
  dependency(from: Crate, name: string): Promise<Crate | undefined>;
  /** Whichever crate has this name. */
  any(name: string): Promise<Crate | undefined>;
}

/** Follows one path as source spells it: through modules, imports, re-exports and dependencies. */
export class PathSearch {
  private readonly tried = new Set<string>();

  constructor(private readonly crates: OtherCrates) {}

  /** `module` is where the path stands. */
  async follow(
    crate: Crate,
    module: readonly string[],
    path: readonly string[],
  ): Promise<Located | undefined> {
    const key = [crate.folder, module, path].join(' ');
    if (this.tried.has(key) || this.tried.size > MOST_STEPS) return undefined;
    this.tried.add(key);
    const [first, ...rest] = /^(Pallet|Module)$/.test(path[0] ?? '') ? [] : path;
    if (first === 'crate') return this.follow(crate, [], rest);
    if (first === 'self') return this.follow(crate, module, rest);
    if (first === 'super') return this.follow(crate, module.slice(0, -1), rest);
    const here = first === undefined ? await palletIn(crate, module) : undefined;
    if (here) return here;

    const facts = await this.factsOf(crate, module);
    const imports = facts?.imports.filter((each) => each.module.join() === module.join()) ?? [];
    if (first !== undefined) {
      const inner = [...module, first];
      const isModule =
        facts?.inlineModules.some((each) => each.join() === inner.join()) ||
        (await this.factsOf(crate, inner)) !== facts;
      // A file that no `mod` names may have a dependency's name.
      const inside = isModule ? await this.follow(crate, inner, rest) : undefined;
      if (inside) return inside;
      for (const each of imports.filter(({ name }) => name === first)) {
        const found = await this.follow(crate, module, [...each.path, ...rest]);
        if (found) return found;
      }
      if (first === UMBRELLA) return this.inCrate(await this.crates.any(rest[0] ?? ''), rest.slice(1));
      const dependency = first === crate.name ? crate : await this.crates.dependency(crate, first);
      if (dependency) return this.inCrate(dependency, rest);
    }
    const globs = imports.filter(({ name }) => name === '*');
    // A glob's own start is not sought in the globs, which would go on for ever.
    for (const glob of globs.some((each) => each.path[0] === first) ? [] : globs) {
      const found = await this.follow(crate, module, [...glob.path, ...path]);
      if (found) return found;
    }
    return undefined;
  }

  private async inCrate(crate: Crate | undefined, path: readonly string[]): Promise<Located | undefined> {
    return crate && this.follow(crate, [], path);
  }

  /** Of the file that holds a module's items. */
  private async factsOf(crate: Crate, module: readonly string[]): Promise<FileFacts | undefined> {
    const file = (await crate.filesAround(module)).at(-1);
    return file ? crate.facts(file) : undefined;
  }
}
