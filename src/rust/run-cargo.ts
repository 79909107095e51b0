/** Runs `cargo metadata` so that it downloads nothing, installs nothing and changes no lock file. */
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';
import { LIMITS, PalletscopeError, readText } from '../base';
import { folderAbove, readToml, tableAt } from './cargo';

export interface CargoRun {
  /** The folder of the workspace's manifest. */
  readonly root: string;
  readonly env: NodeJS.ProcessEnv;
  /** In milliseconds. Cargo waits for ever while another one holds its lock. */
  readonly timeout: number;
}

const LARGEST_ANSWER = 2 ** 28;
const TOOLCHAIN_FILES = ['rust-toolchain', 'rust-toolchain.toml'];
/** Rustup cannot install a toolchain of this name, and a Cargo that is not rustup's ignores it. */
const NO_TOOLCHAIN = 'not-installed';

/** Undefined where the program is not installed. */
function output(
  program: string,
  args: string[],
  { root, env, timeout }: CargoRun,
): Promise<string | undefined> {
  const options = { cwd: root, env, timeout, maxBuffer: LARGEST_ANSWER, windowsHide: true };
  return new Promise((resolve, reject) =>
    execFile(program, args, { ...options, killSignal: 'SIGKILL' }, (error, stdout, stderr) => {
      if (!error || error.code === 'ENOENT') return resolve(error ? undefined : stdout);
      const cause = error.killed
        ? `it took more than ${timeout / 1000} s.`
        : (/^error: (.*)/m.exec(stderr)?.[1] ?? error.message);
      reject(new PalletscopeError('unsupported', cause));
    }),
  );
}

function pinnedChannel(root: string): string | undefined {
  const fileIn = (folder: string): string | undefined =>
    TOOLCHAIN_FILES.map((name) => join(folder, name)).find(existsSync);
  const folder = folderAbove(root, (each) => !!fileIn(each));
  const file = folder && fileIn(folder);
  if (!file) return undefined;
  const { channel } = tableAt(readToml(file), 'toolchain');
  return typeof channel === 'string' ? channel : readText(file, LIMITS.fileBytes).trim();
}

/**
 * The workspace's own where that is installed, or else the default. Naming one makes rustup pass over a toolchain
 * file, for which it would install the toolchain and its components. Before 1.28.1, it cannot be told not to.
 */
async function installedToolchain(run: CargoRun): Promise<string> {
  const { root, env } = run;
  const outside = { ...run, root: parse(root).root, env: { ...env, RUSTUP_TOOLCHAIN: undefined } };
  const lines = ((await output('rustup', ['toolchain', 'list'], outside)) ?? '').split('\n');
  const wanted = env.RUSTUP_TOOLCHAIN || pinnedChannel(root);
  const nameIn = (line: string): string => line.trim().split(' ')[0] ?? '';
  // A channel is followed by the host's triple, and a digit there starts a date.
  const isWanted = (name: string): boolean =>
    !!wanted && name.startsWith(wanted) && /^($|-\D)/.test(name.slice(wanted.length));
  const usual = lines.find((line) => /\(.*default.*\)/.test(line));
  return lines.map(nameIn).find(isWanted) ?? (usual ? nameIn(usual) : NO_TOOLCHAIN);
}

/** Its JSON, or undefined where Cargo is not installed. */
export async function cargoMetadata(given: CargoRun, withDependencies: boolean): Promise<unknown> {
  const quiet = { ...given.env, RUSTUP_AUTO_INSTALL: '0', CARGO_TERM_COLOR: 'never' };
  const run = {
    ...given,
    env: { ...quiet, RUSTUP_TOOLCHAIN: await installedToolchain({ ...given, env: quiet }) },
  };
  // A build downloads only what this machine needs, so the answer must need no more.
  const host = withDependencies && /^host: (\S+)/m.exec((await output('cargo', ['-vV'], run)) ?? '')?.[1];
  const args = [
    ...['metadata', '--format-version', '1', '--frozen'],
    // With the path, its answer keeps the links that the folder was opened through.
    ...['--manifest-path', join(run.root, 'Cargo.toml')],
    ...(withDependencies ? (host ? ['--filter-platform', host] : []) : ['--no-deps']),
  ];
  const text = await output('cargo', args, run);
  return text === undefined ? undefined : JSON.parse(text);
}
