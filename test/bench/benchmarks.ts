/** A pallet of five benchmarks, at 50 steps and 20 repeats, through the command line. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { ROOT, WASM } from '../support/files';
import { typical } from './measure';

export function measureBenchmarks() {
  const args = ['bin/palletscope.js', 'benchmark', '--json', '--runtime', WASM.gauge, '--pallet', 'Single'];
  return typical(3, () =>
    assert.equal(JSON.parse(execFileSync(process.execPath, args, { cwd: ROOT })).benchmarks.length, 5),
  );
}
