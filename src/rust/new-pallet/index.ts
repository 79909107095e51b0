/** Plans a new pallet: its files, and the edits that wire it into the workspace's runtime. */
import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { LIMITS, PalletscopeError, readText } from '../../base';
import { lockFileOf, parseToml, readLock, tableAt, workspaceRoot, type Table } from '../cargo';
import type { SourceRuntime } from '../facts';
import type { SourceIndex } from '../workspace';

export type FileChange =
  | { readonly kind: 'create'; readonly file: string; readonly text: string }
  /** `line` and `column` count from 0, in the text as it is before any change, with its unsaved edits. */
  | {
      readonly kind: 'insert';
      readonly file: string;
      readonly line: number;
      readonly column: number;
      readonly text: string;
    };

const TEMPLATE_FILES = ['Cargo.toml', 'src/lib.rs', 'src/mock.rs', 'src/tests.rs', 'src/benchmarking.rs'];
/** From this version of frame-support on, a pallet's `Config` has no `RuntimeEvent` of its own. */
const WITHOUT_RUNTIME_EVENT = 41;
const DEPENDENCIES = {
  codec: 'parity-scale-codec',
  'scale-info': '',
  'frame-support': '',
  'frame-system': '',
  'frame-benchmarking': '',
  'sp-io': '',
  'sp-runtime': '',
};

export function palletNameProblem(name: string): string | undefined {
  return /^[a-z][a-z\d]*([-_][a-z\d]+)*$/i.test(name.trim())
    ? undefined
    : 'Start with a letter, and use letters, digits and dashes, as in "proof-of-work".';
}

function insertAt(file: string, source: string, offset: number, text: string): FileChange {
  const lines = source.slice(0, offset).split('\n');
  return {
    kind: 'insert',
    file,
    line: lines.length - 1,
    column: lines.at(-1)?.length ?? 0,
    text: source.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text,
  };
}

/** Inserts right after the first match, if there is one. */
function insertAfter(index: SourceIndex, file: string, pattern: RegExp, text: string): FileChange[] {
  const source = index.text(file);
  const match = pattern.exec(source);
  return match ? [insertAt(file, source, match.index + match[0].length, text)] : [];
}

/** Each crate from where the runtime has it: the workspace's table, or else the version and source in the lock file. */
function dependencyLines(
  root: string,
  shared: Table,
): { values: Record<string, string>; frameVersion: number } {
  const lock = lockFileOf(root);
  const locked = lock ? readLock(lock) : [];
  const frame = locked.findLast(({ name }) => name === 'frame-support');
  if (!frame)
    throw new PalletscopeError(
      'unsupported',
      'Cargo.lock does not name frame-support, so the version of the SDK is not known. Build the workspace once first.',
    );
  const values = Object.entries(DEPENDENCIES).map(([key, renamed]) => {
    const extras = [
      ...(key === 'codec' || key === 'scale-info' ? ['features = ["derive"]'] : []),
      ...(key === 'frame-benchmarking' ? ['optional = true'] : []),
    ];
    if (key in shared) return [key, `{ ${['workspace = true', ...extras].join(', ')} }`] as const;
    const own = locked.findLast(({ name }) => name === (renamed || key)) ?? frame;
    const [, url, kind, reference] = /^git\+([^?#]+)(?:\?(\w+)=([^#]+))?/.exec(own.source ?? '') ?? [];
    const origin = url
      ? [`git = "${url}"`, ...(kind ? [`${kind} = "${decodeURIComponent(reference ?? '')}"`] : [])]
      : [`version = "${own.version}"`];
    return [
      key,
      `{ ${[...(renamed ? [`package = "${renamed}"`] : []), ...origin, 'default-features = false', ...extras].join(', ')} }`,
    ] as const;
  });
  // In the SDK's repository every version is the same old one, and the tag tells the age.
  const release = /stable(\d{4})/.exec(frame.source ?? '')?.[1];
  const frameVersion = release
    ? Number(release) >= 2506
      ? WITHOUT_RUNTIME_EVENT
      : 0
    : Number.parseInt(frame.version);
  return { values: Object.fromEntries(values), frameVersion };
}

function runtimeEdits(
  runtime: SourceRuntime,
  source: string,
  names: Record<string, string>,
  config: string,
): FileChange[] {
  const { file, entries } = runtime;
  const lines = source.split('\n');
  const index = Math.max(...entries.map((entry) => entry.index)) + 1;
  if (index > 255)
    throw new PalletscopeError(
      'unsupported',
      'The runtime has a pallet at index 255, so there is no next index.',
    );
  const { line, column } = (entries.findLast(({ condition }) => !condition) ?? entries[0])?.place ?? {
    line: 0,
    column: 0,
  };
  const indent = /^\s*/.exec(lines[line] ?? '')?.[0] ?? '';
  const start = lines.slice(0, line).reduce((offset, { length }) => offset + length + 1, column);
  const isAlias = /\btype\b/.test(lines[line] ?? '');
  const own =
    (isAlias ? /^[^;]*;/ : /^(?:[^,{}]|\{[^}]*\})*?(?:,|(?=\s*\}))/).exec(source.slice(start))?.[0] ?? '';
  const entry = isAlias
    ? `\n\n${indent}#[runtime::pallet_index(${index})]\n${indent}pub type ${names.Name} = ${names.crate};`
    : `${own.endsWith(',') ? '' : ','}\n${indent}${names.Name}: ${names.crate} = ${index},`;
  return [
    insertAt(file, source, start + own.length, entry),
    insertAt(file, source, source.length, `\nimpl ${names.crate}::Config for Runtime ${config}\n`),
  ];
}

