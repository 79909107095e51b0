import assert from 'node:assert/strict';
import { join } from 'node:path';
import { planPallet, SourceIndex } from '../../src/rust';
import { ROOT, savedForms, scratch } from '../support/files';

const FILES = {
  'Cargo.lock': '[[package]]\nname = "frame-support"\nversion = "41.0.0"\n',
  'Cargo.toml': '[workspace]\nmembers = ["runtime"]\n',
  'runtime/Cargo.toml': '[dependencies]\n\n[features]\nstd = [\n]\n',
  'runtime/src/lib.rs': 'construct_runtime!(\n  pub enum Runtime {\n    System: frame_system = 0,\n  }\n);\n',
};
const WIRED = {
  'Cargo.toml': '[workspace]\nmembers = ["pallets/kitties", "runtime"]\n',
  'runtime/Cargo.toml':
    '[dependencies]\npallet-kitties = { path = "../pallets/kitties", default-features = false }\n\n[features]\nstd = [\n\t"pallet-kitties/std",\n]\n',
  'runtime/src/lib.rs':
    'construct_runtime!(\n  pub enum Runtime {\n    System: frame_system = 0,\n    Kitties: pallet_kitties = 1,\n  }\n);\n\nimpl pallet_kitties::Config for Runtime {}\n',
};

const mapped = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text, name)]));

/** Plans a pallet, and gives `apply`, which makes a file's insertions in a text as an editor would. */
async function plan(saved, buffers = {}) {
  const folder = scratch(saved);
  const unsaved = (file) => Object.entries(buffers).find(([name]) => join(folder, name) === file)?.[1];
  const index = new SourceIndex([folder], { grammarFolder: join(ROOT, 'dist'), unsaved });
  const changes = await planPallet(index, 'kitties', join(ROOT, 'media', 'pallet-template'));
  const apply = (text, name) => {
    const lines = text.split('\n');
    const own = changes.filter(({ file }) => file === join(folder, name));
    for (const { line, column, text } of own.sort((a, b) => b.line - a.line || b.column - a.column))
      lines[line] = lines[line].slice(0, column) + text + lines[line].slice(column);
    return lines.join('\n');
  };
  return {
    apply,
    manifest: changes.find(({ kind, file }) => kind === 'create' && file.endsWith('Cargo.toml')).text,
  };
}

describe('the plan for a new pallet', () => {
  const edited = mapped(WIRED, (_, name) => FILES[name]);

  it('fits the buffers, where they have unsaved edits', async () => {
    const typed = (text, name) => `${name.endsWith('.rs') ? '//' : '#'} é😀\n\n\n${text}`;
    const buffers = mapped(edited, typed);
    assert.deepEqual(mapped(buffers, (await plan(FILES, buffers)).apply), mapped(WIRED, typed));
  });

  it("takes the next index and the workspace's dependencies from the buffers", async () => {
    const { apply, manifest } = await plan(FILES, {
      'Cargo.toml': `${FILES['Cargo.toml']}[workspace.dependencies]\nsp-io = "40"\n`,
      'runtime/src/lib.rs': 'construct_runtime!(pub enum Runtime { System: frame_system, Sudo: sudo = 7 });',
    });
    assert.match(
      apply(
        'construct_runtime!(pub enum Runtime { System: frame_system, Sudo: sudo = 7 });',
        'runtime/src/lib.rs',
      ),
      /Sudo: sudo = 7,\nKitties: pallet_kitties = 8, \}\);/,
    );
    assert.match(manifest, /sp-io = \{ workspace = true/);
  });

  for (const [form, sample] of Object.entries(savedForms('\n'))) {
    it(`fits files that were saved with ${form}`, async () => {
      const ends = (text) => (sample.includes('\r') ? text.replaceAll('\n', '\r\n') : text);
      const { apply } = await plan(mapped(FILES, (text) => savedForms(text)[form]));
      assert.deepEqual(mapped(mapped(edited, ends), apply), mapped(WIRED, ends));
    });
  }

  it('refuses a half-typed manifest, which could hide the root of the workspace', async () => {
    await assert.rejects(plan(FILES, { 'Cargo.toml': '[workspace]\nmembers = "' }), {
      code: 'bad-file',
      message: /Cargo\.toml:2: this is not valid TOML/,
    });
  });
});
