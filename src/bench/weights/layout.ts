/** Our own layout of a weights file. */
import { plural } from '../../base';
import type { Figures } from '../analyse';
import type { Analysis } from '../fit';
import { storageComments } from './comments';
import { digits, isUsed, originOf, termsOf, underscored, type WeightsContent } from './content';
import type { Destination } from './destination';

/** Their benchmarks are named after no crate, or are for another trait than `WeightInfo`. */
const TRAITS = new Map([['frame_system_extensions', 'frame_system::ExtensionsWeightInfo']]);

function number(value: number | string): string {
  return underscored(typeof value === 'string' ? value : digits(value));
}

function signature(figures: Figures, isDeclaration = false): string {
  const { name, components } = figures.benchmark;
  const inputs = components.map(
    (each) => `${isDeclaration || isUsed(figures, each.name) ? '' : '_'}${each.name}: u32`,
  );
  return `fn ${name}(${inputs.join(', ')}) -> Weight`;
}

function formula(analysis: Analysis): string {
  return [
    analysis.base,
    ...termsOf(analysis).map(({ name, slope, error }) => `${name} * (${slope} ±${error})`),
  ].join(' + ');
}

/** `database` is the type that gives the weight of a read and of a write. */
function weightFunction(figures: Figures, database: string): string[] {
  const { benchmark, analyses, touches, leastNanoseconds } = figures;
  const { time, proofSize, measuredProofSize } = analyses;
  const accesses = (access: 'reads' | 'writes'): string[] =>
    [
      ...(analyses[access].base ? [`${analyses[access].base}_u64`] : []),
      ...termsOf(analyses[access]).map(({ name, slope }) => `(${slope}_u64).saturating_mul(${name}.into())`),
    ].map((count) => `${database}::get().${access}(${count})`);
  const terms = [
    ...termsOf(time).map(
      ({ name, slope }) => `Weight::from_parts(${number(slope)}, 0).saturating_mul(${name}.into())`,
    ),
    ...accesses('reads'),
    ...accesses('writes'),
    ...termsOf(proofSize).map(
      ({ name, slope }) => `Weight::from_parts(0, ${slope}).saturating_mul(${name}.into())`,
    ),
  ];
  return [
    ...storageComments(touches).map((line) => `/// ${line}`),
    ...benchmark.components.map(
      ({ name, low, high }) => `/// The range of component \`${name}\` is \`[${low}, ${high}]\`.`,
    ),
    `${signature(figures)} {`,
    ...benchmark.warnings.map((warning) => `\t// ${warning}`),
    '\t// Proof Size summary in bytes:',
    `\t//  Measured:  \`${formula(measuredProofSize)}\``,
    `\t//  Estimated: \`${formula(proofSize)}\``,
    `\t// Minimum execution time: ${number(leastNanoseconds * 1000)} picoseconds.`,
    `\tWeight::from_parts(${number(time.base)}, ${proofSize.base})`,
    ...terms.map((term) => `\t\t.saturating_add(${term})`),
    '}',
  ];
}

/** Names come from a wasm, and none may end its comment. */
function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `\t${line.replace(/\p{Cc}(?<!\t)/gu, ' ')}`), '}'];
}

export function layOutWeights(
  content: WeightsContent,
  { kind, imports, implementation }: Destination,
): string {
  const { crate, specName, steps, repeat, header, benchmarks } = content;
  const functions = (database: string): string[] =>
    benchmarks.flatMap((each) => weightFunction(each, database));
  const generic = (usual: string, usualTrait: string, docs: string): string[] => {
    const { struct = usual, trait, head = '' } = implementation ?? { trait: usualTrait };
    const bound = /^impl<T: ([\w:]*Config)>/.exec(head)?.[1] ?? 'frame_system::Config';
    return [
      `/// ${docs}`,
      `pub struct ${struct}<T>(PhantomData<T>);`,
      ...block(
        `impl<T: ${bound}> ${trait ? `${trait} for ` : ''}${struct}<T>`,
        functions('T::DbWeight').map((line) => (trait ? line : line.replace(/^fn /, 'pub fn '))),
      ),
    ];
  };
  const items =
    kind === 'runtime'
      ? generic(
          'WeightInfo',
          TRAITS.get(crate) ?? `${crate}::WeightInfo`,
          `The weights of \`${crate}\` in this runtime.`,
        )
      : [
          '/// What each benchmarked function costs.',
          ...block(
            'pub trait WeightInfo',
            benchmarks.map((each) => `${signature(each, true)};`),
          ),
          '',
          ...generic('SubstrateWeight', 'WeightInfo', 'For a runtime, with the weights of its database.'),
          '',
          "// For tests, with RocksDB's weights.",
          ...block('impl WeightInfo for ()', functions('RocksDbWeight')),
        ];
  const lines = [
    `//! ${originOf(content)} in the runtime ${JSON.stringify(specName)}.`,
    '//!',
    `//! Palletscope wrote this file from ${steps} steps and ${plural(repeat, 'repeat')}. Reads, writes and proof sizes are`,
    "//! counted as the SDK counts them. Times are from V8 on a developer's machine, and only an estimate:",
    '//! for production, measure them with `frame-omni-bencher` on reference hardware.',
    '',
    '#![cfg_attr(rustfmt, rustfmt_skip)]',
    '#![allow(missing_docs, unused_imports, unused_parens)]',
    '',
    'use core::marker::PhantomData;',
    ...imports,
    `use frame_support::{traits::Get, weights::${kind === 'pallet' ? '{constants::RocksDbWeight, Weight}' : 'Weight'}};`,
    '',
    ...items,
  ];
  return `${header}${lines.join('\n')}\n`;
}
