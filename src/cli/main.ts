/** The `palletscope` command. */
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError, messageOf, PalletscopeError } from '../base';
import { assetsIn } from '../chain';
import { memoryEnvironment, Session } from '../session';
import { print } from './print';
import { requireCoverageFile, testFiles } from './test';

const USAGE = `Usage: palletscope test FILE... [--runtime WASM | --spec FILE] [--preset NAME] [--coverage FILE]

Runs each *.scenario.json on a fresh sandbox: on the chain given here, else on the one
that the file names, else on the bundled runtime. --coverage writes the lines of your
pallets that ran, as lcov, and needs a build with debug information.

Exits with 0 when all pass, 1 when one fails, and 2 when the command line is wrong.`;

async function main(): Promise<number> {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      runtime: text,
      spec: text,
      preset: text,
      coverage: text,
      help: { type: 'boolean', short: 'h' },
    },
  });
  const [command, ...files] = positionals;
  if (values.help) {
    print(USAGE);
    return 0;
  }
  if (command !== 'test' || !files.length)
    throw new PalletscopeError('bad-input', 'Name the command "test" and at least one scenario.');
  if (values.runtime && values.spec)
    throw new PalletscopeError('bad-input', 'Give --runtime or --spec, not both.');
  const empty = Object.entries(values).find(([, value]) => value === '');
  if (empty) throw new InputError(`--${empty[0]} is empty. Give it a value, or leave it out.`);
  if (values.coverage) requireCoverageFile(values.coverage);
  const given = values.runtime ?? values.spec;
  const session = new Session(memoryEnvironment(assetsIn(join(__dirname, '..'))));
  return (await testFiles(
    session,
    files,
    { file: given && resolve(given), preset: values.preset },
    values.coverage,
  ))
    ? 0
    : 1;
}

main().then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    console.error(`${messageOf(error)}\n\n${USAGE}`);
    process.exitCode = 2;
  },
);
