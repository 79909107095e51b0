// Finds or makes a Rust toolchain that can build for wasm32v1-none.

import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const TARGET = 'wasm32v1-none';

const DEBIAN_PACKAGES = ['rustc-web', 'cargo-web', 'rust-web-src', 'lld-22'];
const DEBIAN_LIBRARY = '/usr/lib/rustlib/src/rust/library';
const DEBIAN_LINKER = '/usr/bin/wasm-ld-22';
const BUILTINS_CFG = [
  ...['compiler-builtins', 'mem', 'unmangled-names', 'arch', 'mem-unaligned'].map(
    (name) => `feature="${name}"`,
  ),
  ...['intrinsics_enabled', 'arch_enabled', 'optimizations_enabled'],
];

function hasTarget() {
  const { status, stdout } = spawnSync('rustc', ['--print', 'target-libdir', '--target', TARGET], {
    encoding: 'utf8',
  });
  return status === 0 && existsSync(stdout.trim());
}

function hasDebianRust() {
  return existsSync(DEBIAN_LIBRARY) && existsSync(DEBIAN_LINKER);
}

function addTarget() {
  spawnSync('rustup', ['target', 'add', TARGET], { stdio: 'inherit', timeout: 120_000 });
  return hasTarget();
}

function installDebianRust() {
  spawnSync('apt-get', ['update', '-qq'], { stdio: 'inherit' });
  spawnSync('apt-get', ['install', '-y', '-qq', ...DEBIAN_PACKAGES], { stdio: 'inherit' });
  return hasDebianRust();
}

/** Debian ships the standard library's source but no build of it for this target, so compile one, once per compiler. */
function debianToolchain(cache) {
  const version = execFileSync('/usr/bin/rustc', ['--version'], { encoding: 'utf8' }).split(' ')[1];
  const sysroot = join(cache, `wasm-sysroot-${version}`);
  const libraries = join(sysroot, 'lib', 'rustlib', TARGET, 'lib');
  const shared = [`--sysroot=${sysroot}`, `--remap-path-prefix=${DEBIAN_LIBRARY}=/rustc/library`];
  const compile = (name, folder, cfg = []) =>
    execFileSync(
      '/usr/bin/rustc',
      [
        ...[
          `--target=${TARGET}`,
          '--edition=2024',
          '--crate-type=rlib',
          '-Copt-level=3',
          '-Cembed-bitcode=yes',
        ],
        ...[
          '-Zforce-unstable-if-unmarked',
          '--cap-lints=allow',
          `--out-dir=${libraries}`,
          `--crate-name=${name}`,
        ],
        ...shared,
        ...cfg.map((option) => `--cfg=${option}`),
        join(DEBIAN_LIBRARY, folder, 'src', 'lib.rs'),
      ],
      { stdio: 'inherit', env: { ...process.env, RUSTC_BOOTSTRAP: '1' } },
    );
  if (!existsSync(join(libraries, 'liballoc.rlib'))) {
    console.log(`Compiling the standard library for ${TARGET}`);
    mkdirSync(libraries, { recursive: true });
    compile('core', 'core');
    compile('compiler_builtins', 'compiler-builtins/compiler-builtins', BUILTINS_CFG);
    compile('alloc', 'alloc');
  }
  return {
    env: { PATH: `/usr/bin${delimiter}${process.env.PATH}` },
    flags: [...shared, `-Clinker=${DEBIAN_LINKER}`],
  };
}

/** Returns the environment and the compiler flags to run cargo with. */
export function wasmToolchain(cache) {
  if (hasTarget() || (!hasDebianRust() && addTarget())) return { env: {}, flags: [] };
  if (hasDebianRust() || installDebianRust()) return debianToolchain(cache);
  throw new Error(
    `No Rust toolchain for ${TARGET}. Install rustup and run "rustup target add ${TARGET}", ` +
      `or on Debian run "apt-get install ${DEBIAN_PACKAGES.join(' ')}".`,
  );
}
