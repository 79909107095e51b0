/** `palletscope test`: scenarios without VS Code. */
import { relative, resolve } from 'node:path';
import { messageOf } from '../base';
import { readScenario, runScenario, stepTitle, type Step, type StepVerdict } from '../scenario';
import type { RuntimeFile, Session } from '../session';
import { print } from './print';

function report(
  name: string,
  step: Step,
  { passed, isSkipped, message = '', expected, actual, line }: StepVerdict,
): void {
  print(`  ${passed ? 'ok  ' : isSkipped ? 'skip' : 'FAIL'} ${stepTitle(step)}`);
  if (line === undefined) return;
  print(`       ${name}:${line}: ${message}`);
  if (expected !== undefined)
    print(`       expected: ${JSON.stringify(expected)}\n       actual:   ${JSON.stringify(actual)}`);
}

/** What `given` has takes the place of what the file names. */
async function testFile(session: Session, path: string, given: RuntimeFile): Promise<boolean> {
  const name = relative('.', path).startsWith('..') ? path : relative('.', path);
  print(name);
  try {
    const scenario = readScenario(path);
    const runtime = given.file ? given : { file: scenario.chain, preset: given.preset ?? scenario.preset };
    const result = await runScenario(session, scenario, { runtime });
    result.steps.forEach((verdict, at) => report(name, scenario.steps[at] as Step, verdict));
    return result.passed;
  } catch (error) {
    print(`  FAIL ${messageOf(error)}`);
    return false;
  }
}

/** Resolves to whether all passed. */
export async function testFiles(
  session: Session,
  files: readonly string[],
  given: RuntimeFile,
): Promise<boolean> {
  let passed = 0;
  for (const file of files) passed += Number(await testFile(session, resolve(file), given));
  print(`\n${passed} passed, ${files.length - passed} failed`);
  return passed === files.length;
}
