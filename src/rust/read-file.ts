/** Finds the pallets, runtimes and functions in a file's token trees. */
import { isTestOnly } from './cfg';
import type { FileFacts, Member, SourcePallet, SourceRuntime } from './facts';
import { attribute, bodyOf, conditionOf, innerCondition, nameAfter, splitItems, type Item } from './items';
import { placeOf, readBody } from './read-body';
import { compact, isWord, type Tree } from './trees';
import { importsOf } from './use-tree';

interface Scope {
  readonly module: readonly string[];
  readonly isTest: boolean;
  readonly condition?: string;
  readonly owner?: string;
  readonly holdsCalls?: boolean;
}

const TEST_OR_BENCHMARK = /^(test|(\w+::)*(instance_)?benchmarks(\(.*\))?)$/;
/** What `decl_module!` holds besides calls. */
const HOOKS =
  /^(deposit_event|on_(initialize|finalize|idle|runtime_upgrade)|offchain_worker|integrity_test)$/;
const PALLET_INDEX = /^runtime::pallet_index\((\w+)\)$/;
const WEIGHT = /^(pallet::weight\(|weight=)/;
const FALLIBLE = /Result|Error|Outcome|Validity/;

function numberIn(text: string | undefined): number | undefined {
  const value = Number(text?.replace(/_|u8$/g, '') || NaN);
  return Number.isNaN(value) ? undefined : value;
}

/** The leading `a::b::c` of these trees. */
function leadingPath(trees: readonly Tree[]): string[] {
  const end = trees.findIndex((tree, at) => (isWord(tree) ? isWord(trees[at - 1]) : tree.text !== '::'));
  return trees
    .slice(0, end < 0 ? undefined : end)
    .filter(isWord)
    .map(({ text }) => text);
}

function after(trees: readonly Tree[], text: string): Tree[] {
  const at = trees.findIndex((tree) => tree.text === text);
  return at < 0 ? [] : trees.slice(at + 1);
}

class FileReader {
  readonly facts: FileFacts;

  constructor(file: string, module: readonly string[]) {
    this.facts = {
      file,
      module,
      pallets: [],
      functions: [],
      runtimes: [],
      imports: [],
      inlineModules: [],
      testModules: [],
    };
  }

  items(trees: readonly Tree[], outer: Scope): void {
    const isInnerTest = isTestOnly(innerCondition(trees));
    if (isInnerTest) this.facts.testModules.push([...outer.module]);
    const holdsTests = outer.isTest || isInnerTest;
    for (const item of splitItems(trees)) {
      const condition = conditionOf(item);
      // A runtime's pallet for benchmarks is still that runtime's.
      const isEntry = attribute(item, PALLET_INDEX) !== undefined;
      const isOwnTest =
        !isEntry && (isTestOnly(condition) || attribute(item, TEST_OR_BENCHMARK) !== undefined);
      this.item(item, {
        ...outer,
        isTest: holdsTests || isOwnTest,
        condition:
          (isOwnTest || (holdsTests && isTestOnly(condition)) ? undefined : condition) ?? outer.condition,
      });
    }
  }

  private item(item: Item, scope: Scope): void {
    const [module, fn, type, enumName] = ['mod', 'fn', 'type', 'enum'].map((keyword) =>
      nameAfter(item, keyword),
    );
    const part = attribute(item, /^pallet::(\w+)/);
    const bang = item.trees.findIndex(({ text }) => text === '!');
    if (module) {
      const path = [...scope.module, module.text];
      if (item.trees.some(({ text }) => text === '{')) this.facts.inlineModules.push(path);
      else if (scope.isTest) this.facts.testModules.push(path);
      this.items(bodyOf(item), { ...scope, module: path });
    } else if (fn) {
      this.function(item, fn, scope);
    } else if (type) {
      this.typeAlias(item, type, scope);
    } else if (enumName && (part === 'event' || part === 'error')) {
      this.pallet(scope)[`${part}s`].push(...this.variants(bodyOf(item)));
    } else if (part === 'pallet') {
      this.pallet(scope).place = placeOf(
        this.facts.file,
        nameAfter(item, 'struct') ?? (item.trees[0] as Tree),
      );
    } else if (nameAfter(item, 'use') ?? nameAfter(item, 'crate')) {
      const tree = after(item.trees, nameAfter(item, 'use') ? 'use' : 'crate');
      this.facts.imports.push(...importsOf(tree, scope.module));
    } else if (nameAfter(item, 'impl') ?? nameAfter(item, 'trait')) {
      // Weights are named after the calls, and would be taken for them.
      if (givesWeights(item)) return;
      this.items(bodyOf(item), { ...scope, owner: implementedType(item.trees), holdsCalls: part === 'call' });
    } else if (bang > 0 && item.trees.slice(0, bang).every((tree) => isWord(tree) || tree.text === '::')) {
      this.macro(item.trees[bang - 1] as Tree, item.trees.at(-1)?.children ?? [], scope);
    } else if (item.trees.some(({ text }) => text === 'macro_rules!' || text === '=>')) {
      // The definition of a macro, or one of its rules.
      this.items(item.trees.at(-1)?.children ?? [], scope);
    }
  }

  private macro(name: Tree, trees: Tree[], scope: Scope): void {
    if (name.text === 'construct_runtime') {
      this.constructRuntime(bodyOf({ trees }), scope);
    } else if (name.text === 'decl_error' || name.text === 'decl_event') {
      this.pallet(scope)[name.text === 'decl_error' ? 'errors' : 'events'].push(
        ...this.variants(bodyOf({ trees })),
      );
    } else if (name.text === 'decl_storage') {
      for (const item of splitItems(trees.find(({ text }) => text === '{')?.children ?? [])) {
        const own = item.trees.find((tree) => isWord(tree) && tree.text !== 'pub');
        if (own && item.trees.some(({ text }) => text === ':'))
          this.pallet(scope).storage.push(this.member(item, own));
      }
    } else if (name.text === 'decl_module') {
      this.pallet(scope).place = placeOf(this.facts.file, name);
      this.items(bodyOf({ trees }), { ...scope, owner: 'Module', holdsCalls: true });
    } else {
      this.items(trees, { ...scope, isTest: scope.isTest || name.text.startsWith('benchmarks') });
    }
  }

  private function(item: Item, name: Tree, scope: Scope): void {
    const isCall = !!scope.holdsCalls && !HOOKS.test(name.text);
    const member = this.member(item, name, numberIn(attribute(item, /^pallet::call_index\((\w+)\)$/)));
    if (isCall) this.pallet(scope).calls.push({ ...member, ...this.weight(item) });
    if (scope.isTest) return;
    const isMethod = /^&?('\w+?)?(mut)?self\b/.test(
      compact(item.trees.slice(item.trees.indexOf(name)).find(({ text }) => text === '(')?.children ?? []),
    );
    const { module, owner } = scope;
    this.facts.functions.push({
      name: member.name,
      place: member.place,
      module,
      owner,
      isCall,
      isMethod,
      canFail: isCall || after(item.trees, '->').some(({ text }) => FALLIBLE.test(text)),
      ...readBody(bodyOf(item), this.facts.file),
    });
  }

  /** The place is that of `#[pallet::weight`, or of the `#[weight` of `decl_module!`. */
  private weight({ attributes, attributeTrees }: Item): Pick<Member, 'weight'> {
    const [hash, brackets] = attributeTrees[attributes.findIndex((each) => WEIGHT.test(each))] ?? [];
    const word = brackets?.children?.find(({ text }) => text === 'weight');
    return hash ? { weight: placeOf(this.facts.file, hash, word) } : {};
  }

  private typeAlias(item: Item, name: Tree, scope: Scope): void {
    const index = numberIn(attribute(item, PALLET_INDEX));
    if (index !== undefined) {
      const path = leadingPath(after(item.trees, '='));
      // The macro takes its module away, so the paths in it are those of the module around.
      const isInline = scope.module.length > this.facts.module.length;
      this.runtime({ ...scope, module: isInline ? scope.module.slice(0, -1) : scope.module }).entries.push({
        name: name.text,
        index,
        path,
        place: placeOf(this.facts.file, name),
        condition: scope.condition,
      });
    } else if (item.attributes.includes('pallet::storage')) {
      const member = this.member(item, name);
      this.pallet(scope).storage.push({
        ...member,
        name: attribute(item, /^pallet::storage_prefix="(.*)"$/) ?? member.name,
        ...(item.attributes.includes('pallet::whitelist_storage') && { isWhitelisted: true }),
      });
    }
  }

  /** A pallet without an index follows the one before it, also when a `#[cfg]` leaves that one out. */
  private constructRuntime(trees: Tree[], scope: Scope): void {
    let index = -1;
    for (const item of splitItems(trees, ',')) {
      const [name] = item.trees;
      if (!name || !isWord(name)) continue;
      index = numberIn(after(item.trees, '=')[0]?.text) ?? index + 1;
      const path = leadingPath(after(item.trees, ':'));
      this.runtime(scope).entries.push({
        name: name.text,
        index,
        path,
        place: placeOf(this.facts.file, name),
        condition: conditionOf(item) ?? scope.condition,
      });
    }
  }

  private variants(trees: Tree[]): Member[] {
    return splitItems(trees, ',')
      .filter((item) => isWord(item.trees[0]) && !item.attributes.includes('codec(skip)'))
      .map((item) =>
        this.member(
          item,
          item.trees[0] as Tree,
          numberIn(attribute(item, /^codec\(index="?(\w+)"?\)$/) ?? after(item.trees, '=')[0]?.text),
        ),
      );
  }

  private member(item: Item, name: Tree, index?: number): Member {
    return {
      name: name.text.replace(/^r#/, ''),
      place: placeOf(this.facts.file, name),
      docs: item.docs,
      index,
      condition: conditionOf(item),
    };
  }

  private pallet({ module }: Scope): SourcePallet {
    const { pallets } = this.facts;
    const isOwn = (pallet: SourcePallet): boolean => pallet.module.join() === module.join();
    if (!pallets.some(isOwn)) pallets.push({ module, calls: [], storage: [], events: [], errors: [] });
    return pallets.find(isOwn) as SourcePallet;
  }

  /** A macro may spread one runtime's pallets over a file, so a file has one runtime, and one for its tests. */
  private runtime({ isTest: isMock, module }: Scope): SourceRuntime {
    const { runtimes, file } = this.facts;
    if (!runtimes.some((runtime) => runtime.isMock === isMock))
      runtimes.push({ file, module, isMock, entries: [] });
    return runtimes.find((runtime) => runtime.isMock === isMock) as SourceRuntime;
  }
}

/** Whether it is a `WeightInfo` trait, or implements one. */
function givesWeights(item: Item): boolean {
  const { trees } = item;
  const end = trees.findIndex(({ text }) => text === 'for');
  const name = nameAfter(item, 'trait') ?? trees[end - 1];
  return !!name?.text.endsWith('WeightInfo');
}

/** The type after `for`, or else the first outside the generics. */
function implementedType(trees: readonly Tree[]): string | undefined {
  let depth = 0;
  const outside = trees.filter(
    ({ text }) => (depth += Number(text === '<') - Number(text === '>')) === 0 && text !== '>',
  );
  const subject = [after(outside, 'for'), after(outside, 'impl'), after(outside, 'trait')].find(
    ({ length }) => length,
  );
  return leadingPath(subject ?? []).at(-1);
}

export function readFacts(
  trees: readonly Tree[],
  file: string,
  module: readonly string[],
  isTest: boolean,
): FileFacts {
  const reader = new FileReader(file, module);
  reader.items(trees, { module, isTest });
  return reader.facts;
}
