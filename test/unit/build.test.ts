import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import {
  builtWasm,
  debugArguments,
  findRuntimePackages,
  noRuntimeIn,
  packageOfWasm,
  planBuild,
  planCommand,
  requireDebugInfo,
} from '../../src/rust';
import { manifest, skipWithoutWasmTarget, TINY_WORKSPACE } from '../support/cargo';
import { ROOT, savedForms, scratch, scratchFile } from '../support/files';

const ENV = { CARGO_HOME: scratch() };
const FLAGS = '-Cdebuginfo=2 -Cstrip=none -Ccollapse-macro-debuginfo=yes';
const SCRIPT = 'fn main() { builder::WasmBuilder::build_using_defaults() }';
const BUILDER = '[build-dependencies]\nsubstrate-wasm-builder = "1"\n';
const WBUILD = 'target/release/wbuild/my-runtime/my_runtime';

const CHAIN = {
  'Cargo.toml': manifest(
    'lints',
    `[workspace]
members = ["runtime", "pallets/*"]
[workspace.dependencies]
first = { package = "pallet-first", path = "pallets/first" }
[patch.crates-io]
forked = { path = "forked" }`,
  ),
  'runtime/Cargo.toml': manifest(
    'my-runtime',
    `${BUILDER}[dependencies]\nfirst.workspace = true\nforked = "1"\nserde = "1"
[dev-dependencies]\nunused = { path = "../pallets/unused" }`,
  ),
  'runtime/build.rs': SCRIPT,
  'pallets/first/Cargo.toml': manifest(
    'pallet-first',
    `[target.'cfg(all())'.dependencies]\ndeep = { path = "../../deep" }`,
  ),
  'pallets/unused/Cargo.toml': manifest('unused', BUILDER),
  'deep/Cargo.toml': manifest('deep'),
  'forked/Cargo.toml': manifest('forked'),
};

const namesIn = async (folder, named = undefined) =>
  (await findRuntimePackages(folder, ENV, named)).map(({ name }) => name);

async function planned(files, { isDebug = false, env = {}, features = [], command = undefined } = {}) {
  const folder = scratch(files);
  const options = { isDebug, env: { ...ENV, ...env } };
  const packages = await findRuntimePackages(folder, options.env);
  return command
    ? planCommand(command, folder, packages, options)
    : planBuild(packages[0], features, options);
}

