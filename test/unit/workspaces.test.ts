import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { findErrors } from '../../src/errors';
import { sourceCatalog, SourceIndex } from '../../src/rust';
import { ErrorResolver } from '../../src/session/error-resolver';
import { manifest } from '../support/cargo';
import { OPTIONS } from '../support/chains';
import { ROOT, scratch, WASM } from '../support/files';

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

const BUILT = '[build-dependencies]\nsubstrate-wasm-builder = "1"\n';
const SCRIPT = 'fn main() { WasmBuilder::build_using_defaults() }';
const inModule = (name, errors) => `pub mod ${name} { ${pallet(errors)} }`;
const errorsOf = (located) => located?.pallet.errors.map(({ name }) => name).join();

describe("finding a runtime's pallets", () => {
  const files = (source) => ({
    'runtime/Cargo.toml': manifest(
      'chain',
      `${BUILT}[dependencies]
      shared = { package = "chain-common", path = "../common" }
      pallet-shop = { path = "../shop" }
      pallet-oddly = { path = "../oddly" }`,
    ),
    'runtime/build.rs': SCRIPT,
    'runtime/src/lib.rs': source,
    'runtime/src/governance/mod.rs': 'mod origins;\npub use origins::custom as own_origins;',
    'runtime/src/governance/origins.rs': inModule('custom', 'Origins'),
    'common/Cargo.toml': manifest('chain-common', '[dependencies]\npallet-shop = { path = "../shop" }'),
    'common/src/lib.rs': 'pub mod claims;\npub mod slots;\npub use pallet_shop as store;',
    'common/src/claims.rs': inModule('pallet', 'Claims'),
    'common/src/slots/mod.rs': `pub mod past;\n${inModule('pallet', 'Slots')}`,
    'common/src/slots/past.rs': inModule('pallet', 'Past'),
    'a-copy/Cargo.toml': manifest('pallet-shop'),
    'a-copy/src/lib.rs': inModule('pallet', 'Copy'),
    'shop/Cargo.toml': manifest('pallet-shop'),
    'shop/src/lib.rs': inModule('pallet', 'Shop'),
    'oddly/Cargo.toml': manifest('pallet-oddly', '[lib]\nname = "odd"'),
    'oddly/src/lib.rs': inModule('module', 'Odd'),
  });

  for (const [imports, path, wanted] of [
    ['use shared::{claims as it};', 'it', 'Claims'],
    ['use shared::{claims as other, slots::{self as it, past}};', 'it', 'Slots'],
    ['use shared::{claims as other, slots::{self, past as it,},};', 'it', 'Past'],
    ['pub(crate) use ::shared::{slots::{self}, claims};', 'slots::past', 'Past'],
    ['use {shared as a, a::slots as b}; use b::past as it;', 'it', 'Past'],
    ['use shared::*;', 'claims', 'Claims'],
    ['use shared::store as it;', 'it', 'Shop'],
    ['use pallet_shop;', 'pallet_shop', 'Shop'],
    ['extern crate pallet_shop as it;', 'it', 'Shop'],
    ['mod it { pub use shared::slots::*; }', 'it', 'Slots'],
    ['mod governance; use self::governance::{own_origins};', 'own_origins', 'Origins'],
    ['use shared::claims as it; #[cfg(test)] mod tests { use shared::slots as it; }', 'it', 'Claims'],
    ['', 'odd', 'Odd'],
    ['use polkadot_sdk::{pallet_shop as it};', 'it', 'Shop'],
    ['use shared as it;', 'it', undefined],
    ['use a::b as it; use it::c as a; use it::*; use a::*;', 'it', undefined],
  ]) {
    it(`follows ${path} after: ${imports}`, async () => {
      for (const runtime of [
        `construct_runtime!(pub enum Runtime { Wanted: ${path}::{Pallet, Call} = 3 });`,
        `#[frame_support::runtime] mod runtime { #[runtime::pallet_index(3)] pub type Wanted = ${path}::Pallet<Runtime>; }`,
      ]) {
        const index = indexOf(files(`${imports}\n${runtime}`));
        assert.equal(errorsOf(await index.locate({ name: 'Wanted', path: [] })), wanted);
      }
    });
  }

  it("takes the crate that goes into the runtime, and only the module that the chain's metadata names", async () => {
    const index = indexOf(files(''));
    for (const [path, wanted] of [
      ['pallet_shop::pallet', 'Shop'],
      ['chain_common::slots::pallet', 'Slots'],
      ['chain_common::slots::past::pallet', 'Past'],
      ['chain::governance::origins::custom', 'Origins'],
      ['chain::gone::pallet', undefined],
    ]) {
      const ref = { name: 'Any', path: path.split('::') };
      assert.equal(errorsOf(await index.locate(ref)), wanted, path);
      assert.equal(errorsOf(await index.locateOwn(ref)), wanted, path);
    }
  });

  it('follows a dependency through a link, and out of the open folder', async () => {
    const outside = scratch({
      'Cargo.toml': manifest('pallet-far'),
      'src/lib.rs': inModule('pallet', 'Far'),
    });
    const ref = { name: 'Far', path: ['pallet_far', 'pallet'] };
    for (const [path, own] of [
      ['linked', 'Far'],
      [outside, undefined],
    ]) {
      const folder = scratch({
        'Cargo.toml': manifest('chain', `${BUILT}[dependencies]\npallet-far = { path = '${path}' }`),
        'build.rs': SCRIPT,
      });
      symlinkSync(outside, join(folder, 'linked'), 'junction');
      const index = new SourceIndex([folder], { grammarFolder: join(ROOT, 'dist') });
      assert.deepEqual([await index.locate(ref), await index.locateOwn(ref)].map(errorsOf), ['Far', own]);
    }
  });

  describe('among downloads', () => {
    const home = process.env.CARGO_HOME;
    after(() => (home === undefined ? delete process.env.CARGO_HOME : (process.env.CARGO_HOME = home)));

    it('takes the version that the runtime is locked to, and not an unused namesake in the workspace', async () => {
      const git = 'git+https://example.invalid/sdk?tag=v1';
      const download = (folder, errors) => ({
        [`${folder}/Cargo.toml`]: manifest('pallet-bank'),
        [`${folder}/src/lib.rs`]: inModule('pallet', errors),
      });
      process.env.CARGO_HOME = scratch({
        ...download('registry/src/index/pallet-bank-1.0.0', 'First'),
        ...download('registry/src/index/pallet-bank-2.0.0', 'Second'),
        ...download('git/checkouts/sdk-0123/abcdef0/frame/bank', 'Git'),
      });
      for (const [spelling, wanted] of [
        ['1.0.0 (registry+index)', 'First'],
        ['2.0.0', 'Second'],
        [`1.0.0 (${git})`, 'Git'],
      ]) {
        const locked = (version, source) =>
          `[[package]]\nname = "pallet-bank"\nversion = "${version}"\nsource = "${source}"\n`;
        const index = indexOf({
          'Cargo.toml': manifest('chain', `${BUILT}[dependencies]\nbank = { package = "pallet-bank" }`),
          'build.rs': SCRIPT,
          'src/lib.rs': 'construct_runtime!(pub enum Runtime { Bank: bank });',
          'Cargo.lock': `[[package]]\nname = "chain"\nversion = "1.0.0"\ndependencies = ["pallet-bank ${spelling}"]
            ${locked('1.0.0', 'registry+index')}${locked('1.0.0', `${git}#abcdef0123`)}${locked('2.0.0', 'registry+index')}`,
          ...download('unused', 'Unused'),
        });
        for (const path of [[], ['pallet_bank', 'pallet']]) {
          assert.equal(errorsOf(await index.locate({ name: 'Bank', path })), wanted);
          assert.equal(await index.locateOwn({ name: 'Bank', path }), undefined);
        }
      }
    });
  });
});

