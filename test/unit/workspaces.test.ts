import assert from 'node:assert/strict';
import { join } from 'node:path';
import { sourceCatalog, SourceIndex } from '../../src/rust';
import { manifest } from '../support/cargo';
import { ROOT, scratch } from '../support/files';

const indexOf = (files) => new SourceIndex([scratch(files)], { grammarFolder: join(ROOT, 'dist') });
const pallet = (errors = 'Broken') =>
  `#[pallet::pallet] pub struct Pallet<T>(_);\n#[pallet::error] pub enum Error<T> { ${errors} }\n`;

async function functionsIn(files) {
  const [crate] = await indexOf({ 'Cargo.toml': manifest('shop'), ...files }).workspaceCrates();
  return (await crate.functions()).map(({ name }) => name).sort();
}

describe('what counts as the code of a runtime', () => {
  for (const [condition, isRead] of [
    ['any(feature = "std", test)', true],
    ['all(feature = "fast", not(test))', true],
    ['not(any(test, feature = "runtime-benchmarks"))', true],
    ['any(feature = "try-runtime", feature = "runtime-benchmarks",)', true],
    ['feature = "test"', true],
    ['feature = "a, test)"', true],
    ['test', false],
    ['not(not(test))', false],
    ['all(feature = "std", test)', false],
    ['any(test, feature = "runtime-benchmarks")', false],
    ['all(not(feature = "std"), any(test, all(test, unix)))', false],
    ['any()', false],
  ]) {
    it(`${isRead ? 'is' : 'is not'} what is under cfg(${condition})`, async () => {
      const found = await functionsIn({
        'src/lib.rs': `#[cfg(${condition})] fn a() {}
          #[cfg(unix)] #[cfg(${condition})] mod inline { fn b() {} }
          #[cfg(${condition})] mod outer;
          mod inner;`,
        'src/outer/mod.rs': 'mod deep;',
        'src/outer/deep.rs': 'fn c() {}',
        'src/inner.rs': `//! Docs.\n#![cfg(${condition})]\nfn d() {}`,
      });
      assert.deepEqual(found, isRead ? ['a', 'b', 'c', 'd'] : []);
    });
  }

  it('is the logic in a module named weights, and no WeightInfo in whichever module', async () => {
    const found = await functionsIn({
      'src/subnets/weights.rs': 'impl<T: Config> Pallet<T> where T: WeightInfo { fn set_weights() {} }',
      'src/weights.rs': 'pub trait WeightInfo { fn buy() -> Weight; }\nfn checked() {}',
      'src/costs.rs': 'impl<T> shop::WeightInfo for Costs<T> { fn buy() -> Weight { ZERO } }',
    });
    assert.deepEqual(found, ['checked', 'set_weights']);
  });

  it('gives an error only the indices that some choice of features gives it', async () => {
    const index = indexOf({
      'Cargo.toml': manifest('shop'),
      'src/lib.rs': `construct_runtime!(pub enum Runtime { Shop: crate });
        ${pallet('#[cfg(any(feature = "a", feature = "b"))] Some, #[cfg(not(feature = "a"))] #[cfg(not(feature = "b"))] None, Last')}`,
    });
    const { pallets } = await sourceCatalog(index, (await index.runtimes())[0], () => true);
    assert.deepEqual(
      pallets[0].errors.map(({ name, index }) => `${name} ${index}`),
      ['Some 0', 'None 0', 'Last 1'],
    );
  });

  it('takes a pallet for benchmarks as part of the runtime, and not as a mock', async () => {
    const runtimes = await indexOf({
      'Cargo.toml': manifest('chain'),
      'src/lib.rs': `#[frame_support::runtime] mod runtime {
        #[runtime::pallet_index(0)] pub type System = frame_system;
        #[cfg(feature = "runtime-benchmarks")] #[runtime::pallet_index(1)] pub type Bench = bench;
      }`,
    }).runtimes();
    assert.deepEqual(
      runtimes.map(({ isMock, entries }) => [isMock, entries.map(({ condition }) => condition)]),
      [[false, [undefined, 'feature="runtime-benchmarks"']]],
    );
  });
});
