import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { failureSites, SourceIndex } from '../../src/rust';
import { ROOT, scratch } from '../support/files';

const lineOf = ({ file, line }) => readFileSync(file, 'utf8').split('\n')[line].trim();
const marked = (text) => text.split('\n').flatMap((line) => (line.endsWith('// here') ? [line.trim()] : []));

const pallet = (calls, rest = '') => `#[frame_support::pallet]
pub mod pallet {
#[pallet::pallet]
pub struct Pallet<T>(_);
#[pallet::storage]
pub type Stock<T> = StorageValue<_, u32>;
#[pallet::error]
pub enum Error<T> { Short, Locked }
#[pallet::call]
impl<T: Config> Pallet<T> {
${calls}
}
${rest}
}`;
const buy = (body) => `pub fn buy(origin: OriginFor<T>) -> DispatchResult {\n${body}\n}`;
const helpers = (text) => `impl<T: Config> Pallet<T> {\n${text}\n}`;

const SHORT = 'ensure!(free >= value, Error::<T>::Short);';
const BANK = pallet(
  `pub fn send(origin: OriginFor<T>) -> DispatchResult {
    T::Hook::sent()?;
    Self::take(value)
  }`,
  `impl<T: Config> Currency for Pallet<T> {
    fn reserve(value: u32) -> DispatchResult { Self::take(value) }
    fn withdraw(value: u32) -> DispatchResult { Self::reserve(value) }
    fn lock(value: u32) -> DispatchResult { Err(Error::<T>::Locked.into()) }
    fn take(value: u32) -> DispatchResult {
      ${SHORT}
      Ok(())
    }
  }`,
);
const METADATA = {
  pallets: [
    { name: 'Shop', path: ['pallet_shop', 'pallet'] },
    { name: 'Bank', path: ['pallet_bank', 'pallet'] },
    { name: 'Vault', path: ['pallet_vault', 'pallet'] },
  ],
};

