import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, utimesSync } from 'node:fs';
import { join, relative } from 'node:path';
import { decompress } from 'fzstd';
import { assetsIn } from '../../src/chain';
import { hasFeature } from '../../src/protocol';
import {
  builtVersion,
  builtWasm,
  featureBuildOf,
  findArtifacts,
  findRuntimePackages,
  hasDebugInfo,
  planBuild,
  planCommand,
} from '../../src/rust';
import { copyingRuntime, skipWithoutWasmTarget, TINY_WORKSPACE, tinyRuntime } from '../support/cargo';
import { ROOT, scratch, scratchFile, WASM } from '../support/files';

const feature = 'runtime-benchmarks';
const OWN = 'target/palletscope/runtime-benchmarks';
const BUILDER = copyingRuntime('my-runtime', { plain: WASM.shapes, featured: WASM.upgraded });
const CDYLIB = {
  ...TINY_WORKSPACE,
  ...tinyRuntime('tiny-runtime', 'runtime-benchmarks = []\ntry-runtime = []'),
};
CDYLIB['tiny-runtime/src/lib.rs'] +=
  '#[cfg(feature = "runtime-benchmarks")]\n#[no_mangle]\npub extern "C" fn featured_entry() {}';

async function plan(folder, { command = undefined, env = {}, ...kind } = {}) {
  const options = { isDebug: false, ...kind, env: { CARGO_HOME: scratch(), ...env } };
  const packages = await findRuntimePackages(folder, options.env);
  return command ? planCommand(command, folder, packages, options) : planBuild(packages[0], [], options);
}

async function build(folder, options) {
  const own = await plan(folder, options);
  const env = { ...process.env, CARGO_TARGET_DIR: undefined, ...own.env };
  execFileSync(own.command[0], own.command.slice(1), { cwd: own.cwd, env, stdio: 'pipe' });
  return builtWasm(own, env);
}