describe('a runtime that an unknown macro declares', () => {
  const MOCK = 'construct_runtime!(pub enum Test { Mocked: crate = 42 });';
  const FILES = {
    'runtime/Cargo.toml': manifest('shapes-runtime', BUILT),
    'runtime/build.rs': SCRIPT,
    'runtime/src/lib.rs': '#[vendor_runtime] mod runtime { struct System; }\n#[cfg(test)] mod harness;',
    'runtime/src/harness.rs': MOCK,
    'runtime/tests/network/relay.rs': MOCK,
    'kit/Cargo.toml': manifest('kit'),
    'kit/src/lib.rs': `${MOCK}\n${pallet('First, Second')}`,
  };

  async function named(text, { built = [], isTrusted = true, file = undefined } = {}) {
    const folder = scratch(FILES);
    const index = new SourceIndex([folder], { grammarFolder: join(ROOT, 'dist') });
    const workspace = {
      lastChainFile: join(folder, 'none'),
      sources: () => index,
      errorsRuntime: () => undefined,
      builtRuntimes: async () => built,
      requireTrust: () => assert.ok(isTrusted),
    };
    const environment = { assets: OPTIONS.assets, workspace };
    const resolver = new ErrorResolver({ environment, folder, chain: () => ({}) });
    const { namings, origin } = await resolver.name(findErrors(text), file && join(folder, file));
    return [namings[0].name, origin];
  }
  const [INDEX, UNNAMED] = ['{index: 42, error: 1}', ['#42.#1', undefined]];

  it('has its errors named by its build, and by no mock', async () => {
    const byBuild = ['Token.InsufficientFunds', 'the built shapes.wasm'];
    assert.deepEqual(await named(INDEX), UNNAMED);
    assert.deepEqual(await named(INDEX, { file: 'runtime/src/lib.rs' }), UNNAMED);
    assert.deepEqual(await named(INDEX, { built: [WASM.shapes] }), byBuild);
    assert.deepEqual(await named(INDEX, { built: [WASM.shapes], file: 'runtime/src/lib.rs' }), byBuild);
  });

  it('has no build run in an untrusted workspace', async () =>
    assert.deepEqual(await named(INDEX, { built: [WASM.shapes], isTrusted: false }), UNNAMED));

  it("leaves a test's output to the mock that agrees with the name in it", async () => {
    const output = (name) => `ModuleError { index: 42, error: [1, 0, 0, 0], message: Some("${name}") }`;
    assert.deepEqual(await named(output('Second')), ['Mocked.Second', 'the mock runtime in kit/src/lib.rs']);
    assert.deepEqual(await named(output('First')), UNNAMED);
  });
});
