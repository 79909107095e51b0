import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { findArtifacts } from '../../src/rust';
import { savedForms, scratch } from '../support/files';

const BUILT = 'release/wbuild/my-runtime/my_runtime.compact.compressed.wasm';
const config = (folder) => `[build]\ntarget-dir = "${folder}"\n`;

/** What is found with `open` as the open folder. */
async function found(base, env = {}) {
  const artifacts = await findArtifacts([join(base, 'open')], {
    CARGO_HOME: join(base, 'home/cargo'),
    ...env,
  });
  return artifacts.map(({ file }) => relative(base, file).replaceAll('\\', '/')).sort();
}

function link(base, path, to) {
  mkdirSync(dirname(join(base, path)), { recursive: true });
  symlinkSync(join(base, to), join(base, path));
}

describe('finding built runtimes', () => {
  for (const [file, value, folder] of [
    ['open/.cargo/config.toml', '../out', 'out'],
    ['open/.cargo/config', '.out', 'open/.out'],
    ['.cargo/config.toml', 'out', 'out'],
    ['home/cargo/config.toml', 'out', 'home/out'],
    ['open/chain/.cargo/config.toml', '../../out', 'out'],
  ])
    it(`follows target-dir in ${file}`, async () => {
      const wasm = `${folder}/${BUILT}`;
      assert.deepEqual(await found(scratch({ [wasm]: '', [file]: config(value) })), [wasm]);
    });

  it('reads a configuration however it was saved', async () => {
    for (const [form, bytes] of Object.entries(savedForms(config('../out')))) {
      const base = scratch({ [`out/${BUILT}`]: '', 'open/.cargo/config.toml': bytes });
      assert.deepEqual(await found(base), [`out/${BUILT}`], form);
    }
  });

  it("follows Cargo's variables, whether absolute or relative", async () => {
    const base = scratch({ [`out/${BUILT}`]: '', 'open/Cargo.toml': '' });
    assert.deepEqual(await found(base), []);
    for (const name of ['CARGO_TARGET_DIR', 'CARGO_BUILD_TARGET_DIR', 'CARGO_BUILD_BUILD_DIR'])
      for (const value of [join(base, 'out'), '../out'])
        assert.deepEqual(await found(base, { [name]: value }), [`out/${BUILT}`], `${name}=${value}`);
  });

  it("looks in a triple's folder, in srtool's and in any profile's", async () => {
    const wanted = [
      `open/output/${BUILT}`,
      `open/runtime/main/target/srtool/${BUILT}`,
      'open/target/production/wbuild/a/a.compact.wasm',
      'open/target/wasm32v1-none/small/plain.wasm',
      `open/target/x86_64-unknown-linux-gnu/${BUILT}`,
    ];
    const others = [
      'open/output/CACHEDIR.TAG',
      'open/target/wasm32v1-none/small/deps/plain.wasm',
      'open/target/production/wbuild/a/target/wasm32v1-none/release/a.wasm',
    ];
    const base = scratch(Object.fromEntries([...wanted, ...others].map((file) => [file, ''])));
    assert.deepEqual(await found(base), wanted);
  });

  it('follows links to a target folder, a workspace and a file', async () => {
    const base = scratch({
      [`disk/${BUILT}`]: '',
      [`chain/target/${BUILT}`]: '',
      'store/b.wasm': '',
      'store/spec.json': `{"chainType": "Local"${' '.repeat(200_000)}}`,
    });
    link(base, 'open/target', 'disk');
    link(base, 'open/chain', 'chain');
    link(base, 'open/spec.json', 'store/spec.json');
    link(base, 'disk/release/wbuild/b/b.wasm', 'store/b.wasm');
    link(base, 'disk/release/wbuild/b/b.compact.wasm', 'store/gone.wasm');
    assert.deepEqual(await found(base), [
      `open/chain/target/${BUILT}`,
      'open/spec.json',
      'open/target/release/wbuild/b/b.wasm',
      `open/target/${BUILT}`,
    ]);
  });

  it('lists a file once, by its own path, and gets out of links that loop', async () => {
    const base = scratch({ [`open/chain/target/${BUILT}`]: '', [`unrelated/target/${BUILT}`]: '' });
    link(base, 'open/alias', 'open/chain');
    link(base, 'open/other/target', 'open/chain/target');
    link(base, 'open/chain/back', 'open');
    link(base, 'open/up', '.');
    link(base, 'open/self', 'open/self');
    link(base, 'open/a', 'a');
    link(base, 'a/b', 'b');
    link(base, 'b/a', 'a');
    assert.deepEqual(await found(base), [`open/chain/target/${BUILT}`]);
  });
});
