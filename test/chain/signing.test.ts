/** A signature by a user's own key, made for a fork or a test chain, must be useless on the live chain. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromHex } from '../../src/base';
import { createLibrary } from '../../src/library';
import { validityErrorOf } from '../../src/protocol';
import { OPTIONS, useChains } from '../support/chains';
import { serveChopsticks } from '../support/chopsticks';
import { scratch, scratchFile } from '../support/files';
import { needNode } from '../support/node';
import { relayTo } from '../support/relay';

const remark = (signer) => ({ call: 'System.remark', args: { remark: 'mine' }, signer });
const OWN = { name: 'Own', secret: '//an-own-key' };

describe("a user's own key", () => {
  const chains = useChains();
  let devSpec, liveSpec, live;
  before(async function () {
    needNode(this);
    const source = await chains.started();
    await source.addAccount(OWN);
    await source.fund({ account: 'Own' });
    devSpec = (await source.exportSpec({ file: join(scratch(), 'dev.json') })).file;
    liveSpec = scratchFile('live.json', readFileSync(devSpec, 'utf8').replace('"Development"', '"Live"'));
    live = await chains.node(liveSpec, ['--seal', 'manual']);
  });

  /** `asked` gets the risk of each question, which is answered with yes. */
  async function withOwnKey(environment = {}) {
    const asked = [];
    const chain = chains.session({
      confirmSigning: async ({ risk }) => void asked.push(risk),
      ...environment,
    });
    await chain.addAccount(OWN);
    return Object.assign(chain, { asked });
  }

  /** Sends a call, and gives what the live chain's runtime says of its bytes. Its pool would ban them at the first try. */
  async function verdictsOnLive(chain, signer) {
    const { connection } = chain.running;
    assert.equal((await chain.submit(remark(signer))).status, 'success');
    const { block } = await connection.rpc.request('chain_getBlock', [connection.head.hash]);
    const verdicts = new Set();
    // Also once the live chain has blocks of the same numbers.
    for (let count = 0; count < 4; count++) {
      const head = await live.rpc.request('chain_getBlockHash');
      const input = `0x02${block.extrinsics.at(-1).slice(2)}${head.slice(2)}`;
      const answer = await live.rpc.request('state_call', [
        'TaggedTransactionQueue_validate_transaction',
        input,
        head,
      ]);
      verdicts.add(validityErrorOf(fromHex(answer))?.variant ?? 'valid');
      await live.rpc.request('engine_createBlock', [true, true, null]);
    }
    return [...verdicts];
  }

  async function assertUselessOnLive(chain) {
    for (const verdict of await verdictsOnLive(chain, 'Own'))
      assert.match(verdict, /^(BadProof|AncientBirthBlock)$/);
  }

  it("is not used in a sandbox that has the live chain's genesis", async () => {
    const chain = await withOwnKey();
    await chain.startSandbox({ spec: liveSpec });
    assert.equal(chain.running.connection.identity.genesis, live.identity.genesis);
    await assertUselessOnLive(chain);
    assert.deepEqual(chain.asked, []);
  });

  it('signs on a development node only for a block that it alone has, whatever the settings say', async () => {
    const chain = await withOwnKey({
      transactionExtensions: () => ({
        checkMortality: 'Immortal',
        'CheckMortality.implicit': live.identity.genesis,
      }),
    });
    await chain.connect({ url: (await chains.node(devSpec)).node.url });
    assert.equal(chain.running.connection.identity.genesis, live.identity.genesis);
    await assertUselessOnLive(chain);
    assert.deepEqual(chain.asked, []);
  });

  it('asks on a server that lists dev_newBlock, and signs for a block that it has just made', async () => {
    const chain = await withOwnKey();
    await chain.connect({ url: await chains.serve(await chains.sandbox(liveSpec)) });
    assert.equal(chain.running.connection.identity.genesis, live.identity.genesis);
    await assertUselessOnLive(chain);
    // A dev key is public, and what it signs passes there.
    assert.deepEqual(await verdictsOnLive(chain, 'Alice'), ['valid']);
    assert.deepEqual(chain.asked, ['fork']);
  });

  it('signs on Chopsticks too', async () => {
    const server = await serveChopsticks(JSON.parse(readFileSync(liveSpec, 'utf8')));
    chains.later(server.close);
    const chain = await withOwnKey();
    await chain.connect({ url: server.url });
    await assertUselessOnLive(chain);
  });

  it('signs nothing where a server lists dev_newBlock and makes no block', async () => {
    const relay = await relayTo((await chains.node(liveSpec)).node.url);
    chains.later(relay.close);
    relay.rewrite = (answer) =>
      answer
        .replace('"methods":[', '"methods":["dev_newBlock",')
        .replace('"result":"Live"', '"result":"Development"');
    const chain = await withOwnKey();
    await chain.connect({ url: relay.url });
    await assert.rejects(chain.submit(remark('Own')), {
      code: 'not-allowed',
      message: /made no block of its own/,
    });
    assert.ok(!relay.requests.some((request) => request.includes('author_submit')));
  });

  it('is refused outside the editor on a fork and on a live chain, unless that connection allows it', async () => {
    const library = createLibrary(undefined, OPTIONS.assets);
    const urls = [(await chains.node(liveSpec)).node.url, await chains.serve(await chains.sandbox(liveSpec))];
    for (const [url, other] of [urls, urls.toReversed()]) {
      const [careful, bold] = [await library.connect(url), await library.connect({ url, allowLive: true })];
      chains.later(() => Promise.all([careful.close(), bold.close()]));
      for (const chain of [careful, bold]) await chain.addAccount(OWN);
      const refusal = { code: 'not-allowed', message: /Nothing was signed: .*allowLive/ };
      await assert.rejects(careful.submit(remark('Own')), refusal);
      assert.equal((await bold.submit(remark('Own'))).status, 'success');
      await bold.connect({ url: other });
      await assert.rejects(bold.submit(remark('Own')), refusal);
    }
  });
});
