import assert from 'node:assert/strict';
import { changesBetween } from '../../src/editor/benchmarks/change';

const MILLISECOND = 1e9;
const fit = (base, n = 0) => ({ base, slopes: { n } });
const run = (build, own = {}, isUnoptimised = undefined) => ({
  at: 0,
  build,
  isUnoptimised,
  benchmark: {
    components: [{ name: 'n', low: 0, high: 10 }],
    reads: fit(1),
    writes: fit(0, 2),
    proofSize: fit(3000),
    time: fit(MILLISECOND),
    ...own,
  },
});
const told = (now, before = run('a')) =>
  changesBetween(before, now).map(({ measure, text, before: old }) => `${measure} ${text}, was ${old}`);

describe("the change since a benchmark's last run", () => {
  it('is any in reads, writes and proof size, with each component at its highest', () =>
    assert.deepEqual(told(run('b', { reads: fit(1, 1), writes: fit(20), proofSize: fit(1500) })), [
      'reads +10, was 1',
      'writes ±0, was 2 × n',
      'proofSize −1500 B, was 3000 B',
    ]));

  it('is in time only by a factor of two, between two builds of one kind', () => {
    const time = fit(3 * MILLISECOND);
    assert.deepEqual(told(run('b', { time })), ['time +2 ms, was 1 ms']);
    assert.deepEqual(told(run('b', { time: fit(1.9 * MILLISECOND) })), []);
    assert.deepEqual(told(run('a', { time })), []);
    assert.deepEqual(told(run('b', { time }, true)), []);
    assert.deepEqual(told(run('b', { time: fit(40e6) }), run('a', { time: fit(10e6) })), []);
  });
});
