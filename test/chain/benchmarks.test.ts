import assert from 'node:assert/strict';
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { runBenchmarks } from '../../src/operations';
import { useChains } from '../support/chains';
import { debugOn } from '../support/debugger';
import { ROOT, WASM } from '../support/files';

const QUICK = { steps: 10, repeat: 1 };
const GAUGE = join(ROOT, 'test/runtimes/gauge');
const fit = (base, slopes = {}) => ({ base, slopes });
const counts = ({ reads, writes, proofSize, measuredProofSize, storage }) => ({
  reads,
  writes,
  proofSize,
  measuredProofSize,
  storage,
});
const lineOf = (file, mark) =>
  readFileSync(join(GAUGE, file), 'utf8')
    .split('\n')
    .findIndex((line) => line.endsWith(`// at ${mark}`)) + 1;

describe('benchmarks', () => {
  const chains = useChains();
  let chain, all, result;
  const one = async (pallet, name, more = {}) =>
    (await chain.benchmark({ pallet, name, ...QUICK, ...more })).benchmarks[0];
  before(async () => {
    chain = await chains.started(WASM.gauge);
    result = await chain.benchmark(QUICK);
    all = Object.fromEntries(result.benchmarks.map((each) => [`${each.pallet}.${each.name}`, each]));
  });

  it('gives a base and a slope for each component, also one with no effect', () => {
    const { reads, writes, proofSize, time } = all['Single.mixed'];
    assert.deepEqual([reads, writes], [fit(0, { r: 1, w: 0 }), fit(0, { r: 0, w: 2 })]);
    // Five layers of 495 bytes and 20 of key and value for each entry, below two layers more.
    assert.deepEqual(proofSize, fit(990, { r: 2495, w: 0 }));
    assert.ok([time.base, time.slopes.r, time.slopes.w].every(Number.isSafeInteger));
    assert.deepEqual(all['Single.no_effect'].reads, fit(1, { u: 0 }));
    assert.match(result.notes.at(-1), /only an estimate/);
  });

  it('runs each instance of a crate with its own configuration', async () => {
    const { benchmarks } = await chain.benchmark({ pallet: 'pallet-gauge', name: 'fill', ...QUICK });
    assert.deepEqual(
      benchmarks.map(({ pallet, writes, storage }) => [pallet, writes, storage[0].storage]),
      [
        ['Single', fit(0, { n: 1 }), 'Single.Entries'],
        ['Triple', fit(0, { n: 3 }), 'Triple.Entries'],
      ],
    );
  });

  it('counts a walk and a removal by the keys that reach the database', () => {
    assert.deepEqual(all['Single.sum'].reads, fit(1, { n: 1 }));
    assert.deepEqual(
      [all['Single.clear'].reads, all['Single.clear'].writes],
      [fit(0, { n: 1 }), fit(0, { n: 1 })],
    );
  });

  it('leaves out repeats, the whitelist, a read after a write, and what was rolled back', () =>
    assert.deepEqual(all['Edges.repeats'].storage, [
      { storage: 'Edges.Cells', reads: 1, writes: 2, maxSize: 20 },
    ]));

  it('counts child storage, and flags its keys once', () => {
    const { reads, writes, measuredProofSize, warnings } = all['Edges.children'];
    assert.deepEqual([reads, writes], [fit(0, { n: 1 }), fit(1, { n: 0 })]);
    assert.ok(measuredProofSize.slopes.n > 64);
    assert.equal(warnings.filter((text) => /no size bound/.test(text)).length, 1);
  });

  it('has a keystore and offchain storage', () =>
    assert.deepEqual([all['Edges.signs'].error, all['Edges.goes_offchain'].error], [undefined, undefined]));

  it('finds the same line from two steps', async () => {
    const { reads, proofSize } = await one('Single', 'sum', { steps: 2 });
    assert.deepEqual([reads, proofSize], [all['Single.sum'].reads, all['Single.sum'].proofSize]);
  });

  it('runs the older syntax', () => assert.deepEqual(all['Classic.raise'].writes, fit(0, { n: 1 })));

  it('reports each failure with its place, and runs the others', () => {
    const failed = result.benchmarks.filter(({ error }) => error);
    assert.deepEqual(
      failed.map(({ name, error, at }) => [name, error.kind, error.name, error.detail?.line, at]),
      [
        ['panics', 'panic', 'Panic', lineOf('pallet/src/edges.rs', 'panic'), { n: 7 }],
        ['fails', 'benchmark', 'Edges.OffTheScale', undefined, {}],
        ['fails_to_verify', 'panic', 'Panic', lineOf('pallet/src/edges.rs', 'verify'), {}],
        ['impossible_mode', 'benchmark', 'InvalidBenchmark', undefined, undefined],
        ['wrong_claim', 'benchmark', 'the flag is not up', undefined, {}],
      ],
    );
  });

  it('tells skipped, overridden and weightless ones', () => {
    assert.deepEqual(
      [result.skipped.map(({ name }) => name), all['Edges.skipped']],
      [['skipped'], undefined],
    );
    assert.deepEqual(all['Edges.overridden'].time, fit(2 ** 64, { n: 0 }));
    assert.match(all['Edges.overridden'].warnings.join(), /overrides its result/);
    assert.deepEqual(all['Edges.weightless'].time, fit(0));
    assert.match(all['Edges.weightless'].warnings.join(), /weightless/);
  });

  it('follows pov_mode and skip_meta', () => {
    const recorded = all['Edges.measured_mode'].measuredProofSize.base;
    assert.deepEqual(all['Edges.measured_mode'].proofSize, fit(recorded + 7 * 495));
    assert.deepEqual(all['Edges.ignored_mode'].proofSize, fit(0));
    assert.deepEqual([all['Edges.without_keys'].reads, all['Edges.without_keys'].storage], [fit(1), []]);
  });

  it('flags an item with no bound, and has its value in the proof only where that is read', () => {
    assert.match(all['Edges.unbounded'].warnings[0], /^Edges\.Blob has no size bound/);
    assert.deepEqual(
      [all['Edges.unbounded'].proofSize.slopes, all['Edges.only_exists'].proofSize.slopes],
      [{ l: 1 }, { l: 0 }],
    );
  });

  it('gives the same plausible proof for an unbounded item that is read at one value only', async () => {
    const { proofSize } = all['Edges.unbounded_at_one_value'];
    assert.deepEqual(proofSize, {
      base: (await one('Edges', 'unbounded')).proofSize.base + 500,
      slopes: { n: 0 },
    });
    for (const steps of [4, 50])
      assert.deepEqual((await one('Edges', 'unbounded_at_one_value', { steps })).proofSize, proofSize);
  });

  it('flags counts that are not linear, and no others', () =>
    assert.deepEqual(
      result.benchmarks.flatMap(({ name, warnings = [] }) =>
        warnings.flatMap((text) =>
          /^The (reads|writes|proof)/.test(text) ? `${name}: ${text.split('.')[0]}` : [],
        ),
      ),
      ['square: The writes grow faster than linearly in n'],
    ));

  it('counts the same whether a benchmark runs first, last or alone', async () => {
    for (const name of ['Single.fill', 'Edges.children', 'Classic.raise'])
      assert.deepEqual(counts(await one(...name.split('.'))), counts(all[name]));
  });

  it('runs an extra one only by name, and stops its endless loop', async () => {
    assert.equal(all['Edges.endless'], undefined);
    const hasty = chains.session({ sandboxSettings: () => ({ timeLimit: 0.5 }) });
    const { benchmarks } = await hasty.benchmark({ runtime: WASM.gauge, name: 'endless' });
    assert.match(benchmarks[0].error.docs, /more than 3 seconds.*time limit/);
  });

  it('tells its progress, and can be cancelled inside a run that never ends', async () => {
    const [fractions, controller] = [[], new AbortController()];
    const context = { session: chain.session, chain: chain.running };
    await runBenchmarks(
      { ...context, report: (each) => fractions.push(each) },
      { pallet: 'Single', ...QUICK },
    );
    assert.deepEqual([fractions, fractions.at(-1)], [fractions.toSorted((a, b) => a - b), 1]);
    const onStart = () => setImmediate(() => controller.abort());
    await assert.rejects(
      runBenchmarks({ ...context, signal: controller.signal }, { name: 'endless' }, { onStart }),
      { code: 'cancelled' },
    );
  });

  it('leaves the chain as it is', async () =>
    assert.equal((await chain.running.connection.currentHead()).number, 0));

  it('refuses what it cannot run, and names the way out', async () => {
    const refused = (argument, message) => assert.rejects(chain.benchmark(argument), { message });
    await refused({ pallet: 'Singel' }, /no pallet "Singel" has benchmarks.*Single/);
    await refused({ pallet: 'pallet_guage' }, /pallet_gauge/);
    await refused({ pallet: 'System' }, /System has no benchmarks in this build.*define_benchmarks!/);
    await refused({ pallet: 'Edges', name: 'sqare' }, /no benchmark "sqare"\. Nearest: square/);
    await refused({ steps: 1 }, /^steps: a whole number from 2/);
    await refused({ repeat: 0 }, /^repeat: a whole number from 1/);
    await refused({ preset: 'other' }, /no preset "other".*development, broken/);
    await refused(
      { runtime: WASM.shapes },
      /shapes\.wasm was built without the feature "runtime-benchmarks"/,
    );
    await assert.rejects((await chains.started(WASM.shapes)).benchmark(), /--features runtime-benchmarks/);
  });

  it("passes all of the sample's, with no build given", async () => {
    const { benchmarks } = await (await chains.started()).benchmark({ steps: 2, repeat: 1 });
    assert.deepEqual(
      benchmarks.filter(({ error }) => error),
      [],
    );
    assert.equal(new Set(benchmarks.map(({ pallet }) => pallet)).size, 11);
  });

  describe('in the debugger', () => {
    const sessions = [];
    // A checkout may write the source after the build, which would then count as out of date.
    before(() => utimesSync(WASM.gauge, new Date(), new Date()));
    const debug = async (benchmark, prepare = undefined) => {
      const sourcePlaces = async () => ({ folders: [GAUGE], crates: [], sourceMap: {} });
      sessions.push(
        await debugOn(chains.session({ sourcePlaces }), { benchmark, runtime: WASM.gauge }, prepare),
      );
      return sessions.at(-1);
    };
    afterEach(() => Promise.all(sessions.splice(0).map((session) => session.end())));

    for (const [name, text, mark] of [
      ['panics', 'Panic', 'panic'],
      ['fails', 'Edges.OffTheScale', 'error'],
      ['fails_to_verify', 'Panic', 'verify'],
    ])
      it(`stops where "${name}" fails`, async () => {
        const { first } = await debug({ name });
        const own = first.frames.find(({ source }) => source?.path?.startsWith(GAUGE));
        assert.deepEqual(
          [first.reason, first.text, own.line],
          ['exception', text, lineOf('pallet/src/edges.rs', mark)],
        );
      });

    it('stops at a breakpoint as often as the given component asks', async () => {
      const place = { file: join(GAUGE, 'pallet/src/lib.rs'), line: lineOf('pallet/src/lib.rs', 'insert') };
      const session = await debug({ pallet: 'Single', name: 'fill', components: { n: 2 } }, (own) =>
        own.breakAt(place),
      );
      assert.deepEqual([session.first.line, (await session.go('continue')).line], [place.line, place.line]);
      assert.equal(await session.go('continue'), undefined);
    });

    it('refuses a name that two instances have, and a value outside its range', async () => {
      await assert.rejects(debug({ name: 'fill' }), /not just one benchmark/);
      await assert.rejects(
        debug({ name: 'panics', components: { n: 11 } }),
        /components\.n: a whole number from 0 to 10/,
      );
    });
  });
});
