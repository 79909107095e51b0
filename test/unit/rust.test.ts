import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { findErrors, nameErrors } from '../../src/errors';
import {
  disagreements,
  failureSites,
  findArtifacts,
  raiseSites,
  sourceCatalog,
  SourceIndex,
} from '../../src/rust';
import { errorsOf, send, useChains } from '../support/chains';
import { ROOT, savedForms, scratch, skip, WASM } from '../support/files';

const indexOf = (folder) => new SourceIndex([folder], { grammarFolder: join(ROOT, 'dist') });
const lineOf = ({ file, line }) => readFileSync(file, 'utf8').split('\n')[line].trim();

async function namesIn(index, text, isMock = false) {
  const runtime = (await index.runtimes()).find((each) => each.isMock === isMock);
  return nameErrors(findErrors(text), await sourceCatalog(index, runtime, () => true));
}

const OLD_WORKSPACE = {
  'Cargo.toml':
    '[workspace]\nmembers = ["node-runtime", "kitties"]\n[workspace.dependencies]\ncats = { package = "pallet-kitties", path = "kitties" }',
  'node-runtime/Cargo.toml': '[package]\nname = "node-runtime"\n[dependencies]\ncats.workspace = true',
  'node-runtime/src/lib.rs': `use cats as felines;
construct_runtime!(
  pub enum Runtime where Block = Block, NodeBlock = opaque::Block, UncheckedExtrinsic = UncheckedExtrinsic {
    System: frame_system::{Module, Call, Config, Storage, Event<T>},
    // Not: a pallet = 9,
    Kitties: cats::{Module, Call, Storage, Event<T>},
    Tigers: felines::<Instance2>::{Module, Call} = 7,
    Lions: cats::<Instance3>,
  }
);`,
  'kitties/Cargo.toml': '[package]\nname = "pallet-kitties"',
  'kitties/src/lib.rs': `mod rules;
#[cfg(test)]
mod checks;
decl_storage! {
  trait Store for Module<T: Config> as KittyStore {
    /// Owners.
    pub Owners get(fn owner): map hasher(blake2_128_concat) u32 => Option<T::AccountId>;
    Count: u32 = 5;
  }
  add_extra_genesis { config(start): u32; }
}
decl_event!(pub enum Event<T> where AccountId = <T as Config>::AccountId { Born(AccountId, u32), Sold(u32) });
decl_error! {
  pub enum Error for Module<T: Config> {
    /// Nobody has it.
    Unknown,
    NotOwner,
  }
}
decl_module! {
  pub struct Module<T: Config> for enum Call where origin: T::Origin {
    type Error = Error<T>;
    fn deposit_event() = default;
    #[weight = 10_000]
    pub fn sell(origin, id: u32) -> DispatchResult {
      let who = ensure_signed(origin)?;
      // Error::<T>::NotOwner in a comment
      log("Error::<T>::NotOwner in a string");
      rules::owned_by::<T>(id, &who)?;
      T::Currency::burn(&who)?;
      if last == Error::<T>::NotOwner.into() { retry() }
      match result { Err(Error::<T>::NotOwner) => {}, _ => {} }
      Ok(())
    }
    #[weight = 0]
    fn burn(origin, id: u32) {
      T::ForceOrigin::ensure_origin(origin)?;
      if id == 0 { fail!(<Error<T>>::NotOwner); }
    }
  }
}
#[cfg(feature = "runtime-benchmarks")]
mod bench { fn worst() { Err(Error::<T>::NotOwner) } }`,
  'kitties/src/rules.rs': `pub fn owned_by<T: Config>(id: u32, who: &T::AccountId) -> DispatchResult {
  let owner = Owners::<T>::get(id).ok_or_else(|| Error::<T>::Unknown)?;
  ensure!(&owner == who, crate::Error::<T>::NotOwner);
  ensure!(id < 9, Error::<T, I>::NotOwner);
  Ok(())
}`,
  'kitties/src/checks.rs': 'fn owned_by() { Err(Error::<Test>::NotOwner) }',
  'kitties/target/debug/build.rs': 'fn owned_by() { Err(Error::<T>::NotOwner) }',
};

