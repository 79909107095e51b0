/** The edits to the runtime's Rust: the pallet's entry, its `Config` and its benchmark. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { PalletscopeError } from '../../base';
import { rustName } from '../cargo';
import { LARGEST_SOURCE, type Crate } from '../crate';
import type { SourceRuntime } from '../facts';
import type { SourceIndex } from '../workspace';
import type { FileChange } from './changes';
import { configBlock } from './crate-source';
import { placeIn, type Listed } from './habits';
import { inclusionOf, type Inclusion } from './module-tree';
import type { Names } from './names';
import { addEntry, freeIndex, listsIn, runtimeTypeOf, type PalletList } from './runtime-entry';
import { RustDraft } from './rust-draft';
import { indentOf, type Style } from './style';
import { declarationsIn, type PalletTarget } from './targets';

interface Wiring {
  readonly names: Names;
  readonly style: Style;
  readonly needsOwnEvent: boolean;
}

const OF_INTEREST = /::Config\b[^;{]*\bfor\b|(define|list)_benchmarks!/;

async function draftsOf(
  index: SourceIndex,
  crate: Crate,
  declarations: readonly SourceRuntime[],
): Promise<Map<RustDraft, Inclusion>> {
  const drafts = new Map<RustDraft, Inclusion>();
  for (const file of await crate.files()) {
    await setImmediate();
    const declares = declarations.some((each) => each.file === file);
    if (!declares && statSync(file).size > LARGEST_SOURCE) continue;
    const text = index.text(file);
    // A list of benchmarks is often in a file that is named like test code.
    if (!declares && !(crate.isTestFile(file) ? /(define|list)_benchmarks!/ : OF_INTEREST).test(text))
      continue;
    const inclusion = declares ? 'always' : await inclusionOf(index, crate, file);
    if (inclusion !== 'never') drafts.set(new RustDraft(file, text), inclusion);
  }
  const broken = [...drafts.keys()].find(({ isBalanced }) => !isBalanced);
  if (broken)
    throw new PalletscopeError('bad-file', `${broken.file}: its brackets do not match. Correct it first.`);
  return drafts;
}

function refuseTakenName({ draft, entries }: PalletList, { type }: Names): void {
  if (entries.some(({ name }) => name === type))
    throw new PalletscopeError(
      'bad-input',
      `The workspace has a pallet ${type} already. Choose another name.`,
    );
  const named = new RegExp(
    `\\b(type|struct|enum|trait)\\s+${type}\\b|\\buse\\s[^;]*\\b${type}\\s*[,;}]`,
    'g',
  );
  if ([...draft.code.matchAll(named)].some(({ index }) => !draft.around(index)))
    throw new PalletscopeError('bad-input', `${draft.file} has a type ${type} already. Choose another name.`);
}

function configText(
  { names, style, needsOwnEvent }: Wiring,
  runtime: string,
  event: string,
  indent: string,
): string {
  const types = {
    RuntimeEvent: needsOwnEvent && event,
    WeightInfo: style.hasWeights && `${names.crate}::weights::SubstrateWeight<${runtime}>`,
  };
  return `impl ${names.crate}::Config for ${runtime} ${configBlock(types, indent)}`;
}

function isOwnPallet({ pallets }: Style, crate: string): boolean {
  return pallets.some(({ key }) => rustName(key) === crate);
}

/** In the file that configures most of the workspace's own pallets, or else most pallets, after the last of them. */
function addConfig(drafts: readonly RustDraft[], list: PalletList, wiring: Wiring): void {
  const runtime = runtimeTypeOf(list);
  const pattern = new RegExp(`\\bimpl\\s+(\\w+)(?:::\\w+)*::Config\\b[^;{]*\\bfor\\s+${runtime}\\s*\\{`, 'g');
  // The file of a pallet that a `#[cfg]` leaves out may be left out with it.
  const isOptional = (crate: string): boolean =>
    list.entries.some(({ path, condition }) => path[0] === crate && condition !== list.entries[0]?.condition);
  const [best] = drafts
    .map((draft) => {
      const all = [...draft.code.matchAll(pattern)].filter(
        ({ 1: crate = '', index }) => !draft.around(index) && !isOptional(crate),
      );
      return { draft, all, own: all.filter(([, crate = '']) => isOwnPallet(wiring.style, crate)) };
    })
    .sort((a, b) => b.own.length - a.own.length || b.all.length - a.all.length);
  const last = best?.own.at(-1) ?? best?.all.at(-1);
  const draft = best && last ? best.draft : list.draft;
  const hasEvent = draft === list.draft || /=\s*RuntimeEvent\s*;|\buse\s+crate::\*/.test(draft.code);
  const indent = /\{\r?\n[ \t]/.test(draft.text) ? indentOf(draft.text) : wiring.style.indent;
  const text = configText(wiring, runtime, hasEvent ? 'RuntimeEvent' : 'crate::RuntimeEvent', indent);
  const body = last && draft.groupFrom(last.index + last[0].length - 1);
  if (body) draft.addAfter(body.end, text.split('\n'), true);
  else draft.append(text);
}

/** ORML has a macro of the same name, which lists modules of the runtime and no pallets. */
function frameLists({ code }: RustDraft): RegExpExecArray[] {
  const isImportedFromOrml = /\buse\s+orml_benchmarking::(\{[^;]*)?\bdefine_benchmarks\b/.test(code);
  return [...code.matchAll(/\b(?:(\w+)\s*::\s*)?define_benchmarks!/g)].filter(([, crate]) =>
    crate ? crate !== 'orml_benchmarking' : !isImportedFromOrml,
  );
}

/** Says whether the runtime has a list. */
function addBenchmark(drafts: readonly RustDraft[], declaring: RustDraft, { names, style }: Wiring): boolean {
  // The list's names are looked up where it is used.
  const user = drafts.find(({ code }) => code.includes('list_benchmarks!')) ?? declaring;
  const used = user.code.indexOf('list_benchmarks!');
  const isInScope =
    user === declaring ||
    [...user.code.matchAll(/\buse\s+(super|crate)::(\{([^;]*,)?\s*)?\*/g)].some(({ index }) => {
      const block = user.around(index);
      return !block || (block.start < used && used < block.end);
    });
  const line = `[${names.crate}, ${isInScope ? '' : 'crate::'}${names.type}]`;
  const lists = drafts.flatMap((draft) =>
    frameLists(draft).map(({ index }) => ({
      draft,
      list: draft.groupFrom(index),
    })),
  );
  for (const { draft, list } of lists) {
    if (!list) continue;
    const items = draft.groups
      .filter(({ start }) => start > list.start && start < list.end && draft.around(start) === list)
      .map((span): Listed => ({
        ...span,
        key: /\w+/.exec(draft.code.slice(span.start, span.end))?.[0] ?? '',
      }));
    const place = placeIn(items, draft.text, names.crate, (crate) => isOwnPallet(style, crate));
    if (!place) draft.insert(list.start + 1, line);
    else if (!place.isBefore) draft.addAfter(place.neighbour.end, [line]);
    else draft.insert(place.neighbour.start, `${line}\n${draft.indentAt(place.neighbour.start)}`);
  }
  return lists.length > 0;
}

export async function wireRuntime(
  index: SourceIndex,
  target: PalletTarget,
  wiring: Wiring,
): Promise<{ changes: FileChange[]; notes: string[] }> {
  const { names } = wiring;
  const crate = index.crateOf(join(target.folder, 'Cargo.toml'));
  const declarations = await declarationsIn(crate);
  const inclusions = await draftsOf(index, crate, declarations);
  const drafts = [...inclusions.keys()];
  const lists = drafts.flatMap((draft) =>
    listsIn(draft, declarations.find(({ file }) => file === draft.file)?.entries ?? []),
  );
  const [first] = lists;
  // Neither a `Config` nor a benchmark compiles for a pallet that the runtime does not list.
  if (!first) {
    const config = configText(wiring, 'Runtime', 'RuntimeEvent', '').replaceAll('\n', ' ');
    const notes = [
      `${target.name} lists its pallets in a way that Palletscope does not know, so ${names.package} is only its dependency so far.`,
      `Add ${names.crate} to the runtime's pallets as ${names.type}, and write "${config}".`,
    ];
    if (drafts.some(({ code }) => code.includes('define_benchmarks!')))
      notes.push(`Then add [${names.crate}, ${names.type}] to define_benchmarks!.`);
    return { changes: [], notes };
  }
  for (const list of lists) refuseTakenName(list, names);
  const free = freeIndex(lists);
  for (const list of lists) addEntry(list, names, free);
  const alwaysBuilt = drafts.filter(
    (draft) => inclusions.get(draft) === 'always' && (draft === first.draft || !crate.isTestFile(draft.file)),
  );
  addConfig(alwaysBuilt, first, wiring);
  const notes = addBenchmark(drafts, first.draft, wiring)
    ? []
    : [
        `${target.name} has no define_benchmarks! of FRAME's, so the pallet's benchmark is in no list. "cargo test -p ${names.package} --features runtime-benchmarks" runs it as a test.`,
      ];
  return { changes: drafts.flatMap((draft) => draft.changes()), notes };
}
