import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { knownPallets } from '../../src/editor/benchmarks/pallets';
import { BenchmarkIndex, SourceIndex } from '../../src/rust';
import { manifest } from '../support/cargo';
import { ROOT, savedForms, scratch } from '../support/files';

function indexOf(folder) {
  const reader = { grammarFolder: join(ROOT, 'dist') };
  const sources = new SourceIndex([folder], reader);
  return new BenchmarkIndex(() => sources, reader);
}

/** Each as `name:line`, with a star where it is extra. */
async function read(source) {
  const { suites } = await indexOf(
    scratch({ 'Cargo.toml': manifest('a'), 'src/lib.rs': source }),
  ).inWorkspace();
  return suites.flatMap(({ benchmarks }) =>
    benchmarks.map(({ name, place, isExtra }) => `${name}:${place.line + 1}${isExtra ? '*' : ''}`),
  );
}

const V2 = `#[frame_benchmarking::v2::instance_benchmarks(where T: Other, <T as Config>::Id: From<u32>)]
pub mod inner {
  fn helper() {}
  /// Docs.
  #[benchmark]
  fn plain(n: Linear<1, { T::Max::get() }>) -> Result<(), BenchmarkError> { #[block] {} Ok(()) }
  #[cfg(feature = "more")]
  #[benchmark(skip_meta, extra, pov_mode = Measured { A::B: Ignored })]
  pub fn slow() {}
  #[benchmark(pov_mode = Measured)] fn extra() {}
  // #[benchmark] fn gone() {}
  impl_benchmark_test_suite!(Pallet, mock::ext(), mock::Test);
}
#[benchmark] fn outside() {}`;

describe('reading benchmarks', () => {
  it('finds the functions of a module, however its file was saved', async () => {
    for (const [form, bytes] of Object.entries({ plain: V2, ...savedForms(V2) }))
      assert.deepEqual(await read(bytes), ['plain:6', 'slow:9*', 'extra:10'], form);
  });

  it('knows where the attribute of each function is', async () => {
    const { suites } = await indexOf(
      scratch({ 'Cargo.toml': manifest('a'), 'src/lib.rs': V2 }),
    ).inWorkspace();
    assert.deepEqual(
      suites[0].benchmarks.map(({ mark }) => mark.line + 1),
      [5, 8, 10],
    );
  });

  it('reads a crate again after a failure', async () => {
    const folder = scratch({ 'Cargo.toml': manifest('a'), 'src/lib.rs': V2 });
    const reader = { grammarFolder: join(ROOT, 'dist') };
    const sources = new SourceIndex([folder], reader);
    let failures = 1;
    const unsaved = () => (failures-- > 0 ? assert.fail('unreadable') : undefined);
    const index = new BenchmarkIndex(() => sources, { ...reader, unsaved });
    await assert.rejects(index.inWorkspace(), /unreadable/);
    assert.equal((await index.inWorkspace()).suites.length, 1);
  });

  for (const name of [
    'benchmarks',
    'benchmarks_instance',
    'v1::benchmarks_instance_pallet',
    'runtime_benchmarks',
  ])
    it(`finds the cases of ${name}!`, async () => {
      const source = `mod deep { ${name}! {
        ${name === 'runtime_benchmarks' ? '{ Runtime, orml_tokens }' : 'where_clause { where T: Other }'}
        _ { let u in 1 .. 9 => (); }
        send { let n in 1 .. 10; }:_(RawOrigin::Root, n) verify { assert!(true); }
        #[extra] #[skip_meta]
        slow {}: other_call<T::Origin>(origin)
        #[pov_mode = Measured { A::B: Ignored }]
        block { let a = Thing { b: 1 }; }: { run(); }
        impl_benchmark_test_suite!(Pallet, ext(), Test);
      } }`;
      assert.deepEqual(await read(source), ['send:4', 'slow:6*', 'block:8']);
    });

  it('finds none in strings, comments or the definition of a macro', async () => {
    const source = `const A: &str = "benchmarks! { a {}: {} }";
      /* benchmarks! { b {}: {} } */
      macro_rules! many { ($name:ident) => { benchmarks! { $name {}: {} } } }`;
    assert.deepEqual(await read(source), []);
  });

  it('reads a crate again when a file of it has changed', async () => {
    const folder = scratch({ 'Cargo.toml': manifest('a'), 'src/lib.rs': V2 });
    const index = indexOf(folder);
    assert.equal((await index.inWorkspace()).suites.length, 1);
    writeFileSync(join(folder, 'src/lib.rs'), '');
    index.changed(join(folder, 'src/lib.rs'));
    assert.deepEqual((await index.inWorkspace()).suites, []);
  });
});

