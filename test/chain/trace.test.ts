import assert from 'node:assert/strict';
import { RunTrace, traceTree } from '../../src/debug';
import { planRerun } from '../../src/operations';
import { at, AUCTION, auctionWithNamesOnly, bid, fail, markOf, OPEN } from '../support/auction';
import { useChains } from '../support/chains';
import { KINDS, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';

/** The steps of the pallet's own lines, each with its line's mark. */
const ownSteps = (steps) =>
  steps
    .filter(({ stack }) => stack[0]?.line && stack[0].function.startsWith('pallet_auction::'))
    .map(({ stack, ...step }) => ({ at: markOf(stack[0]), ...step }));

function stepsOfBid(chain) {
  const [alice, bob] = ['Alice', 'Bob'].map((name) => chain.running.connection.addressOf(name));
  return [
    {
      at: 'no lot',
      kind: 'read',
      storage: 'Auction.Lots',
      keys: [1],
      value: { seller: alice, best: '10', bidder: null, is_open: true },
    },
    { at: 'count', kind: 'read', storage: 'Auction.Bids', keys: [] },
    { at: 'count', kind: 'write', storage: 'Auction.Bids', keys: [], value: 1, undone: true },
    { at: 'log', kind: 'log', text: 'INFO auction: a bid of 21' },
    {
      at: 'event',
      kind: 'event',
      name: 'Auction.Bid',
      data: { lot: 1, who: bob, amount: '21' },
      undone: true,
    },
    { at: 'uneven', kind: 'fail', name: 'Auction.BadBid' },
  ];
}

describe('a trace', () => {
  const chains = useChains();
  const opened = async (runtime = AUCTION.debug) => {
    const chain = await chains.started(runtime);
    await chain.submit(OPEN);
    return chain;
  };

  it('has each read, write, log, event and failure on its line, however it is asked for', async () => {
    const chain = await opened();
    const previewed = await chain.trace(bid(21));
    const sent = await chain.submit(bid(21));
    await chain.submit(bid(20));
    const { hash, block } = sent;
    assert.deepEqual(ownSteps(previewed.steps), stepsOfBid(chain));
    for (const argument of [
      { hash },
      { hash: hash.toUpperCase().replace('X', 'x') },
      { block, index: 1 },
      { ...bid(21), at: block - 1 },
    ]) {
      const { steps, outcome } = await chain.trace(argument);
      assert.deepEqual(ownSteps(steps), stepsOfBid(chain));
      assert.deepEqual(outcome, argument.call ? previewed.outcome : sent);
    }
    const kept = previewed.steps.filter(({ kind, undone }) => kind !== 'read' && !undone);
    assert.deepEqual(
      kept.map(({ storage, name, kind }) => storage ?? name ?? kind),
      ['System.Account', 'log', 'Auction.BadBid', 'System.ExtrinsicFailed'],
    );
  });

  it("has a block's hooks and all of its extrinsics, and no outcome", async () => {
    const { steps, outcome, notes } = await (await opened()).trace({ block: 1 });
    assert.deepEqual([outcome, notes], [undefined, undefined]);
    assert.deepEqual(
      ownSteps(steps).map((step) => [step.at, step.storage ?? step.name]),
      [
        ['hook', 'Auction.Doom'],
        [at('opened').line - 1, 'Auction.Lots'],
        ['opened', 'Auction.Opened'],
        [at('doomed end').line - 1, 'Auction.Doom'],
      ],
    );
    assert.ok(steps.some(({ kind, storage }) => kind === 'write' && storage === 'Timestamp.Now'));
  });

  it("leaves the chain's code, roots and results as they are without it", async () => {
    const heads = [];
    for (const isTraced of [false, true]) {
      const chain = chains.session();
      await chain.startSandbox({ runtime: AUCTION.debug, time: 1e12 });
      // Calls from an origin have no signature, which would differ each time.
      for (const { call, args, signer } of [OPEN, bid(21), bid(20)]) {
        const { block } = await chain.submit({ call, args, origin: { system: { Signed: signer } } });
        if (isTraced) await chain.trace({ block });
      }
      heads.push(chain.running.connection.head.hash);
    }
    assert.equal(heads[0], heads[1]);
  });

  it('is of the state that a refused call met, and marks all of it as rolled back', async () => {
    const chain = await opened();
    const { hash, status } = await chain.submit(fail(11, 3));
    await chain.setStorage({ storage: 'Auction.Doom', value: [2, 0] });
    const { steps, outcome } = await chain.trace({ hash });
    assert.deepEqual(
      [status, outcome.status, ownSteps(steps).at(-1)],
      ['rejected', 'rejected', { at: 'panic', kind: 'fail', name: 'Panic' }],
    );
    assert.deepEqual(
      [...new Set(steps.filter(({ kind }) => kind === 'write').map(({ undone }) => undone))],
      [true],
    );

    const unpaid = await chain.trace({ ...OPEN, signer: 'Ferdie' });
    assert.deepEqual(
      [unpaid.steps.at(-1).name, unpaid.outcome.errors[0].name],
      ['Invalid.Payment', 'Invalid.Payment'],
    );
  });

  it('shows a call from a chosen origin without what carried it', async () => {
    const chain = await opened();
    const { call, args } = bid(21);
    const { hash } = await chain.submit({ call, args, origin: { system: { Signed: 'Bob' } } });
    const { steps } = await chain.trace({ hash });
    assert.deepEqual(ownSteps(steps), stepsOfBid(chain));
    assert.deepEqual(
      steps.slice(6).map(({ name }) => name),
      ['System.ExtrinsicFailed'],
    );
  });

  it('says where it was cut, and still has the failure', async () => {
    const chain = await opened();
    const { steps, notes } = await chain.trace({
      call: 'Auction.churn',
      args: { rounds: 300_000, writes: 60_000 },
      signer: 'Alice',
    });
    assert.deepEqual(
      [steps.length, ownSteps(steps.slice(-1))],
      [50_001, [{ at: 'churned', kind: 'fail', name: 'Auction.Refused' }]],
    );
    assert.match(notes[0], /The trace was cut after 50_000 steps/);
  });

  it('keeps the true outcome where only its probes run out of time, and has the line of a loop that never ends', async () => {
    const chain = await chains.started(AUCTION.debug, { sandboxSettings: () => ({ timeLimit: 3 }) });
    const churn = (rounds) =>
      chain.trace({ call: 'Auction.churn', args: { rounds, writes: 0 }, signer: 'Alice' });
    // It has more steps than a run may take.
    const long = await churn(13_000_000);
    assert.deepEqual(
      [long.outcome.errors[0].name, /The run was cut after/.test(long.notes[0])],
      ['Auction.Refused', true],
    );
    const { outcome, steps } = await churn(2 ** 32 - 1);
    assert.match(outcome.errors[0].docs, /more than 3 seconds/);
    assert.ok(steps.at(-1).stack.some((place) => place.function.endsWith('::churn') && place.line));
  });

  it("makes a call for the build that runs in the code's place, and refuses that of another chain", async () => {
    const chain = await chains.started(WASM.shapes, { transactionExtensions: () => ({ CheckTicket: 7 }) });
    const remark = { call: 'System.remark', args: { remark: '0x01' }, signer: 'Alice' };
    assert.equal((await chain.trace({ ...remark, runtime: WASM.upgraded })).outcome.status, 'success');
    await assert.rejects(
      chain.trace({ ...remark, runtime: AUCTION.debug }),
      /is the runtime "auction", and the chain runs/,
    );
  });

  it('names the functions of a build without debug information, and says what it lacks', async () => {
    const chain = await opened(auctionWithNamesOnly());
    const { steps, notes, outcome } = await chain.trace(bid(2_000_000));
    assert.match(notes[0], /no debug information.*Build for Debugging/);
    const write = steps.find(
      ({ kind, storage, undone }) => kind === 'write' && storage === 'System.Account' && undone,
    );
    assert.ok(write.stack.some((place) => place.function === 'pallet_auction::pallet::Pallet::pay'));
    assert.deepEqual(
      [steps.some(({ stack }) => stack.some(({ line }) => line)), outcome.errors[0].name],
      [false, 'Token.FundsUnavailable'],
    );
    // Nothing is run again for a chain that nobody debugs.
    assert.equal((await chain.submit(bid(21))).errors[0].stack, undefined);
  });

  it("is a tree in which the user's functions are open and the SDK's are folded", async () => {
    const chain = await opened();
    const { connection } = chain.running;
    const root = await traceTree(
      await RunTrace.of(connection, ...(await planRerun(chain.session, connection, bid(2_000_000)))),
    );
    const outline = ({ frame, step, children, isNotable }) => {
      const name = frame?.function.split('::').at(-1) ?? step?.kind ?? 'the SDK';
      return isNotable && children.length ? { [name]: children.map(outline) } : name;
    };
    assert.deepEqual(root.children.map(outline), [
      'the SDK',
      {
        bid: [
          'read',
          'read',
          '{closure}',
          'write',
          'log',
          'event',
          { pay: ['transfer', 'transfer', 'fail'] },
        ],
      },
      'note_applied_extrinsic',
    ]);
  });

  it('says what is wrong with its argument', async () => {
    const chain = await opened();
    for (const [argument, message] of [
      [{}, /Give a "block", an extrinsic's "hash", or a "call"/],
      [{ index: 1 }, /Give a "block"/],
      [{ block: 1, hash: '0x00' }, /hash: this does not go with "block"/],
      [{ block: 9 }, /There is no block 9/],
      [{ block: 1, index: 2 }, /index: that block has 2 extrinsics/],
      [{ hash: '0x12' }, /hash: an extrinsic's hash is 32 bytes/],
      [{ hash: `0x${'12'.repeat(32)}` }, /has not run an extrinsic with this hash/],
      [{ block: 1, runtime: 'nonesuch.wasm' }, /nonesuch\.wasm: there is no such file/],
      [{ block: 1, runtime: 'README.md' }, /README\.md is not a runtime: it is neither wasm/],
    ])
      await assert.rejects(chain.trace(argument), message);
  });

  it("says so where another build does not give the block's events", async () => {
    const chain = await chains.started(WASM.shapes);
    const { hash } = await chain.submit({ call: 'Token.init', args: { total_supply: 5 }, signer: 'Alice' });
    assert.match(
      (await chain.trace({ hash, runtime: WASM.upgraded })).notes[0],
      /events are not those that the chain has/,
    );
  });

  for (const [kind, runtime] of Object.entries({ ...KINDS, shapes: WASM.parachain }))
    it(`gives each block's own events on the ${kind} runtime, also after an upgrade in place`, async () => {
      const chain = await chains.started(runtime);
      const [{ name: signer }] = chain.running.connection.accounts;
      await chain.submit({ call: 'System.remark_with_event', args: { remark: '0x01' }, signer });
      await chain.upgradeRuntime({ runtime });
      const { block: last } = await chain.advance({ blocks: 1 });
      for (let block = 1; block <= last; block++) {
        const { steps, notes } = await chain.trace({ block });
        const { value: stored } = await chain.query({ storage: 'System.Events', at: block });
        assert.equal(
          steps.filter(({ kind: own, undone }) => own === 'event' && !undone).length,
          stored.length,
        );
        assert.doesNotMatch(notes.join(), /events are not those/);
      }
    });

  it('is read through from a node: of a past extrinsic, of a block, and of a call that it refused', async function () {
    needNode(this);
    const node = await startNode(auctionWithNamesOnly(), []);
    chains.later(() => node.stop());
    const chain = chains.session();
    await chain.connect({ url: node.url });
    await chain.submit(OPEN);
    const { hash, block } = await chain.submit(bid(21));
    const panicked = await chain.submit(fail(11, 3));
    await chain.submit(bid(20));
    const runtime = AUCTION.debug;
    const { steps, outcome, notes } = await chain.trace({ hash, runtime });
    assert.deepEqual([ownSteps(steps), outcome.block, notes], [stepsOfBid(chain), block, undefined]);
    assert.deepEqual(ownSteps((await chain.trace({ block, runtime })).steps).slice(1, -1), stepsOfBid(chain));
    assert.equal(ownSteps((await chain.trace({ hash: panicked.hash, runtime })).steps).at(-1).at, 'panic');
    assert.equal(
      (await chain.trace({ block, index: 1 })).steps.find(({ kind }) => kind === 'fail').name,
      'Auction.BadBid',
    );
    await assert.rejects(chain.trace({ block: 0 }), /genesis was not made by running a block/);
  });
});
