import assert from 'node:assert/strict';
import {
  addPallet,
  BARE,
  changed,
  lockOf,
  mapped,
  runtimeWith,
  SINGLE_CRATES,
} from '../support/pallet-workspaces';

const [LIB, CONFIGS] = ['runtime/src/lib.rs', 'runtime/src/configs/mod.rs'];
const [MANIFEST, SOURCE] = ['pallets/kitties/Cargo.toml', 'pallets/kitties/src/lib.rs'];
const filesOf = async (saved, options = {}) => (await addPallet(saved, options)).files;

/** The workspace, with a pallet that reaches FRAME through one crate. */
const through = (key, origin) =>
  changed(SINGLE_CRATES, {
    'Cargo.toml': ['scale-info =', `${key} = { ${origin}, default-features = false }\nscale-info =`],
    'pallets/zoo/Cargo.toml': ['frame-support', key],
  });

describe("a new pallet, in the workspace's style", () => {
  it('is wired in beside the pallets that are there', async () => {
    const { files, notes } = await addPallet(SINGLE_CRATES);
    let expected = SINGLE_CRATES;
    for (const [name, before, after] of [
      ['Cargo.toml', '["pallets/zoo", ', '$&"pallets/kitties", '],
      ['Cargo.toml', '"node",\n', '$&    "pallets/kitties",\n'],
      [
        'Cargo.toml',
        '\n\nframe-support',
        '\npallet-kitties = { path = "./pallets/kitties", default-features = false }$&',
      ],
      [
        'Cargo.toml',
        'frame-support =',
        'frame-benchmarking = { version = "40.1.0", default-features = false }\n$&',
      ],
      ['runtime/Cargo.toml', 'pallet-zoo.workspace', 'pallet-kitties.workspace = true\n$&'],
      ['runtime/Cargo.toml', '"pallet-zoo/std"', '"pallet-kitties/std",\n\t$&'],
      ['runtime/Cargo.toml', 'zoo/runtime-benchmarks"', '$&, "pallet-kitties/runtime-benchmarks"'],
      ['runtime/Cargo.toml', ' # The last.', ',$&\n\t"pallet-kitties/try-runtime"'],
      [LIB, 'pallet_zoo;', '$&\n\n\t#[runtime::pallet_index(8)]\n\tpub type Kitties = pallet_kitties;'],
      [
        CONFIGS,
        'impl frame_system',
        'impl pallet_kitties::Config for Runtime {\n\ttype RuntimeEvent = RuntimeEvent;\n\ttype WeightInfo = pallet_kitties::weights::SubstrateWeight<Runtime>;\n}\n\n$&',
      ],
      ['runtime/src/benchmarks.rs', 'Zoo]', '$&\n\t[pallet_kitties, Kitties]'],
    ])
      expected = changed(expected, { [name]: [before, after] });
    assert.deepEqual(
      mapped(expected, (_, name) => files[name]),
      expected,
    );
    assert.deepEqual(notes, []);
  });

  it("has a manifest like theirs, without what is one crate's own", async () => {
    assert.equal(
      (await filesOf(SINGLE_CRATES))[MANIFEST].split('\n[features]')[0],
      `[package]
name = "pallet-kitties"
version = "0.1.0"
license = "MIT"
edition.workspace = true

[lints]
workspace = true

[dependencies]
frame-benchmarking = { optional = true, workspace = true }
frame-support.workspace = true
frame-system.workspace = true
parity-scale-codec.workspace = true
scale-info = { features = ["derive"], workspace = true }

[dev-dependencies]
sp-io = { default-features = true, workspace = true }
sp-runtime = { default-features = true, workspace = true }
`,
    );
  });

  it('can be followed by another, which it does not lead astray', async () => {
    const first = await filesOf(SINGLE_CRATES);
    const second = await filesOf(first, { name: 'Lions' });
    assert.equal(second['pallets/lions/Cargo.toml'], first[MANIFEST].replace('kitties', 'lions'));
    assert.equal(second['Cargo.toml'].match(/frame-benchmarking/g).length, 1);
    assert.match(second[LIB], /pallet_kitties;\s+#\[runtime::pallet_index\(9\)\]\s+pub type Lions/);
  });

  it('uses the umbrella crate, with the path to frame_system that its macros demand', async () => {
    const files = await filesOf(through('polkadot-sdk', 'version = "2503.0.1"'));
    assert.match(files[MANIFEST], /^polkadot-sdk = \{ features = \["experimental", "runtime"\], workspace/m);
    assert.match(files[MANIFEST], /^runtime-benchmarks = \["polkadot-sdk\/runtime-benchmarks"\]$/m);
    assert.doesNotMatch(files[MANIFEST], /frame-|sp-/);
    assert.match(
      files[SOURCE],
      /polkadot_sdk_frame as frame;[^]*#\[frame::pallet\][^]*<Self as polkadot_sdk::frame_system::Config>/,
    );
  });

  it('uses polkadot-sdk-frame, under the name that the workspace gives it', async () => {
    const files = await filesOf(through('frame', 'package = "polkadot-sdk-frame", version = "0.9.1"'));
    assert.match(files[MANIFEST], /^try-runtime = \["frame\/try-runtime"\]$/m);
    assert.match(files[SOURCE], /#\[frame::pallet\][^]*use frame::prelude::\*/);
    assert.match(files['pallets/kitties/src/mock.rs'], /use frame::testing_prelude::\*/);
  });

  it('has weights only where the pallets have', async () => {
    assert.match((await filesOf(SINGLE_CRATES))[SOURCE], /T::WeightInfo::add\(\)/);
    const files = await filesOf(
      changed(SINGLE_CRATES, { 'pallets/zoo/src/lib.rs': ['WeightInfo', 'Keeper'] }),
    );
    assert.doesNotMatch(Object.values(files).join(), /WeightInfo/);
  });

  const git = (tag) => `git+https://example.org/sdk?tag=${tag}#0123abc`;
  const pinned = `[[package]]\nname = "zoo-runtime"\nversion = "1.0.0"\ndependencies = ["frame-support 40.1.0"]\n`;
  for (const [sdk, lock, hasEvent] of [
    ['frame-support 40', lockOf('40.1.0'), true],
    ['frame-support 41', lockOf('41.0.0'), false],
    ['the tag stable2503', lockOf('28.0.0', git('polkadot-stable2503')), true],
    ['the tag stable2506', lockOf('28.0.0', git('polkadot-stable2506-2')), false],
    ['the older of two locked releases', lockOf('40.1.0') + lockOf('46.0.0') + pinned, true],
  ]) {
    it(`has ${hasEvent ? 'a' : 'no'} RuntimeEvent in its Config on ${sdk}`, async () => {
      const files = await filesOf({ ...SINGLE_CRATES, 'Cargo.lock': lock });
      for (const name of [SOURCE, 'pallets/kitties/src/mock.rs'])
        assert.equal(files[name].includes('type RuntimeEvent'), hasEvent, name);
      assert.equal(/kitties::Config for Runtime \{\s+type RuntimeEvent/.test(files[CONFIGS]), hasEvent);
    });
  }

  it('needs no lock file where the manifests tell all', async () => {
    const unlocked = through('polkadot-sdk', 'version = "2503.0.1"');
    delete unlocked['Cargo.lock'];
    assert.match((await filesOf(unlocked))[SOURCE], /type RuntimeEvent/);
  });

  it("takes each crate from the runtime's source, where the workspace has no table", async () => {
    const files = await filesOf({
      ...BARE,
      'Cargo.lock': lockOf('28.0.0', git('polkadot-stable2506')),
      'runtime/Cargo.toml': '[dependencies.frame-system]\npath = "../sdk/system"\n',
    });
    assert.match(
      files[MANIFEST],
      /^frame-system = \{ path = "..\/..\/sdk\/system", default-features = false \}$/m,
    );
    assert.match(
      files[MANIFEST],
      /^sp-io = \{ git = "https:\/\/example.org\/sdk", tag = "polkadot-stable2506" \}$/m,
    );
    assert.match(files['runtime/Cargo.toml'], /\n\n\[dependencies\]\npallet-kitties = /);
  });

  it("does not inherit a dependency whose std the workspace's table leaves on", async () => {
    const files = await filesOf(
      changed(SINGLE_CRATES, {
        'Cargo.toml': ['{ version = "2.11.6", default-features = false }', '"2.11.6"'],
      }),
    );
    assert.match(files[MANIFEST], /^scale-info = \{ version = "2.11.6", default-features = false, features/m);
  });

  for (const [title, before, after = before] of [
    ['leaves a glob that covers it', 'members = ["runtime", "./pallets/*"]'],
    ['leaves default members without a pallet', 'members = ["**"]\ndefault-members = ["runtime"]'],
    [
      'keeps the quotes and the dots',
      "members = [ './runtime' ]",
      "members = [ './runtime', './pallets/kitties' ]",
    ],
    [
      'is not misled by a comment',
      '# members = [\nmembers = ["p*"] # ]',
      '# members = [\nmembers = ["p*", "pallets/kitties"] # ]',
    ],
  ]) {
    it(`${title}, among the members`, async () => {
      const files = await filesOf({ ...BARE, 'Cargo.toml': `[workspace]\n${before}\n` });
      assert.equal(files['Cargo.toml'], `[workspace]\n${after}\n`);
    });
  }

  it('lies where the pallets lie, with their indent and the heading that they share', async () => {
    const pallet = (name) => ({
      [`modules/pallet-${name}/Cargo.toml`]: `[package]\nname = "${name}"\n`,
      [`modules/pallet-${name}/src/lib.rs`]:
        '// Ours.\n\n//! Docs.\n#[frame_support::pallet]\npub mod pallet {\n    use a;\n}\n',
    });
    const { files, touched } = await addPallet({
      ...BARE,
      ...pallet('a'),
      ...pallet('b'),
      'runtime/Cargo.toml':
        '[dependencies]\na = { path = "../modules/pallet-a" }\nb = { path = "../modules/pallet-b" }\n',
    });
    const sources = touched.filter((name) => name.startsWith('modules/pallet-kitties/src/'));
    assert.equal(sources.length, 4);
    for (const name of sources) assert.match(files[name], /^\/\/ Ours\.\n\n(?!\/\/! Docs)[^\t]*$/);
  });

  it("spells its entry as the others are, for the runtime's own type", async () => {
    const parts = runtimeWith('A: a::<One, Two>::{Pallet, Call} = 1 // The first.').replace(
      'Runtime',
      'Chain',
    );
    assert.match(
      (await filesOf({ ...BARE, [LIB]: parts }))[LIB],
      /= 1, \/\/ The first\.\n {4}Kitties: pallet_kitties::\{Pallet, Call, Storage, Event<T>\} = 2,[^]*Config for Chain/,
    );
    const whole = changed(SINGLE_CRATES, { [LIB]: ['zoo;', 'zoo::Pallet<Runtime>;'] });
    const files = await filesOf(changed(whole, { [LIB]: ['system;', 'system::Pallet<Runtime>;'] }));
    assert.match(files[LIB], /Kitties = pallet_kitties::Pallet<Runtime>;/);
  });

  it('names by their paths what a file has not imported', async () => {
    const files = await filesOf(
      changed(SINGLE_CRATES, {
        [CONFIGS]: ['RuntimeEvent = RuntimeEvent', 'Keeper = ()'],
        'runtime/src/apis.rs': ['super::*', 'super::{Runtime, Zoo}'],
      }),
    );
    assert.match(files[CONFIGS], /RuntimeEvent = crate::RuntimeEvent;/);
    assert.match(files['runtime/src/benchmarks.rs'], /\[pallet_kitties, crate::Kitties\]/);
  });

  it('is not configured in a file that a cfg may leave out', async () => {
    const files = await filesOf({
      ...BARE,
      [LIB]: runtimeWith('System: frame_system,', '#[cfg(feature = "xcm")] Xcm: pallet_xcm,'),
      'runtime/src/xcm.rs': 'impl pallet_xcm::Config for Runtime {}\n',
    });
    assert.match(files[LIB], /impl pallet_kitties::Config/);
  });

  it('may be called Test, as its mock is', async () => {
    const files = await filesOf(BARE, { name: 'test' });
    assert.match(files['pallets/test/src/mock.rs'], /pub enum Test \{[^}]*TestPallet: pallet_test/);
    assert.match(files[LIB], / Test: pallet_test/);
  });
});
