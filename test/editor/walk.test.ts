import assert from 'node:assert/strict';
import { errorsOf } from '../support/chains';
import { scratch, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';
import { useVscode } from '../support/user';

describe('the walk, in VS Code', () => {
  const user = useVscode(() => ({ folder: scratch() }));
  const nodes = [];
  const node = async (wasm) => nodes[nodes.push(await startNode(wasm)) - 1];
  after(() => Promise.all(nodes.map((each) => each.stop())));

  /** Each answer is to the prompt of that name. Accounts are chosen, and the rest is typed. */
  async function submit(call, answers, signer) {
    await user.palette('Submit Extrinsic');
    await user.choose('Search all calls', call);
    for (const [name, text] of Object.entries(answers))
      await (/^\d/.test(text) ? user.answer(`${name}:`, text) : user.choose(`${name}:`, text));
    await user.choose('Who signs', signer);
  }

  async function walk() {
    await submit('Erc20.init', { total_supply: '1000' }, 'Alice');
    await user.row('Total supply 1000').waitFor();
    await user.row('Alice 1000 · 100%').waitFor();
    await submit('Erc20.init', { total_supply: '1000' }, 'Alice');
    await user.notification('Erc20.AlreadyInitialized').waitFor();

    await submit('Erc20.approve', { spender: 'Charlie', value: '200' }, 'Alice');
    await user.row('Alice → Charlie 200').waitFor();
    await submit('Erc20.transfer_from', { owner: 'Alice', to: 'Bob', value: '100' }, 'Charlie');
    await user
      .notification('Charlie cannot pay the fee')
      .getByRole('button', { name: 'Fund Charlie' })
      .waitFor();

    await submit('Balances.transfer_keep_alive', { dest: 'Charlie', value: '10 UNIT' }, 'Alice');
    await user.row('Charlie 10 UNIT').waitFor();
    await submit('Erc20.transfer_from', { owner: 'Alice', to: 'Bob', value: '100' }, 'Charlie');
    await user.row('Bob 100 · 10%').waitFor();
    await submit('Erc20.transfer_from', { owner: 'Alice', to: 'Bob', value: '150' }, 'Charlie');
    assert.match(
      await user.card('InsufficientApprovedFunds').innerText(),
      /Erc20\.transfer_from\s+failed\s+#6 · Charlie/,
    );
    const problems = await user.problems((all) =>
      all.some(({ message }) => message.includes('InsufficientApprovedFunds')),
    );
    assert.deepEqual(problems.map(({ uri, message }) => [uri.split(':')[0], message.split(':')[0]]).sort(), [
      ['palletscope', 'Erc20.AlreadyInitialized'],
      ['palletscope', 'Erc20.InsufficientApprovedFunds'],
    ]);

    await user.untitled('it failed: {"Module":{"index":8,"error":1}}');
    assert.match(
      await (await user.hover('"index"')).innerText(),
      /Erc20\.InsufficientFunds\s+The account holds fewer tokens.*\s+Named by the connected chain/,
    );
  }

  it('works by keyboard on the sandbox', async () => {
    await user.execute('workbench.view.extension.palletscope');
    await user.page.getByRole('button', { name: 'Connect to a Local Node' }).waitFor();
    await user.palette('Start Sandbox');
    await user.page.locator('.statusbar', { hasText: 'Sandbox #0' }).waitFor();
    await user.row('Erc20 not minted yet').waitFor();
    await walk();
  });

  it('works by keyboard on a node', async function () {
    needNode(this);
    const { url } = await node(WASM.sandbox);
    await user.palette('Connect to Node');
    await user.choose('Choose a node', url);
    await user.page.locator('.statusbar', { hasText: 'Development #0' }).waitFor();
    await user.problems((all) => !all.length);
    await walk();
  });

  for (const [pallet, wasm] of [
    ['Erc20', WASM.sandbox],
    ['Token', WASM.shapes],
  ]) {
    it(`works through the commands on a node, where the pallet is ${pallet}`, async function () {
      needNode(this);
      assert.equal((await user.command('connect', { url: (await node(wasm)).url })).name, 'Development');
      const send = async (call, args, signer) =>
        ((outcome) => [outcome.status, ...errorsOf(outcome)])(await user.send(call, args, signer));
      const spend = (value) =>
        send(`${pallet}.transfer_from`, { owner: 'Alice', to: 'Bob', value }, 'Charlie');
      assert.deepEqual(await send(`${pallet}.init`, { total_supply: 1000 }), ['success']);
      assert.deepEqual(await user.command('query', { storage: `${pallet}.BalanceOf`, keys: ['Alice'] }), {
        value: '1000',
        stored: true,
      });
      assert.deepEqual(await send(`${pallet}.init`, { total_supply: 1000 }), [
        'failed',
        `${pallet}.AlreadyInitialized`,
      ]);
      assert.deepEqual(await send(`${pallet}.approve`, { spender: 'Charlie', value: 200 }), ['success']);
      assert.deepEqual(await spend(100), ['rejected', 'Invalid.Payment']);
      assert.deepEqual(await send('Balances.transfer_keep_alive', { dest: 'Charlie', value: '10 UNIT' }), [
        'success',
      ]);
      assert.deepEqual(
        [await spend(100), await spend(150)],
        [['success'], ['failed', `${pallet}.InsufficientApprovedFunds`]],
      );
      await assert.rejects(user.command('advance', { blocks: 1 }), /its node has no dev_newBlock/);
    });
  }

  it('names the address where nothing listens, and carries on', async function () {
    needNode(this);
    const gone = await node(WASM.sandbox);
    await gone.stop();
    await user.command('startSandbox');
    await assert.rejects(
      user.command('connect', { url: gone.url }),
      new RegExp(`Nothing listens at ${gone.url}`),
    );
    assert.equal((await user.command('advance', { blocks: 2 })).block, 2);
  });

  it('rejects bad input to a command with the message that a person would see', async () => {
    await user.command('startSandbox');
    await assert.rejects(
      user.command('submit', { call: 'Erc20.init', arg: {}, signer: 'Alice' }),
      /arg: there is no such field/,
    );
    await assert.rejects(
      user.command('submit', { call: 'Erc20.init', signer: 'Alice' }),
      /total_supply: this field is missing/,
    );
    await assert.rejects(
      user.command('startSandbox', { runtime: 'nothing.wasm' }),
      /nothing\.wasm: there is no such file/,
    );
    await assert.rejects(user.command('connect', { url: 'localhost' }), /starts with ws:\/\//);
    await assert.rejects(user.command('advance'), /blocks: a whole number/);
    await user.command('disconnect');
    await assert.rejects(user.command('query', { storage: 'System.Number' }), /There is no chain/);
  });
});
