// Builds a runtime crate to wasm, the way substrate-wasm-builder would.

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cacheFolder } from './cache.mjs';
import { TARGET, wasmToolchain } from './wasm-toolchain.mjs';

const FLAGS = [
  '--cfg=substrate_runtime',
  ...['allow-undefined', 'export-table', 'import-memory'].map((flag) => `-Clink-arg=--${flag}`),
];

/** Returns the path of the uncompressed wasm. */
export function buildWasm(folder, artifact, feature = '') {
  const toolchain = wasmToolchain(cacheFolder());
  const target = cacheFolder('wasm-target');
  const cargo = (args, env) =>
    execFileSync('cargo', args, {
      cwd: folder,
      stdio: 'inherit',
      env: { ...process.env, ...toolchain.env, ...env },
    });
  cargo(['fetch']);

  // A panic's message carries its source path into the wasm, and the builder's own paths do not belong there.
  const registry = join(process.env.CARGO_HOME ?? join(homedir(), '.cargo'), 'registry', 'src');
  const sources = existsSync(registry) ? readdirSync(registry) : [];
  const remaps = sources.map((name) => `--remap-path-prefix=${join(registry, name)}=/cargo`);
  cargo(['build', '--release', `--target=${TARGET}`, '--no-default-features', `--features=${feature}`], {
    CARGO_TARGET_DIR: target,
    CARGO_ENCODED_RUSTFLAGS: [...FLAGS, ...toolchain.flags, ...remaps].join('\x1f'),
  });
  return join(target, TARGET, 'release', `${artifact}.wasm`);
}
