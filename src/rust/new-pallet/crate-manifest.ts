/** The new pallet's Cargo.toml. */
import { tableAt } from '../cargo';
import { arrayText, dependencyFor, dependencyLine, type Need } from './dependencies';
import { commonest, mostly, shared } from './habits';
import type { Manifest } from './manifest';
import type { Sdk } from './sdk';
import type { FramePackage, Style } from './style';

const ENCODING: Need[] = [
  { package: 'parity-scale-codec', features: ['derive'] },
  { package: 'scale-info', features: ['derive'] },
];
const FRAME: Record<FramePackage, Need[]> = {
  'frame-support': [
    { package: 'frame-benchmarking', isOptional: true },
    { package: 'frame-support' },
    { package: 'frame-system' },
    { package: 'sp-io', isForTests: true },
    { package: 'sp-runtime', isForTests: true },
  ],
  'polkadot-sdk-frame': [{ package: 'polkadot-sdk-frame', features: ['experimental', 'runtime'] }],
  'polkadot-sdk': [{ package: 'polkadot-sdk', features: ['experimental', 'runtime'] }],
};
/** The fields that say nothing of one crate in particular. */
const COMMON_FIELD = /^(authors|edition|homepage|license|publish|repository|rust-version)$/;
const WIDEST_ARRAY = 80;

/** The fields that most examples have, in the order of one that has them. */
function packageLines(name: string, examples: readonly Manifest[]): string[] {
  const fields = examples.map(
    (manifest) => new Map(manifest.assignmentsIn('package').map((each) => [each.key, manifest.textOf(each)])),
  );
  const isInherited = (line: string | undefined): boolean => /\bworkspace\s*=\s*true/.test(line ?? '');
  const lineOf = (key: string): string | undefined => {
    const lines = fields.map((each) => each.get(key)?.replace(/'([^'"\\]*)'(?=[,\]\s]|$)/g, '"$1"'));
    const present = lines.filter((line) => line !== undefined);
    if (key === 'name') return `name = "${name}"`;
    if (key === 'description') return 'description = "Keeps a counter for each account."';
    if (key === 'version') return mostly(lines, isInherited) ? lines.find(isInherited) : 'version = "0.1.0"';
    if (key === 'edition') return commonest(present) ?? 'edition = "2021"';
    return COMMON_FIELD.test(key) && mostly(lines, Boolean) ? shared(present) : undefined;
  };
  const usual = commonest(fields.map((each) => [...each.keys()].join()))?.split(',') ?? [];
  const keys = [...usual, 'name', 'version', 'edition', ...fields.flatMap((each) => [...each.keys()])];
  return [...new Set(keys)].flatMap((key) => lineOf(key) ?? []);
}

/** Also gives the name under which the crate has FRAME. */
export function crateManifest(
  name: string,
  folder: string,
  style: Style,
  sdk: Sdk,
): { text: string; frameKey: string } {
  const examples = style.examples.map(({ manifest }) => manifest);
  const needs = [...ENCODING, ...FRAME[style.frame]]
    .map((need) => {
      const [key, fields] = dependencyFor(need, folder, style, sdk);
      return { ...need, key, line: dependencyLine(key, fields, examples) };
    })
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  const [built, forTests] = [
    needs.filter((need) => !need.isForTests),
    needs.filter((need) => need.isForTests),
  ];
  const indent = commonest([...examples, style.runtime].map((manifest) => manifest.indent())) ?? '\t';
  const feature = (feature: string, values: readonly string[]): string => {
    const line = `${feature} = ${arrayText(values, examples)}`;
    return line.length > WIDEST_ARRAY
      ? `${feature} = [\n${values.map((value) => `${indent}"${value}",\n`).join('')}]`
      : line;
  };
  const passedOn = (name: string, to: RegExp): string =>
    feature(
      name,
      needs.filter((need) => to.test(need.package)).map(({ key }) => `${key}/${name}`),
    );
  const docs = shared(
    examples.map((manifest) =>
      manifest
        .assignmentsIn('package.metadata.docs.rs')
        .map((each) => manifest.textOf(each))
        .join('\n'),
    ),
  );
  const tables = {
    package: packageLines(name, examples),
    'package.metadata.docs.rs': docs ? [docs] : [],
    lints: mostly(examples, ({ data }) => tableAt(data, 'lints').workspace) ? ['workspace = true'] : [],
    dependencies: built.map(({ line }) => line),
    'dev-dependencies': forTests.map(({ line }) => line),
    features: [
      feature('default', ['std']),
      feature(
        'std',
        built.map(({ key, isOptional }) => `${key}${isOptional ? '?' : ''}/std`),
      ),
      passedOn('runtime-benchmarks', /^(frame-|polkadot-sdk|sp-runtime)/),
      passedOn('try-runtime', /^(frame-s|polkadot-sdk|sp-runtime)/),
    ],
  };
  return {
    text: Object.entries(tables)
      .filter(([, lines]) => lines.length)
      .map(([table, lines]) => `[${table}]\n${lines.join('\n')}\n`)
      .join('\n'),
    frameKey: needs.find((need) => need.package === style.frame)?.key ?? style.frame,
  };
}
