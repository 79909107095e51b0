import assert from 'node:assert/strict';
import { join } from 'node:path';
import { at, AUCTION, auctionWithNamesOnly, bid, fail, markOf, OPEN, twist } from '../support/auction';
import { ADDRESS, useChains, valueOf } from '../support/chains';
import { debugOn } from '../support/debugger';
import { ROOT, scenarioFile } from '../support/files';
import { needNode, startNode } from '../support/node';

const churn = (rounds, writes = 0) => ({ call: 'Auction.churn', args: { rounds, writes }, signer: 'Alice' });
const SHOW = { call: 'Auction.show', args: { name: '0x68656c6c6f' }, signer: 'Alice' };

describe('the debugger', () => {
  const chains = useChains();
  let chain;
  const sessions = [];
  const debug = async (configuration, prepare = undefined, on = chain) => {
    sessions.push(await debugOn(on, configuration, prepare));
    return sessions.at(-1);
  };
  const stoppedAt = (configuration, ...places) =>
    debug(configuration, (session) => session.breakAt(...places));
  /** The marks of the lines that these motions stop at. */
  const walk = async (session, ...commands) => {
    const marks = [];
    for (const command of commands) {
      const stop = await session.go(command);
      marks.push(stop && markOf(stop));
    }
    return marks;
  };
  before(async () => {
    chain = await chains.started(AUCTION.debug);
    await chain.submit(OPEN);
  });
  afterEach(() => Promise.all(sessions.splice(0).map((session) => session.end())));

  it('stops on the line of a failure with its locals, and changes nothing', async () => {
    const { head } = chain.running.connection;
    const session = await debug(bid(21));
    assert.deepEqual(
      [session.first.reason, session.first.text, markOf(session.first)],
      ['exception', 'Auction.BadBid', 'uneven'],
    );
    assert.equal((await session.ask('exceptionInfo', { threadId: 1 })).description, 'The bid breaks a rule.');
    const { origin, ...locals } = await session.values('Locals');
    assert.match(origin, /Signed\(Bob\)/);
    assert.deepEqual(locals, {
      lot: '1',
      amount: '21',
      who: 'Bob',
      found: 'Lot { seller: Alice, best: 10, bidder: None, is_open: true }',
    });
    assert.equal(await session.go('continue'), undefined);
    assert.deepEqual(session.output, [
      'INFO auction: a bid of 21',
      'The run ended with Auction.BadBid. The chain is as it was.',
    ]);
    assert.equal((await chain.running.connection.currentHead()).hash, head.hash);
    assert.equal((await debug({ ...bid(21), stopOnFailure: false })).first, undefined);
  });

  it("steps over, in and out within the workspace's code, and back", async () => {
    const session = await debug({ ...bid(20), stopOnEntry: true });
    assert.deepEqual([session.first.reason, markOf(session.first)], ['entry', 'bid']);
    assert.deepEqual(await walk(session, ...Array(8).fill('next')), [
      'no lot',
      'count',
      'log',
      'event',
      'own lot',
      'too low',
      'uneven',
      'pay',
    ]);
    assert.deepEqual(await walk(session, 'stepIn', 'next', 'stepIn'), [
      'fee',
      'first transfer',
      'second transfer',
    ]);
    assert.deepEqual(await walk(session, 'stepBack', 'stepBack', 'stepBack'), [
      'first transfer',
      'fee',
      'pay',
    ]);
    assert.deepEqual(await walk(session, 'stepIn', 'stepOut', 'next', 'stepBack', 'stepBack'), [
      'fee',
      'pay',
      'best',
      'pay',
      'uneven',
    ]);
    assert.deepEqual(await walk(session, 'next', 'next', 'stepOut'), ['pay', 'best', undefined]);
  });

  it('shows the callers with their own locals, and folds the frames of the SDK', async () => {
    const batch = {
      call: 'Utility.batch',
      args: { calls: [{ call: 'Auction.bid', args: bid(20).args }] },
      signer: 'Bob',
    };
    const session = await stoppedAt(batch, at('first transfer'));
    const [pay, caller, ...sdk] = session.first.frames;
    assert.deepEqual(
      [pay.name, caller.name, caller.line],
      ['pallet_auction::pay', 'pallet_auction::bid', at('pay').line],
    );
    assert.deepEqual(await session.values('Locals'), { from: 'Bob', to: 'Alice', amount: '20', fee: '4' });
    assert.equal(await session.evaluate('found.best', 1), '10');
    assert.ok(sdk.every(({ presentationHint }) => presentationHint === 'subtle'));
    const { source } = sdk.find(({ name }) => name === 'pallet_utility::batch');
    assert.deepEqual([source.name, source.presentationHint], ['lib.rs', 'deemphasize']);
  });

  it("shows locals of every kind, with Rust's names and types", async () => {
    const session = await stoppedAt(SHOW, at('shown'));
    const { origin, numbers, map, ...locals } = await session.values('Locals');
    const wide = String(2n ** 128n - 6n);
    const lot = 'Lot { seller: Alice, best: 10, bidder: None, is_open: true }';
    assert.deepEqual(locals, {
      name: '0x68656c6c6f "hello"',
      who: 'Alice',
      wide,
      negative: '-5',
      flag: 'true',
      letter: "'é'",
      pair: '(7, true)',
      stages: `[Draft, Listed { price: ${wide} }, Sold(3, Some(false))]`,
      sides: '[Buy, Sell]',
      lot,
      borrowed: lot,
      some: 'Some(5)',
      none: 'None',
      good: 'Ok(4)',
      bad: 'Err(Module(ModuleError { index: 7, error: 0x02000000, message: Some("TooHigh") }))',
      slice: '[2, 3, 4]',
      people: '[Alice]',
      word: '"héllo"',
      text: '"a \\"quoted\\" text"',
      boxed: '9',
      gone: '<moved or dropped>',
      filler: '[8, 8, 8]',
      later: '<not set yet>',
      shadowed: '2',
    });
    assert.deepEqual(
      [/^RuntimeOrigin/.test(origin), /^\[0, 1, 2, .*…\]$/.test(numbers), /^\{0: 0, 1: 3, /.test(map)],
      [true, true, true],
    );

    const parts = await session.parts(await session.scope('Locals'));
    const types = ['wide', 'name', 'borrowed', 'stages', 'good', 'numbers', 'word'].map(
      (name) => parts[name].type,
    );
    assert.deepEqual(types, [
      'u128',
      'BoundedVec<u8, ConstU32<16>>',
      '&Lot<AccountId32>',
      '[Stage; 3]',
      'Result<u32, DispatchError>',
      'Vec<u32>',
      '&str',
    ]);
    assert.equal(parts.numbers.indexedVariables, 300);
    assert.deepEqual(
      Object.values(await session.parts(parts.numbers, { start: 298, count: 100 })).map(({ value }) => value),
      ['298', '299'],
    );
    assert.deepEqual(
      Object.values(await session.parts(parts.map)).map(({ name, value }) => [+name, +value]),
      Array.from({ length: 30 }, (_, key) => [key, key * 3]),
    );
    assert.equal((await session.parts(parts.borrowed)).seller.evaluateName, 'borrowed.seller');

    // Its value is the very byte that marks what has none.
    await session.breakAt(at('later'));
    await session.go('continue');
    assert.equal(await session.evaluate('later'), '165');
  });

  it("evaluates a local's path and a storage item, and says what is wrong with anything else", async () => {
    const session = await stoppedAt(SHOW, at('later'));
    for (const [expression, value] of Object.entries({
      'stages[2].1.0': 'false',
      '*borrowed.seller': 'Alice',
      'numbers[299]': '299',
      'numbers.len()': '300',
      'map[29]': '87',
      'Auction.Bids': '2',
      'Bids::<T>::get()': '2',
      'Auction.Lots(2)': 'not stored',
      'Auction.Lots[1]': '{ seller: Alice, best: 10, bidder: None, is_open: true }',
      'Auction.Lots 1': '{ seller: Alice, best: 10, bidder: None, is_open: true }',
      'Lots(shadowed)': 'not stored',
    }))
      assert.equal(await session.evaluate(expression), value, expression);
    for (const key of ['&who', 'Alice', `"${ADDRESS.Alice}"`])
      assert.match(await session.evaluate(`System.Account(${key})`), /^\{ nonce: 2,/);
    for (const [expression, message] of Object.entries({
      nonesuch: /"nonesuch" is neither a local of this frame nor a storage item/,
      'lot.price': /Lot<AccountId32> has no field price\. It has seller, best/,
      'numbers[300]': /no item 300: the length is 300/,
      'wide + 1': /"wide \+ 1" is not understood/,
      'Auction.Lot(1)': /no storage item "Auction.Lot"/,
      'Auction.Lots(x)': /keys\[0\]/,
    }))
      await assert.rejects(session.evaluate(expression), message);
  });

  it('shows storage as the call sees it, and the events so far, also on the way back', async () => {
    const session = await stoppedAt(bid(21), at('count'));
    const now = async () => [
      (await session.values('Storage'))['Auction.Bids'],
      await session.values('Events'),
    ];
    assert.deepEqual(await now(), ['0 (default, not stored)', {}]);
    await session.go('continue');
    assert.deepEqual(await now(), ['1', { 'Auction.Bid': 'lot: 1, who: Bob, amount: 21' }]);
    const items = await session.parts((await session.parts(await session.scope('Storage'))).Auction);
    assert.deepEqual(Object.keys(await session.parts(items.Lots)), ['Auction.Lots(1)']);
    assert.deepEqual(
      [(await session.go('reverseContinue')).reason, markOf(session.stop)],
      ['breakpoint', 'count'],
    );
    assert.deepEqual(await now(), ['0 (default, not stored)', {}]);
    assert.deepEqual([(await session.go('reverseContinue')).reason, markOf(session.stop)], ['entry', 'bid']);
  });

  it('counts hits, tests conditions and writes logpoints', async () => {
    const rounds = async (extra, request = churn(10)) => {
      const session = await stoppedAt({ ...request, stopOnFailure: false }, { ...at('round'), ...extra });
      const seen = [];
      for (let stop = session.first; stop; stop = await session.go('continue'))
        seen.push(Number(await session.evaluate('round')));
      return Object.assign(seen, { output: session.output });
    };
    assert.deepEqual([...(await rounds({}, churn(3)))], [0, 1, 2]);
    assert.deepEqual([...(await rounds({ hitCondition: '3' }))], [2]);
    assert.deepEqual([...(await rounds({ hitCondition: '>= 9' }))], [8, 9]);
    assert.deepEqual([...(await rounds({ hitCondition: '% 4' }))], [3, 7]);
    assert.deepEqual(
      [...(await rounds({ condition: 'round == 1 || sum > 50 && !(round >= rounds)' }))],
      [1, 8, 9],
    );
    assert.deepEqual([...(await rounds({ condition: 'round > 4', hitCondition: '2' }))], [6]);
    const logged = await rounds({ logMessage: '{{round}} {round}: {sum:?}', condition: 'round > 7' });
    assert.deepEqual([logged.length, ...logged.output.slice(0, 2)], [0, '{round} 8: 56', '{round} 9: 72']);

    const hits = async (condition) => !!(await stoppedAt(SHOW, { ...at('shown'), condition })).first;
    const holding = [
      'who == Alice',
      `who == ${ADDRESS.Alice}`,
      'lot.seller == who',
      'flag',
      'none == None',
      'some != None',
      'sides[1] == Side::Sell',
      'word == "héllo"',
      'name == "hello"',
      'negative < -4',
      'numbers.len() == 300',
    ];
    for (const condition of holding)
      assert.deepEqual([await hits(condition), await hits(`!(${condition})`)], [true, false], condition);
    assert.equal(await hits('who == Bob'), false);
  });

  it('says what is wrong with a breakpoint, and stops where a condition cannot be told', async () => {
    let states;
    const session = await debug(SHOW, async (own) => {
      states = await own.breakAt(
        { ...at('bid'), line: at('bid').line - 1 },
        { ...at('bid'), line: 1 },
        { ...at('bid'), condition: 'amount +' },
        { ...at('bid'), hitCondition: 'often' },
        { ...at('shown'), condition: 'later == 165' },
        { ...at('later'), condition: 'nonesuch > 1' },
        { ...at('shown'), logMessage: '{later} {gone} {nonesuch}' },
      );
      states.push(...(await own.breakAt({ file: join(ROOT, 'runtime/src/lib.rs'), line: 5 })));
    });
    assert.deepEqual([states[0].verified, states[0].line], [true, at('bid').line]);
    [/no code at this line/, /"amount \+" is not understood/, /"often" is no hit count/].forEach(
      (message, place) =>
        assert.deepEqual(
          [states[place + 1].verified, message.test(states[place + 1].message)],
          [false, true],
        ),
    );
    assert.match(states.at(-1).message, /This file has no code in the runtime's build/);
    assert.deepEqual([markOf(session.first), ...(await walk(session, 'continue'))], ['shown', 'later']);
    assert.match(
      session.output.join('\n'),
      /^(<no value here> ){2}<There is no local named nonesuch[^]*has no value here[^]*cannot be told\. There is no local named nonesuch/,
    );
  });

  it("stops after a write to a storage item, also in the SDK's code", async () => {
    const session = await debug({ ...bid(20), stopOnEntry: true });
    const { variablesReference } = await session.scope('Storage');
    const { dataId } = await session.ask('dataBreakpointInfo', {
      variablesReference,
      name: 'Auction.Lots(1)',
    });
    await session.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
    await session.ask('setFunctionBreakpoints', {
      breakpoints: [{ name: 'System.Account(Alice)', hitCondition: '2' }],
    });
    const stops = [await session.go('continue'), await session.go('continue')];
    assert.deepEqual(
      stops.map((stop) => [stop.reason, stop.description, markOf(stop)]),
      [
        ['data breakpoint', 'Wrote System.Account(Alice)', 'second transfer'],
        ['data breakpoint', 'Wrote Auction.Lots(1)', 'store'],
      ],
    );
    assert.match(await session.evaluate('Auction.Lots(1)'), /best: 20, bidder: Bob/);
    const locals = await session.scope('Locals');
    assert.equal((await session.ask('dataBreakpointInfo', { ...locals, name: 'amount' })).dataId, null);
  });

  it('shows what an arm on one line has bound, and no value behind a raw pointer', async () => {
    const session = await stoppedAt(twist(10), { ...at('arm'), condition: 'number == 11' });
    const { round, number, queue, shared } = await session.values('Locals');
    assert.deepEqual([round, number], ['1', '11']);
    assert.match(queue, /ptr: <cannot be shown>/);
    assert.match(shared, /value: 9/);
    assert.equal(await session.go('continue'), undefined);
  });

  it('stops in a function without locals, and moves no breakpoint out of its branch', async () => {
    const session = await stoppedAt(twist(8), at('forward'));
    assert.equal(session.first.line, at('forward').line);
    const [{ verified, message }] = await session.breakAt(at('continue'));
    assert.deepEqual([verified, message], [false, 'The build has no code at this line.']);
  });

  it('stops and says so where a condition names an account or a variant that does not exist', async () => {
    for (const [condition, problem] of [
      ['who == Alic', /Alic is no local, and no account/],
      ['some == Sone', /Sone is no local, and no variant of that value/],
    ]) {
      assert.match((await stoppedAt(SHOW, { ...at('shown'), condition })).output.join(), problem);
    }
  });

  it('stops in a recursion without end, and in a loop without end where the run is cut', async () => {
    assert.equal((await debug(twist(9))).first.line, at('deeper').line);
    const { first, ask } = await debug(churn(2 ** 32 - 1));
    assert.equal(first.reason, 'exception');
    assert.match(
      (await ask('exceptionInfo', { threadId: 1 })).description,
      /The run was cut after .* endless loop/,
    );
    assert.ok(first.frames.some(({ name }) => name.includes('churn')));
  });

  it('works through a million steps', async () => {
    const session = await stoppedAt(churn(250_000), { ...at('round'), hitCondition: '250000' });
    assert.equal(await session.evaluate('round'), '249999');
    assert.deepEqual(await walk(session, 'stepBack', 'continue', 'continue'), [
      at('round').line - 1,
      'round',
      'churned',
    ]);
    assert.equal(await session.evaluate('sum'), String(249_999 * 250_000));
  });

  it('finds the next and the last hit of a breakpoint in a long loop, of which it keeps only some', async () => {
    const session = await stoppedAt(churn(60_000), at('round'));
    const roundAfter = async (command) => (await session.go(command)) && session.evaluate('round');
    assert.equal(await roundAfter('continue'), '1');
    await session.breakAt({ ...at('round'), hitCondition: '45000' });
    assert.equal(await roundAfter('continue'), '44999');
    await session.breakAt(at('round'));
    assert.deepEqual([await roundAfter('reverseContinue'), await roundAfter('continue')], ['44998', '44999']);

    await session.breakAt({ ...at('round'), logMessage: 'round {round}' });
    assert.equal((await session.go('continue')).line, at('churned').line);
    assert.deepEqual(
      [session.output.find((line) => line.startsWith('round')), ...session.output.slice(-2)],
      ['round 45000', 'round 49999', 'The lines after the first 5000 are left out.'],
    );
  });

  it('answers queries during a long motion, which Pause ends', async () => {
    const session = await debug({ ...churn(1_000_000), stopOnEntry: true, stopOnFailure: false });
    await session.breakAt({ ...at('round'), condition: 'round == rounds' });
    const moving = session.go('continue');
    await session.continued;
    assert.equal((await valueOf(chain, 'Auction.Lots', 1)).best, '10');
    await session.ask('pause', { threadId: 1 });
    assert.deepEqual(
      [(await moving).reason, session.stop.line, await session.evaluate('rounds')],
      ['pause', session.first.line, '1000000'],
    );
  });

  it('runs a call for another runtime on a chain of its own, and names a field that it does not know', async () => {
    const sample = await chains.started();
    const session = await debug({ ...fail(2, 2), runtime: AUCTION.debug, sudoo: true }, undefined, sample);
    assert.deepEqual([markOf(session.first), await valueOf(sample, 'Erc20.Init')], ['second macro', false]);
    assert.match(
      session.output.join(),
      /a fresh chain of its own.*"sudoo" means nothing to Palletscope\. Nearest: sudo/,
    );
  });

  it('stops at a panic, and in the hooks of a past block', async () => {
    const session = await debug(fail(11, 3));
    assert.deepEqual(
      [session.first.text, markOf(session.first), await session.evaluate('held')],
      ['Panic', 'panic', '[3, 3, 3]'],
    );
    const hook = await stoppedAt({ block: 1 }, at('hook'), at('opened'));
    assert.deepEqual([await hook.evaluate('now'), ...(await walk(hook, 'continue'))], ['1', 'opened']);
  });

  it("goes back and forth through a scenario's steps, on a chain of its own", async () => {
    const scenario = scenarioFile(AUCTION.debug, [
      OPEN,
      { ...bid(5), expect: { error: 'Auction.BadBid' } },
      { advance: 2 },
      bid(20),
      bid(15),
    ]);
    const session = await stoppedAt({ scenario, stopOnFailure: false }, at('too low'));
    const amounts = [await session.evaluate('amount')];
    for (const command of ['continue', 'continue', 'reverseContinue', 'reverseContinue']) {
      await session.go(command);
      amounts.push(await session.evaluate('amount'));
    }
    assert.deepEqual(amounts, ['5', '20', '15', '20', '5']);
    await session.breakAt({ file: at('bid').file });
    assert.equal(await session.go('continue'), undefined);
    assert.match(session.output.at(-1), /a\.scenario\.json:1: Auction\.bid should succeed/);
    assert.equal(await valueOf(chain, 'Auction.Bids'), 0);
  });

  it('starts its runtime where no chain runs, and keeps its place while that chain moves and is reloaded', async () => {
    const own = chains.session();
    const session = await debug(
      { ...OPEN, runtime: AUCTION.debug },
      (each) => each.breakAt(at('opened')),
      own,
    );
    await own.submit({ ...OPEN, signer: 'Bob' });
    await own.reloadRuntime();
    assert.deepEqual(await walk(session, 'stepBack', 'next'), [at('opened').line - 1, 'opened']);
    assert.match(await session.evaluate('Auction.Lots(1)'), /seller: Alice/);
    assert.equal((await valueOf(own, 'Auction.Lots', 1)).seller, own.running.connection.addressOf('Bob'));
  });

  it('says that a local of an optimised build is optimised away, and what a build without lines lacks', async () => {
    const optimised = await debug({ ...bid(21), runtime: AUCTION.optimised });
    assert.equal(markOf(optimised.first), 'uneven');
    assert.deepEqual([...new Set(Object.values(await optimised.values('Locals')))], ['<optimised away>']);

    let states;
    const plain = await debug(
      { ...bid(21), runtime: auctionWithNamesOnly() },
      async (own) => (states = await own.breakAt(at('bid'))),
    );
    assert.match(states[0].message, /no lines\. Run "Build for Debugging"/);
    assert.match(plain.output[0], /no debug information/);
    assert.deepEqual([plain.first.text, await plain.evaluate('Auction.Bids')], ['Auction.BadBid', '1']);
  });

  it('debugs the bundled runtime in the source that comes with it', async () => {
    const sourcePlaces = async () => ({ folders: [], crates: [], sourceMap: {} });
    const own = await chains.started(undefined, { sourcePlaces });
    const session = await debug(
      { call: 'Erc20.transfer', args: { to: 'Bob', value: 5 }, signer: 'Alice' },
      undefined,
      own,
    );
    assert.equal(session.first.file, join(ROOT, 'runtime/pallets/erc20/src/lib.rs'));
    assert.deepEqual(await session.values('Locals'), { from: 'Alice', to: 'Bob', value: '5' });
  });

  it('refuses a configuration that names nothing to run, or two things', async () => {
    await assert.rejects(debug({}), /Give a "call" .*, a "scenario", a "benchmark", a "block"/);
    await assert.rejects(
      debug({ scenario: 'a.scenario.json', block: 1 }),
      /block: this does not go with "scenario"/,
    );
    await assert.rejects(debug({ ...OPEN, stopOnFailure: 'no' }), /stopOnFailure: true or false/);
  });

  it("debugs a node's past extrinsic with a debug build in the place of its code", async function () {
    needNode(this);
    const node = await startNode(auctionWithNamesOnly(), []);
    chains.later(() => node.stop());
    const own = chains.session();
    await own.connect({ url: node.url });
    await own.submit(OPEN);
    const { hash } = await own.submit(bid(21));
    const session = await debug({ hash, runtime: AUCTION.debug }, undefined, own);
    assert.deepEqual(
      [markOf(session.first), await session.evaluate('found.seller'), await session.evaluate('Lots(lot)')],
      ['uneven', 'Alice', '{ seller: Alice, best: 10, bidder: None, is_open: true }'],
    );
    assert.deepEqual(await walk(session, 'stepBack'), ['too low']);
  });
});
