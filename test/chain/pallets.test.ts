import assert from 'node:assert/strict';
import { connect, preview, setStorage, submit } from '../../src/chain';
import { loadMetadata } from '../../src/codec';
import { recognise } from '../../src/pallets';
import { ADDRESS, advance, OPTIONS, read, send, useChains } from '../support/chains';
import { KINDS, WASM } from '../support/files';
import { shipped } from '../support/metadata';

/** A pallet's view, driven only through what its rows offer. */
function viewOf(chain, kind) {
  const view = recognise(chain.metadata).find((each) => each.kind === kind);
  const row = async (...labels) =>
    labels.reduce(
      (parent, label) => parent?.children?.find((child) => child.label === label),
      await view.load(chain, chain.head),
    );
  return {
    row,
    text: async (...labels) => (await row(...labels))?.description,
    offers: async (...labels) => (await row(...labels)).actions.map(({ title }) => title),
    wait: async (...labels) => advance(chain, (await row(...labels)).waitsFor - chain.head.number),
    async act(labels, title, answers = {}, signer = undefined) {
      const {
        call,
        args,
        signer: known,
        origin,
        tidy = (same) => same,
      } = (await row(...labels)).actions.find((action) => action.title === title);
      const outcome = await submit(chain, {
        call,
        args: tidy({ ...args, ...answers }),
        ...(origin ? { origin } : { signer: known ?? signer }),
      });
      assert.deepEqual([outcome.status, outcome.errors], ['success', []], title);
    },
  };
}

const freeOf = async (chain, who) => (await read(chain, 'System.Account', who)).data.free;
const payCharlie = { call: 'Balances.transfer_keep_alive', args: { dest: 'Charlie', value: '7 UNIT' } };

