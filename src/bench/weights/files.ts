/** Decides which file each pallet's weights go to, and what it then holds. It writes nothing. */
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, LIMITS, readText, whyUnwritable } from '../../base';
import type { BenchmarkName } from '../result';
import type { FullEnding } from '../run';
import { blocksIn, withOldFunctions } from './blocks';
import { originOf, type WeightsContent } from './content';
import { destinationOf } from './destination';
import { layOutWeights } from './layout';
import { headerOf, isOtherSource, otherOwner, withOldItems, type Pallet } from './old-file';

export interface WeightsFile extends Pallet {
  readonly file: string;
  /** What it holds now. */
  readonly old: string;
  /** Of all the pallet's benchmarks. */
  readonly names: readonly string[];
}

export interface Measurements extends Pick<WeightsContent, 'specName' | 'steps' | 'repeat'> {
  readonly endings: readonly FullEnding[];
}

/** Lays a file out through a template. */
export type Renderer = (content: WeightsContent) => string;

function isRust(file: string): boolean {
  return /\.rs$/i.test(file);
}

function distinct(pallets: readonly Pallet[]): Pallet[] {
  return [...new Map(pallets.map(({ pallet, crate }) => [pallet, { pallet, crate }])).values()];
}

function snakeCase(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3_$2$4')
    .replace(/\W+/g, '_')
    .replace(/^_|_$/g, '')
    .toLowerCase();
}

/** As the SDK's tool names them, with the instance wherever the runtime has several. */
export function weightsFileName({ pallet, crate }: Pallet, hasInstances: boolean): string {
  return `${snakeCase(crate)}${hasInstances ? `_${snakeCase(pallet)}` : ''}.rs`;
}

/** Throws unless the file may be replaced by this pallet's weights. */
function requireReplaceable(
  { file, old, ...own }: WeightsFile,
  all: readonly Pallet[],
  hasTemplate: boolean,
): void {
  const other = otherOwner(old, own, all);
  const isForeign = isRust(file) ? isOtherSource(old) : !hasTemplate && !!old.trim() && !blocksIn(old).length;
  if (other)
    throw new InputError(
      `${file} holds the weights of ${other.pallet}. Give ${own.pallet} a file of its own, or remove that one first.`,
      ['output'],
    );
  if (isForeign)
    throw new InputError(
      `${file} holds something else than weights. Give the weights a file of their own, such as weights.rs.`,
      ['output'],
    );
}

/** `output` is a file for one pallet, or a folder. `all` has every benchmark of the runtime. */
export function weightsFiles(
  output: string,
  chosen: readonly Pallet[],
  all: readonly BenchmarkName[],
  hasTemplate: boolean,
): WeightsFile[] {
  const pallets = distinct(chosen);
  const isFolder = existsSync(output) ? statSync(output).isDirectory() : !/\.\w+$/.test(output);
  if (!isFolder && pallets.length > 1)
    throw new InputError(
      `one file cannot hold the weights of ${pallets.map(({ pallet }) => pallet).join(' and ')}. Name one of them as "pallet", or give a folder.`,
      ['output'],
    );
  return pallets.map((own) => {
    const hasInstances = all.some(({ crate, pallet }) => crate === own.crate && pallet !== own.pallet);
    const file = isFolder ? join(output, weightsFileName(own, hasInstances)) : output;
    const problem = whyUnwritable(file);
    if (problem)
      throw new InputError(`${file} cannot be written: ${problem}. Give another path.`, ['output']);
    const old = existsSync(file) ? readText(file, LIMITS.fileBytes) : '';
    const names = all.flatMap(({ pallet, name }) => (pallet === own.pallet ? name : []));
    const target = { ...own, file, old, names };
    requireReplaceable(target, all, hasTemplate);
    return target;
  });
}

/** A template that has a licence of its own gets no second one. A file that is no Rust gets no notice. */
function throughTemplate(content: WeightsContent, file: string, render: Renderer): string {
  const bare = render({ ...content, header: '' });
  const notice = `// ${originOf(content)} by Palletscope. Times are from V8, and only an estimate.\n`;
  return !isRust(file) ? bare : notice + (headerOf(bare) ? bare : render(content));
}

/** The text is absent where nothing of that pallet was measured. A function that was not keeps its old form. */
export function weightsText(
  { pallet, crate, file, old: saved, names }: WeightsFile,
  { endings, ...run }: Measurements,
  render?: Renderer,
): { text?: string; notes: string[] } {
  const own = endings.filter(({ benchmark }) => benchmark.pallet === pallet);
  const benchmarks = own.filter((ending) => ending.status === 'measured');
  if (!benchmarks.length)
    return { notes: [`${file} was not written, since no benchmark of ${pallet} was measured.`] };
  const old = saved.replace(/\r\n?/g, '\n');
  const [blocks, content] = [blocksIn(old), { ...run, pallet, crate, benchmarks, header: headerOf(old) }];
  const { text, kept } = withOldFunctions(
    render
      ? throughTemplate(content, file, render)
      : withOldItems(layOutWeights(content, destinationOf(file, crate, blocks)), old),
    blocks,
  );
  const missing = own.flatMap(({ status, benchmark: { name } }) =>
    status === 'measured' || kept.includes(name) ? [] : name,
  );
  const lists = {
    'keeps the old weights of what this run did not measure': kept.filter((name) => names.includes(name)),
    'keeps functions that have no benchmark, which you should remove if the trait has lost them': kept.filter(
      (name) => !names.includes(name),
    ),
    'has no weights for what failed or was skipped': missing,
  };
  const notes = Object.entries(lists).flatMap(([says, list]) =>
    list.length ? `${file} ${says}: ${list.join(', ')}.` : [],
  );
  return { text: saved.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text, notes };
}
