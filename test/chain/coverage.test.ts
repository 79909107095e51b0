import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { at, AUCTION, bid, fail, OPEN } from '../support/auction';
import { ROOT, scenarioFile, scratch, scratchFile, WASM } from '../support/files';

const cli = (...args) =>
  spawnSync(process.execPath, [join(ROOT, 'bin/palletscope.js'), 'test', ...args], {
    cwd: ROOT,
    encoding: 'utf8',
  });
const failing = (request, error) => ({ ...request, expect: { error } });

/** The counts by file and line. */
function readLcov(file) {
  const records = readFileSync(file, 'utf8').split('end_of_record\n').slice(0, -1);
  return Object.fromEntries(
    records.map((record) => {
      const lines = [...record.matchAll(/^DA:(\d+),(\d+)$/gm)].map(([, line, count]) => [
        line,
        Number(count),
      ]);
      assert.ok(record.endsWith(`LF:${lines.length}\nLH:${lines.filter(([, count]) => count).length}\n`));
      return [/^SF:(.*)$/m.exec(record)[1], Object.fromEntries(lines)];
    }),
  );
}

describe('palletscope test, with a debug build', () => {
  it("counts the lines of the user's pallets over all scenarios, and lists the errors that none raised", () => {
    const lcov = join(scratch(), 'coverage', 'lcov.info');
    const { call, args } = fail(2, 1);
    const scheduled = {
      call: 'Scheduler.schedule_after',
      args: { after: 0, maybe_periodic: null, priority: 0, call: { call, args } },
      signer: 'Alice',
      sudo: true,
    };
    const { status, stdout } = cli(
      scenarioFile(AUCTION.debug, [
        OPEN,
        failing(bid(5), 'Auction.BadBid'),
        bid(20),
        failing(fail(11, 3), 'Panic'),
      ]),
      scenarioFile(AUCTION.debug, [OPEN, scheduled, { advance: 3 }, fail(10, 1)]),
      '--coverage',
      lcov,
    );
    assert.equal(status, 0, stdout);
    const counts = readLcov(lcov);
    assert.deepEqual(Object.keys(counts), [at('bid').file, at('odd').file, at('arm').file]);
    const expected = {
      genesis: 2,
      hook: 9,
      opened: 2,
      count: 2,
      'too low': 2,
      uneven: 1,
      store: 1,
      panic: 1,
      'first macro': 1,
      'second macro': 0,
      'in loop': 3,
      odd: 0,
      shown: 0,
    };
    const countAt = ({ file, line }) => counts[file][line];
    assert.deepEqual(
      Object.fromEntries(Object.keys(expected).map((mark) => [mark, countAt(at(mark))])),
      expected,
    );
    const text = readFileSync(at('bid').file, 'utf8').split('\n');
    assert.deepEqual(
      Object.keys(counts[at('bid').file]).filter((line) =>
        /^\s*(#\[|\/\/|(pub )?fn |[})\];]*$)/.test(text[line - 1]),
      ),
      [],
    );
    assert.match(stdout, /\d+% +\d+ of \d+ lines +test\/runtimes\/auction\/pallet\/src\/lib\.rs/);
    assert.match(
      stdout,
      /no scenario raised:\n +Auction\.NoLot\n +Auction\.TooHigh\n +Auction\.Unused\n +Auction\.InsufficientBalance\n\n2 passed/,
    );
  });

  it('covers the bundled sample, and fails where the build has no lines', () => {
    const lcov = join(scratch(), 'lcov.info');
    const plain = cli(scenarioFile(WASM.shapes, [{ advance: 1 }]), '--coverage', lcov);
    assert.deepEqual([plain.status, existsSync(lcov)], [1, false]);
    assert.match(plain.stdout, /There is no coverage\.\n +This build has no debug information/);
    assert.match(
      cli('runtime/scenarios/erc20.scenario.json', '--coverage', lcov).stdout,
      /no scenario raised:\n +Erc20\.InsufficientFunds\n/,
    );
    assert.deepEqual(
      Object.keys(readLcov(lcov)),
      ['lib.rs', 'weights.rs'].map((name) => join(ROOT, 'runtime/pallets/erc20/src', name)),
    );
  });

  it('never writes coverage over a file that is something else', () => {
    const scenario = scenarioFile(WASM.sandbox, []);
    for (const file of [scenario, scratchFile('notes.txt', 'Mine.')]) {
      const before = readFileSync(file, 'utf8');
      const { status, stderr } = cli('--coverage', file, scenario);
      assert.deepEqual(
        [status, /names the lcov file to write/.test(stderr), readFileSync(file, 'utf8')],
        [2, true, before],
      );
    }
  });

  it('prints the end of the trace under a step that fails', () => {
    const { status, stdout } = cli(
      scenarioFile(AUCTION.debug, [OPEN, bid(21)]),
      scenarioFile(AUCTION.debug, [{ storage: 'Auction.Doom', set: [2, 0] }, { advance: 5 }]),
    );
    const place = (mark) => `test/runtimes/auction/pallet/src/lib.rs:${at(mark).line}`;
    assert.equal(status, 1);
    for (const text of [
      `write Auction.Bids = 1, rolled back (lib.rs:${at('count').line})`,
      `fail  Auction.BadBid\n               in pallet_auction::pallet::Pallet::bid (${place('uneven')})`,
      `fail  Panic\n               in pallet_auction::pallet::Pallet::on_initialize (${place('doomed start')})`,
    ])
      assert.ok(stdout.includes(text), `${text}\n\n${stdout}`);
  });
});
