/** Adds compiler flags to a run of Cargo, and loses none of the user's. */
import { tableAt, wordsOf } from './cargo';
import { variableOf, type CargoConfig } from './cargo-config';

/** What is added to a command. */
export interface Additions {
  readonly args: string[];
  readonly env: Record<string, string>;
}

/** Each hides every flag in the configuration, and the first hides the second. */
const VARIABLES = [
  { name: 'CARGO_ENCODED_RUSTFLAGS', separator: '\x1f' },
  { name: 'RUSTFLAGS', separator: ' ' },
];

export function appended(before: string | undefined, more: readonly string[], separator = ' '): string {
  return [...(before ? [before] : []), ...more].join(separator);
}

function flagsAt(config: CargoConfig, keys: readonly string[]): string[] {
  const values = [...config.inFiles(...keys, 'rustflags'), config.env[variableOf(...keys, 'rustflags')]];
  return values.flatMap(wordsOf);
}

/** The `target.'cfg(…)'` tables that have flags. Which of them apply is the compiler's to say. */
function conditionalKeys(config: CargoConfig): string[][] {
  const names = new Set(config.inFiles('target').flatMap((table) => Object.keys(tableAt(table))));
  return [...names]
    .filter((name) => /^cfg\([\w\s"=,()-]*\)$/.test(name))
    .map((name) => ['target', name])
    .filter((keys) => flagsAt(config, keys).length);
}

/** Cargo reads `build.rustflags` only where no table of the target has flags, so none is started beside it. */
function keysInForce(config: CargoConfig, target: string): string[][] {
  const own = ['target', target];
  const isGeneral = !flagsAt(config, own).length && flagsAt(config, ['build']).length;
  return isGeneral ? [['build'], ...conditionalKeys(config)] : [own];
}

/** The flags that the user's build for this target has, or may have. */
export function presentRustflags(
  config: CargoConfig,
  target: string,
): { flags: string; isVariable: boolean } {
  const variable = VARIABLES.map(({ name }) => config.env[name]).find((value) => value !== undefined);
  const keys = [...keysInForce(config, target), ...conditionalKeys(config)];
  return {
    flags: variable ?? keys.flatMap((each) => flagsAt(config, each)).join(' '),
    isVariable: variable !== undefined,
  };
}

export function rustflagsArguments(keys: readonly string[], flags: readonly string[]): string[] {
  const path = keys.map((key) => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key))).join('.');
  return ['--config', `${path}.rustflags=${JSON.stringify(flags)}`];
}

/** The flags must hold no space. */
export function addRustflags(config: CargoConfig, target: string, flags: readonly string[]): Additions {
  const additions: Additions = { args: [], env: {} };
  if (!flags.length) return additions;
  const variable = VARIABLES.find(({ name }) => config.env[name] !== undefined);
  if (variable) additions.env[variable.name] = appended(config.env[variable.name], flags, variable.separator);
  else
    for (const keys of keysInForce(config, target)) {
      const name = variableOf(...keys, 'rustflags');
      // Cargo joins a list only with lists, and a key's variable with either form.
      if (config.inFiles(...keys, 'rustflags').every(Array.isArray))
        additions.args.push(...rustflagsArguments(keys, flags));
      else if (/^\w+$/.test(name)) additions.env[name] = appended(config.env[name], flags);
    }
  return additions;
}
