import assert from 'node:assert/strict';
import { at, AUCTION, bid, fail, marksOf, OPEN, twist, unpacked } from '../support/auction';
import { useChains } from '../support/chains';
import { scratchFile } from '../support/files';

const inner = ({ call, args }) => ({ call, args });

/** A call, its error, and the marks of the line that raises that and of its callers. */
const CASES = [
  ['the first of three ensure!s of one error', bid(20, 'Alice'), 'Auction.BadBid', 'own lot'],
  ['the second of them', bid(5), 'Auction.BadBid', 'too low'],
  ['the third of them', bid(21), 'Auction.BadBid', 'uneven'],
  ['an ok_or', bid(20, 'Bob', 2), 'Auction.NoLot', 'no lot'],
  [
    "the first ? on another pallet's error",
    bid(5_500_000),
    'Token.FundsUnavailable',
    'first transfer',
    'pay',
  ],
  ['the second of them', bid(2_000_000), 'Token.FundsUnavailable', 'second transfer', 'pay'],
  ['an origin check', { ...inner(OPEN), origin: 'Root' }, 'BadOrigin', 'origin'],
  ['a generic helper in another file', fail(0, 6), 'Auction.TooHigh', 'generic', 'calls generic'],
  ["a helper that returns the pallet's own error type", fail(1, 3), 'Auction.Refused', 'odd', 'calls halved'],
  ['the first use of a macro', fail(2, 1), 'Auction.Refused', 'first macro'],
  ['its second use', fail(2, 2), 'Auction.Refused', 'second macro'],
  ['an ensure! around a helper that returns', fail(3, 8), 'Auction.Refused', 'unlucky'],
  ['a closure that the SDK calls', fail(4, 5), 'Auction.TooHigh', 'closure', at('closure').line - 2],
  ['an error that was handled before', fail(5, 9), 'Auction.TooHigh', 'after handled'],
  ['an error that is returned later', fail(6, 6), 'Auction.TooHigh', 'generic', 'put off'],
  ['an error that replaces another', fail(7, 6), 'Auction.Refused', 'replaced'],
  ['the end of a chain of methods', fail(8, 4_000_000_000), 'Arithmetic.Overflow', 'chain'],
  ['a #[transactional] function', fail(9, 5), 'Auction.TooHigh', 'layer', 'calls layer'],
  ['a loop, whose values are dropped on the way out', fail(10, 5), 'Auction.TooHigh', 'in loop'],
  ['a panic', fail(11, 3), 'Panic', 'panic'],
];

/** The same, for errors that take a longer way. */
const TWISTS = [
  [
    "another pallet's error, after a line that names one of the same name",
    0,
    'Balances.InsufficientBalance',
    'reserve',
  ],
  ['a method before a closure that names the error too', 1, 'Auction.TooHigh', 'first of two'],
  ['the one of two failed results that is returned', 2, 'Auction.TooHigh', 'generic', 'kept first'],
  ['a result that is returned after one that succeeded', 3, 'Arithmetic.Underflow', 'short'],
  ['an error in an event, after a rollback that was handled', 4, 'Auction.TooHigh', 'generic', 'told'],
  ['a with_transaction', 5, 'Auction.TooHigh', 'generic', 'in transaction', at('in transaction').line - 1],
  ["an error that is raised anew in the place of a helper's", 6, 'Auction.TooHigh', 'raised anew'],
  ['a function that returns a constant', 7, 'Auction.Refused', 'constant', 'calls constant'],
  ['a function without locals', 8, 'Auction.TooHigh', 'generic', 'forward', 'calls forward'],
];

/** The optimiser leaves no code of the lines that raise these, which is why a Problem warns of such a build. */
const MERGED = [1, 4, 7];

