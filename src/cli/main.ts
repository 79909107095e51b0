/** The `palletscope` command. */
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError, messageOf } from '../base';
import { assetsIn } from '../chain';
import { memoryEnvironment, Session } from '../session';
import { runBenchmarkCommand } from './benchmark';
import { checkUpgrade } from './check-upgrade';
import { decodeErrors } from './decode';
import { print, warn } from './print';
import { testFiles } from './test';

const USAGE = `Usage: palletscope test FILE... [--runtime WASM | --spec FILE] [--preset NAME] [--coverage FILE]
                        [--junit FILE]
       palletscope benchmark [--runtime WASM] [--pallet NAME] [--name NAME] [--steps N] [--repeat N]
                             [--preset NAME | --no-preset] [--output PATH] [--template FILE] [--json]
       palletscope check-upgrade --runtime NEW (--spec FILE | --fork URL [--at BLOCK]) [--json]
       palletscope decode [TEXT] [--runtime FILE | --url URL] [--json]

test runs each *.scenario.json on a fresh sandbox: on the chain given here, else on the one
that the file names, else on the bundled runtime. --coverage writes the lines of your
pallets that ran, as lcov, and needs a build with debug information. --junit writes each
step's result as JUnit XML.

benchmark runs those of a build with the feature runtime-benchmarks, or of the bundled
runtime. --output writes their weights, to a file for one pallet or into a folder.

check-upgrade runs the migrations of NEW, a build with the feature try-runtime, on the
state of a chain spec or of a node, with their checks and every pallet's try_state.

decode names the errors in TEXT, or in standard input. A pallet's error needs its runtime:
a wasm, a chain spec or metadata, or the address of a node.

Exits with 0 when all pass or are named, 1 when not, and 2 when the command line is wrong.`;

const TEXT = { type: 'string' } as const;
const OPTIONS = {
  runtime: TEXT,
  spec: TEXT,
  preset: TEXT,
  coverage: TEXT,
  junit: TEXT,
  url: TEXT,
  pallet: TEXT,
  name: TEXT,
  steps: TEXT,
  repeat: TEXT,
  output: TEXT,
  template: TEXT,
  'no-preset': { type: 'boolean' },
  fork: TEXT,
  at: TEXT,
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;
const FLAGS_OF = new Map([
  ['test', ['runtime', 'spec', 'preset', 'coverage', 'junit']],
  [
    'benchmark',
    ['runtime', 'pallet', 'name', 'steps', 'repeat', 'preset', 'no-preset', 'output', 'template', 'json'],
  ],
  ['check-upgrade', ['runtime', 'spec', 'preset', 'fork', 'at', 'json']],
  ['decode', ['runtime', 'spec', 'url', 'json']],
]);
const RIVALS = [
  ['runtime', 'spec', 'url'],
  ['preset', 'no-preset'],
];

function checkFlags(command: string, values: Record<string, unknown>): void {
  const flags = FLAGS_OF.get(command);
  if (!flags) throw new InputError(`Name the command: ${[...FLAGS_OF.keys()].join(', ')}.`);
  for (const [name, value] of Object.entries(values)) {
    if (!flags.includes(name)) throw new InputError(`${command} takes no --${name}.`);
    if (value === '') throw new InputError(`--${name} is empty. Give it a value, or leave it out.`);
  }
  // An upgrade takes its state from the one, and its code from the other.
  for (const rivals of command === 'check-upgrade' ? [] : RIVALS) {
    const [first, second] = rivals.filter((name) => name in values);
    if (second) throw new InputError(`Give --${first} or --${second}, not both.`);
  }
}

async function main(): Promise<boolean> {
  const { values, positionals } = parseArgs({ allowPositionals: true, options: OPTIONS });
  const [command = '', ...rest] = positionals;
  if (values.help) {
    print(USAGE);
    return true;
  }
  checkFlags(command, values);
  const file = values.runtime ?? values.spec;
  const session = new Session(memoryEnvironment(assetsIn(join(__dirname, '..')), { specCheck: 'all' }));
  if (command === 'check-upgrade') return checkUpgrade(session, values, rest);
  if (command === 'decode') {
    const text = rest.join(' ');
    return decodeErrors(session, rest.length && text !== '-' ? text : undefined, { ...values, file });
  }
  if (command === 'benchmark') {
    if (rest.length)
      throw new InputError(`benchmark takes only flags. For a pallet, give --pallet ${rest[0]}.`);
    return runBenchmarkCommand(
      session,
      { ...values, preset: values['no-preset'] ? null : values.preset },
      values.json,
    );
  }
  if (!rest.length) throw new InputError('Name at least one scenario.');
  return testFiles(session, rest, { file: file && resolve(file), preset: values.preset }, values);
}

main().then(
  (hasPassed) => (process.exitCode = hasPassed ? 0 : 1),
  (error: unknown) => {
    warn(`${messageOf(error)}\n\n${USAGE}`);
    process.exitCode = 2;
  },
);
