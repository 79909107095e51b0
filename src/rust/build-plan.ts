/** The command that builds a runtime, and where its wasm is to appear. Nothing is run here. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PalletscopeError, quote } from '../base';
import type { Feature } from '../protocol';
import { readCargoBuild, withArguments, type CargoBuild } from './cargo-command';
import { CargoConfig } from './cargo-config';
import { builderVariables, DEBUG_RUSTFLAGS, unoptimisedArguments } from './debug-build';
import { featureFolder, requireFeature, withFeature } from './feature-build';
import { FEATURE_NAME, type RuntimePackage } from './runtime-packages';
import { addRustflags, presentRustflags } from './rustflags';

export interface BuildOptions {
  readonly isDebug: boolean;
  readonly feature?: Feature;
  /** The variables that the command would have anyway. */
  readonly env: NodeJS.ProcessEnv;
}

export interface BuildPlan {
  /** The program and its arguments, for no shell. */
  readonly command: readonly string[];
  readonly cwd: string;
  /** Variables to set. */
  readonly env: Record<string, string>;
  readonly isDebug: boolean;
  /** The feature that it adds, and the target folder that it has for that. */
  readonly apart?: { readonly feature: Feature; readonly folder: string };
  /** What it may build. The user's own command may build any of several, or one that is not known. */
  readonly runtimes: readonly RuntimePackage[];
  /** The compiler's own wasm, where the command tells its place. The builder's other forms lie beside it. */
  readonly output?: string;
  /** A variable that keeps the builder from making a wasm. */
  readonly skippedBy?: string;
  /** What the user is to be told before it runs. */
  readonly notes: readonly string[];
}

const WASM_TARGET = 'wasm32v1-none';
/** What substrate-wasm-builder would pass: the host provides the memory and the `ext_*` functions. */
const RUNTIME_RUSTFLAGS = [
  '--cfg=substrate_runtime',
  ...['allow-undefined', 'export-table', 'import-memory'].map((flag) => `-Clink-arg=--${flag}`),
];
const UNKNOWN_CRATES =
  'No runtime package was found, so your crates stay optimised, and stepping will skip lines.';

function skippedBy(config: CargoConfig, runtimes: readonly RuntimePackage[]): string | undefined {
  const [first] = runtimes.map(({ kind, wasmName }) =>
    kind === 'builder'
      ? ['SKIP_WASM_BUILD', `SKIP_${wasmName.toUpperCase()}_WASM_BUILD`, 'DOCS_RS'].find(
          (name) => config.scriptVariable(name) !== undefined,
        )
      : undefined,
  );
  return runtimes.length === 1 || first === 'SKIP_WASM_BUILD' ? first : undefined;
}

function outputOf(config: CargoConfig, build: CargoBuild, runtime: RuntimePackage): string | undefined {
  if (build.hasConfig || build.target === 'host-tuple') return undefined;
  const { kind, root, name, wasmName } = runtime;
  // Another folder may have a configuration of its own.
  const { buildFolder = config.buildFolder(root), targetFolder = config.targetFolder(root) } =
    (config.folder === root && runtime.output) || {};
  const usual = kind === 'builder' ? buildFolder : targetFolder;
  return join(
    build.targetFolder ? resolve(config.folder, build.targetFolder) : usual,
    build.target ?? '',
    build.profile === 'dev' ? 'debug' : build.profile,
    kind === 'builder' ? join('wbuild', name) : '',
    `${wasmName}.wasm`,
  );
}

/** The builder compiles a crate of its own around the runtime. */
function builderCrates(runtimes: readonly RuntimePackage[]): string[] {
  return runtimes.flatMap(({ kind, name, localCrates }) =>
    kind === 'builder' ? [...localCrates, `${name}-blob`] : [],
  );
}

/** Completes a command. `flags` are those that a `cdylib` needs in any build. */
function complete(
  command: readonly string[],
  config: CargoConfig,
  runtimes: readonly RuntimePackage[],
  isDebug: boolean,
  flags: readonly string[] = [],
): BuildPlan {
  const build = readCargoBuild(command, config);
  const only = runtimes.length === 1 ? runtimes[0] : undefined;
  const plan = {
    command,
    cwd: config.folder,
    env: {},
    isDebug,
    runtimes,
    output: build && only && outputOf(config, build, only),
    // Any other command may set its own environment.
    skippedBy: build && skippedBy(config, runtimes),
    notes: [],
  };
  const hasBuilder = runtimes.some(({ kind }) => kind === 'builder');
  const cdylibs = runtimes.filter(({ kind }) => kind === 'cdylib');
  if (build?.target?.startsWith('wasm32') && (cdylibs.length || !hasBuilder)) {
    const { args, env } = addRustflags(config, build.target, [...flags, ...(isDebug ? DEBUG_RUSTFLAGS : [])]);
    const crates = isDebug ? cdylibs.flatMap(({ localCrates }) => localCrates) : [];
    const more = [...args, ...unoptimisedArguments(crates, build.profile)];
    const notes = isDebug && !cdylibs.length ? [UNKNOWN_CRATES] : [];
    return { ...plan, command: withArguments(command, more), env, notes };
  }
  if (!isDebug) return plan;
  const env = builderVariables(config, builderCrates(runtimes));
  const notes = [
    !runtimes.length && UNKNOWN_CRATES,
    !hasBuilder &&
      `${quote(command.join(' '))} is no plain "cargo build" for wasm, so it gets only substrate-wasm-builder's variables. Without that builder, it must itself pass ${DEBUG_RUSTFLAGS.join(' ')} to rustc.`,
    env.WASM_BUILD_TYPE &&
      'This build has WASM_BUILD_TYPE=release, since "debug" makes no compact wasm to run.',
  ];
  return { ...plan, env, notes: notes.filter((note) => typeof note === 'string') };
}