export async function planPallet(
  index: SourceIndex,
  given: string,
  templateFolder: string,
): Promise<FileChange[]> {
  const problem = palletNameProblem(given);
  if (problem) throw new PalletscopeError('bad-input', problem);
  const runtime = (await index.runtimes()).find(({ isMock }) => !isMock);
  if (!runtime)
    throw new PalletscopeError(
      'unsupported',
      'The workspace has no runtime to add a pallet to. Open the folder that holds one.',
    );
  const words = given
    .trim()
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .replace(/^pallet[-_](?=[a-z])/, '')
    .split(/[-_]/);
  const names = {
    package: `pallet-${words.join('-')}`,
    crate: `pallet_${words.join('_')}`,
    Name: words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(''),
  };
  const runtimeFolder = index.crateOf(runtime.file).folder;
  const manifestAt = (file: string): Table => (existsSync(file) ? parseToml(index.text(file), file) : {});
  const root = workspaceRoot(runtimeFolder, manifestAt) ?? runtimeFolder;
  const folder = join(root, 'pallets', words.join('-'));
  if (existsSync(folder) || runtime.entries.some(({ name }) => name === names.Name))
    throw new PalletscopeError(
      'bad-input',
      `The workspace has a pallet ${names.Name} already. Choose another name.`,
    );

  const [rootManifest, runtimeManifest] = [join(root, 'Cargo.toml'), join(runtimeFolder, 'Cargo.toml')];
  const { values, frameVersion } = dependencyLines(
    root,
    tableAt(manifestAt(rootManifest), 'workspace', 'dependencies'),
  );
  const hasOwnEvent = frameVersion < WITHOUT_RUNTIME_EVENT;
  const config = hasOwnEvent ? '{\n\ttype RuntimeEvent = RuntimeEvent;\n}' : '{}';
  const fills: Record<string, string> = {
    ...names,
    ...values,
    config,
    trait: hasOwnEvent
      ? 'frame_system::Config {\n\t\ttype RuntimeEvent: From<Event<Self>> + IsType<<Self as frame_system::Config>::RuntimeEvent>;\n\t}'
      : 'frame_system::Config<RuntimeEvent: From<Event<Self>>> {}',
  };
  const created = TEMPLATE_FILES.map((name): FileChange => {
    const template = readText(join(templateFolder, `${name.replace('src/', '')}.txt`), LIMITS.fileBytes);
    return {
      kind: 'create',
      file: join(folder, name),
      text: template.replace(/\{\{([\w-]+)\}\}/g, (_, key: string) => fills[key] ?? ''),
    };
  });
  const pathFrom = (base: string): string => relative(base, folder).replaceAll(sep, '/');
  const feature = (name: string): FileChange[] =>
    insertAfter(
      index,
      runtimeManifest,
      new RegExp(`^${name}\\s*=\\s*\\[`, 'm'),
      `\n\t"${names.package}/${name}",`,
    );
  return [
    ...created,
    ...insertAfter(index, rootManifest, /^members\s*=\s*\[/m, `"${pathFrom(root)}", `),
    ...insertAfter(
      index,
      runtimeManifest,
      /^\[dependencies\]/m,
      `\n${names.package} = { path = "${pathFrom(runtimeFolder)}", default-features = false }`,
    ),
    ...['std', 'runtime-benchmarks', 'try-runtime'].flatMap(feature),
    ...runtimeEdits(runtime, index.text(runtime.file), names, config),
  ];
}
