/** Refuses, before a run, a report's path that cannot be written or that holds something else. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, LIMITS, readLimited, whyUnwritable } from '../base';

/** By their flags. */
export interface ReportFiles {
  readonly coverage?: string;
  readonly junit?: string;
}

const FORMATS = {
  coverage: { name: 'lcov', example: 'lcov.info', start: /^\s*(TN:|SF:|$)/ },
  junit: {
    name: 'JUnit',
    example: 'junit.xml',
    start: /^\s*(<\?xml[^>]*>\s*)?(<!--[^]*?-->\s*)*(<testsuites?\b|$)/,
  },
};

function requireReportFile(flag: keyof ReportFiles, file: string): void {
  const { name, example, start } = FORMATS[flag];
  const problem = whyUnwritable(file);
  if (problem) throw new InputError(`--${flag} cannot write ${file}: ${problem}. Give it another path.`);
  const text = existsSync(file) ? readLimited(file, LIMITS.chainFileBytes).toString('utf8', 0, 1000) : '';
  // A shell makes `--coverage *.scenario.json` name the first scenario as the file to write.
  if (/\.(scenario|call)\.json$/i.test(file) || !start.test(text))
    throw new InputError(
      `--${flag} names the ${name} file to write, and ${file} is none. Give it one, as in --${flag} ${example}.`,
    );
}

export function requireReportFiles({ coverage, junit }: ReportFiles): void {
  if (coverage) requireReportFile('coverage', coverage);
  if (junit) requireReportFile('junit', junit);
  if (coverage && junit && resolve(coverage) === resolve(junit))
    throw new InputError(`--coverage and --junit both name ${junit}. Give each a file of its own.`);
}
