/** The package as its users get it, installed in an empty folder. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ROOT, scratch } from './files';

const shell = process.platform === 'win32';

function inFolder(folder) {
  const run = (program, ...args) =>
    spawnSync(program, args, { cwd: folder, encoding: 'utf8', shell, timeout: 100_000 });
  return {
    folder,
    run,
    node: (...args) => run(process.execPath, ...args),
    cli: (...args) => run('npx', '--no-install', 'palletscope', ...args),
  };
}

function npmIn(cwd, ...args) {
  return execFileSync('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'], {
    cwd,
    encoding: 'utf8',
    shell,
  });
}

let packed;

/** From the file that `npm pack` writes. All suites share the folder. */
export function installedFromPack() {
  if (!packed) {
    const folder = scratch({ 'package.json': '{}' });
    const name = npmIn(ROOT, 'pack', '--ignore-scripts', '--pack-destination', folder)
      .trim()
      .split('\n')
      .at(-1);
    npmIn(folder, 'install', '--ignore-scripts', `./${name}`);
    packed = inFolder(folder);
  }
  return packed;
}

/** From a git repository that holds the project's files as they are now, which npm has to build. */
export function installedFromGit() {
  const [repository, folder] = [scratch(), scratch({ 'package.json': '{}' })];
  const skipped = /[\\/](node_modules|dist|target|\.git|palletscope\.vsix)$/;
  cpSync(ROOT, repository, { recursive: true, filter: (path) => !skipped.test(path) });
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@localhost'];
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    [...author, 'commit', '-qm', 'All'],
  ])
    execFileSync('git', args, { cwd: repository });
  npmIn(folder, 'install', `git+${pathToFileURL(repository)}`);
  return inFolder(folder);
}
