/** Indices as the source alone tells them. */
import type { Pallet } from '../codec';
import type { Catalog, CatalogPallet, CatalogVariant } from '../errors';
import { evaluate, optionsIn } from './cfg';
import type { Member, SourcePallet, SourceRuntime } from './facts';
import type { SourceIndex } from './workspace';

/** Beyond this many different options in one enum's conditions, the later ones count as on. */
const MOST_OPTIONS = 6;

function atom(condition: string): [string, boolean] {
  const negated = /^not\((.*)\)$/.exec(condition)?.[1];
  return negated === undefined ? [condition, true] : [negated, false];
}

function wording(name: string, holds: boolean): string {
  return `${holds ? 'with' : 'without'} ${name.replaceAll('=', ' = ')}`;
}

/** Each variant under every index that it can have. A variant without a stated index has its position. */
export function possibleIndices(members: readonly Member[]): CatalogVariant[] {
  const atoms = [...new Set(members.flatMap(({ condition }) => (condition ? [atom(condition)[0]] : [])))];
  const options = [...new Set(atoms.flatMap(optionsIn))].slice(0, MOST_OPTIONS);
  const worlds = Array.from({ length: 2 ** options.length }, (_, bits) => {
    const isOn = (name: string): boolean =>
      !options.includes(name) || !!(bits & (1 << options.indexOf(name)));
    const holds = (condition: string): boolean => evaluate(condition, isOn) !== false;
    return { holds, present: members.filter(({ condition }) => !condition || holds(condition)) };
  });
  return members.flatMap((member) => {
    const indexIn = ({ present }: (typeof worlds)[number]): number =>
      present.includes(member) ? (member.index ?? present.indexOf(member)) : -1;
    return [...new Set(worlds.map(indexIn))]
      .filter((index) => index >= 0)
      .map((index) => {
        const agreeing = worlds.filter((world) => indexIn(world) === index);
        const fixed = atoms.filter((name) => new Set(agreeing.map(({ holds }) => holds(name))).size === 1);
        const condition = fixed.map((name) => wording(name, !!agreeing[0]?.holds(name))).join(' and ');
        return { name: member.name, docs: member.docs, index, condition: condition || undefined };
      });
  });
}

/** Only the pallets that `wanted` accepts are read, since each may be a crate to parse. */
export async function sourceCatalog(
  index: SourceIndex,
  runtime: SourceRuntime,
  wanted: (pallet: { name: string; index: number }) => boolean,
): Promise<Catalog> {
  const pallets: CatalogPallet[] = [];
  for (const entry of runtime.entries) {
    if (pallets.some(({ name, index: own }) => name === entry.name && own === entry.index)) continue;
    const source = wanted(entry) ? (await index.locateEntry(runtime, entry))?.pallet : undefined;
    pallets.push({
      name: entry.name,
      index: entry.index,
      errors: possibleIndices(source?.errors ?? []),
      events: possibleIndices(source?.events ?? []),
      opaque: !source,
      condition: entry.condition && wording(...atom(entry.condition)),
    });
  }
  return { pallets };
}

export interface Disagreement {
  /** Absent for something that only the chain has. */
  readonly member?: Member;
  readonly text: string;
}

/** Where a pallet's calls or errors in the source are not those of the running chain. */
export function disagreements(source: SourcePallet, pallet: Pallet): Disagreement[] {
  return (['calls', 'errors'] as const).flatMap((kind) => {
    const what = kind.slice(0, -1);
    const possible = possibleIndices(source[kind]);
    const gone = pallet[kind].filter(({ name }) => !source[kind].some((member) => member.name === name));
    const changed = source[kind].flatMap((member): Disagreement[] => {
      const running = pallet[kind].find(({ name }) => name === member.name);
      if (!running)
        return member.condition
          ? []
          : [{ member, text: `The running ${pallet.name} has no ${what} ${member.name}.` }];
      // A call without an index follows the one before it, which its position does not tell.
      const agrees =
        (kind === 'calls' && member.index === undefined) ||
        possible.some(({ name, index }) => name === member.name && index === running.index);
      return agrees
        ? []
        : [
            {
              member,
              text: `The running ${pallet.name} has the ${what} ${member.name} at another index, ${running.index}.`,
            },
          ];
    });
    return [
      ...changed,
      ...gone.map(({ name }) => ({
        text: `The running ${pallet.name} has the ${what} ${name}, which the source lacks.`,
      })),
    ];
  });
}
