import assert from 'node:assert/strict';
import fc from 'fast-check';
import { fitLeastSquares, fitMedianSlopes } from '../../src/bench/fit';
import { fitText } from '../../src/bench/fit-text';
import { bendOf } from '../../src/bench/growth';
import { omniBencherArguments } from '../../src/bench/omni-bencher';
import { entriesOf } from '../../src/bench/selection';
import { stepsOf } from '../../src/bench/steps';

const SEEDED = { seed: 15, numRuns: 200 };
const range = (name, low, high) => ({ name, low, high });
const observed = (components, count, result) =>
  stepsOf(components, count).map((step) => ({ ...step, result: result(step.values) }));
const line = ({ base, slopes }) => [base, ...Object.values(slopes)];

describe("a benchmark's steps", () => {
  it('vary one component at a time, with the others at their highest', () =>
    assert.deepEqual(
      stepsOf([range('a', 0, 10), range('b', 1, 2)], 4).map(({ values }) => `${values.a},${values.b}`),
      ['0,2', '3,2', '6,2', '10,2', '10,1', '10,1', '10,1', '10,2'],
    ));

  it("end below the top where the SDK's 32-bit floats do", () => {
    const last = (high) => stepsOf([range('n', 1, high)], 50).at(-1).values.n;
    assert.deepEqual([last(1000), last(2 ** 24 + 1)], [999, 2 ** 24]);
  });

  it('refuse a range that runs backwards', () =>
    assert.throws(() => stepsOf([range('n', 2, 1)], 5), /starts at 2/));
});

describe('a fit', () => {
  it('finds any exact line, by both analyses', () =>
    fc.assert(
      fc.property(
        fc.nat(1e6),
        fc.nat(1e4),
        fc.nat(1e4),
        fc.integer({ min: 2, max: 4e6 }),
        (base, a, b, high) => {
          const results = observed(
            [range('a', 0, high), range('b', 1, 100)],
            10,
            (at) => base + a * at.a + b * at.b,
          );
          assert.deepEqual(line(fitLeastSquares(results)), [base, a, b]);
          assert.deepEqual(line(fitMedianSlopes(results)), [base, a, b]);
        },
      ),
      SEEDED,
    ));

  it("drops the outer quarters of each step's times, and gives picoseconds", () => {
    const results = [0, 0, 0, 9e6, -90].flatMap((noise) =>
      observed([range('n', 0, 9)], 10, ({ n }) => 100 + 2.5 * n + noise),
    );
    assert.deepEqual(line(fitLeastSquares(results, true)), [100_000, 2500]);
  });

  it('starts at the least result where the base would be negative', () =>
    // Through the origin, 0 to 30 over 2 to 5 has the slope 260 / 54.
    assert.deepEqual(line(fitLeastSquares(observed([range('n', 2, 5)], 4, ({ n }) => 10 * n - 15))), [5, 5]));

  it('gives no slope to a component that has one value', () => {
    const results = observed([range('a', 7, 7), range('b', 0, 9)], 10, ({ b }) => 50 + 3 * b);
    assert.deepEqual(
      [line(fitLeastSquares(results)), line(fitMedianSlopes(results))],
      [
        [50, 0, 3],
        [50, 0, 3],
      ],
    );
  });

  it('reads as a formula', () =>
    assert.deepEqual(
      [
        fitText({ base: 0, slopes: { n: 0 } }, 'count'),
        fitText({ base: 999_999, slopes: { a: 0, b: 1234 } }, 'time'),
      ],
      ['0', '1 µs + 1.23 ns × b'],
    ));
});

describe('growth', () => {
  const bend = (result, count = 50, isNoisy = false) =>
    bendOf(
      Array.from({ length: count }, (_, x) => [x, result(x)]),
      2,
      isNoisy,
    );

  it('is faster for a square or a cube, and slower where it has a ceiling', () =>
    assert.deepEqual(
      [
        bend((x) => 100 + x * x),
        bend((x) => x * x, 6),
        bend((x) => x ** 3, 50, true),
        bend((x) => Math.min(x, 20)),
      ],
      ['faster', 'faster', 'faster', 'slower'],
    ));

  it('is linear for pages, a first step of its own, and noise', () => {
    assert.deepEqual(
      [bend((x) => Math.ceil(x / 10)), bend((x) => x && 40 + x), bend(() => 5)],
      [undefined, undefined, undefined],
    );
    const noise = fc.array(fc.double({ min: 1, max: 3, noNaN: true }), { minLength: 50, maxLength: 50 });
    fc.assert(
      fc.property(
        noise,
        fc.nat(20),
        (factors, slope) => !bend((x) => (1000 + slope * x) * factors[x], 50, true),
      ),
      SEEDED,
    );
  });
});

describe("a benchmark's pallet", () => {
  it('has its name in the runtime, also where its benchmarks are in a type of their own', () => {
    const suites = [
      ['frame_system', 'SystemBench :: < Runtime >'],
      ['frame_system_extensions', 'SystemExtensionsBench::<Runtime>'],
      ['pallet_xcm', 'XcmBench::<Runtime>'],
      ['pallet_xcm', 'Xcm'],
    ];
    const pallets = [
      { name: 'System', crate: 'frame_system' },
      { name: 'Xcm', crate: 'pallet_xcm' },
    ];
    assert.deepEqual(
      entriesOf({ pallets, benchmarks: suites.map(([crate, instance]) => ({ crate, instance })) }).map(
        ({ listed }) => listed.pallet,
      ),
      ['System', 'SystemExtensionsBench', 'XcmBench', 'Xcm'],
    );
  });

  it('is named by its crate for frame-omni-bencher', () =>
    assert.equal(
      omniBencherArguments({ runtime: 'a.wasm', crate: 'pallet_a', steps: 5, repeat: 2, preset: null }).join(
        ' ',
      ),
      'v1 benchmark pallet --runtime=a.wasm --pallet=pallet_a --extrinsic=* --steps=5 --repeat=2 --heap-pages=4096 --genesis-builder=none',
    ));
});