describe('planning a build', () => {
  it('takes the package that runs the builder, and no other', async () => {
    const folder = scratch({
      ...CHAIN,
      'vendor/Cargo.toml': manifest('no-member', BUILDER),
      'vendor/build.rs': SCRIPT,
    });
    assert.deepEqual(await namesIn(folder), ['my-runtime']);
    assert.deepEqual(await namesIn(join(folder, 'pallets/first')), ['my-runtime']);
    const { command } = await planned(CHAIN, { features: ['a', 'b/c'] });
    assert.equal(command.join(' '), 'cargo build --release -p my-runtime --features a,b/c');
  });

  it('knows the builder when renamed, shared, or in the umbrella crate', async () => {
    const uses = {
      renamed: 'builder = { package = "substrate-wasm-builder", version = "1" }',
      shared: 'builder.workspace = true',
      umbrella: 'polkadot-sdk = { version = "1", features = ["substrate-wasm-builder"] }',
    };
    const files = {
      'Cargo.toml': `[workspace]\nmembers = ["*"]\n[workspace.dependencies]\n${uses.renamed}`,
      'node/Cargo.toml': manifest('node', '[build-dependencies]\npolkadot-sdk = "1"'),
      'node/build.rs': '// No WasmBuilder here.\nfn main() {}',
      'cli/Cargo.toml': manifest(
        'cli',
        '[lib]\ncrate-type = ["cdylib"]\n[dependencies]\nsp-api = "1"\nsc-cli = "1"',
      ),
      'ffi/Cargo.toml': manifest('ffi', '[lib]\ncrate-type = ["cdylib"]'),
    };
    for (const [name, line] of Object.entries(uses)) {
      files[`${name}/Cargo.toml`] = manifest(name, `[build-dependencies]\n${line}`);
      files[`${name}/build.rs`] = SCRIPT;
    }
    assert.deepEqual(await namesIn(scratch(files)), Object.keys(uses));
    assert.deepEqual(await namesIn(scratch(files), 'ffi'), ['ffi', ...Object.keys(uses)]);
  });

  it('reads manifests and build scripts however they were saved', async () => {
    for (const form of Object.keys(savedForms(''))) {
      const files = Object.entries(CHAIN).map(([path, text]) => [path, savedForms(text)[form]]);
      assert.deepEqual(await namesIn(scratch(Object.fromEntries(files))), ['my-runtime'], form);
    }
  });

  it("finds this project's runtimes below its folder, and tells which one a wasm is of", async () => {
    const packages = await findRuntimePackages(ROOT, ENV);
    const named = (...files) => packageOfWasm(packages, files)?.name;
    assert.equal(
      named('/a/kinds_runtime.wasm', '/b/shapes_runtime.compact.compressed.wasm'),
      'shapes-runtime',
    );
    assert.equal(named('/a/kinds_runtime-v1002.compact.compressed.wasm'), 'kinds-runtime');
    assert.equal(named('/a/kinds_runtime.json', '/a/other.wasm'), undefined);
    const sample = packages.find(({ name }) => name === 'sandbox-runtime');
    assert.deepEqual(planBuild(sample, [], { isDebug: true, env: ENV }).command, [
      ...['cargo', 'wasm', '-p', 'sandbox-runtime'],
      ...debugArguments(['sandbox-runtime', 'pallet-erc20']),
    ]);
  });

  it('wants features chosen only where the source tells chains apart by them', async () => {
    const deciding = async (defaults, files) => {
      const features = `[features]\ndefault = [${defaults}]\nstd = []\nmetadata-hash = []\nmain = []\nlocal = []`;
      const all = { 'Cargo.toml': manifest('a', BUILDER + features), 'build.rs': SCRIPT, ...files };
      return (await findRuntimePackages(scratch(all), ENV))[0].decidingFeatures;
    };
    const guard = {
      'src/lib.rs': '#[cfg(not(any(feature = "main", feature = "local")))]\ncompile_error!("");',
    };
    const script = (name) => ({ 'build.rs': `#[cfg(all(feature = "std", feature = "${name}"))] ${SCRIPT}` });
    assert.deepEqual(await deciding('"std"', script('metadata-hash')), []);
    assert.deepEqual(await deciding('"std"', script('main')), ['main']);
    assert.deepEqual(await deciding('"std"', guard), ['main', 'local']);
    assert.deepEqual(await deciding('"main"', guard), []);
  });

  it('puts no name on a command line that could be taken for more than text', async () => {
    for (const feature of ['--config=a', '${command:a}', 'a b'])
      await assert.rejects(planned(CHAIN, { features: [feature] }), { code: 'bad-input' });
    const { env } = await planned(
      { ...CHAIN, 'deep/Cargo.toml': manifest('a --offline') },
      { isDebug: true },
    );
    assert.doesNotMatch(env.WASM_BUILD_CARGO_ARGS, /offline/);
  });

  it('blames a manifest that is half typed', () => {
    assert.throws(
      () => noRuntimeIn(scratch({ 'Cargo.toml': '[workspace]\nmembers = [' })),
      /Cargo\.toml:2: /,
    );
    assert.equal(noRuntimeIn(scratch({ 'Cargo.toml': manifest('a') })).code, 'unsupported');
  });

  it("gives the builder the debug flags and the runtime's own crates, after the user's values", async () => {
    const { command, env } = await planned(
      { ...CHAIN, '.cargo/config.toml': '[env]\nWASM_BUILD_CARGO_ARGS = "--locked"' },
      { isDebug: true, env: { WASM_BUILD_RUSTFLAGS: '--cfg mine', WASM_BUILD_TYPE: 'debug' } },
    );
    const crates = ['my-runtime', 'pallet-first', 'forked', 'deep', 'my-runtime-blob'];
    assert.deepEqual(command, (await planned(CHAIN)).command);
    assert.deepEqual(env, {
      WASM_BUILD_RUSTFLAGS: `--cfg mine ${FLAGS}`,
      WASM_BUILD_CARGO_ARGS: `--locked ${crates.map((name) => `--config profile.release.package.${name}.opt-level=0`).join(' ')}`,
      WASM_BUILD_TYPE: 'release',
    });
  });

  it("adds to the user's own command only what it is sure to take, and says where that may not do", async () => {
    const make = ['make', 'runtime'];
    const ordinary = await planned(CHAIN, { command: make });
    assert.deepEqual([ordinary.command, ordinary.env], [make, {}]);
    const builder = await planned(CHAIN, { command: make, isDebug: true });
    assert.deepEqual([builder.command, builder.env.WASM_BUILD_RUSTFLAGS, builder.notes], [make, FLAGS, []]);
    const unknown = await planned(TINY_WORKSPACE, { command: make, isDebug: true });
    assert.deepEqual(unknown.command, make);
    assert.match(unknown.notes[0], /"make runtime" is no plain "cargo build"/);

    const command = 'cargo +stable rustc --profile=small --target wasm32v1-none -- -Dwarnings'.split(' ');
    const cargo = await planned(TINY_WORKSPACE, { command, isDebug: true });
    assert.match(
      cargo.command.join(' '),
      /rustflags=.* profile\.small\.package\.sp-api\.opt-level=0 -- -Dwarnings$/,
    );
    assert.equal(cargo.output, join(cargo.cwd, 'target/wasm32v1-none/small/tiny_runtime.wasm'));
  });
});