describe('a build with a feature', () => {
  it('has a folder of its own for each feature, and another for debugging', async () => {
    const folder = scratch(CDYLIB);
    const kinds = [
      { feature, isDebug: false },
      { feature, isDebug: true },
      { feature: 'try-runtime', isDebug: false },
    ];
    const outputs = await Promise.all(kinds.map(async (kind) => (await plan(folder, kind)).output));
    assert.deepEqual(
      outputs.map((file) => relative(folder, file).split(/[\\/]/).slice(0, 3).join('/')),
      [OWN, `${OWN}-debug`, 'target/palletscope/try-runtime'],
    );
    assert.deepEqual(outputs.map(featureBuildOf), kinds);
    assert.equal(featureBuildOf((await plan(folder)).output), undefined);
  });

  it('names the manifest of a package that lacks the feature, and takes one that has it by default', async () => {
    await assert.rejects(
      plan(scratch(BUILDER), { feature: 'try-runtime' }),
      /my-runtime has no feature "try-runtime"\. Add it under \[features\] in .*Cargo\.toml.*TryRuntime/,
    );
    const always = copyingRuntime(
      'a',
      { plain: '', featured: '' },
      `default = ["${feature}"]\n${feature} = []`,
    );
    assert.ok((await plan(scratch(always), { feature })).apart);
  });

  it("adds to the user's own Cargo command, in the place of its target folder", async () => {
    const folder = scratch({
      ...BUILDER,
      '.cargo/config.toml': '[alias]\nmine = "rustc --target-dir=b -r -- -v"',
    });
    const added = ['--features', feature, '--target-dir', join(folder, OWN)];
    const commandOf = async (...command) => (await plan(folder, { feature, command })).command;
    assert.deepEqual(await commandOf('cargo', '+nightly', 'build', '--target-dir', 'a'), [
      'cargo',
      '+nightly',
      'build',
      ...added,
    ]);
    assert.deepEqual(await commandOf('cargo', 'mine'), ['cargo', 'rustc', '-r', ...added, '--', '-v']);
    await assert.rejects(
      commandOf('make', 'wasm'),
      /"make wasm" is no plain "cargo build", so it cannot be given/,
    );
  });

  it("keeps the builder from the folders that hold the chain's wasm", async () => {
    const folder = scratch(BUILDER);
    const env = { CARGO_BUILD_BUILD_DIR: 'between', WASM_TARGET_DIRECTORY: '/copies' };
    const { command, env: own, output } = await plan(folder, { feature, env });
    assert.deepEqual(command.slice(-2), ['--config', `build.build-dir=${JSON.stringify(join(folder, OWN))}`]);
    assert.deepEqual(own, { WASM_TARGET_DIRECTORY: join(folder, OWN) });
    assert.equal(output, join(folder, OWN, 'release/wbuild/my-runtime/my_runtime.wasm'));
  });

  it('is found as no runtime to start, whatever the target folder is named', async () => {
    const wasm = 'release/wbuild/a/a.wasm';
    const folder = scratch({
      [`target/${wasm}`]: '',
      [`${OWN}/${wasm}`]: '',
      'out/palletscope/try-runtime/CACHEDIR.TAG': '',
      [`out/palletscope/try-runtime/${wasm}`]: '',
    });
    const found = await findArtifacts([folder], { CARGO_HOME: scratch() });
    assert.deepEqual(
      found.map(({ kind, file }) => `${kind} ${relative(folder, file).replaceAll('\\', '/')}`).sort(),
      [`feature out/palletscope/try-runtime/${wasm}`, `feature ${OWN}/${wasm}`, `runtime target/${wasm}`],
    );
  });

  it("is found as a cdylib in a target folder of the user's own", async () => {
    const file = 'target/bench/wasm32v1-none/release/x.wasm';
    const folder = scratch({
      'Cargo.toml': '[workspace]',
      [file]: '',
      'target/bench/wasm32v1-none/release/deps/x.wasm': '',
    });
    const found = await findArtifacts([folder], { CARGO_HOME: scratch() });
    assert.deepEqual(
      found.map((each) => each.file),
      [join(folder, file)],
    );
  });

  describe('by Cargo', () => {
    before(function () {
      skipWithoutWasmTarget(this);
    });

    it("leaves a cdylib's usual wasm as it is", async () => {
      const folder = scratch(CDYLIB);
      const usual = await build(folder);
      const before = readFileSync(usual);
      const [featured, debug] = [
        await build(folder, { feature }),
        await build(folder, { feature, isDebug: true }),
      ];
      assert.deepEqual(readFileSync(usual), before);
      assert.deepEqual(
        [usual, featured, debug].map((file) => readFileSync(file).includes('featured_entry')),
        [false, true, true],
      );
      assert.deepEqual([await hasDebugInfo(featured), await hasDebugInfo(debug)], [false, true]);
    });

    for (const [title, config] of [
      ['the target folder', ''],
      ['a build-dir', '[build]\nbuild-dir = "between"'],
    ])
      it(`leaves the wasm that a build script has put in ${title} as it is`, async () => {
        const folder = scratch({ ...BUILDER, '.cargo/config.toml': config });
        const featured = await build(folder, { feature });
        assert.deepEqual(readFileSync(featured), readFileSync(WASM.upgraded));
        assert.deepEqual(
          (await findArtifacts([folder], {})).map(({ kind }) => kind),
          ['feature'],
        );
      });
  });
});

describe("reading a build's version", () => {
  const packed = readFileSync(WASM.sandbox);
  const plain = decompress(packed.subarray(8));

  it('has its name and its APIs without running it', async () => {
    const checks = decompress(readFileSync(assetsIn(ROOT).bundledChecksBuild).subarray(8));
    for (const [wasm, has] of [
      [plain, false],
      [checks, true],
    ]) {
      const { specName, apis } = await builtVersion(scratchFile('a.wasm', wasm));
      assert.deepEqual(
        [specName, hasFeature(apis, feature), hasFeature(apis, 'try-runtime')],
        ['sandbox', has, has],
      );
    }
  });

  it('reads a compressed one through the plain form of the same build, and no other', async () => {
    const folder = scratch({ 'a.wasm': plain, 'a.compact.compressed.wasm': packed });
    const compressed = join(folder, 'a.compact.compressed.wasm');
    assert.equal((await builtVersion(compressed)).specName, 'sandbox');
    utimesSync(join(folder, 'a.wasm'), 1, 1);
    assert.equal(await builtVersion(compressed), undefined);
    assert.equal(await builtVersion(scratchFile('a.wasm', plain.subarray(0, 5000))), undefined);
  });
});