describe("joining a runtime's pallets with their benchmarks", () => {
  const suite = 'benchmarks! { run {}: {} }';
  const pallet = 'pub mod pallet { #[pallet::pallet] pub struct Pallet<T>(_); }';
  const folder = scratch({
    'Cargo.toml': manifest(
      'runtime',
      '[dependencies]\nalias = { package = "pallet-long", path = "long" }\n[workspace]\nmembers = ["bank", "bank/bench", "common", "idle"]',
    ),
    'src/lib.rs': `construct_runtime!(pub enum Runtime { Short: alias });
      frame_benchmarking::define_benchmarks!(
        [pallet_bank, Left] [pallet_bank, Right] [pallet_balances, Balances] [alias, Short]
        [common::claims, Claims] [orml_tokens, benchmarking::tokens::Benchmark] [pallet_vault, VaultBench::<Runtime>]
      );`,
    'src/benchmarking/tokens.rs': 'runtime_benchmarks! { { Runtime, orml_tokens } run {}: {} }',
    'bank/Cargo.toml': manifest('pallet-bank'),
    'bank/src/benchmarking.rs': suite,
    'bank/bench/Cargo.toml': manifest('pallet-vault-benchmarking'),
    'bank/bench/src/inner.rs': suite,
    'common/Cargo.toml': manifest('common'),
    'common/src/claims/benchmarking.rs': suite,
    'common/src/slots.rs': suite,
    'long/Cargo.toml': manifest('pallet-long'),
    'long/src/lib.rs': `${pallet} ${suite}`,
    'idle/Cargo.toml': manifest('pallet-idle'),
    'idle/src/benchmarks.rs': suite,
  });
  const joined = async (listed) => {
    const index = indexOf(folder);
    return knownPallets(index, await index.inWorkspace(), listed);
  };
  const files = (pallets) =>
    Object.fromEntries(
      pallets.map(({ pallet: name, suites }) => [
        name,
        suites.map(({ place }) => relative(folder, place.file).replaceAll('\\', '/')).join(),
      ]),
    );

  it('has each instance, and what no list names, before there is a build', async () =>
    assert.deepEqual(files(await joined(undefined)), {
      Left: 'bank/src/benchmarking.rs',
      Right: 'bank/src/benchmarking.rs',
      Short: 'long/src/lib.rs',
      Claims: 'common/src/claims/benchmarking.rs',
      orml_tokens: 'src/benchmarking/tokens.rs',
      pallet_vault: 'bank/bench/src/inner.rs',
      'common::slots': 'common/src/slots.rs',
      pallet_idle: 'idle/src/benchmarks.rs',
    }));

  it("takes the build's names, and keeps what only the source or only the build has", async () => {
    const listed = [
      { pallet: 'Tokens', crate: 'orml_tokens', name: 'older' },
      { pallet: 'Balances', crate: 'pallet_balances', name: 'run' },
    ];
    const [tokens, balances, ...others] = await joined(listed);
    assert.deepEqual(files([tokens, balances]), { Tokens: 'src/benchmarking/tokens.rs', Balances: '' });
    assert.deepEqual(
      tokens.benchmarks.map(({ name, place, listed: own }) => [name, !!place, !!own]),
      [
        ['older', false, true],
        ['run', true, false],
      ],
    );
    assert.deepEqual(
      others.map(({ isBuilt }) => isBuilt),
      Array(6).fill(false),
    );
  });
});