describe('The line of a failure, from the source alone', () => {
  const home = process.env.CARGO_HOME;
  before(() => {
    process.env.CARGO_HOME = scratch({
      'registry/src/index/pallet-bank-1.0.0/Cargo.toml': '[package]\nname = "pallet-bank"',
      'registry/src/index/pallet-bank-1.0.0/src/lib.rs': BANK,
    });
  });
  after(() => (home === undefined ? delete process.env.CARGO_HOME : (process.env.CARGO_HOME = home)));

  /** The shop is in the workspace. The bank is downloaded, unless `files` hold it, and the vault has no source. */
  async function find(shop, name, { run, files = {}, call = 'Shop.buy', metadata = METADATA } = {}) {
    const folder = scratch({
      'Cargo.lock': '[[package]]\nname = "pallet-bank"\nversion = "1.0.0"',
      'shop/Cargo.toml': '[package]\nname = "pallet-shop"',
      'shop/src/lib.rs': shop,
      ...files,
    });
    const kind = /^(Shop|Bank|Vault|System)\./.test(name) ? 'module' : 'dispatch';
    const index = new SourceIndex([folder], { grammarFolder: join(ROOT, 'dist') });
    const sites = await failureSites(index, metadata, { kind, name, call: call ?? undefined }, run);
    return { places: sites.isApproximate ? [] : sites.places.map(lineOf), deeper: sites.deeper.map(lineOf) };
  }

  /** The places must be the lines that end in `// here`. */
  async function check(shop, name = 'Token.FundsUnavailable', options = {}) {
    const { places, deeper } = await find(shop, name, options);
    assert.deepEqual(places.toSorted(), marked(shop).toSorted());
    return deeper;
  }

  describe('that comes from outside the pallet', () => {
    it('is a call out, however that is spelt', () =>
      check(
        pallet(
          buy(`let who = ensure_signed(origin)?;
          T::Currency::transfer(a)?; // here
          <T as Config>::Currency::reserve(a)?; // here
          <T::Currency as Mutate<_>>::transfer(a)?; // here
          <<T as Config<I>>::Assets as fungibles::Mutate<Id<T>>>::burn_from(a)?; // here
          CurrencyOf::<T>::transfer(a)?; // here
          pallet_bank::Pallet::<T>::pay(a)?; // here
          <pallet_bank::Pallet<T>>::pay(a)?; // here
          settle::<T>(a)?; // here
          call.dispatch(origin).map_err(|e| e.error)?; // here
          T::Assets::transfer( // here
            a,
            T::Price::get(),
          )
          .map(|_| ())?;
          Stock::<T>::try_append(a)?;
          Ok(())`),
          helpers('fn pay(a: u32) -> DispatchResult { T::Currency::withdraw(a) }'),
        ),
      ));

    it('is a call whose error is passed on', () =>
      check(
        pallet(
          buy(`if a { return T::Currency::transfer(1); } // here
          let kept = T::Currency::transfer(2); // here
          log(a);
          kept?;
          T::Currency::transfer(3).map_err(Into::into)?; // here
          T::Currency::transfer(4).map_err(|e| { log::warn!("{}", e); e })?; // here
          if let Err(e) = T::Currency::transfer(5) { return Err(e.into()); } // here
          match T::Currency::transfer(6) { Ok(_) => {}, Err(e) => fail!(e) } // here
          T::Currency::can_withdraw(7).into_result(true)?; // here
          if a { result = T::Currency::transfer(8); } // here
          result?;
          match a {
            0 => T::Currency::transfer(9), // here
            1 => { T::Currency::transfer(10) } // here
            _ => if b {
              T::Currency::transfer(11) // here
            } else {
              Self::pay()
            },
          }`),
          helpers(`fn pay() -> DispatchResult {
            T::Currency::transfer(12) // here
          }
          fn unused() -> DispatchResult { T::Currency::transfer(13) }`),
        ),
      ));

    it('is no call whose error is dropped, tested or replaced', () =>
      check(
        pallet(
          buy(`let _ = T::Currency::transfer(1);
          let res = T::Currency::transfer(2);
          debug_assert!(res.is_ok());
          let res = T::Currency::transfer(3); // here
          res?;
          ensure!(T::Currency::transfer(4).is_ok(), Error::<T>::Short);
          T::Currency::transfer(5).map_err(|_| Error::<T>::Short)?;
          T::Currency::transfer(6).map_err(|e| { log::warn!("{}", e); Error::<T>::Short })?;
          T::Currency::transfer(7).ok().ok_or(Error::<T>::Short)?;
          if let Err(e) = T::Currency::transfer(8) { Self::deposit_event(Event::Failed { e }); }
          match T::Currency::transfer(9) { Ok(_) => {}, Err(_) => return Err(other.into()) }
          if a { T::Currency::unreserve(10) } else { T::Currency::slash(11) };
          let _ = Self::pay();
          Ok(Some(T::WeightInfo::buy()).into())`),
          helpers('fn pay() -> DispatchResult { T::Currency::transfer(12)?; Ok(()) }'),
        ),
      ));

    it("is in a closure only if the closure's result is passed on", () =>
      check(
        pallet(
          buy(`Stock::<T>::try_mutate(|stock| -> DispatchResult {
            T::Currency::transfer(1)?; // here
            Ok(())
          })?;
          let _ = with_storage_layer(|| {
            T::Currency::transfer(2)?;
            Ok(())
          });
          all.iter().try_for_each(|who| T::Currency::transfer(3))?; // here
          all.iter().try_for_each(T::Currency::touch)?; // here
          let pay = |who| T::Currency::transfer(4); // here
          pay(a)?;
          with_transaction(|| {
            let result = T::Currency::transfer(5); // here
            TransactionOutcome::Commit(result)
          })`),
        ),
      ));

    it('is kept where its result goes through too many variables to follow', () =>
      check(pallet(buy(`x = T::Currency::transfer(a); // here\n${'x = x;\n'.repeat(300)}Ok(())`))));

    it('is only a line that can give this error', async () => {
      const lines = [
        'T::Admin::ensure_origin(origin)?;',
        'let to = T::Lookup::lookup(to)?;',
        'let sum = a.checked_add(b).ok_or(ArithmeticError::Overflow)?;',
        'let sum = a.ensure_add(b)?;',
        'frame_system::Pallet::<T>::inc_consumers(&who)?;',
        'T::Scheduler::schedule(a)?;',
        'T::Currency::transfer(a)',
      ];
      for (const [name, expected] of Object.entries({
        BadOrigin: [0],
        CannotLookup: [1],
        'Arithmetic.Overflow': [2, 3, 5, 6],
        NoProviders: [4, 5, 6],
        'Token.Frozen': [6],
        'Vault.Full': [5, 6],
        'System.CallFiltered': [],
        'Shop.Short': [],
      })) {
        const { places } = await find(pallet(buy(lines.join('\n'))), name);
        assert.deepEqual(
          places,
          expected.map((at) => lines[at]),
          name,
        );
      }
    });

    const SHOP = pallet(
      buy(`ensure!(a, crate::Error::<T>::Short);
      ensure!(b, pallet_bank::Error::<T>::Short); // here
      T::Currency::lock(a)?;
      T::Hook::bought(a)?;
      pallet_vault::Pallet::<T>::reserve(a)?;
      CurrencyOf::<T>::reserve(a)?; // here
      Ok(())`),
    );

    it("is the call that leads to a downloaded pallet's raising line, which is given too", async () =>
      assert.deepEqual(await check(SHOP, 'Bank.Short'), [SHORT]));

    it('is the raising line itself where that is in the workspace', async () => {
      const files = { 'bank/Cargo.toml': '[package]\nname = "pallet-bank"', 'bank/src/lib.rs': BANK };
      assert.deepEqual(await find(SHOP, 'Bank.Short', { files }), {
        places: [marked(SHOP)[0], SHORT],
        deeper: [],
      });
      await check(pallet(buy('T::Hook::bought(a) // here')), 'Bank.Short', { files });
    });

    it('is found in another pallet of the same crate', async () => {
      const files = {
        'shop/src/till.rs': pallet(buy('ensure!(a, Error::<T>::Short);\nT::Currency::reserve(a)')),
        'shop/src/safe.rs': BANK,
      };
      const metadata = {
        pallets: [
          { name: 'Shop', path: ['pallet_shop', 'till', 'pallet'] },
          { name: 'Bank', path: ['pallet_shop', 'safe', 'pallet'] },
        ],
      };
      assert.deepEqual((await find('', 'Bank.Short', { files, metadata })).places, [SHORT]);
    });

    it("may be a trait's default method, which the other pallet's source lacks", () =>
      check(pallet(buy('T::Currency::reserve(a)?; // here\nT::Currency::hold(a) // here')), 'Bank.Short'));

    it('is never a call out of a downloaded pallet', async () => {
      const options = { call: 'Bank.send' };
      assert.deepEqual(await find(SHOP, 'Token.Frozen', options), { places: [], deeper: [] });
      assert.deepEqual(await find(SHOP, 'Bank.Short', options), { places: [SHORT], deeper: [] });
    });
  });

  describe('with the functions that ran', () => {
    const own = (name) => `pallet_shop::pallet::Pallet::${name}`;
    const bank = (name) => `pallet_bank::impl_currency::Pallet::${name}`;
    const numbers = async (shop, name, ran, idle, call = undefined) =>
      (await find(shop, name, { run: { ran, idle }, call })).places.map((line) => Number(/\d+/.exec(line)));
    const HELPERS = helpers(`fn pay() -> DispatchResult {
        ensure!(2, Error::<T>::Short);
        Self::book()
      }
      fn book() -> DispatchResult {
        ensure!(3, Error::<T>::Short);
        T::Currency::transfer(5)
      }`);
    const shopWith = (call, rest = '') =>
      pallet(
        buy(`ensure!(1, Error::<T>::Short);\n${call}\nensure!(4, Error::<T>::Short);\nOk(())`),
        HELPERS + rest,
      );
    const [ALWAYS, MAYBE] = [shopWith('Self::pay()?;'), shopWith('if a { Self::pay()?; }')];

    it('is not in an idle function, nor in one that only it leads to', async () => {
      assert.deepEqual(await numbers(MAYBE, 'Shop.Short', [], []), [1, 4, 2, 3]);
      assert.deepEqual(await numbers(MAYBE, 'Shop.Short', [], [own('pay')]), [1, 4]);
      assert.deepEqual(await numbers(MAYBE, 'Shop.Short', [own('pay')], [own('pay')]), [1, 4, 2, 3]);
    });

    it('is not past a sure call of an idle function', async () => {
      assert.deepEqual(await numbers(ALWAYS, 'Shop.Short', [], [own('pay')]), [1]);
      assert.deepEqual(
        await numbers(shopWith('let b = a && Self::pay()?;'), 'Shop.Short', [], [own('pay')]),
        [1, 4],
      );
    });

    it('is not before the call of a function that started later', async () => {
      assert.deepEqual(await numbers(ALWAYS, 'Shop.Short', [own('pay'), own('book')], []), [1, 4, 3]);
      assert.deepEqual(await numbers(ALWAYS, 'Shop.Short', [own('book'), own('pay')], []), [1, 4, 2, 3]);
      const loop = shopWith('for a in all { Self::pay()?; }');
      assert.deepEqual(await numbers(loop, 'Shop.Short', [own('buy'), own('pay')], []), [1, 4, 2, 3]);
    });

    it('takes no function for idle because of its namesake', async () => {
      const twice = shopWith('Self::pay()?;', 'impl<T> Pay for Pallet<T> { fn pay() {} }');
      assert.deepEqual(await numbers(twice, 'Shop.Short', [], [own('pay')]), [1, 4, 2, 3]);
      const others = [bank('pay'), 'pallet_shop::Order::pay', 'pallet_shop::pay'];
      assert.deepEqual(await numbers(ALWAYS, 'Shop.Short', [], others), [1, 4, 2, 3]);
    });

    it('keeps its places where the run would leave none', async () =>
      assert.deepEqual(await numbers(ALWAYS, 'Token.Frozen', [], [own('pay')]), [5]));

    it('is the call out that started last, or one that was inlined', async () => {
      const shop = pallet(
        buy('T::Currency::withdraw(1)?;\nT::Currency::reserve(2)?;\nT::Currency::transfer(3)'),
      );
      const transfer = 'frame_support::traits::tokens::fungible::regular::Mutate::transfer';
      const ran = [bank('withdraw'), bank('reserve')];
      assert.deepEqual(await numbers(shop, 'Token.Frozen', ran, [transfer]), [2]);
      assert.deepEqual(await numbers(shop, 'Token.Frozen', [...ran, transfer], []), [3]);
      assert.deepEqual(await numbers(shop, 'Token.Frozen', ran, ['pallet_vault::Pallet::transfer']), [2, 3]);
      // The bank's source shows that its `withdraw` calls its `reserve`.
      assert.deepEqual(await numbers(shop, 'Bank.Short', ran, [transfer]), [2, 1]);
    });

    it('is found with no call', async () => {
      assert.deepEqual(await numbers(ALWAYS, 'Shop.Short', [], [own('buy'), own('book')], null), [2]);
      assert.deepEqual(await numbers(ALWAYS, 'Token.Frozen', [own('pay')], [], null), [5]);
      const shop = pallet(
        buy('T::Currency::withdraw(1)'),
        helpers(`fn renew() -> DispatchResult {
          T::Currency::reserve(2) // here
        }
        fn on_initialize() -> Weight { T::WeightInfo::renew() }`),
      );
      const run = { ran: [own('on_initialize'), own('renew')], idle: [] };
      assert.deepEqual(await check(shop, 'Bank.Short', { run, call: null }), [SHORT]);
      await check(shop, 'Token.Frozen', { run, call: null });
      assert.deepEqual((await find(shop, 'Bank.Short', { run: { ran: [], idle: [] }, call: null })).places, [
        SHORT,
      ]);
    });
  });
});
