/** A workspace that Cargo builds in a second or two, since it depends on nothing. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { scratch, skip } from './files';

export const manifest = (name, rest = '') =>
  `[package]\nname = "${name}"\nversion = "1.0.0"\nedition = "2021"\n${rest}`;

/** A `cdylib` runtime that compiles only with the flag that runtimes get. Its `sp-api` is a local crate. */
export function tinyRuntime(name, features = '') {
  return {
    [`${name}/Cargo.toml`]: manifest(
      name,
      `[lib]\ncrate-type = ["cdylib"]\n[dependencies]\nsp-api.workspace = true\n[features]\n${features}`,
    ),
    [`${name}/src/lib.rs`]: `#![no_std]
#![allow(unexpected_cfgs)]
#[cfg(not(substrate_runtime))]
compile_error!("not built as a runtime");
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! { loop {} }
#[no_mangle]
pub extern "C" fn entry(input: u32) -> u32 { sp_api::double(input) }
`,
  };
}

/** Its node does not compile, so a build of the whole workspace fails. */
export const TINY_WORKSPACE = {
  'Cargo.toml': `[workspace]
members = ["node", "*-runtime"]
resolver = "2"
[workspace.dependencies]
sp-api = { path = "api" }
[profile.release]
strip = true
`,
  'node/Cargo.toml': manifest('node'),
  'node/src/main.rs': 'compile_error!("the node was built");',
  'api/Cargo.toml': manifest('sp-api'),
  'api/src/lib.rs':
    '#![no_std]\npub fn double(input: u32) -> u32 { let twice_over = input.wrapping_mul(2); twice_over }\n',
  ...tinyRuntime('tiny-runtime'),
};

/** Only Cargo can find its pallet: the configuration replaces the registry, and the library has another name. */
export const VENDORED = {
  'Cargo.toml': manifest('chain', '[dependencies]\npallet-bank = "1"\n[workspace]'),
  'src/lib.rs': 'construct_runtime!(pub enum Runtime { Bank: bank_lib });',
  '.cargo/config.toml': '[source.crates-io]\nreplace-with = "kept"\n[source.kept]\ndirectory = ".kept"',
  '.kept/bank/Cargo.toml': manifest('pallet-bank', '[lib]\nname = "bank_lib"'),
  '.kept/bank/.cargo-checksum.json': '{"files": {}}',
  '.kept/bank/src/lib.rs':
    'pub mod pallet { #[pallet::pallet] pub struct Pallet<T>(_); #[pallet::error] pub enum Error<T> { Broke } }',
};

/** A new folder with these files, and with the lock file that Cargo makes for them. */
export function locked(files) {
  const cwd = scratch(files);
  execFileSync('cargo', ['generate-lockfile', '--offline', '--quiet'], { cwd });
  return cwd;
}

export function skipWithoutWasmTarget(context) {
  const args = ['--print', 'target-libdir', '--target', 'wasm32v1-none'];
  const { status, stdout } = spawnSync('rustc', args, { encoding: 'utf8' });
  if (status !== 0 || !existsSync(stdout.trim()))
    skip(context, "Rust's wasm32v1-none target is not installed.", true);
}

/**
 * Makes a runtime package one that Cargo builds in a second. Its build script stands in for substrate-wasm-builder,
 * and leaves a finished wasm where that would: `featured` with `runtime-benchmarks` or `try-runtime`, and else `plain`.
 */
export function copyingRuntime(name, { plain, featured }, features = 'runtime-benchmarks = []') {
  return {
    'Cargo.toml': manifest(
      name,
      `[lib]\npath = "empty.rs"\n[build-dependencies]\nsubstrate-wasm-builder = { path = "builder" }\n[features]\n${features}\n[workspace]\n`,
    ),
    'empty.rs': '',
    'build.rs': 'fn main() { substrate_wasm_builder::build() }',
    'builder/Cargo.toml': manifest('substrate-wasm-builder'),
    'builder/src/lib.rs': `use std::{env, fs, path::Path};
pub fn build() {
    let has = |feature| env::var(feature).is_ok();
    let wasm = if has("CARGO_FEATURE_RUNTIME_BENCHMARKS") || has("CARGO_FEATURE_TRY_RUNTIME") { ${JSON.stringify(featured)} } else { ${JSON.stringify(plain)} };
    let folder = Path::new(&env::var("OUT_DIR").unwrap()).join("../../../wbuild/${name}");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("${name.replaceAll('-', '_')}.wasm"), fs::read(wasm).unwrap()).unwrap();
}`,
  };
}