/** As `complete`, and with a feature, into that feature's own folder. */
function completeFor(
  command: readonly string[],
  config: CargoConfig,
  runtimes: readonly RuntimePackage[],
  { isDebug, feature }: BuildOptions,
  flags?: readonly string[],
): BuildPlan {
  if (!feature) return complete(command, config, runtimes, isDebug, flags);
  requireFeature(runtimes, feature);
  const build = readCargoBuild(command, config);
  if (!build)
    throw new PalletscopeError(
      'unsupported',
      `${quote(command.join(' '))} is no plain "cargo build", so it cannot be given the feature "${feature}". Make that build yourself, into Cargo's target folder, or change palletscope.build.command.`,
    );
  const { root = config.folder, output } = runtimes[0] ?? {};
  const { targetFolder = config.targetFolder(root), buildFolder = config.buildFolder(root) } = output ?? {};
  const folder = featureFolder(targetFolder, { feature, isDebug });
  const plan = complete(withFeature(build, feature, folder), config, runtimes, isDebug, flags);
  // The builder writes into `build.build-dir` where that is set. A variable would reach the Cargo that the builder
  // runs too, which would then wait for this one's lock.
  const moved = buildFolder === targetFolder ? [] : ['--config', `build.build-dir=${JSON.stringify(folder)}`];
  // The copy that it makes there may be what a chain runs.
  const copy = config.scriptVariable('WASM_TARGET_DIRECTORY') && { WASM_TARGET_DIRECTORY: folder };
  return {
    ...plan,
    command: withArguments(plan.command, moved),
    env: { ...plan.env, ...copy },
    apart: { feature, folder },
  };
}

/** Whether arguments can be added to it. */
export function isCargoBuild(command: readonly string[], folder: string, env: NodeJS.ProcessEnv): boolean {
  return !!readCargoBuild(command, new CargoConfig(folder, env));
}

/** Builds one package alone. */
export function planBuild(
  runtime: RuntimePackage,
  features: readonly string[],
  options: BuildOptions,
): BuildPlan {
  const wrong = features.find((name) => !FEATURE_NAME.test(name));
  if (wrong !== undefined)
    throw new PalletscopeError(
      'bad-input',
      `${quote(wrong)} is not the name of a feature. Correct palletscope.build.features, or the task's "features".`,
    );
  const { name, kind, folder, root } = runtime;
  const chosen = features.length ? ['--features', features.join(',')] : [];
  // Cargo reads a package's own configuration only when it runs there.
  const config = new CargoConfig(
    kind === 'cdylib' && existsSync(join(folder, '.cargo')) ? folder : root,
    options.env,
  );
  const usual = ['cargo', 'build', '--release', '-p', name, ...chosen];
  if (kind === 'builder') return completeFor(usual, config, [runtime], options);

  const hasAlias = config.words('alias', 'wasm').length > 0;
  const alias = readCargoBuild(['cargo', 'wasm'], config);
  // An alias that is no build, such as `run -p xtask`, would not know Cargo's arguments.
  if (hasAlias && !alias && !options.feature)
    return completeFor(['cargo', 'wasm'], config, [runtime], options);
  const fits = alias && (alias.package ?? name) === name;
  const command = fits
    ? ['cargo', 'wasm', ...(alias.hasSelection ? [] : ['-p', name]), ...chosen]
    : [...usual, '--target', WASM_TARGET, '--no-default-features'];
  const { flags, isVariable } = presentRustflags(config, (fits && alias.target) || WASM_TARGET);
  // Whoever wrote an alias has seen to the flags, unless a variable hides theirs.
  const hasFlags = flags.includes('substrate_runtime') || (fits && !isVariable);
  return completeFor(command, config, [runtime], options, hasFlags ? [] : RUNTIME_RUSTFLAGS);
}

/** Runs the user's own command in `folder`. Only a build for debugging, or with a feature, adds anything to it. */
export function planCommand(
  command: readonly string[],
  folder: string,
  runtimes: readonly RuntimePackage[],
  options: BuildOptions,
): BuildPlan {
  const config = new CargoConfig(folder, options.env);
  const selected = readCargoBuild(command, config)?.package;
  const named = runtimes.filter(({ name }) => name === selected);
  return completeFor(command, config, named.length ? named : runtimes, options);
}
