// Builds a runtime crate to wasm, the way substrate-wasm-builder would.

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { cacheFolder, ROOT } from './cache.mjs';
import { TARGET, wasmToolchain } from './wasm-toolchain.mjs';

const FLAGS = [
  '--cfg=substrate_runtime',
  ...['allow-undefined', 'export-table', 'import-memory'].map((flag) => `-Clink-arg=--${flag}`),
];

const DEBUG_FLAGS = ['-Cdebuginfo=2', '-Cstrip=none', '-Ccollapse-macro-debuginfo=yes'];

/**
 * Returns the path of the uncompressed wasm. With `debug` it has debug information, and the packages that
 * `debug.unoptimised` names are built as "Build for Debugging" builds them.
 */
export function buildWasm({ folder, artifact, feature = '', debug }) {
  const toolchain = wasmToolchain(cacheFolder());
  const target = cacheFolder(debug ? 'wasm-debug-target' : 'wasm-target');
  const cargo = (args, env) =>
    execFileSync('cargo', args, {
      cwd: join(ROOT, folder),
      stdio: 'inherit',
      env: { ...process.env, ...toolchain.env, ...env },
    });
  cargo(['fetch']);

  // A panic's message carries its source path into the wasm, and the builder's own paths do not belong there.
  const registry = join(process.env.CARGO_HOME ?? join(homedir(), '.cargo'), 'registry', 'src');
  const sources = existsSync(registry) ? readdirSync(registry) : [];
  const remaps = sources.map((name) => `--remap-path-prefix=${join(registry, name)}=/cargo`);
  // Debug information names the workspace's folder too. One flag for all workspaces lets them share their dependencies.
  const debugFlags = debug ? [...DEBUG_FLAGS, `--remap-path-prefix=${resolve(ROOT)}=/build`] : [];
  // Many small units keep the workspace's debug information apart from the SDK's.
  const settings = (debug?.unoptimised ?? []).flatMap((name) =>
    ['opt-level=0', 'codegen-units=256'].map((each) => `--config=profile.release.package.${name}.${each}`),
  );
  const build = [
    'build',
    '--release',
    `--target=${TARGET}`,
    '--no-default-features',
    `--features=${feature}`,
  ];
  cargo([...build, ...settings], {
    CARGO_TARGET_DIR: target,
    CARGO_ENCODED_RUSTFLAGS: [...FLAGS, ...toolchain.flags, ...remaps, ...debugFlags].join('\x1f'),
  });
  return join(target, TARGET, 'release', `${artifact}.wasm`);
}
