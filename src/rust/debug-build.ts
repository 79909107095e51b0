/** What makes a build one for debugging, with no change to any file of the user's. */
import type { CargoConfig } from './cargo-config';
import { appended, rustflagsArguments } from './rustflags';

export const DEBUG_RUSTFLAGS: readonly string[] = [
  '-Cdebuginfo=2',
  '-Cstrip=none',
  '-Ccollapse-macro-debuginfo=yes',
];

/** Only the user's own crates go unoptimised, or the runtime would be too large and too slow. */
export function unoptimisedArguments(crates: readonly string[], profile = 'release'): string[] {
  return [...new Set(crates)].flatMap((name) => [
    '--config',
    `profile.${profile}.package.${name}.opt-level=0`,
  ]);
}

/** For a `cdylib`, where no variable and no `build.rustflags` gives it flags. `crates` are the local ones. */
export function debugArguments(crates: readonly string[], target = 'wasm32v1-none'): string[] {
  return [...rustflagsArguments(['target', target], DEBUG_RUSTFLAGS), ...unoptimisedArguments(crates)];
}

/** For substrate-wasm-builder, whose `production` profile inherits what is said of `release`. */
export function builderVariables(config: CargoConfig, crates: readonly string[]): Record<string, string> {
  const add = (name: string, more: readonly string[]): Record<string, string> => ({
    [name]: appended(config.scriptVariable(name), more),
  });
  return {
    ...add('WASM_BUILD_RUSTFLAGS', DEBUG_RUSTFLAGS),
    ...add('WASM_BUILD_CARGO_ARGS', unoptimisedArguments(crates)),
    // With `debug`, the builder rewrites the plain wasm in place, and makes no compact one.
    ...(config.scriptVariable('WASM_BUILD_TYPE') === 'debug' && { WASM_BUILD_TYPE: 'release' }),
  };
}