describe('checking a build', () => {
  const forms = {
    [`${WBUILD}.wasm`]: '',
    [`${WBUILD}.compact.wasm`]: '',
    [`${WBUILD}.compact.compressed.wasm`]: '',
  };

  it('takes the finished form however old, unless it is left over', async () => {
    const plan = await planned({ ...CHAIN, ...forms });
    for (const file of Object.keys(forms)) utimesSync(join(plan.cwd, file), 1000, 1000);
    assert.equal(await builtWasm(plan, ENV), join(plan.cwd, `${WBUILD}.compact.compressed.wasm`));
    utimesSync(join(plan.cwd, `${WBUILD}.compact.compressed.wasm`), 500, 500);
    assert.equal(await builtWasm(plan, ENV), join(plan.cwd, `${WBUILD}.compact.wasm`));
  });

  it('finds a wasm that was moved, renamed, or made by a command of the user', async () => {
    const cases = [
      [
        'out/a-b-c/release/wbuild/my-runtime/my_runtime.wasm',
        { env: { CARGO_TARGET_DIR: 'out', CARGO_BUILD_TARGET: 'a-b-c' } },
      ],
      ['target/release/wbuild/my-runtime/renamed.wasm', {}],
      ['runtime/target/srtool/release/wbuild/my-runtime/my_runtime.wasm', { command: ['srtool', 'build'] }],
    ];
    for (const [file, options] of cases) {
      const plan = await planned(
        { ...CHAIN, [file]: '', 'target/release/wbuild/other/other.wasm': '' },
        options,
      );
      assert.equal(await builtWasm(plan, ENV), join(plan.cwd, file));
    }
  });

  it('says why no wasm came, though an earlier one lies there', async () => {
    const refuses = async (files, options, message) =>
      assert.rejects(builtWasm(await planned({ ...CHAIN, ...files }, options), ENV), {
        code: 'bad-file',
        message,
      });
    await refuses(forms, { env: { SKIP_WASM_BUILD: '' } }, /SKIP_WASM_BUILD is set/);
    const config = { '.cargo/config.toml': '[env]\nSKIP_MY_RUNTIME_WASM_BUILD = { value = "1" }' };
    await refuses({ ...forms, ...config }, {}, /SKIP_MY_RUNTIME_WASM_BUILD is set/);
    await refuses(
      { 'target/debug/wbuild/my-runtime/my_runtime.wasm': '' },
      {},
      /there is no .*my_runtime\.wasm.*features/,
    );
    await refuses({}, { command: ['make'] }, /Check palletscope\.build\.command/);
  });

  it('finds debug information behind a huge section, and not in what only looks like it', async () => {
    const [header, section] = ['\0asm\x01\0\0\0', '\0\x0d\x0b.debug_info!'];
    // A code section of 2 ** 28 bytes, which takes no room on the disk.
    const huge = scratchFile('a.wasm', Buffer.from(`${header}\x0a\x80\x80\x80\x80\x01`, 'latin1'));
    truncateSync(huge, 14 + 2 ** 28);
    appendFileSync(huge, section);
    await requireDebugInfo(huge.replace('.wasm', '.compact.compressed.wasm'));
    for (const content of ['', header, `${header}\x0b\x0f${section}`, header + section.slice(0, -1)])
      await assert.rejects(requireDebugInfo(scratchFile('a.wasm', content)), /has no debug information/);
  });
});

