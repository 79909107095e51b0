/** Small workspaces in the styles that chains are written in, and New Pallet's plan carried out on them. */
import assert from 'node:assert/strict';
import { join, relative, sep } from 'node:path';
import { parse } from 'smol-toml';
import { palletTargets, planPallet, SourceIndex, targetNamed } from '../../src/rust';
import { ROOT, scratch } from './files';

export const lockOf = (version, source = undefined) =>
  [
    'frame-benchmarking',
    'frame-support',
    'frame-system',
    'parity-scale-codec',
    'scale-info',
    'sp-io',
    'sp-runtime',
  ]
    .map(
      (name) =>
        `[[package]]\nname = "${name}"\nversion = "${version}"\n${source ? `source = "${source}"\n` : ''}`,
    )
    .join('\n');

export const runtimeWith = (...entries) =>
  `construct_runtime!(\n  pub enum Runtime {\n${entries.map((entry) => `    ${entry}\n`).join('')}  }\n);\n`;

/** A runtime and nothing to learn from. */
export const BARE = {
  'Cargo.lock': lockOf('41.0.0'),
  'Cargo.toml': '[workspace]\nmembers = ["runtime"]\n',
  'runtime/Cargo.toml': '[dependencies]\n\n[features]\nstd = [\n]\n',
  'runtime/src/lib.rs': runtimeWith('System: frame_system = 0,'),
};

/** A package that is built into wasm. */
export const builtRuntime = (folder, name, source) => ({
  [`${folder}/Cargo.toml`]: `[package]\nname = "${name}"\n\n[dependencies]\n\n[build-dependencies]\nsubstrate-wasm-builder = "26"\n\n[features]\nstd = []\n`,
  [`${folder}/build.rs`]: 'fn main() { substrate_wasm_builder::WasmBuilder::build_using_defaults() }\n',
  [`${folder}/src/lib.rs`]: source,
});

export const TWO_RUNTIMES = {
  'Cargo.lock': BARE['Cargo.lock'],
  'Cargo.toml': '[workspace]\nmembers = ["chains/*", "pallets/*"]\n',
  ...builtRuntime('chains/east', 'east-runtime', BARE['runtime/src/lib.rs']),
  ...builtRuntime('chains/west', 'west-runtime', BARE['runtime/src/lib.rs']),
};

/** Single crates of stable2503 from the workspace's table, and a runtime in several files. */
export const SINGLE_CRATES = {
  'Cargo.lock': lockOf('40.1.0'),
  'Cargo.toml': `[workspace]
default-members = ["pallets/zoo", "runtime"]
members = [
    "node",
    "pallets/zoo", # Ours.
    "runtime",
]

[workspace.dependencies]
pallet-zoo = { path = "./pallets/zoo", default-features = false }

frame-support = { version = "40.1.0", default-features = false }
frame-system = { version = "40.1.0", default-features = false }
parity-scale-codec = { version = "3.7.4", default-features = false, features = ["derive"] }
scale-info = { version = "2.11.6", default-features = false }
sp-io = { version = "40.0.1", default-features = false }
sp-runtime = { version = "41.1.0", default-features = false }
`,
  'pallets/zoo/Cargo.toml': `[package]
name = "pallet-zoo"
version = "3.2.1"
license = "MIT"
edition.workspace = true
readme = "ZOO.md"

[lints]
workspace = true

[dependencies]
frame-support.workspace = true
scale-info = { features = ["derive"], workspace = true }
`,
  'pallets/zoo/src/lib.rs':
    '#[frame_support::pallet]\npub mod pallet {\n\tpub trait Config {\n\t\ttype WeightInfo;\n\t}\n}\n',
  'runtime/Cargo.toml': `[package]
name = "zoo-runtime"

[dependencies]
frame-support.workspace = true
pallet-zoo.workspace = true
sp-io.workspace = true

[features]
std = [
	"frame-support/std",
	"pallet-zoo/std",
	"sp-io/std",
]
runtime-benchmarks = ["pallet-zoo/runtime-benchmarks"]
try-runtime = [
	"pallet-zoo/try-runtime" # The last.
]
`,
  'runtime/src/lib.rs': `mod apis;
#[cfg(feature = "runtime-benchmarks")]
mod benchmarks;
pub mod configs;

#[frame_support::runtime]
mod runtime {
	#[runtime::runtime]
	pub struct Runtime;

	#[runtime::pallet_index(0)]
	pub type System = frame_system;

	#[runtime::pallet_index(7)]
	pub type Zoo = pallet_zoo;
}
`,
  'runtime/src/configs/mod.rs': `impl pallet_zoo::Config for Runtime {
	type RuntimeEvent = RuntimeEvent; // }
}

impl frame_system::Config for Runtime {}
`,
  'runtime/src/benchmarks.rs':
    '// See define_benchmarks!(…).\ndefine_benchmarks!(\n\t[pallet_zoo, Zoo]\n\t[frame_system, SystemBench::<Runtime>]\n);\n',
  'runtime/src/apis.rs': 'fn list() {\n\tuse super::*;\n\tlist_benchmarks!(list, extra);\n}\n',
};

export const mapped = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text, name)]));

/** The files, of which some have one text replaced. */
export const changed = (files, replacements) => ({
  ...files,
  ...mapped(replacements, ([before, after], name) => {
    assert.ok(files[name].includes(before), `${name} has no ${before}`);
    return files[name].replaceAll(before, after);
  }),
});

/**
 * Plans a pallet, and makes the changes as an editor would. `shown` is the text of the files, where the bytes in
 * `saved` are not it. Gives all `files` afterwards, the names of those that were `touched`, and the `notes`.
 */
export async function addPallet(
  saved,
  { name = 'kitties', runtime = undefined, buffers = {}, shown = saved } = {},
) {
  const folder = scratch(saved);
  const nameOf = (file) => relative(folder, file).replaceAll(sep, '/');
  const index = new SourceIndex([folder], {
    grammarFolder: join(ROOT, 'dist'),
    unsaved: (file) => buffers[nameOf(file)],
  });
  const target = runtime === undefined ? undefined : targetNamed(await palletTargets(index), runtime);
  const { changes, notes } = await planPallet(index, name, join(ROOT, 'media', 'pallet-template'), target);
  const files = { ...shown, ...buffers };
  const [created, inserted] = ['create', 'insert'].map((wanted) =>
    changes.filter(({ kind }) => kind === wanted),
  );
  for (const { file, text } of created) files[nameOf(file)] = text;
  for (const { file, line, column, text } of inserted.sort(
    (a, b) => b.line - a.line || b.column - a.column,
  )) {
    const lines = files[nameOf(file)].split('\n');
    lines[line] = lines[line].slice(0, column) + text + lines[line].slice(column);
    files[nameOf(file)] = lines.join('\n');
  }
  const touched = [...new Set(changes.map(({ file }) => nameOf(file)))].sort();
  for (const each of touched) {
    if (each.endsWith('.toml')) parse(files[each]);
    assert.doesNotMatch(files[each], /\{\{|undefined/, each);
  }
  return { files, touched, notes };
}