describe('Rust source', () => {
  const chains = useChains();

  describe("of the sandbox's runtime", () => {
    const index = indexOf(join(ROOT, 'runtime'));
    let chain;
    before(async () => (chain = await chains.sandbox()));
    const sitesOf = async (...args) =>
      failureSites(index, chain.metadata, (await send(chain, ...args)).errors[0]);

    it('names an index with no chain, and by the mock in its tests', async () => {
      const [real] = await namesIn(index, '{"Module":{"index":8,"error":1}}');
      assert.deepEqual(
        [real.name, real.docs],
        ['Erc20.InsufficientFunds', 'The account holds fewer tokens than the transfer needs.'],
      );
      assert.equal(
        (await namesIn(index, '{"Module":{"index":1,"error":2}}', true))[0].name,
        'Erc20.InsufficientApprovedFunds',
      );
    });

    it('follows a helper, and the inner call of a batch', async () => {
      const { places, declaration, call } = await sitesOf('Utility.batch', {
        calls: [{ call: 'Erc20.transfer', args: { to: 'Bob', value: 1 } }],
      });
      assert.deepEqual(places.map(lineOf), [
        'let left = BalanceOf::<T>::get(&from).checked_sub(value).ok_or(Error::<T>::InsufficientFunds)?;',
      ]);
      assert.equal(lineOf(declaration), 'InsufficientFunds,');
      assert.match(lineOf(call), /^pub fn transfer\(/);
    });

    it("puts BadOrigin on the call's own origin check", async () => {
      const { places, call } = await sitesOf('Erc20.approve', { spender: 'Bob', value: 1 }, 'Alice', true);
      assert.deepEqual(
        places.map((place) => [lineOf(place), place.line]),
        [['let owner = ensure_signed(origin)?;', call.line + 1]],
      );
    });

    it("resolves every error of the SDK's treasury, tips and recovery to its declaration", async function () {
      const pallets = chain.metadata.pallets.filter(({ name }) => /^(Treasury|Tips|Recovery)$/.test(name));
      for (const pallet of pallets) {
        const located = await index.locate(pallet);
        if (!located)
          skip(this, `Cargo has not downloaded the SDK's pallets. Run "cargo fetch" in runtime/.`);
        for (const { name } of pallet.errors)
          assert.equal(lineOf(located.pallet.errors.find((each) => each.name === name).place), `${name},`);
        assert.deepEqual(disagreements(located.pallet, pallet), []);
        assert.deepEqual(
          located.pallet.storage.map(({ name }) => name),
          pallet.storage.map(({ name }) => name),
        );
      }
      const { places } = await sitesOf('Treasury.payout', { index: 4 });
      assert.deepEqual(places.map(lineOf), [
        'let mut spend = Spends::<T, I>::get(index).ok_or(Error::<T, I>::InvalidIndex)?;',
      ]);
      const foreign = await sitesOf('Tips.report_awesome', { reason: 'x'.repeat(301), who: 'Bob' });
      assert.match(
        readFileSync(foreign.places[0].file, 'utf8').split('\n')[foreign.places[0].line],
        /ReasonTooBig/,
      );
    });
  });

  describe('of a runtime inside a macro, with instances and a #[cfg]', () => {
    const index = indexOf(join(ROOT, 'test/runtimes/shapes'));
    let chain;
    before(async () => (chain = await chains.sandbox(WASM.shapes)));
    const linesOf = async (...args) =>
      (await failureSites(index, chain.metadata, (await send(chain, ...args)).errors[0])).places.map(lineOf);

    it('names indices, and gives both candidates where a #[cfg] decides', async () => {
      const names = await namesIn(
        index,
        '{index:9,error:40} {index:42,error:0} {index:42,error:1} {index:1,error:0}',
      );
      assert.deepEqual(
        names.map(({ name }) => name),
        [
          'SpareShapes.Far',
          'Token.AlreadyInitialized',
          'Token.Paused or Token.InsufficientFunds',
          'ParachainSystem.#0',
        ],
      );
      assert.match(
        names[2].docs,
        /Paused with feature = "upgraded".*InsufficientFunds without feature = "upgraded"/s,
      );
    });

    it('marks only the line of the call that failed', async () => {
      assert.deepEqual(await linesOf('Token.transfer', { to: 'Bob', value: 1 }), [
        'ensure!(BalanceOf::<T>::get(&from) >= value, Error::<T>::InsufficientFunds);',
      ]);
      await send(chain, 'Token.approve', { spender: 'Bob', value: 5 });
      assert.deepEqual(await linesOf('Token.transfer_from', { owner: 'Alice', to: 'Bob', value: 1 }, 'Bob'), [
        'return Err(<Error<T>>::InsufficientFunds.into());',
      ]);
    });

    it('finds the line of an arithmetic error, of a custom refusal and of a panic', async () => {
      assert.deepEqual(await linesOf('SpareShapes.fail', { way: 4 }), [
        '4 => ArithmeticError::Overflow.into(),',
      ]);
      assert.deepEqual(await linesOf('Shapes.ping', { value: 0 }, null), [
        'Call::ping { value: 0 } => InvalidTransaction::Custom(3).into(),',
      ]);
      assert.deepEqual(await linesOf('Shapes.fail', { way: 9 }), ['_ => panic!("way {way} is not known"),']);
      assert.deepEqual(errorsOf(await send(chain, 'Shapes.fail', { way: 3 })), ['Shapes.Far']);
    });

    it('tells where the source and the chain disagree, and keeps up with an edit', async () => {
      const original = readFileSync(join(ROOT, 'test/runtimes/shapes/src/erc20.rs'), 'utf8');
      const folder = scratch({
        'Cargo.toml': '[package]\nname = "shapes-runtime"',
        'src/erc20.rs': original,
      });
      const copy = indexOf(folder);
      const token = chain.metadata.pallets.find(({ name }) => name === 'Token');
      const texts = async () =>
        disagreements((await copy.locate(token)).pallet, token).map(({ text }) => text);
      assert.deepEqual(await texts(), []);
      writeFileSync(
        join(folder, 'src/erc20.rs'),
        original
          .replace('fn approve', 'fn allow')
          .replace('AlreadyInitialized,', 'Frozen, AlreadyInitialized,'),
      );
      copy.changed(join(folder, 'src/erc20.rs'));
      const found = (await texts()).join('\n');
      for (const part of [
        'has no call allow',
        'has the call approve, which the source lacks',
        'has no error Frozen',
        'InsufficientFunds at another index, 1',
      ])
        assert.ok(found.includes(part), part);
    });
  });

  describe('of a decl_* pallet behind a renamed crate', () => {
    const metadata = { pallets: [{ name: 'Kitties', path: ['pallet_unheard_of'] }] };
    const failure = (name, call) => ({ kind: name.includes('.') ? 'module' : 'dispatch', name, call });
    let index;
    before(() => (index = indexOf(scratch(OLD_WORKSPACE))));

    it('counts implicit indices on from explicit ones', async () => {
      const names = await namesIn(
        index,
        '{index:1,error:0} {index:7,error:1} {index:8,error:1} {"index":"0x0101"}',
      );
      assert.deepEqual(
        names.map(({ name }) => name),
        ['Kitties.Unknown', 'Tigers.NotOwner', 'Lions.NotOwner', 'Kitties.Sold'],
      );
      const { pallet } = await index.locate(metadata.pallets[0]);
      assert.deepEqual(
        [pallet.calls, pallet.storage].map((members) => members.map(({ name }) => name)),
        [
          ['sell', 'burn'],
          ['Owners', 'Count'],
        ],
      );
    });

    it('follows a helper into another file, and passes over comments, strings, patterns, tests and benchmarks', async () => {
      const { places } = await failureSites(index, metadata, failure('Kitties.NotOwner', 'Kitties.sell'));
      assert.deepEqual(
        places.map(({ file, line }) => `${basename(file)}:${line + 1}`),
        ['rules.rs:3', 'rules.rs:4'],
      );
      assert.equal((await raiseSites(await index.locate(metadata.pallets[0]), 'NotOwner')).length, 3);
      assert.deepEqual(
        (await failureSites(index, metadata, failure('BadOrigin', 'Kitties.burn'))).places.map(lineOf),
        ['T::ForceOrigin::ensure_origin(origin)?;'],
      );
    });

    it('reads its files however they were saved', async () => {
      for (const form of Object.keys(savedForms(''))) {
        const saved = indexOf(
          scratch(
            Object.fromEntries(
              Object.entries(OLD_WORKSPACE).map(([name, text]) => [name, savedForms(text)[form]]),
            ),
          ),
        );
        assert.deepEqual(
          (await namesIn(saved, '{index:1,error:0}')).map(({ name, docs }) => [name, docs]),
          [['Kitties.Unknown', 'Nobody has it.']],
          form,
        );
      }
    });
  });

  it('joins the sections of a #[frame::pallet], and honours storage_prefix', async () => {
    const index = indexOf(
      scratch({
        'Cargo.toml': '[package]\nname = "pallet-split"',
        'src/lib.rs':
          '#[frame::pallet]\npub mod pallet {\n#[pallet::pallet]\npub struct Pallet<T>(_);\n#[pallet::storage]\n#[pallet::storage_prefix = "Old"]\npub type New<T> = StorageValue<_, BoundedVec<u8, ConstU32<{ 2 * 4 }>>>;\n}',
        'src/errors.rs':
          '#[pallet_section]\nmod errors {\n#[pallet::error]\npub enum Error<T> { r#Try, Pair(Foo<A, B>), Last }\n}',
      }),
    );
    const { pallet } = await index.locate({ name: 'Split', path: ['pallet_split', 'pallet'] });
    assert.deepEqual(
      [...pallet.storage, ...pallet.errors].map(({ name }) => name),
      ['Old', 'Try', 'Pair', 'Last'],
    );
  });

  it("finds a workspace's built runtimes and chain specs", async () => {
    const wbuild = 'target/release/wbuild/my-runtime/my_runtime';
    const wanted = [
      `${wbuild}.compact.compressed.wasm`,
      'specs/dev.json',
      'target/wasm32v1-none/release/plain.wasm',
    ];
    const padding = ' '.repeat(200_000);
    const folder = scratch({
      [`${wbuild}.wasm`]: '',
      [`${wbuild}.compact.wasm`]: '',
      [wanted[0]]: '',
      [wanted[1]]: `{"chainType": "Local"${padding}}`,
      [wanted[2]]: '',
      'data.json': `{${padding}}`,
    });
    assert.deepEqual(
      (await findArtifacts([folder])).map(({ file }) => file).sort(),
      wanted.map((name) => join(folder, name)).sort(),
    );
  });
});