describe('a build by Cargo', () => {
  before(function () {
    skipWithoutWasmTarget(this);
  });
  const own = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/RUSTFLAGS|TARGET_DIR/.test(name)),
  );

  async function build(folder, isDebug, more = {}) {
    const env = { ...own, ...more };
    const plan = planBuild((await findRuntimePackages(folder, env))[0], [], { isDebug, env });
    const [program, ...args] = plan.command;
    const { status, stderr } = spawnSync(program, args, {
      cwd: plan.cwd,
      env: { ...env, ...plan.env },
      encoding: 'utf8',
    });
    assert.equal(status, 0, stderr);
    assert.doesNotMatch(stderr, /warning/);
    return builtWasm(plan, env);
  }

  it('has DWARF only for debugging, at the same path, and changes no manifest', async () => {
    const folder = scratch(TINY_WORKSPACE);
    const file = await build(folder, false);
    await assert.rejects(requireDebugInfo(file), /has no debug information/);
    assert.equal(await build(folder, true), file);
    await requireDebugInfo(file);
    // An optimised build would have inlined the function.
    const [names] = WebAssembly.Module.customSections(new WebAssembly.Module(readFileSync(file)), 'name');
    assert.match(Buffer.from(names).toString('latin1'), /sp_api.*double/);
    for (const [path, text] of Object.entries(TINY_WORKSPACE))
      assert.equal(readFileSync(join(folder, path), 'utf8'), text);
  });

  const list = 'rustflags = ["--cfg=mine"]';
  const text = 'rustflags = "--cfg mine"';
  for (const [where, config, env] of [
    ["the target's list", `[target.wasm32v1-none]\n${list}`],
    ["the target's string", `[target.wasm32v1-none]\n${text}`],
    ['the general list', `[build]\n${list}\n[target.'cfg(unix)']\nrustflags = ["--cfg=other"]`],
    ['the general string', `[build]\n${text}`],
    ['a cfg table', `[build]\nrustflags = ["--cfg=other"]\n[target.'cfg(target_arch = "wasm32")']\n${list}`],
    ['CARGO_BUILD_RUSTFLAGS', '', { CARGO_BUILD_RUSTFLAGS: '--cfg mine' }],
    ['CARGO_ENCODED_RUSTFLAGS', '', { CARGO_ENCODED_RUSTFLAGS: '--cfg\x1fmine', RUSTFLAGS: '--cfg other' }],
    [
      'RUSTFLAGS, which hides those of an alias',
      '[alias]\nwasm = "b -r --target wasm32v1-none"\n[target.wasm32v1-none]\nrustflags = ["--cfg=substrate_runtime"]',
      { RUSTFLAGS: '--cfg mine' },
    ],
  ])
    it(`keeps the user's flags in ${where}`, async () => {
      const source = `${TINY_WORKSPACE['tiny-runtime/src/lib.rs']}#[cfg(not(mine))]\ncompile_error!("a flag was lost");`;
      const folder = scratch({
        ...TINY_WORKSPACE,
        'tiny-runtime/src/lib.rs': source,
        '.cargo/config.toml': config,
      });
      await requireDebugInfo(await build(folder, true, env));
    });
});
