import assert from 'node:assert/strict';
import { savedForms } from '../support/files';
import {
  addPallet,
  BARE,
  builtRuntime,
  changed,
  lockOf,
  mapped,
  runtimeWith,
  SINGLE_CRATES,
  TWO_RUNTIMES,
} from '../support/pallet-workspaces';

const LIB = 'runtime/src/lib.rs';
const WIRED = {
  'Cargo.toml': '[workspace]\nmembers = ["runtime", "pallets/kitties"]\n',
  'runtime/Cargo.toml':
    '[dependencies]\npallet-kitties = { path = "../pallets/kitties", default-features = false }\n\n[features]\nstd = [\n\t"pallet-kitties/std",\n]\n',
  [LIB]: `${runtimeWith('System: frame_system = 0,', 'Kitties: pallet_kitties = 1,')}\nimpl pallet_kitties::Config for Runtime {}\n`,
};
const wiredIn = ({ files }) => mapped(WIRED, (_, name) => files[name]);

describe('the plan for a new pallet', () => {
  it('fits the buffers, where they have unsaved edits', async () => {
    const typed = (text, name) => `${name.endsWith('.rs') ? '//' : '#'} é😀\n\n\n${text}`;
    const buffers = mapped(WIRED, (_, name) => typed(BARE[name], name));
    assert.deepEqual(wiredIn(await addPallet(BARE, { buffers })), mapped(WIRED, typed));
  });

  it("takes the next index and the workspace's dependencies from the buffers", async () => {
    const buffers = {
      'Cargo.toml': `${BARE['Cargo.toml']}[workspace.dependencies]\nsp-io = "40"\n`,
      [LIB]: '/* é😀 */ construct_runtime!(pub enum Runtime { System: frame_system, Sudo: sudo = 7 });',
    };
    const { files } = await addPallet(BARE, { buffers });
    assert.match(files[LIB], /Sudo: sudo = 7,\nKitties: pallet_kitties = 8, \}\);/);
    assert.match(files['pallets/kitties/Cargo.toml'], /sp-io = \{ workspace = true/);
  });

  for (const [form, sample] of Object.entries(savedForms('\n'))) {
    it(`fits files that were saved with ${form}`, async () => {
      const ends = (text) => (sample.includes('\r') ? text.replaceAll('\n', '\r\n') : text);
      for (const clean of [BARE, SINGLE_CRATES]) {
        const saved = mapped(clean, (text) => savedForms(text)[form]);
        const { files } = await addPallet(saved, { shown: mapped(clean, ends) });
        assert.deepEqual(files, mapped((await addPallet(clean)).files, ends));
      }
    });
  }

  describe('chooses an index', () => {
    const cases = {
      'below a pallet at 255': [['A: a = 9,', 'Z: z = 255,'], 10, 1],
      'after those that have none': [['A: a = 4,', 'B: b,', 'C: c'], 7, 3],
      'after a pallet under a cfg': [['A: a,', '#[cfg(feature = "x")] B: b,'], 2, 2],
      'after the highest, wherever that stands': [['A: a = 9,', 'B: b = 3,'], 10, 1],
      'that no comment retires or reserves': [['A: a = 1,', '// B was 2, and 3 to 5 are for bridges.'], 6, 1],
      'among the last, when the others are used up': [['A: a = 249,', 'B: b,', 'Z: z = 255,'], 251, 2],
      'in a gap, when nothing else is left': [
        ['A: a = 249,', ...[...'BCDEFG'].map((name) => `${name}: b,`)],
        248,
        7,
      ],
    };
    for (const [title, [entries, index, position]] of Object.entries(cases)) {
      it(title, async () => {
        const { files } = await addPallet({ ...BARE, [LIB]: runtimeWith(...entries) });
        assert.equal(files[LIB].split('\n')[2 + position], `    Kitties: pallet_kitties = ${index},`);
      });
    }

    it('that is the same in each list that a cfg chooses between', async () => {
      const source = `#[cfg(feature = "x")]\n${runtimeWith('A: a = 1,')}#[cfg(not(feature = "x"))]\n${runtimeWith('B: b = 5,')}`;
      const { files } = await addPallet({ ...BARE, [LIB]: source });
      assert.match(
        files[LIB],
        /a = 1,\s+Kitties: pallet_kitties = 6,[^]*b = 5,\s+Kitties: pallet_kitties = 6,/,
      );
    });
  });

  describe('among several runtimes', () => {
    for (const runtime of ['west-runtime', 'West_Runtime', 'chains/west', './chains/west/', 'west']) {
      it(`edits only the one that ${runtime} names`, async () => {
        const { touched } = await addPallet(TWO_RUNTIMES, { runtime });
        assert.deepEqual(
          touched.filter((name) => !name.startsWith('pallets/')),
          ['chains/west/Cargo.toml', 'chains/west/src/lib.rs'],
        );
      });
    }

    for (const runtime of [undefined, 'north', 'est', '', 7]) {
      it(`lists them, when given ${JSON.stringify(runtime)}`, () =>
        assert.rejects(addPallet(TWO_RUNTIMES, { runtime }), {
          code: 'bad-input',
          message: /^runtime: .* Give one of: east-runtime, west-runtime\.$/,
        }));
    }

    it('edits the crate that declares the runtime, where a package only wraps it', async () => {
      const { touched } = await addPallet({
        ...changed(BARE, {
          'Cargo.toml': ['"runtime"', '"runtime", "wasm"'],
          'runtime/Cargo.toml': ['[dep', '[package]\nname = "core"\n[dep'],
        }),
        ...changed(builtRuntime('wasm', 'wrapper', 'pub use core::*;'), {
          'wasm/Cargo.toml': ['[dependencies]', '$&\ncore = { path = "../runtime" }'],
        }),
      });
      assert.ok(touched.includes(LIB) && !touched.includes('wasm/Cargo.toml'));
    });

    it('does not count one that is only declared, beside one that is built', async () => {
      const { touched } = await addPallet(
        changed(TWO_RUNTIMES, { 'chains/east/build.rs': ['substrate_wasm_builder::WasmBuilder', 'other'] }),
      );
      assert.ok(touched.includes('chains/west/src/lib.rs'));
    });
  });

  it('makes the crate for a runtime of an unknown macro, and says what is left', async () => {
    const { files, touched, notes } = await addPallet({
      ...BARE,
      ...builtRuntime(
        'runtime',
        'odd-runtime',
        'mod benchmarks;\n#[assemble]\nmod runtime {\n  struct System;\n}\n',
      ),
      'runtime/src/benchmarks.rs': 'define_benchmarks!([frame_system, System]);\n',
      'runtime/src/mock.rs': BARE[LIB],
    });
    assert.deepEqual(
      touched.filter((name) => !name.startsWith('pallets/kitties/')),
      ['Cargo.toml', 'runtime/Cargo.toml'],
    );
    assert.match(files['runtime/Cargo.toml'], /pallet-kitties = \{ path[^]*std = \["pallet-kitties\/std"\]/);
    assert.match(
      notes.join(' '),
      /^odd-runtime .* as Kitties, and write "impl pallet_kitties::Config for Runtime \{\}"\. Then add \[pallet_kitties, Kitties\]/,
    );
  });

  it('says what it left out', async () => {
    const { notes } = await addPallet({
      ...BARE,
      'Cargo.lock': lockOf('4.0.0-dev'),
      'runtime/Cargo.toml': '',
    });
    assert.match(
      notes.join('\n'),
      /^.*has no define_benchmarks!.*\n.*no feature "std".*\n.*an earlier version.*$/,
    );
  });

  describe('refuses', () => {
    const full = runtimeWith(...Array.from({ length: 256 }, (_, at) => `P${at}: p,`));
    const cases = {
      'a half-typed manifest, which could hide the root of the workspace': [
        { 'Cargo.toml': '[workspace]\nmembers = "' },
        /Cargo\.toml:2: this is not valid TOML/,
      ],
      'half-typed Rust': [
        { [LIB]: `mod config;\n${BARE[LIB]}`, 'runtime/src/config.rs': 'impl a::Config for Runtime {' },
        /config\.rs: its brackets do not match/,
      ],
      'a lock file in the middle of a merge': [
        { 'Cargo.lock': `<<<<<<<\n${lockOf('41.0.0')}` },
        /Cargo\.lock is not valid/,
      ],
      'an SDK of unknown version': [{ 'Cargo.lock': '' }, /which version of frame-support/],
      'a runtime with no free index': [{ [LIB]: full }, /no index is free/],
      'a workspace without a runtime': [{ [LIB]: '' }, /has no runtime/],
      'the name of a pallet': [{ [LIB]: runtimeWith('Kitties: cats,') }, /has a pallet Kitties already/],
      'the name of a dependency': [
        { 'runtime/Cargo.toml': '[dependencies]\npallet_kitties = "1"' },
        /has a pallet Kitties already/,
      ],
      'the name of a type': [
        { [LIB]: `use cats::{Kitties, Lions};\n${BARE[LIB]}` },
        /has a type Kitties already/,
      ],
      'a folder that is there': [{ 'pallets/kitties/notes.txt': '' }, /kitties is there already/],
    };
    for (const [title, [files, message]] of Object.entries(cases))
      it(title, () => assert.rejects(addPallet({ ...BARE, ...files }), { message }));

    it('a name that every runtime uses', () =>
      assert.rejects(addPallet(BARE, { name: 'runtime-call' }), /RuntimeCall means something else/));
  });
});
