import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { useChains } from '../support/chains';
import { ROOT, savedForms, scratch, scratchFile, WASM } from '../support/files';
import { weightsIn } from '../support/weights';

const read = (file) => readFileSync(file, 'utf8');
const heads = (text) => text.match(/^(pub trait|impl).*(?= \{)/gm);
const manifest = (name, dependencies = 'frame-support = "1"\nframe-system = "1"') =>
  `[package]\nname = "${name}"\n[dependencies]\n${dependencies}\n`;
const OLD = `// Licensed to all. {

//! By hand.
pub trait WeightInfo {
	fn raise(n: u32) -> Weight;
	/// Why it's "}".
	fn wrong_claim() -> Weight;
}
impl WeightInfo for () {
	fn raise(_: u32) -> Weight { Weight::from_parts(1, 1) }
	// A guess }
	fn wrong_claim() -> Weight {
		Weight::from_parts(4242, 0)
	}
}
`;
const TEMPLATE = `{{header}}// {{pallet}} as {{instance}}, {{cmd.steps}} steps, {{cmd.lowest_range_values}}
impl<T> {{pallet}}::WeightInfo for Own<T> {
{{#each benchmarks as |b|}}
	fn {{b.name}}({{#each b.components as |c|}}{{#if (not c.is_used)}}_{{/if}}{{c.name}}: u32{{/each}}) -> Weight {
	{{#if (and (eq b.base_reads "0") (ne b.name "other"))}}
		{{#each b.component_writes as |w|}}{{w.slope}} * {{w.name}}{{/each}} + {{underscore "1234567"}} + {{len b.comments}}
	{{/if}}
	}
{{/each}}
}
`;

describe('weights files', () => {
  const chains = useChains();
  let chain;
  const write = (pallet, output, more = {}) =>
    chain.benchmark({ runtime: WASM.gauge, pallet, output, steps: 4, repeat: 1, ...more });
  before(() => (chain = chains.session()));

  it("has the trait and both impls in a pallet's crate, and the runtime's impl elsewhere", async () => {
    const folder = scratch({
      'pallet/Cargo.toml': manifest('pallet-gauge'),
      'renamed/Cargo.toml': manifest('my-gauge', 'polkadot-sdk = "1"'),
      'renamed/src/lib.rs': '#[pallet::pallet] pub struct Pallet<T>(_);',
      'runtime/Cargo.toml': manifest('a-runtime', 'frame = { package = "polkadot-sdk-frame" }'),
    });
    const texts = [];
    for (const crate of ['pallet', 'renamed', 'runtime', '.']) {
      const { files } = await write('Single', join(folder, crate, 'src/weights.rs'), { name: 'no_effect' });
      texts.push(read(files[0]));
    }
    const ofPallet = [
      'pub trait WeightInfo',
      'impl<T: frame_system::Config> WeightInfo for SubstrateWeight<T>',
      'impl WeightInfo for ()',
    ];
    const ofRuntime = ['impl<T: frame_system::Config> pallet_gauge::WeightInfo for WeightInfo<T>'];
    assert.deepEqual(texts.map(heads), [ofPallet, ofPallet, ofRuntime, ofRuntime]);
    assert.match(texts[1], /^use polkadot_sdk::\*;/m);
    assert.match(texts[2], /^use frame::deps::/m);
    assert.match(
      texts[0],
      /only an estimate[^]*fn no_effect\(u: u32\) -> Weight;[^]*fn no_effect\(_?u: u32\) -> Weight \{/,
    );
  });

  it("is what the sample's erc20 has, apart from its times", async () => {
    const own = read(join(ROOT, 'runtime/pallets/erc20/src/weights.rs'));
    const output = scratchFile('weights.rs', own);
    await chain.benchmark({ runtime: WASM.checks, pallet: 'Erc20', output });
    const untimed = (text) => text.replace(/(from_parts\(|time: )[\d_]+/g, '$1');
    assert.equal(untimed(read(output)), untimed(own));
  });

  it('keeps the old function of a benchmark that failed, and the licence, however the file was saved', async () => {
    for (const [form, saved] of Object.entries({ plain: OLD, ...savedForms(OLD) })) {
      const output = scratchFile('weights.rs', saved);
      const { notes } = await write('Classic', output);
      await write('Classic', output);
      const text = read(output).replaceAll('\r\n', '\n');
      assert.match(notes[0], /keeps the old weights.*wrong_claim/, form);
      assert.ok(text.startsWith('// Licensed to all. {\n\n//! Weights for'), form);
      assert.deepEqual(
        [
          /\t\/\/\/ Why it's "}"\.\n\tfn wrong_claim\(\) -> Weight;\n}/g,
          /A guess }\n\tfn wrong_claim[^]{15,40}4242/g,
          /fn raise/g,
        ].map((each) => text.match(each).length),
        [1, 2, 3],
        form,
      );
      assert.equal(read(output).includes('\r\n'), /CRLF|LE/.test(form), form);
    }
  });

  it("keeps a runtime's own names, imports and other items", async () => {
    const old = `//! Old.
#![allow(unused)]
use frame_support::{traits::Get, weights::{constants::{self, ParityDbWeight}, Weight}};
#[cfg(test)]
use crate::mock::*;
const BASE: Weight = Weight { time: 1 };
/// Ours.
pub struct OwnWeight<T>(sp_std::marker::PhantomData<T>);
impl<T: crate::Config> classic::WeightInfo for OwnWeight<T> {
\tfn gone() -> Weight { BASE + ParityDbWeight::get().reads(1) }
}
#[cfg(test)]
mod tests { use super::*; }
`;
    const output = scratchFile('weights.rs', old);
    const { notes } = await write('Classic', output);
    const [first] = [read(output), await write('Classic', output)];
    assert.match(notes[0], /functions that have no benchmark.*: gone/);
    for (const text of [first, read(output)])
      assert.deepEqual(text.match(/^(use|const|pub struct|impl|mod|#\[cfg\(t|\/\/! Old).*/gm), [
        'use core::marker::PhantomData;',
        'use frame_support::{traits::Get, weights::Weight};',
        'use frame_support::weights::constants;',
        'use frame_support::weights::constants::ParityDbWeight;',
        '#[cfg(test)]',
        'use crate::mock::*;',
        'pub struct OwnWeight<T>(PhantomData<T>);',
        'impl<T: crate::Config> classic::WeightInfo for OwnWeight<T> {',
        'const BASE: Weight = Weight { time: 1 };',
        '#[cfg(test)]',
        'mod tests { use super::*; }',
      ]);
  });

  for (const item of [
    `const OPEN: char = '{';`,
    `const QUOTE: u8 = b'"';`,
    'const RAW: &str = r#"a " { b"#;',
    '/* a /* b */ { */ const AFTER: u8 = 1;',
  ])
    it(`keeps what follows ${item}`, async () => {
      const output = scratchFile('weights.rs', `use a::b;\n${item}\n${OLD.slice(OLD.indexOf('pub trait'))}`);
      await write('Single', output, { name: 'no_effect' });
      assert.ok(read(output).includes(item));
      assert.match(read(output), /Weight::from_parts\(4242, 0\)/);
    });

  it("keeps the functions of an impl that has no trait, and a template's licence once", async () => {
    const template = scratchFile(
      'xcm.hbs',
      '// Licence.\n{{header}}impl<T: Config> WeightInfo<T> {\n{{#each benchmarks}}\tpub(crate) fn {{name}}() -> Weight { 0 }\n{{/each}}}\n',
    );
    const output = join(scratch(), 'weights.rs');
    await write('Single', output, { template });
    await write('Single', output, { template, name: 'sum' });
    assert.deepEqual(
      [/Licence/g, /pub\(crate\) fn/g].map((each) => read(output).match(each).length),
      [1, 5],
    );
    await write('Single', output, { name: 'sum' });
    assert.match(read(output), /^impl<T: Config> WeightInfo<T> \{[^]*^\tpub fn sum[^]*pub\(crate\) fn fill/m);
  });

  it('refuses, before any run, a file that holds something else', async () => {
    const folder = scratch({
      'lib.rs': read(join(ROOT, 'runtime/pallets/erc20/src/lib.rs')),
      'main.rs': 'fn main() {}',
      'Cargo.toml': manifest('pallet-gauge'),
      'own.hbs': TEMPLATE,
      'other.rs': `//! Autogenerated weights for \`pallet_gauge::classic\`\n${OLD}`,
    });
    const refused = (name, message, more = {}) =>
      assert.rejects(write('Edges', join(folder, name), { name: 'endless', ...more }), message);
    for (const name of ['lib.rs', 'main.rs', 'Cargo.toml']) await refused(name, /holds something else/);
    await refused('own.hbs', /this is the template/, { template: join(folder, 'own.hbs') });
    await refused('other.rs', /holds the weights of Classic/);
    await refused('main.rs/weights.rs', /main\.rs is not a folder/);
    assert.deepEqual((await write('Classic', `${join(folder, 'v1.2')}/`)).files, [
      join(folder, 'v1.2/pallet_gauge_classic.rs'),
    ]);
  });

  it('leaves out one that failed and has no old function, and says so', async () => {
    const { files, notes } = await write('Edges', join(scratch(), 'weights.rs'));
    assert.doesNotMatch(read(files[0]), /fn (panics|skipped)/);
    assert.match(notes[0], /no weights for what failed or was skipped: panics, fails/);
    assert.match(read(files[0]), /fn overridden\(_n: u32\)[^}]*from_parts\(18_446_744_073_709_551_000, 0\)/);
  });

  it('keeps the others when one benchmark is run', async () => {
    const output = join(scratch(), 'weights.rs');
    await write('Single', output);
    const before = weightsIn(read(output));
    await write('Single', output, { name: 'sum' });
    assert.deepEqual(weightsIn(read(output)), before);
    assert.equal(Object.keys(before).length, 5);
  });

  it('never puts two instances in one file', async () => {
    const folder = scratch();
    await assert.rejects(
      write('pallet_gauge', join(folder, 'weights.rs')),
      /cannot hold the weights of Single and Triple/,
    );
    await write('pallet_gauge', folder, { name: 'fill' });
    assert.deepEqual(readdirSync(folder), ['pallet_gauge_single.rs', 'pallet_gauge_triple.rs']);
    const [single, triple] = readdirSync(folder).map((name) => join(folder, name));
    await assert.rejects(write('Triple', single), /holds the weights of Single/);
    assert.deepEqual(
      [single, triple].map((file) => weightsIn(read(file)).fill.writes.slopes.n),
      [1, 3],
    );
  });

  it('keeps the old file where the preset panics, or nothing was measured', async () => {
    const output = scratchFile('weights.rs', OLD);
    await assert.rejects(write('Classic', output, { preset: 'broken' }), /genesis.*this preset is broken/);
    assert.deepEqual((await write('Classic', output, { name: 'wrong_claim' })).files, []);
    assert.equal(read(output), OLD);
  });

  it("goes through the user's template, however that was saved", async () => {
    for (const saved of [TEMPLATE, ...Object.values(savedForms(TEMPLATE))]) {
      const output = join(scratch(), 'weights.rs');
      await write('Triple', output, { name: 'fill', template: scratchFile('own.hbs', saved) });
      const [notice, ...lines] = read(output).split('\n');
      assert.match(notice, /only an estimate/);
      assert.deepEqual(lines, [
        '// pallet_gauge as Triple, 4 steps, []',
        'impl<T> pallet_gauge::WeightInfo for Own<T> {',
        '\tfn fill(n: u32) -> Weight {',
        '\t\t3 * n + 1_234_567 + 2',
        '\t}',
        '}',
        '',
      ]);
    }
  });

  it('refuses a template that cannot be used, and writes nothing', async () => {
    const output = join(scratch(), 'weights.rs');
    const refused = (text, message) =>
      assert.rejects(write('Classic', output, { template: scratchFile('own.hbs', text) }), message);
    await refused('{{#each benchmarks}}', /own\.hbs is no template that can be used: Parse error on line 1/);
    await refused('{{#each benchmarks}}{{shout name}}{{/each}}', /unknown helper shout/);
    await refused(' ', /own\.hbs is empty/);
    await assert.rejects(write('Classic', undefined, { template: 'own.hbs' }), /Name that as "output"/);
    assert.ok(!existsSync(output));
  });
});
