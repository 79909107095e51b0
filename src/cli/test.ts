/** `palletscope test`: scenarios without VS Code. */
import { statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { InputError, LIMITS, messageOf, readLimited, writeWhole } from '../base';
import { Coverage } from '../debug';
import { covering, readScenario, runScenario, stepTitle, type Step, type StepVerdict } from '../scenario';
import type { RuntimeFile, Session } from '../session';
import { print, warn } from './print';

function report(
  name: string,
  step: Step,
  { passed, isSkipped, message = '', expected, actual, line, trace = [] }: StepVerdict,
): void {
  print(`  ${passed ? 'ok  ' : isSkipped ? 'skip' : 'FAIL'} ${stepTitle(step)}`);
  if (passed && message) print(`       ${message}`);
  if (line === undefined) return;
  print(`       ${name}:${line}: ${message}`);
  if (expected !== undefined)
    print(`       expected: ${JSON.stringify(expected)}\n       actual:   ${JSON.stringify(actual)}`);
  if (trace.length) print(['       trace:', ...trace].join('\n         '));
}

function shownPath(path: string): string {
  return relative('.', path).startsWith('..') ? path : relative('.', path);
}

/** What `given` has takes the place of what the file names. */
async function testFile(
  session: Session,
  path: string,
  given: RuntimeFile,
  coverage?: Coverage,
): Promise<boolean> {
  const name = shownPath(path);
  print(name);
  try {
    const scenario = readScenario(path);
    const runtime = given.file ? given : { file: scenario.chain, preset: given.preset ?? scenario.preset };
    const result = await runScenario(session, scenario, {
      runtime,
      pathOf: shownPath,
      onNotes: (notes) => notes.forEach((note) => warn(`${name}: ${note}`)),
      observe: coverage && covering(session, coverage),
    });
    result.steps.forEach((verdict, at) => report(name, scenario.steps[at] as Step, verdict));
    return result.passed;
  } catch (error) {
    print(`  FAIL ${messageOf(error)}`);
    return false;
  }
}

/** A shell makes `--coverage *.scenario.json` name the first scenario as the file to write. */
export function requireCoverageFile(file: string): void {
  const text = statSync(file, { throwIfNoEntry: false })?.isFile()
    ? readLimited(file, LIMITS.chainFileBytes)
    : '';
  if (/\.(scenario|call)\.json$/i.test(file) || !/^\s*(TN:|SF:|$)/.test(text.toString().slice(0, 100)))
    throw new InputError(
      `--coverage names the lcov file to write, and ${file} is none. Give it one, as in --coverage lcov.info.`,
    );
}

/** Resolves to whether there was any to write. */
async function writeCoverage(coverage: Coverage, file: string): Promise<boolean> {
  const hasLines = coverage.files.length > 0;
  print([hasLines ? '\nCoverage' : '\nThere is no coverage.', ...coverage.summary(shownPath)].join('\n  '));
  try {
    if (hasLines) await writeWhole(resolve(file), coverage.lcov);
    return hasLines;
  } catch (error) {
    print(messageOf(error));
    return false;
  }
}

/** Resolves to whether all passed, and their coverage was written where that is asked for. */
export async function testFiles(
  session: Session,
  files: readonly string[],
  given: RuntimeFile,
  coverageFile?: string,
): Promise<boolean> {
  const coverage = coverageFile === undefined ? undefined : new Coverage();
  let passed = 0;
  for (const file of files) passed += Number(await testFile(session, resolve(file), given, coverage));
  const isCovered = !coverage || (await writeCoverage(coverage, coverageFile as string));
  print(`\n${passed} passed, ${files.length - passed} failed`);
  return passed === files.length && isCovered;
}