describe('pallets in their own terms', () => {
  const chains = useChains();

  for (const [name, file] of [
    ['Erc20', WASM.sandbox],
    ['Token', WASM.shapes],
  ]) {
    it(`${name}: minted, moved and spent, with a warning when balances do not add up`, async () => {
      const chain = await chains.sandbox(file);
      const token = viewOf(chain, 'erc20');
      assert.deepEqual([(await token.row()).label, await token.text()], [name, 'not minted yet']);
      await token.act([], 'Mint the supply', { total_supply: 1000 }, 'Alice');
      await token.act(['Holders', 'Alice'], 'Transfer', { to: 'Dave', value: 750 });
      await token.act(['Holders', 'Dave'], 'Approve a spender', { spender: 'Bob', value: 200 });
      await token.act(['Allowances', 'Dave → Bob'], 'Spend this allowance', { to: 'Eve', value: 125 });
      assert.deepEqual(
        (await token.row('Holders')).children.map(({ label, description }) => `${label} ${description}`),
        ['Dave 625 · 62.5%', 'Alice 250 · 25%', 'Eve 125 · 12.5%'],
      );
      assert.deepEqual(
        [await token.text(), await token.text('Allowances', 'Dave → Bob'), (await token.row()).warning],
        ['supply 1000 · 3 holders', '75', false],
      );
      await setStorage(chain, { storage: `${name}.BalanceOf`, keys: ['Bob'], value: 1 });
      assert.equal(await token.text('Balances do not add up'), 'they total 1001, and the supply is 1000');
    });

    it(`Treasury beside ${name}: a spend is paid and checked, another voided, a proposal paid in its period`, async () => {
      const chain = await chains.sandbox(file);
      const treasury = viewOf(chain, 'treasury');
      const spend = ['Spends', '#0 to Charlie'];
      assert.equal(await treasury.text(), '999_999.999 UNIT');
      await treasury.act([], 'Spend', {
        asset_kind: null,
        amount: '5 UNIT',
        beneficiary: 'Charlie',
        valid_from: 4,
      });
      assert.deepEqual(
        [await treasury.text(...spend), await treasury.offers(...spend)],
        ['payable in 3 blocks · 5_000_000_000_000', ['Void']],
      );
      await treasury.wait(...spend);
      await treasury.act(spend, 'Pay out', {}, 'Bob');
      await treasury.act(spend, 'Check the status', {}, 'Bob');
      assert.deepEqual(
        [await freeOf(chain, 'Charlie'), await treasury.row('Spends')],
        ['5000000000000', undefined],
      );

      await treasury.act([], 'Spend in the next spend period', { amount: '2 UNIT', beneficiary: 'Charlie' });
      await treasury.act([], 'Spend in the next spend period', { amount: '9 UNIT', beneficiary: 'Bob' });
      await treasury.act(['Proposals', '#1 to Bob'], 'Remove the approval');
      assert.equal(await treasury.text('Next spend period'), 'in 1 block, at 10');
      await treasury.wait('Proposals', '#0 to Charlie');
      assert.equal(await freeOf(chain, 'Charlie'), '7000000000000');
      await treasury.act([], 'Spend', { asset_kind: null, amount: 1, beneficiary: 'Bob', valid_from: null });
      await treasury.act(['Spends', '#1 to Bob'], 'Void');
    });
  }

  it('Tips: one is closed at its median, one retracted, one slashed', async () => {
    const chain = await chains.sandbox();
    const tips = viewOf(chain, 'tips');
    for (const reason of ['Docs', 'Oops', 'Spam'])
      await tips.act([], 'Report something awesome', { reason, who: 'Charlie' }, 'Eve');
    await tips.act(['Oops'], 'Retract');
    await tips.act(['Spam'], 'Slash');
    assert.deepEqual(
      [await tips.text(), await tips.text('Docs'), await tips.text('Docs', 'Finder')],
      ['1 open tip', 'for Charlie · waiting for tippers', 'Eve · deposit 1.04 UNIT'],
    );
    for (const [tipper, amount] of [
      ['Alice', 90],
      ['Bob', 10],
      ['Dave', 20],
    ])
      await tips.act(['Docs'], 'Tip', { tip_value: `${amount} UNIT` }, tipper);
    assert.equal(await tips.text('Docs'), '20 UNIT for Charlie · closes in 2 blocks');
    await tips.wait('Docs');
    await tips.act(['Docs'], 'Close and pay', {}, 'Bob');
    assert.deepEqual([await freeOf(chain, 'Charlie'), await tips.text()], ['16000000000000', 'no open tips']);
  });

  it('Recovery, classic: an account is recovered and used', async () => {
    const chain = await chains.sandbox();
    const recovery = viewOf(chain, 'recovery');
    const attempt = ['Attempts', 'Ferdie → Eve'];
    await recovery.act(
      [],
      'Set up recovery',
      { friends: ['Alice', 'Bob', 'Dave'], threshold: 3, delay_period: 6 },
      'Ferdie',
    );
    assert.equal(await recovery.text('Recoverable', 'Ferdie'), '3 of Dave, Bob, Alice · delay 6 blocks');
    await recovery.act(['Recoverable', 'Ferdie'], 'Start recovering this account', {}, 'Eve');
    for (const friend of ['Alice', 'Bob']) await recovery.act(attempt, 'Vouch', {}, friend);
    assert.equal(await recovery.text(...attempt), '2 of 3, waiting for Dave, claimable in 4 blocks');
    await recovery.act(attempt, 'Vouch');
    await recovery.wait(...attempt);
    await recovery.act(attempt, 'Claim');
    await recovery.act(['Recovered', 'Eve controls Ferdie'], 'Act as the recovered account', {
      call: payCharlie,
    });
    await recovery.act(attempt, 'Close, and take the deposit');
    assert.deepEqual(
      [await freeOf(chain, 'Charlie'), await recovery.text()],
      ['7000000000000', '1 set up · 1 recovered'],
    );
  });

  it('Recovery, rewritten: an account is recovered and used, and a failure as it is seen', async () => {
    const chain = await chains.sandbox(WASM.shapes);
    const recovery = viewOf(chain, 'recovery');
    const attempt = ['Attempts', 'Eve → Bob'];
    const group = {
      friends: ['Alice', 'Bob', 'Dave'],
      friends_needed: 3,
      inheritor: 'Bob',
      inheritance_delay: 5,
      inheritance_priority: 0,
      cancel_delay: 1,
    };
    await recovery.act([], 'Set up recovery', { friend_groups: [group] }, 'Eve');
    await recovery.act(['Recoverable', 'Eve → Bob'], 'Start recovering this account', {}, 'Alice');
    assert.deepEqual((await recovery.row(...attempt)).actions[0].signers, [ADDRESS.Dave, ADDRESS.Bob]);
    await recovery.act(attempt, 'Approve', {}, 'Bob');
    assert.equal(await recovery.text(...attempt), '2 of 3, waiting for Dave, claimable in 4 blocks');
    await recovery.act(attempt, 'Approve');
    await recovery.wait(...attempt);
    await recovery.act(attempt, 'Finish', {}, 'Alice');
    await recovery.act(['Recovered', 'Bob controls Eve'], 'Act as the recovered account', {
      call: payCharlie,
    });
    assert.equal(await freeOf(chain, 'Charlie'), '7000000000000');
    const { status, errors } = await send(
      chain,
      'Recovery.control_inherited_account',
      { recovered: 'Eve', call: { call: 'Shapes.fail', args: { way: 0 } } },
      'Bob',
    );
    assert.deepEqual([status, errors[0].name, errors[0].call], ['failed', 'Shapes.NoneValue', 'Shapes.fail']);
  });

  describe("count a parachain's deadlines", () => {
    const group = {
      friends: ['Alice', 'Bob'],
      friends_needed: 1,
      inheritor: 'Bob',
      inheritance_delay: 20,
      inheritance_priority: 0,
      cancel_delay: 1,
    };
    const [setup, attempt] = [
      ['Recoverable', 'Dave → Bob'],
      ['Attempts', 'Dave → Bob'],
    ];
    /** The same chain, as a node would be seen. */
    const fromOutside = async (chain) => {
      const outside = await connect(await chains.serve(chain), OPTIONS);
      chains.later(() => outside.close());
      return outside;
    };

    it('in relay blocks where the treasury does, though it has noted none', async () => {
      const chain = await chains.sandbox(KINDS.parachain);
      const treasury = viewOf(chain, 'treasury');
      await send(chain, 'Balances.transfer_keep_alive', {
        dest: (await treasury.row('Pot')).address,
        value: '50 UNIT',
      });
      await treasury.act([], 'Spend in the next spend period', { amount: '5 UNIT', beneficiary: 'Charlie' });
      await advance(chain, 8);
      assert.equal(await treasury.text('Next spend period'), 'in 40 blocks (80 relay blocks), at 100');
      assert.equal(
        await viewOf(await fromOutside(chain), 'treasury').text('Next spend period'),
        'in 80 relay blocks, at 100',
      );
      await advance(chain, (await treasury.row('Next spend period')).waitsFor - chain.head.number - 1);
      assert.equal(await freeOf(chain, 'Charlie'), '0');
      await treasury.wait('Next spend period');
      assert.equal(await freeOf(chain, 'Charlie'), '5000000000000');
      assert.equal(await treasury.text('Next spend period'), 'in 49 blocks (98 relay blocks), at 200');
    });

    it('in relay blocks where the treasury does, though its hook has an event to emit first', async () => {
      const other = await chains.sandbox(KINDS.parachain);
      const { address } = await viewOf(other, 'treasury').row('Pot');
      const chain = await chains.sandbox(KINDS.parachain);
      await send(chain, 'Balances.transfer_keep_alive', { dest: address, value: '50 UNIT' });
      assert.match(await viewOf(chain, 'treasury').text('Next spend period'), /relay blocks\), at 100$/);
    });

    it('in relay blocks where recovery does, and offer to finish as soon as that works', async () => {
      const chain = await chains.sandbox(KINDS.parachain);
      const recovery = viewOf(chain, 'recovery');
      await recovery.act([], 'Set up recovery', { friend_groups: [group] }, 'Dave');
      assert.match(await recovery.text(...setup), /delay 20 relay blocks/);
      await recovery.act(setup, 'Start recovering this account', {}, 'Alice');
      assert.equal(await recovery.text(...attempt), '1 of 1, claimable in 10 blocks (20 relay blocks)');
      const finish = {
        call: 'Recovery.finish_attempt',
        args: { lost: 'Dave', friend_group_index: 0 },
        signer: 'Bob',
      };
      await advance(chain, 8);
      assert.deepEqual(
        [(await recovery.offers(...attempt))[0], (await preview(chain, finish)).status],
        ['Cancel', 'failed'],
      );
      await advance(chain, 1);
      assert.deepEqual(
        [(await recovery.offers(...attempt))[0], (await preview(chain, finish)).status],
        ['Finish', 'success'],
      );
      await advance(chain, 1);
      assert.equal(
        await viewOf(await fromOutside(chain), 'recovery').text(...attempt),
        '1 of 1, claimable now',
      );
    });

    it('in its own blocks where the pallets do, however far the relay chain is', async () => {
      const chain = await chains.sandbox(WASM.parachain);
      await setStorage(chain, { storage: 'ParachainSystem.LastRelayChainBlockNumber', value: 5000 });
      const recovery = viewOf(chain, 'recovery');
      await recovery.act([], 'Set up recovery', { friend_groups: [group] }, 'Dave');
      await recovery.act(setup, 'Start recovering this account', {}, 'Alice');
      for (const seen of [chain, await fromOutside(chain)]) {
        assert.equal(await viewOf(seen, 'treasury').text('Next spend period'), 'in 8 blocks, at 10');
        assert.equal(await viewOf(seen, 'recovery').text(...attempt), '1 of 1, claimable in 20 blocks');
      }
    });
  });

  describe('are recognised', () => {
    const kinds = (metadata) => recognise(metadata).map(({ kind, pallet }) => `${kind} ${pallet.name}`);
    const all = ['treasury Treasury', 'tips Tips', 'recovery Recovery'];
    for (const [version, name, expected] of [
      [11, 'substrate', ['treasury Treasury', 'tips Treasury', 'recovery Recovery']],
      [13, 'substrate', all],
      [14, 'substrate', all],
      [15, 'substrate', all],
      [16, 'substrate', all],
      [14, 'polkadot', ['treasury Treasury']],
      [15, 'polkadot', ['treasury Treasury']],
      [14, 'kusama', ['treasury Treasury', 'recovery Recovery']],
      [15, 'kusama', ['treasury Treasury', 'recovery Recovery']],
    ]) {
      it(`in ${name}'s metadata v${version}`, async () =>
        assert.deepEqual(kinds(await loadMetadata(await shipped(version, name))), expected));
    }

    it('renamed, in several instances and with a double map, but not when they only half fit', async () => {
      const { metadata } = await chains.sandbox();
      const [erc20, treasury, tips] = ['Erc20', 'Treasury', 'Tips'].map((name) =>
        metadata.pallets.find((pallet) => pallet.name === name),
      );
      const changed = (pallet, name, change) => ({
        ...pallet,
        storage: pallet.storage.map((item) => (item.name === name ? { ...item, ...change } : item)),
      });
      const account = { hasher: 'Twox64Concat', shape: metadata.account };
      const pallets = [
        { ...changed(erc20, 'Allowance', { name: 'Approvals', keys: [account, account] }), name: 'Gold' },
        { ...treasury, name: 'Fund' },
        { ...treasury, name: 'Announced', storage: treasury.storage.filter(({ name }) => name === 'Spends') },
        changed(erc20, 'BalanceOf', { value: metadata.account }),
        changed(treasury, 'Spends', { value: metadata.account }),
        { ...tips, calls: [] },
      ];
      assert.deepEqual(kinds({ ...metadata, pallets }), [
        'erc20 Gold',
        'treasury Fund',
        'treasury Announced',
      ]);
    });
  });
});
