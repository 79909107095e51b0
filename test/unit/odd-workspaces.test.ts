import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SourceIndex } from '../../src/rust';
import { ROOT, scratch } from '../support/files';
import {
  addPallet,
  BARE,
  builtRuntime,
  changed,
  runtimeWith,
  SINGLE_CRATES,
} from '../support/pallet-workspaces';

const [LIB, MANIFEST] = ['runtime/src/lib.rs', 'runtime/Cargo.toml'];
const PALLET =
  '#[frame_support::pallet]\npub mod pallet {\n\t#[pallet::pallet]\n\tpub struct Pallet<T>(_);\n}\n';
const palletAt = (folder, name) => ({
  [`${folder}/Cargo.toml`]: `[package]\nname = "pallet-${name}"\n`,
  [`${folder}/src/lib.rs`]: PALLET,
});

describe('a new pallet, in a workspace with more in it', () => {
  it("is not put into a checkout of other people's pallets", async () => {
    const { touched } = await addPallet({
      ...changed(BARE, {
        'Cargo.toml': [']\nmembers', ']\nexclude = ["orml"]\nmembers'],
        [MANIFEST]: ['[dependencies]\n', '[dependencies]\npallet-a = { path = "../orml/a" }\n'],
      }),
      'orml/Cargo.toml': '[workspace]\nmembers = ["a"]\n',
      ...palletAt('orml/a', 'a'),
    });
    assert.ok(touched.includes('pallets/kitties/Cargo.toml'), touched.join());
  });

  it('has its Config in a file that is always compiled', async () => {
    const many = ['a', 'b', 'zoo', 'zoo']
      .map((name) => `impl pallet_${name}::Config for Runtime {}\n`)
      .join('');
    const { touched } = await addPallet({
      ...changed(SINGLE_CRATES, { [LIB]: ['mod apis;', '#[cfg(feature = "x")]\nmod extra;\nmod apis;'] }),
      'runtime/src/extra.rs': many,
      'runtime/src/lib copy.rs': many,
      'runtime/src/old.rs': 'impl pallet_a::Config for Runtime {\n',
    });
    assert.deepEqual(
      touched.filter((name) => name.startsWith('runtime/src/')),
      ['runtime/src/benchmarks.rs', 'runtime/src/configs/mod.rs', LIB],
    );
  });

  it('names FRAME as its source does, also where the workspace lacks or renames a crate', async () => {
    const { files } = await addPallet(
      changed(BARE, {
        'Cargo.lock': ['frame-benchmarking', 'other'],
        [MANIFEST]: [
          '[dependencies]\n',
          '[dependencies]\nsupport = { package = "frame-support", version = "41.0.0" }\n',
        ],
      }),
    );
    assert.match(
      files['pallets/kitties/Cargo.toml'],
      /^frame-benchmarking = \{ version = "41",.*\nframe-support = \{ version = "41.0.0",/m,
    );
  });

  it("is listed by a name that is in scope, and never among ORML's benchmarks", async () => {
    const list = 'runtime/src/benchmarks.rs';
    const tested = await addPallet({
      ...SINGLE_CRATES,
      'runtime/src/apis.rs':
        'fn list() {\n\tlist_benchmarks!(list, extra);\n}\nmod tests {\n\tuse super::*;\n}\n',
    });
    assert.match(tested.files[list], /\[pallet_kitties, crate::Kitties\]/);
    const orml = await addPallet(
      changed(SINGLE_CRATES, { [list]: ['\ndefine_', '\norml_benchmarking::define_'] }),
    );
    assert.deepEqual([orml.touched.includes(list), /in no list/.test(orml.notes.join())], [false, true]);
  });

  it('goes into the runtime, and not into another wasm beside it', async () => {
    const { touched } = await addPallet({
      ...changed(BARE, { 'Cargo.toml': ['"runtime"', '"runtime", "guest"'] }),
      ...builtRuntime('guest', 'guest', ''),
    });
    assert.deepEqual([touched.includes(LIB), touched.includes('guest/Cargo.toml')], [true, false]);
  });
});

describe("a pallet's source, in a workspace with more in it", () => {
  const ZOO = {
    'Cargo.toml': '[workspace]\nmembers = ["runtime"]\n',
    ...palletAt('pallets/zoo', 'zoo'),
    [MANIFEST]: '[package]\nname = "rt"\n[dependencies]\npallet-zoo = { path = "../pallets/zoo" }\n',
    [LIB]: runtimeWith('Zoo: pallet_zoo,'),
  };
  const released = {
    ...ZOO,
    ...builtRuntime('runtime', 'rt', ZOO[LIB]),
    [MANIFEST]: builtRuntime('runtime', 'rt', '')[MANIFEST].replace(
      '[dependencies]',
      '[dependencies]\npallet-zoo = "1"',
    ),
  };
  const { [LIB]: library, ...withoutLibrary } = ZOO;

  for (const [title, files, path = [], folder = 'pallets/zoo'] of [
    ['another wasm', { ...ZOO, ...builtRuntime('guest', 'guest', '') }],
    ["a stray file of the pallet's name", { ...ZOO, 'runtime/src/pallet_zoo.rs': '' }],
    [
      'an alias in a program',
      {
        ...withoutLibrary,
        'runtime/src/main.rs': `use pallet_zoo as zoo;\n${library.replace('pallet_zoo', 'zoo')}`,
      },
    ],
    [
      "a patch in Cargo's configuration",
      { ...released, '.cargo/config.toml': '[patch.crates-io]\npallet-zoo = { path = "pallets/zoo" }\n' },
    ],
    [
      'a replacement',
      changed(released, {
        'Cargo.toml': ['"]\n', '"]\n[replace]\n"pallet-zoo:1.0.0" = { path = "pallets/zoo" }\n'],
      }),
    ],
    [
      'a #[path]',
      { ...ZOO, [LIB]: '#[path = "p/thing.rs"]\nmod template;', 'runtime/src/p/thing.rs': PALLET },
      ['rt', 'template', 'pallet'],
      'runtime',
    ],
  ])
    it(`is found with ${title}`, async () => {
      const root = scratch(files);
      const index = new SourceIndex([root], { grammarFolder: join(ROOT, 'dist') });
      assert.equal((await index.locateOwn({ name: 'Zoo', path }))?.crate.folder, join(root, folder));
    });
});
