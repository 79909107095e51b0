/** `palletscope test`: scenarios without VS Code. */
import { resolve } from 'node:path';
import { messageOf, writeWhole } from '../base';
import { Coverage } from '../debug';
import {
  covering,
  readScenario,
  runScenario,
  stepTitle,
  type Scenario,
  type Step,
  type StepVerdict,
} from '../scenario';
import type { RuntimeFile, Session } from '../session';
import { junitXml, type TestCase, type TestSuite } from './junit';
import { print, shownPath, warn } from './print';
import { requireReportFiles, type ReportFiles } from './report-files';

/** Of a step that failed: where and why. */
function reasons(name: string, { message = '', expected, actual, line, trace = [] }: StepVerdict): string[] {
  if (line === undefined) return [];
  return [
    `${name}:${line}: ${message}`,
    ...(expected === undefined
      ? []
      : [`expected: ${JSON.stringify(expected)}`, `actual:   ${JSON.stringify(actual)}`]),
    ...(trace.length ? ['trace:', ...trace.map((each) => `  ${each}`)] : []),
  ];
}

function report(name: string, step: Step, verdict: StepVerdict): void {
  const { passed, isSkipped, message } = verdict;
  print(`  ${passed ? 'ok  ' : isSkipped ? 'skip' : 'FAIL'} ${stepTitle(step)}`);
  for (const line of passed && message ? [message] : reasons(name, verdict)) print(`       ${line}`);
}

function caseOf(
  name: string,
  scenario: Scenario,
  at: number,
  verdict: StepVerdict,
): Omit<TestCase, 'seconds'> {
  const { passed, isSkipped, message = '', line = scenario.locate(['steps', at]).line } = verdict;
  // CI systems tell cases apart by their names.
  const about = { name: `${at + 1}. ${stepTitle(scenario.steps[at] as Step)}`, line };
  if (passed) return { ...about, output: message };
  const details = reasons(name, verdict).join('\n');
  return { ...about, ending: { kind: isSkipped ? 'skipped' : 'failure', message, details } };
}

/** What `given` has takes the place of what the file names. */
async function testFile(
  session: Session,
  path: string,
  given: RuntimeFile,
  coverage?: Coverage,
): Promise<TestSuite> {
  const name = shownPath(path);
  const [started, from] = [new Date(), performance.now()];
  const [notes, times] = [[] as string[], [] as number[]];
  const elapsed = (): number => (performance.now() - from) / 1000;
  const suite = (cases: TestCase[]): TestSuite => ({ name, started, seconds: elapsed(), cases, notes });
  print(name);
  try {
    const scenario = readScenario(path);
    const runtime = given.file ? given : { file: scenario.chain, preset: given.preset ?? scenario.preset };
    const { steps } = await runScenario(session, scenario, {
      runtime,
      pathOf: shownPath,
      onNotes: (told) => {
        notes.push(...told);
        for (const note of told) warn(`${name}: ${note}`);
      },
      onTime: (milliseconds) => times.push(milliseconds / 1000),
      observe: coverage && covering(session, coverage),
    });
    steps.forEach((verdict, at) => report(name, scenario.steps[at] as Step, verdict));
    return suite(
      steps.map((verdict, at) => ({ ...caseOf(name, scenario, at, verdict), seconds: times[at] ?? 0 })),
    );
  } catch (error) {
    const message = messageOf(error);
    print(`  FAIL ${message}`);
    return suite([{ name, seconds: elapsed(), ending: { kind: 'error', message, details: message } }]);
  }
}

async function writeReport(file: string, text: string): Promise<boolean> {
  try {
    await writeWhole(resolve(file), text);
    return true;
  } catch (error) {
    print(messageOf(error));
    return false;
  }
}

/** Resolves to whether there was any to write. */
async function writeCoverage(coverage: Coverage, file: string): Promise<boolean> {
  const hasLines = coverage.files.length > 0;
  print([hasLines ? '\nCoverage' : '\nThere is no coverage.', ...coverage.summary(shownPath)].join('\n  '));
  return hasLines && writeReport(file, coverage.lcov);
}

/** Resolves to whether all passed, and the reports that are asked for were written. */
export async function testFiles(
  session: Session,
  files: readonly string[],
  given: RuntimeFile,
  reports: ReportFiles,
): Promise<boolean> {
  requireReportFiles(reports);
  const coverage = reports.coverage === undefined ? undefined : new Coverage();
  const suites: TestSuite[] = [];
  for (const file of files) suites.push(await testFile(session, resolve(file), given, coverage));
  const passed = suites.filter(({ cases }) => cases.every(({ ending }) => !ending)).length;
  const isCovered = !coverage || (await writeCoverage(coverage, reports.coverage as string));
  const isReported = reports.junit === undefined || (await writeReport(reports.junit, junitXml(suites)));
  print(`\n${passed} passed, ${files.length - passed} failed`);
  return passed === files.length && isCovered && isReported;
}