for (const build of ['debug', 'optimised']) {
  describe(`the line of a failure, in the ${build} build`, () => {
    const chains = useChains();
    let chain;
    before(async () => {
      chain = await chains.started(AUCTION[build]);
      await chain.submit(OPEN);
    });
    const found = ({ errors }) => errors.map(({ name, stack }) => [name, ...marksOf(stack)]);

    for (const [title, request, ...expected] of CASES)
      it(`is that of ${title}`, async () => assert.deepEqual(found(await chain.submit(request)), [expected]));

    for (const [title, way, ...expected] of TWISTS.filter(
      ([, each]) => build === 'debug' || !MERGED.includes(each),
    ))
      it(`is that of ${title}`, async () =>
        assert.deepEqual(found(await chain.preview(twist(way))), [[...expected, 'twist']]));

    it('is in a recursion without end', async () => {
      const [[name, ...marks]] = found(await chain.preview(twist(9)));
      assert.deepEqual([name, ...new Set(marks.slice(0, 40))], ['Panic', 'deeper']);
    });

    it('is a file on this machine, with the name of its function, in a preview too', async () => {
      const [{ stack }] = (await chain.preview(bid(5_500_000))).errors;
      assert.deepEqual(stack.slice(0, 2), [
        { function: 'pallet_auction::pallet::Pallet::pay', ...at('first transfer') },
        { function: 'pallet_auction::pallet::Pallet::bid', ...at('pay') },
      ]);
    });

    it('is found for each call in a batch, and through a proxy, sudo and a chosen origin', async () => {
      const batch = (name, ...calls) => ({
        call: `Utility.${name}`,
        args: { calls: calls.map(inner) },
        signer: 'Bob',
      });
      const BAD = 'Auction.BadBid';
      const forced = await chain.submit(
        batch('force_batch', bid(21), fail(5, 6), bid(5), batch('batch_all', bid(23))),
      );
      assert.deepEqual(found(forced), [
        [BAD, 'uneven'],
        [BAD, 'too low'],
        [BAD, 'uneven'],
      ]);
      assert.ok(forced.errors[0].stack.some((place) => place.function.startsWith('pallet_utility::')));
      assert.deepEqual(found(await chain.submit(batch('batch_all', batch('batch', bid(21)), bid(5)))), [
        [BAD, 'too low'],
      ]);

      await chain.submit({
        call: 'Proxy.add_proxy',
        args: { delegate: 'Alice', proxy_type: null, delay: 0 },
        signer: 'Bob',
      });
      for (const request of [
        {
          call: 'Proxy.proxy',
          args: { real: 'Bob', force_proxy_type: null, call: inner(bid(21)) },
          signer: 'Alice',
        },
        { call: 'Sudo.sudo_as', args: { who: 'Bob', call: inner(bid(21)) }, signer: 'Alice' },
        { ...inner(bid(21)), origin: { system: { Signed: 'Bob' } } },
      ])
        assert.deepEqual(found(await chain.submit(request)), [[BAD, 'uneven']], request.call);
    });

    it("is not the user's where the SDK fails by itself, even after the user's code has run", async () => {
      const transfer = { call: 'Balances.transfer_allow_death', args: { dest: 'Bob', value: 1_500_000 } };
      const outcome = await chain.submit({
        call: 'Utility.batch_all',
        args: { calls: [inner(fail(5, 6)), transfer] },
        signer: 'Alice',
      });
      assert.deepEqual(found(outcome), [['Token.FundsUnavailable']]);
    });

    it('is found for a scheduled call', async () => {
      const { block } = await chain.submit({
        call: 'Scheduler.schedule_after',
        args: { after: 0, maybe_periodic: null, priority: 0, call: inner(fail(2, 2)) },
        signer: 'Alice',
        sudo: true,
      });
      await chain.advance({ blocks: 1 });
      const { steps } = await chain.trace({ block: block + 1 });
      const fails = steps.filter(({ kind }) => kind === 'fail');
      assert.deepEqual(
        fails.map(({ name, stack }) => [name, ...marksOf(stack)]),
        [['Auction.Refused', 'second macro']],
      );
    });

    it("is found for a panic in a block's first and last hooks", async () => {
      for (const [place, mark] of [
        [0, 'doomed start'],
        [1, 'doomed end'],
      ]) {
        const next = chain.running.connection.head.number + 1;
        await chain.setStorage({ storage: 'Auction.Doom', value: [0, 0].with(place, next) });
        assert.deepEqual(found(await chain.submit(OPEN)), [['Panic', mark]]);
      }
      await chain.setStorage({ storage: 'Auction.Doom', remove: true });
    });
  });
}

describe('the line of a failure, in the debug build without its source', () => {
  const chains = useChains();

  it('is the same, wherever the text has no say', async () => {
    const sourcePlaces = async () => ({ folders: [], crates: [], sourceMap: {} });
    const chain = await chains.started(scratchFile('a.wasm', unpacked(AUCTION.debug)), { sourcePlaces });
    await chain.submit(OPEN);
    for (const [title, request, name, ...marks] of CASES) {
      const [{ name: actual, stack }] = (await chain.preview(request)).errors;
      assert.match(stack[0].file, /^\/build\/test\/runtimes\/auction\/pallet\/src\//);
      // Only the text tells which line of a statement names the error, and that `return result` makes none.
      const expected =
        { chain: [at('chain').line - 3], 'put off': [at('put off').line + 2] }[marks.at(-1)] ?? marks;
      assert.deepEqual([actual, ...marksOf(stack)], [name, ...expected], title);
    }
  });
});
