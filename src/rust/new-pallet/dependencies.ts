/** Writes dependencies as the workspace does, and takes each crate from where the workspace has it. */
import { relative, sep } from 'node:path';
import { wordsOf, type Table } from '../cargo';
import { mostly } from './habits';
import type { Declared, Manifest } from './manifest';
import type { Sdk } from './sdk';
import type { Style } from './style';

export interface Need {
  readonly package: string;
  readonly features?: readonly string[];
  readonly isOptional?: boolean;
  readonly isForTests?: boolean;
}

const ORIGIN = /^(version|git|branch|tag|rev|registry)$/;

export function pathFrom(base: string, folder: string): string {
  return relative(base, folder).replaceAll(sep, '/');
}

/** On one line. */
export function arrayText(values: readonly string[], examples: readonly Manifest[]): string {
  const pad = mostly(examples, ({ text }) => /= \[ ["']/.test(text)) ? ' ' : '';
  return `[${pad}${values.map((value) => JSON.stringify(value)).join(', ')}${pad}]`;
}

/** Written as the examples' dependencies are, or those of them that `isModel` accepts. */
export function dependencyLine(
  key: string,
  fields: Table,
  examples: readonly Manifest[],
  isModel: (key: string) => boolean = () => true,
): string {
  const inheriting = examples
    .flatMap((manifest) =>
      manifest
        .assignmentsIn('dependencies')
        .filter((each) => isModel(each.key))
        .map((each) => manifest.textOf(each)),
    )
    .filter((line) => /\bworkspace\s*=/.test(line));
  const [bare, longer] = [false, true].map((has) => inheriting.filter((line) => line.includes(',') === has));
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  if (fields.workspace && entries.length === 1 && mostly(bare ?? [], (line) => !line.includes('{')))
    return `${key}.workspace = true`;
  if (fields.workspace && mostly(longer ?? [], (line) => !/\{\s*workspace/.test(line)))
    entries.sort(([a], [b]) => (a < b ? -1 : 1));
  const text = (value: unknown): string =>
    Array.isArray(value) ? arrayText(wordsOf(value), examples) : JSON.stringify(value);
  return `${key} = { ${entries.map(([name, value]) => `${name} = ${text(value)}`).join(', ')} }`;
}

/** Whether the examples take their crates from the workspace's table. */
export function sharesDependencies({ root, examples }: Style): boolean {
  const all = examples.flatMap(({ manifest }) => manifest.dependencies('dependencies', root));
  return mostly(all, ({ isShared }) => isShared);
}

/** The key and the fields of a dependency of the crate in `folder`. The workspace's table gets what it lacks. */
export function dependencyFor(need: Need, folder: string, style: Style, sdk: Sdk): [string, Table] {
  const { root, runtime, examples } = style;
  const isIt = (each: Declared): boolean => each.package === need.package;
  // The pallet's source names these by their own names, whatever the workspace calls them.
  const keepsName = /^(frame|sp)-/.test(need.package);
  const table = root?.dependencies('workspace.dependencies').filter(isIt) ?? [];
  const inTable = table.find(({ key }) => !keepsName || key === need.package);
  const declared =
    [...examples.map(({ manifest }) => manifest), runtime]
      .flatMap((manifest) =>
        ['dependencies', 'dev-dependencies'].flatMap((kind) => manifest.dependencies(kind, root)),
      )
      .find(isIt) ?? table[0];
  const key =
    (keepsName ? undefined : declared?.key) ??
    (need.package === 'parity-scale-codec' ? 'codec' : need.package);
  const origin = (base: string): Table => ({
    ...(key !== need.package && { package: need.package }),
    ...(declared
      ? Object.fromEntries(Object.entries(declared.fields).filter(([name]) => ORIGIN.test(name)))
      : sdk.originOf(need.package)),
    path: declared?.folder && pathFrom(base, declared.folder),
  });
  const extras = (present: readonly string[]): Table => {
    const features = need.features?.filter((name) => !present.includes(name));
    return { features: features?.length ? features : undefined, optional: need.isOptional };
  };
  const inherited = { workspace: true, 'default-features': need.isForTests };
  // A member cannot turn off default features that the workspace's table leaves on, and `std` is one.
  const isLean = (inTable?.fields['default-features'] ?? inTable?.fields.default_features) === false;
  if (inTable && (isLean || need.isForTests))
    return [inTable.key, { ...inherited, ...extras(wordsOf(inTable.fields.features)) }];
  if (root && !inTable && sharesDependencies(style)) {
    const line = dependencyLine(key, { ...origin(root.folder), 'default-features': false }, [root]);
    root.addToTable('workspace.dependencies', key, line);
    return [key, { ...inherited, ...extras([]) }];
  }
  return [key, { ...origin(folder), 'default-features': need.isForTests ? undefined : false, ...extras([]) }];
}
