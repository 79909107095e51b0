/** A user's Handlebars template, with the data and the helpers that `frame-benchmarking-cli` gives it. */
import { cpus, hostname } from 'node:os';
import Handlebars from 'handlebars';
import { messageOf, PalletscopeError } from '../../base';
import type { Figures } from '../analyse';
import { LAYERS_ABOVE, WORST_MAP_SIZE } from '../proof-estimate';
import { storageComments } from './comments';
import { digits, isUsed, termsOf, underscored, type WeightsContent } from './content';

/** Those of the SDK, and of the Rust library that it renders with. Each is also given Handlebars' own options. */
const HELPERS: Record<string, (...args: never[]) => unknown> = {
  underscore: (value: unknown) => underscored(String(value)),
  join: (value: unknown) => (Array.isArray(value) ? value.join(' ') : value),
  eq: (one: unknown, other: unknown) => one === other,
  ne: (one: unknown, other: unknown) => one !== other,
  gt: (one: number, other: number) => Number(one) > Number(other),
  gte: (one: number, other: number) => Number(one) >= Number(other),
  lt: (one: number, other: number) => Number(one) < Number(other),
  lte: (one: number, other: number) => Number(one) <= Number(other),
  and: (...args: unknown[]) => args.slice(0, -1).every(isTrue),
  or: (...args: unknown[]) => args.slice(0, -1).some(isTrue),
  not: (value: unknown) => !isTrue(value),
  len: (value: { length?: number } | undefined) => value?.length ?? 0,
};

/** There a list renders in brackets. */
const NO_RANGE = Object.assign([], { toString: () => '[]' });

function isTrue(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : !!value;
}

function benchmarkData(figures: Figures): object {
  const { benchmark, analyses, touches, leastNanoseconds } = figures;
  const { time, reads, writes, proofSize, measuredProofSize } = analyses;
  const measures = {
    weight: time,
    reads,
    writes,
    calculated_proof_size: proofSize,
    recorded_proof_size: measuredProofSize,
  };
  return {
    name: benchmark.name,
    components: benchmark.components.map(({ name }) => ({ name, is_used: isUsed(figures, name) })),
    component_ranges: benchmark.components.map(({ name, low, high }) => ({ name, min: low, max: high })),
    comments: storageComments(touches),
    min_execution_time: digits(leastNanoseconds),
    ...Object.fromEntries(
      Object.entries(measures).flatMap(([name, analysis]): [string, unknown][] => [
        [`base_${name}`, digits(analysis.base)],
        [`component_${name}`, termsOf(analysis)],
      ]),
    ),
  };
}

/** Rust's Handlebars takes a brace just after a tag, as in `{{/each}}}`. Here a comment must part them. */
function asJavaScriptReads(template: string): string {
  return template.replace(/\r\n?/g, '\n').replace(/(?<!\{)(\{\{[^{}]+\}\})(?=\})/g, '$1{{!}}');
}

export function renderTemplate(content: WeightsContent, template: string, file: string): string {
  const { pallet, crate, steps, repeat, header, benchmarks } = content;
  const data = {
    args: ['palletscope', 'benchmark', `--pallet=${pallet}`, `--steps=${steps}`, `--repeat=${repeat}`],
    date: new Date().toISOString().slice(0, 10),
    hostname: hostname(),
    cpuname: cpus()[0]?.model ?? 'unknown',
    version: '(Palletscope)',
    pallet: crate,
    instance: pallet,
    header,
    cmd: {
      steps,
      repeat,
      lowest_range_values: NO_RANGE,
      highest_range_values: NO_RANGE,
      wasm_execution: 'V8',
      chain: 'None',
      db_cache: 0,
      analysis_choice: 'MinSquares',
      worst_case_map_values: WORST_MAP_SIZE,
      additional_trie_layers: LAYERS_ABOVE,
    },
    benchmarks: benchmarks.map(benchmarkData),
  };
  try {
    // An unknown helper is found also in a part that this data does not reach.
    const knownHelpers = Object.fromEntries(Object.keys(HELPERS).map((name) => [name, true]));
    const options = { noEscape: true, knownHelpers, knownHelpersOnly: true };
    return Handlebars.create().compile(asJavaScriptReads(template), options)(data, {
      helpers: HELPERS,
    });
  } catch (cause) {
    throw new PalletscopeError('bad-file', `${file} is no template that can be used: ${messageOf(cause)}`, {
      cause,
    });
  }
}
