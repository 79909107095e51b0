import assert from 'node:assert/strict';
import { findStorage, storageKey } from '../../src/codec';
import { useChains } from '../support/chains';
import { scratch, WASM } from '../support/files';
import { emptyForkCache, liveChain, specOf } from '../support/forks';
import { LEDGER } from '../support/ledger';
import { needNode } from '../support/node';
import { relayTo } from '../support/relay';
import { useVscode } from '../support/user';

describe('a fork, in VS Code', () => {
  const chains = useChains();
  before(function () {
    needNode(this);
    emptyForkCache();
  });
  const user = useVscode(() => ({ folder: scratch() }));
  const status = (text) => user.page.locator('.statusbar', { hasText: text }).waitFor();
  const relayed = async (live) => {
    const relay = await relayTo(live.url);
    chains.later(relay.close);
    return relay;
  };

  it('is chosen from the list, says that it is one, and comes back with the window', async () => {
    const live = await liveChain(chains, WASM.sandbox);
    await live.submit({ call: 'Erc20.init', args: { total_supply: 8 }, signer: 'Alice' });
    await live.submit({ call: 'System.remark', args: { remark: '0x01' }, signer: 'Alice' });
    await user.palette('Choose a Chain');
    await user.choose('Which chain', 'Fork a Chain');
    await user.choose('Choose a node', live.url);
    await user.answer('The number or hash of the block', '1');
    await user.choose('Which code', "The chain's own code");
    await status('Fork of Development #1');
    await user.row('Total supply 8').waitFor();
    await user.send('Erc20.transfer', { to: 'Bob', value: 3 });
    assert.match(await user.card('Erc20.transfer').innerText(), /#2/);

    await user.restart();
    const offer = user.notification('forked at block 1, with 1 step up to block 2');
    await offer.getByRole('button', { name: 'Restore It' }).click();
    await status('Fork of Development #2');
  });

  it('names a hook that walks a large map, and cancels it', async () => {
    const source = await chains.started(LEDGER.plain);
    const { metadata, format } = source.running.connection;
    const keyOf = (at) =>
      storageKey(findStorage(metadata, 'Ledger.Entries'), [`0x${at.toString(16).padStart(64, '0')}`], format);
    const entries = Array.from({ length: 5000 }, (_, at) => [keyOf(at), '0x01000000']);
    const relay = await relayed(await liveChain(chains, await specOf(source, entries)));
    await user.command('startSandbox', { fork: relay.url });
    await user.command('setStorage', { storage: 'Ledger.HookHabit', value: 'Mends' });
    let pages = 0;
    relay.holds = (text) => text.includes('state_getKeysPaged') && text.includes(',1000,') && ++pages > 2;
    const refused = assert.rejects(
      user.send('Ledger.deposit', { amount: 1 }),
      /A hook .* was going through Ledger\.Entries, and was cancelled/,
    );
    await user
      .notification('is going through Ledger.Entries')
      .getByRole('button', { name: 'Cancel' })
      .click();
    await refused;
    relay.holds = () => false;
    assert.equal((await user.send('Ledger.deposit', { amount: 1 })).block, 1);
  });
});
