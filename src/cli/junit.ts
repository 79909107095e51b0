/** Scenarios' results as JUnit XML: a suite for each scenario, and a case for each step. */

export interface TestCase {
  readonly name: string;
  readonly seconds: number;
  /** Counts from 1. */
  readonly line?: number;
  /** Absent where it passed. An error is a file that could not be run at all. */
  readonly ending?: {
    readonly kind: 'failure' | 'error' | 'skipped';
    readonly message: string;
    readonly details?: string;
  };
  readonly output?: string;
}

export interface TestSuite {
  /** The scenario's path. */
  readonly name: string;
  readonly started: Date;
  readonly seconds: number;
  readonly cases: readonly TestCase[];
  readonly notes: readonly string[];
}

type Attributes = Record<string, string | number | undefined>;

/** Those that XML 1.0 cannot hold even as references, and the other control codes, which a log would obey. */
const FORBIDDEN = /[^\P{Cc}\t\n\r]|[\p{Cs}\ufffe\uffff]/gu;

/** A parser would turn a bare CR into LF, and in an attribute any line end or tab into a space. */
function escaped(text: string, special: RegExp): string {
  return text
    .replace(FORBIDDEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

/** Its lines. `content` is text, or the lines of the elements in it. */
function element(name: string, attributes: Attributes, content: string | string[] = []): string[] {
  const given = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escaped(String(value), /[&<>"\t\n\r]/g)}"`,
  );
  const start = `<${name}${given.join('')}`;
  if (!content.length) return [`${start}/>`];
  if (typeof content === 'string') return [`${start}>${escaped(content, /[&<>\r]/g)}</${name}>`];
  return [`${start}>`, ...content.map((line) => `  ${line}`), `</${name}>`];
}

function totals(cases: readonly TestCase[], seconds: number): Attributes {
  const count = (kind: string): number => cases.filter(({ ending }) => ending?.kind === kind).length;
  return {
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    time: seconds.toFixed(3),
  };
}

function caseElement(file: string, { name, seconds, line, ending, output }: TestCase): string[] {
  return element('testcase', { name, classname: file, file, line, time: seconds.toFixed(3) }, [
    ...(ending ? element(ending.kind, { message: ending.message }, ending.details) : []),
    ...(output ? element('system-out', {}, output) : []),
  ]);
}

function suiteElement({ name, started, seconds, cases, notes }: TestSuite): string[] {
  const skipped = cases.filter(({ ending }) => ending?.kind === 'skipped').length;
  // The format's times are UTC, and name no zone.
  const timestamp = started.toISOString().slice(0, 19);
  return element('testsuite', { name, ...totals(cases, seconds), skipped, timestamp, file: name }, [
    ...cases.flatMap((each) => caseElement(name, each)),
    ...(notes.length ? element('system-err', {}, notes.join('\n')) : []),
  ]);
}

export function junitXml(suites: readonly TestSuite[]): string {
  const cases = suites.flatMap((suite) => suite.cases);
  const seconds = suites.reduce((sum, suite) => sum + suite.seconds, 0);
  const root = element(
    'testsuites',
    { name: 'palletscope', ...totals(cases, seconds) },
    suites.flatMap(suiteElement),
  );
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ''].join('\n');
}
