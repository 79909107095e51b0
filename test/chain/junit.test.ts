import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseStringPromise } from 'xml2js';
import { junitXml } from '../../src/cli/junit';
import { ROOT, scratch } from '../support/files';

const init = { call: 'Erc20.init', args: { total_supply: 10 }, signer: 'Alice' };
const scenario = (...steps) =>
  `{"version": 1, "steps": [\n${steps.map((step) => JSON.stringify(step)).join(',\n')}\n]}`;
const cli = (cwd, ...args) =>
  spawnSync(process.execPath, [join(ROOT, 'bin/palletscope.js'), 'test', ...args], { cwd, encoding: 'utf8' });
const parsed = async (xml) => (await parseStringPromise(xml)).testsuites;
const counts = ({ $ }) => [$.tests, $.failures, $.errors, $.skipped].join(' ').trim();

describe('palletscope test --junit', () => {
  it('has a suite for each scenario, with failures, skipped steps, errors and times', async () => {
    const folder = scratch({
      'good.scenario.json': scenario(init, { advance: 1 }, { advance: 1 }),
      'bad.scenario.json': scenario(init, { storage: 'Erc20.Init', expect: false }, { advance: 1 }),
      'broken.scenario.json': '{',
    });
    const names = ['good', 'bad', 'broken', 'missing'].map((name) => `${name}.scenario.json`);
    assert.equal(cli(folder, ...names, '--junit', 'reports/junit.xml').status, 1);
    const root = await parsed(readFileSync(join(folder, 'reports/junit.xml'), 'utf8'));
    const [good, bad, broken, missing] = root.testsuite;
    assert.deepEqual(
      root.testsuite.map(({ $ }) => $.name),
      names,
    );
    assert.deepEqual([root, ...root.testsuite].map(counts), [
      '8 1 2',
      '3 0 0 0',
      '3 1 0 1',
      '1 0 1 0',
      '1 0 1 0',
    ]);
    assert.equal(new Set(good.testcase.map(({ $ }) => $.name)).size, 3);
    assert.ok(Number(good.testcase[0].$.time) > 0 && Number(good.$.time) > Number(good.testcase[0].$.time));

    const [, failed, skipped] = bad.testcase;
    assert.deepEqual(
      [failed.$.name, failed.$.classname, failed.$.line],
      ['2. check Erc20.Init', names[1], '3'],
    );
    assert.match(failed.failure[0].$.message, /^Erc20\.Init should be false, but it is true/);
    assert.match(failed.failure[0]._, /^bad\.scenario\.json:3: .*\nexpected: false\nactual: +true$/);
    assert.match(skipped.skipped[0].$.message, /an earlier step failed/);
    assert.match(broken.testcase[0].error[0].$.message, /broken\.scenario\.json:1/);
    assert.match(missing.testcase[0].error[0].$.message, /there is no such file/);

    assert.equal(cli(folder, names[0], '--junit', 'reports/junit.xml').status, 0);
    assert.equal(counts(await parsed(readFileSync(join(folder, 'reports/junit.xml'), 'utf8'))), '3 0 0');
  });

  it('keeps any text as text', async () => {
    const kept = `<a href="x">&amp; ']]>' é 😀\n\ttwo`;
    const text = `${kept}\r \0\x1b[31m\x85\ud800\uffff`;
    const shown = `${kept}\r \\u0000\\u001b[31m\\u0085\\ud800\\uffff`;
    const ending = { kind: 'failure', message: text, details: text };
    const cases = [{ name: text, seconds: 0, ending }];
    const xml = junitXml([{ name: text, started: new Date(0), seconds: 0, cases, notes: [text] }]);
    const [suite] = (await parsed(xml)).testsuite;
    const [{ $, failure }] = suite.testcase;
    assert.deepEqual(
      [suite.$.name, suite['system-err'][0], $.name, failure[0].$.message, failure[0]._],
      Array(5).fill(shown),
    );
    // This parser lets these pass, where a strict one changes or refuses them.
    assert.doesNotMatch(xml, /\r|]]>|="[^"]*[\n\t]/);
  });

  it('refuses, before the run, a path that it cannot write or that holds something else', () => {
    const folder = scratch({ 'a.scenario.json': scenario(init), 'pom.xml': '<project/>', 'out/kept': '' });
    for (const [args, message] of [
      [
        ['--junit', 'a.scenario.json'],
        /--junit names the JUnit file to write, and a\.scenario\.json is none/,
      ],
      [['--junit', 'pom.xml'], /pom\.xml is none/],
      [['--junit', 'out'], /--junit cannot write out: it is not a file/],
      [['--junit', 'new/'], /it is not a file/],
      [['--junit', 'pom.xml/deep/junit.xml'], /pom\.xml is not a folder/],
      [['--coverage', 'out'], /--coverage cannot write out/],
      [['--junit', 'same', '--coverage', './same'], /both name same/],
      [['--junit', ''], /--junit is empty/],
    ]) {
      const { status, stdout, stderr } = cli(folder, 'a.scenario.json', ...args);
      assert.deepEqual([status, stdout], [2, '']);
      assert.match(stderr, message);
    }
    assert.equal(readFileSync(join(folder, 'pom.xml'), 'utf8'), '<project/>');
  });
});
