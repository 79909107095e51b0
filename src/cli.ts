/** `palletscope test`: scenarios without VS Code. */
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf, PalletscopeError } from './base';
import { assetsIn } from './chain';
import {
  chainOf,
  NOT_RUN,
  readScenario,
  runScenario,
  stepTitle,
  type Step,
  type StepResult,
} from './scenario';

const USAGE = `Usage: palletscope test FILE... [--runtime WASM [--preset NAME] | --spec FILE]

Runs each *.scenario.json on a fresh sandbox: on the chain given here, else on the one
that the file names, else on the bundled runtime.

Exits with 0 when all pass, 1 when one fails, and 2 when the command line is wrong.`;

/** Text from a chain or a file must not reach the terminal as control codes. */
function print(line: string): void {
  console.log(line.replace(/[^\P{Cc}\n]/gu, '\ufffd'));
}

function report(
  name: string,
  step: Step,
  { passed, message = '', expected, actual, line }: StepResult,
): void {
  print(`  ${passed ? 'ok  ' : message === NOT_RUN ? 'skip' : 'FAIL'} ${stepTitle(step)}`);
  if (line === undefined) return;
  print(`       ${name}:${line}: ${message}`);
  if (expected !== undefined)
    print(`       expected: ${JSON.stringify(expected)}\n       actual:   ${JSON.stringify(actual)}`);
}

async function test(path: string, chain: { file?: string; preset?: string }): Promise<boolean> {
  const name = relative('.', path).startsWith('..') ? path : relative('.', path);
  print(name);
  try {
    const scenario = readScenario(path);
    const result = await runScenario(
      scenario,
      { assets: assetsIn(join(__dirname, '..')) },
      chain.file ? chain : chainOf(scenario, chain),
    );
    result.steps.forEach((step, at) => report(name, scenario.steps[at] as Step, step));
    return result.passed;
  } catch (error) {
    print(`  FAIL ${messageOf(error)}`);
    return false;
  }
}

async function main(): Promise<number> {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { runtime: text, spec: text, preset: text, help: { type: 'boolean', short: 'h' } },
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
  const given = values.runtime ?? values.spec;
  let passed = 0;
  for (const file of files)
    passed += Number(await test(resolve(file), { file: given && resolve(given), preset: values.preset }));
  print(`\n${passed} passed, ${files.length - passed} failed`);
  return passed === files.length ? 0 : 1;
}

main().then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    console.error(`${messageOf(error)}\n\n${USAGE}`);
    process.exitCode = 2;
  },
);
