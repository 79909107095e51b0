/** Finds the functions in a weights file, and carries some of them over into its next version. */
import { withoutProse } from '../../rust';
import { itemsIn, type Item } from './items';

/** A trait, the `impl` for `()`, or the `impl` for a struct. */
type Role = 'trait' | 'unit' | 'generic';

export interface Block extends Item {
  readonly role: Role;
  /** The trait that it declares or implements, as it is written. XCM's weights have none. */
  readonly trait?: string;
  /** The struct that it is for. */
  readonly struct?: string;
  /** The text of each by its name, with the comments above it. */
  readonly functions: Map<string, string>;
}

const TRAIT = /^(?:pub\S* )?trait\s+(\w+)/;
const IMPL = /^impl\s*(?:<[^]*?>\s*)?(?:([\w:]+)\s+for\s+)?(\(\s*\)|\w+)(?:<[^<>]*>)?(?:\s+where\b[^]*)?$/;
const WEIGHT_FUNCTION = /\bfn\s+(\w+)\s*\([^]*\)\s*->\s*(?:\w+::)*Weight$/;

/** The first trait and the first `impl` of each kind that have weights. */
export function blocksIn(text: string): Block[] {
  const code = withoutProse(text);
  const blocks = itemsIn(text, 0, text.length, code).flatMap((item): Block[] => {
    const [declared, [, implemented, type] = []] = [
      TRAIT.exec(item.head)?.[1],
      IMPL.exec(item.head) ?? undefined,
    ];
    const functions = new Map(
      itemsIn(text, item.open + 1, item.end, code).flatMap((each): [string, string][] => {
        const name = WEIGHT_FUNCTION.exec(each.head)?.[1];
        return name ? [[name, each.text]] : [];
      }),
    );
    const trait = declared ?? implemented;
    if (!(declared ?? type) || !(functions.size || trait?.endsWith('WeightInfo'))) return [];
    const role = declared ? 'trait' : type?.startsWith('(') ? 'unit' : 'generic';
    return [{ ...item, role, trait, struct: role === 'generic' ? type : undefined, functions }];
  });
  return blocks.filter((block) => block === blocks.find(({ role }) => role === block.role));
}

/** A hand-written file may lack one of the blocks, and then another one's function serves. */
function functionFor(role: Role, name: string, old: readonly Block[]): string | undefined {
  const textIn = (wanted: Role): string | undefined =>
    old.find((each) => each.role === wanted)?.functions.get(name);
  const own = textIn(role);
  if (own !== undefined) return own;
  if (role === 'generic') return textIn('unit');
  if (role === 'unit') return textIn('generic')?.replaceAll('T::DbWeight', 'RocksDbWeight');
  const signature = /\bfn\s+\w+\s*\([^{]*/.exec(withoutProse(textIn('generic') ?? textIn('unit') ?? ''));
  return signature ? `\t${signature[0].trim()};` : undefined;
}

/** `text`, with each function that only the old file has. Gives their names too. */
export function withOldFunctions(text: string, old: readonly Block[]): { text: string; kept: string[] } {
  const blocks = blocksIn(text);
  const namesIn = (list: readonly Block[]): string[] =>
    list.flatMap(({ functions }) => [...functions.keys()]);
  const present = new Set(namesIn(blocks));
  const kept = blocks.length ? [...new Set(namesIn(old))].filter((name) => !present.has(name)) : [];
  for (const { role, end } of blocks.toReversed()) {
    const added = kept.flatMap((name) => functionFor(role, name, old) ?? []);
    if (added.length) text = `${text.slice(0, end).trimEnd()}\n${added.join('\n')}\n${text.slice(end)}`;
  }
  return { text, kept };
}
