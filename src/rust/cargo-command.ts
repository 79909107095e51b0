/** What a command line asks of Cargo. */
import { basename } from 'node:path';
import type { CargoConfig } from './cargo-config';

export interface CargoBuild {
  readonly profile: string;
  readonly target?: string;
  readonly targetFolder?: string;
  readonly package?: string;
  /** It says itself which packages to build. */
  readonly hasSelection: boolean;
  /** It overrides the configuration, which may move its output. */
  readonly hasConfig: boolean;
  /** The whole command, with what its aliases stand for. */
  readonly spelledOut: readonly string[];
}

/** Undefined unless it is `cargo build` or `cargo rustc`, in so many words or through aliases. */
export function readCargoBuild(
  [program = '', ...args]: readonly string[],
  config: CargoConfig,
): CargoBuild | undefined {
  if (!/^cargo(\.exe)?$/i.test(basename(program))) return undefined;
  const toolchain = args.slice(0, args[0]?.startsWith('+') ? 1 : 0);
  let words = args.slice(toolchain.length);
  for (const seen = new Set<string>(); !/^(build|b|rustc)$/.test(words[0] ?? '');) {
    const [name = '', ...rest] = words;
    const meaning = config.words('alias', name);
    if (!meaning.length || seen.has(name)) return undefined;
    seen.add(name);
    words = [...meaning, ...rest];
  }
  const own = words
    .slice(0, words.includes('--') ? words.indexOf('--') : undefined)
    .flatMap((word) => /^(--[\w-]+)=(.*)$/.exec(word)?.slice(1) ?? word);
  const has = (...flags: string[]): boolean => flags.some((flag) => own.includes(flag));
  const valueOf = (flag: string): string | undefined => (has(flag) ? own[own.indexOf(flag) + 1] : undefined);
  return {
    profile: valueOf('--profile') ?? (has('--release', '-r') ? 'release' : 'dev'),
    target: valueOf('--target') ?? config.words('build', 'target')[0],
    targetFolder: valueOf('--target-dir'),
    package: valueOf('-p') ?? valueOf('--package'),
    hasConfig: has('--config'),
    spelledOut: [program, ...toolchain, ...words],
    hasSelection: has('-p', '--package', '--workspace', '--all', '--manifest-path'),
  };
}

/** Adds arguments for Cargo, which go before those that it passes on. */
export function withArguments(command: readonly string[], more: readonly string[]): string[] {
  return command.toSpliced(command.includes('--') ? command.indexOf('--') : command.length, 0, ...more);
}
