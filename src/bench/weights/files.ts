/** Decides which file each pallet's weights go to, and what it then holds. It writes nothing. */
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, LIMITS, readText } from '../../base';
import type { BenchmarkName } from '../result';
import type { FullEnding } from '../run';
import { blocksIn, withOldFunctions } from './blocks';
import { palletInOrigin, type WeightsContent } from './content';
import { destinationOf } from './destination';
import { layOutWeights } from './layout';

type Pallet = Pick<BenchmarkName, 'pallet' | 'crate'>;

export interface WeightsFile extends Pallet {
  readonly file: string;
  /** What it holds now. */
  readonly old: string;
}

export interface Measurements extends Pick<WeightsContent, 'specName' | 'steps' | 'repeat'> {
  readonly endings: readonly FullEnding[];
}

/** Lays a file out through a template. */
export type Renderer = (content: WeightsContent) => string;

function distinct(pallets: readonly Pallet[]): Pallet[] {
  return [...new Map(pallets.map(({ pallet, crate }) => [pallet, { pallet, crate }])).values()];
}

/** As the SDK's tool names them, with the instance wherever the runtime has several. */
function fileNameOf({ pallet, crate }: Pallet, all: readonly Pallet[]): string {
  const hasSeveral = all.some((other) => other.crate === crate && other.pallet !== pallet);
  const instance = pallet.replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3_$2$4').toLowerCase();
  return `${(hasSeveral ? `${crate}_${instance}` : crate).replace(/\W+/g, '_')}.rs`;
}

/** Another of the runtime's pallets, if the text is its weights. */
function otherOwner(text: string, own: Pallet, all: readonly Pallet[]): Pallet | undefined {
  const [named, traits] = [palletInOrigin(text), blocksIn(text).map(({ trait }) => trait)];
  return all.find(
    ({ pallet, crate }) =>
      pallet !== own.pallet &&
      (pallet === named || (crate !== own.crate && traits.includes(`${crate}::WeightInfo`))),
  );
}

/** `output` is a file for one pallet, or a folder. `all` has every pallet that the runtime can benchmark. */
export function weightsFiles(
  output: string,
  chosen: readonly Pallet[],
  all: readonly Pallet[],
  textOf: (file: string) => string | undefined = () => undefined,
): WeightsFile[] {
  const pallets = distinct(chosen);
  const stats = statSync(output, { throwIfNoEntry: false });
  const isFolder = stats ? stats.isDirectory() : !/\.\w+$/.test(output);
  if (!isFolder && pallets.length > 1)
    throw new InputError(
      `one file cannot hold the weights of ${pallets.map(({ pallet }) => pallet).join(' and ')}. Name one of them as "pallet", or give a folder.`,
      ['output'],
    );
  return pallets.map((own) => {
    const file = isFolder ? join(output, fileNameOf(own, all)) : output;
    const old = textOf(file) ?? (existsSync(file) ? readText(file, LIMITS.fileBytes) : '');
    const other = otherOwner(old, own, all);
    if (!other) return { ...own, file, old };
    throw new InputError(
      `${file} holds the weights of ${other.pallet}. Give ${own.pallet} a file of its own, or remove that one first.`,
      ['output'],
    );
  });
}

/** The plain comments at its start, without the notice that we put before a template. */
function headerOf(text: string): string {
  const rest = palletInOrigin(text.split('\n', 1)[0] ?? '') ? text.slice(text.indexOf('\n') + 1) : text;
  const header = /^(?:\/\/(?![!/]).*\n|[ \t]*\n|\/\*(?![!*])[^]*?\*\/.*\n)*/.exec(rest)?.[0].trim();
  return header ? `${header}\n\n` : '';
}

/** The text is absent where nothing of that pallet was measured. A function that was not keeps its old form. */
export function weightsText(
  { pallet, crate, file, old: saved }: WeightsFile,
  { endings, ...run }: Measurements,
  render?: Renderer,
): { text?: string; notes: string[] } {
  const own = endings.filter(({ benchmark }) => benchmark.pallet === pallet);
  const benchmarks = own.filter((ending) => ending.status === 'measured');
  if (!benchmarks.length)
    return { notes: [`${file} was not written, since no benchmark of ${pallet} was measured.`] };
  const old = saved.replaceAll('\r\n', '\n');
  const [blocks, content] = [blocksIn(old), { ...run, pallet, crate, benchmarks, header: headerOf(old) }];
  const { text, kept } = withOldFunctions(
    render ? render(content) : layOutWeights(content, destinationOf(file, crate, blocks)),
    blocks,
  );
  const missing = own.flatMap(({ status, benchmark: { name } }) =>
    status === 'measured' || kept.includes(name) ? [] : name,
  );
  const notes = [
    ...(kept.length
      ? [`${file} keeps the old weights of what this run did not measure: ${kept.join(', ')}.`]
      : []),
    ...(missing.length
      ? [`${file} has no weights for what failed or was skipped: ${missing.join(', ')}.`]
      : []),
  ];
  return { text: saved.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text, notes };
}
