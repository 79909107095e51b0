import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Store } from '../../src/base';
import { readCallDocument } from '../../src/scenario';
import { isSavedAccount, isSentCall } from '../../src/session';
import { useChains, valueOf } from '../support/chains';
import { ROOT, scratch, scratchFile, WASM } from '../support/files';
import { needNode } from '../support/node';
import { RELEASED_INTERFACE, releasedText } from '../support/released';

const { contributes } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

describe('what was released', () => {
  const chains = useChains();
  const copyOfStore = (name, isItem) => {
    const store = new Store(scratchFile(name, releasedText(name)), isItem, assert.fail);
    chains.later(() => store.dispose());
    return store;
  };

  it('is still in the manifest: each command, view and setting, with its type, its default and its choices', () => {
    const { commands: released, settings, views } = RELEASED_INTERFACE;
    const ids = [
      ...contributes.commands.map(({ command }) => command),
      ...contributes.views.palletscope.map(({ id }) => id),
    ];
    assert.deepEqual(
      [...Object.keys(released).map((name) => `palletscope.${name}`), ...views].filter(
        (id) => !ids.includes(id),
      ),
      [],
    );
    for (const [name, { type, default: usual, enum: choices = [] }] of Object.entries(settings)) {
      const now = contributes.configuration.properties[name];
      assert.deepEqual(
        [now?.type, now?.default, choices.filter((choice) => !now.enum.includes(choice))],
        [type, usual, []],
        name,
      );
    }
  });

  it('opens: accounts with their secrets, which sign on a node, and the calls that were sent', async function () {
    needNode(this);
    const secrets = JSON.parse(releasedText('secrets.json'));
    const chain = chains.session({
      accounts: copyOfStore('accounts.json', isSavedAccount),
      sentCalls: copyOfStore('history.json', isSentCall),
      secrets: { get: async (key) => secrets[key] },
    });
    await chain.connect({ url: (await chains.node(WASM.shapes)).node.url });
    assert.deepEqual(
      chain.session.sentCalls.sentTo(chain.running.connection).map(({ call }) => call),
      ['Token.init', 'Shapes.ping', 'Treasury.spend_local', 'Shapes.fail', 'Shapes.store'],
    );
    await chain.repeatLast();
    assert.equal(await valueOf(chain, 'Token.TotalSupply'), '77');
    for (const signer of ['From a URI', 'From a file']) {
      await chain.fund({ account: signer });
      assert.equal(
        (await chain.submit({ call: 'System.remark', args: { remark: '0x' }, signer })).status,
        'success',
        signer,
      );
    }
    assert.equal(chain.running.connection.accountOf('Watched'), `0x${'77'.repeat(32)}`);
  });

  it('opens: a saved scenario passes, and a call document runs', async () => {
    const folder = scratch({
      'shapes.wasm': readFileSync(WASM.shapes),
      'saved.scenario.json': releasedText('saved.scenario.json'),
    });
    const chain = chains.session();
    assert.deepEqual(await chain.openScenario({ file: join(folder, 'saved.scenario.json') }), {
      passed: true,
      steps: Array(7).fill({ passed: true }),
    });
    const { request } = await readCallDocument(
      releasedText('Shapes.store.call.json'),
      'a.call.json',
      chain.running.connection,
    );
    assert.deepEqual([request.call, (await chain.submit(request)).status], ['Shapes.store', 'success']);
  });
});
