import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Requests } from '../../src/sandbox/offchain/requests';
import {
  allowWorkersHost,
  followOffchainSetting,
  offchainArgument,
  OffchainSetting,
} from '../../src/session';
import { ADDRESS, useChains, withSavedHistories } from '../support/chains';
import { scratch } from '../support/files';
import { fetching, startHttp, startOracle } from '../support/oracle';
import { PAIR } from '../support/xcm';

const FEED = 'https://feed.example/price';

describe("offchain workers' requests", () => {
  const chains = useChains();
  /** Answers 101, 102 and so on. */
  const counting = () => startHttp(chains, (response, _, count) => response.end(String(100 + count)));
  const redirecting = (status, location) =>
    startHttp(chains, (response) => response.writeHead(status, { location }).end());
  const requestAfter = async (chain, block) => (await chain.runAfter(block)).requests[0];

  it('reach no host with `true`, not even on loopback, and tell how to allow it', async () => {
    const server = await counting();
    const chain = await startOracle(chains);
    await chain.plan(fetching(server.url), 'Unsigned');
    const { notes } = await chain.advance({ blocks: 3 });
    assert.equal(notes.length, 1);
    assert.match(notes[0], /after block 2: GET .* is not allowed\. Add it to "hosts"/);
    const { refusedHost, problem } = await requestAfter(chain, 1);
    assert.equal(refusedHost, server.host);
    assert.match(problem, /is not allowed\. Add it to "hosts"/);
    assert.deepEqual(await chain.logsAfter(1), ['no answer: IoError']);
    const { steps } = await chain.trace({ block: 1 });
    assert.ok(steps.some(({ text }) => text?.includes(`${server.host} is not allowed`)));
    assert.deepEqual([server.requests, await chain.prices()], [[], []]);
  });

  it('reach an allowed host, with their headers and bodies, and no other port or name of it', async () => {
    const server = await startHttp(chains, (response) => response.setHeader('X-Source', 'here').end('42'));
    const other = await counting();
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan(fetching(`${server.url}/a?b=c`, { body: 'asked' }), 'Signed');
    const [{ method, url, headers, body }] = server.requests;
    assert.deepEqual([method, url, headers.authorization, body], ['POST', '/a?b=c', 'oracle', 'asked']);
    assert.deepEqual(await chain.logsAfter(1), ['from here', 'fetched 42']);
    for (const elsewhere of [
      other.url,
      server.url.replace('127.0.0.1', 'localhost'),
      `http://${server.host}@${other.host}`,
    ]) {
      const { block } = await chain.plan(fetching(elsewhere));
      assert.match((await requestAfter(chain, block)).problem, /is not allowed/);
    }
    assert.deepEqual([server.requests.length, other.requests, await chain.prices()], [1, [], [42]]);
  });

  it('follow a redirect only to an allowed host, and take no credentials along', async () => {
    const [allowed, forbidden] = [await counting(), await counting()];
    const [good, bad] = [await redirecting(302, allowed.url), await redirecting(307, forbidden.url)];
    const circle = await redirecting(301, '/again');
    const chain = await startOracle(chains, { hosts: [allowed, good, bad, circle].map(({ host }) => host) });
    await chain.plan(fetching(good.url, { body: 'asked' }));
    const [{ method, headers, body }] = allowed.requests;
    assert.deepEqual([method, headers.authorization, body], ['GET', undefined, '']);
    assert.deepEqual(await chain.logsAfter(1), ['fetched 101']);
    assert.match((await chain.runAfter(1)).notes[0], /A node follows no redirect/);
    await chain.plan(fetching(bad.url));
    assert.deepEqual([(await requestAfter(chain, 2)).refusedHost, forbidden.requests], [forbidden.host, []]);
    await chain.plan(fetching(circle.url));
    assert.match((await requestAfter(chain, 3)).problem, /redirected more than 5 times/);
  });

  it('are answered by `responses`, before any server', async () => {
    const server = await counting();
    const responses = [
      { url: FEED, body: 7 },
      { url: FEED, block: 3, body: '8' },
      { url: FEED, block: 4, status: 503 },
      { url: FEED, block: 5, body: '9', delay: 3000 },
      { url: server.url, body: '5' },
    ];
    const chain = await startOracle(chains, { hosts: [server.host], responses });
    await chain.plan(fetching(server.url), fetching(FEED, { timeout: 2000 }), 'Unsigned');
    await chain.advance({ blocks: 5 });
    assert.deepEqual([await chain.prices(), server.requests], [[7, 7, 8], []]);
    assert.deepEqual(await chain.logsAfter(4), ['fetched 5', 'status 503']);
    assert.deepEqual(await chain.logsAfter(5), ['fetched 5', 'too late']);
    await chain.reloadRuntime();
    assert.deepEqual(await chain.prices(), [7, 7, 8]);
  });

  it("get a header's bytes as they were sent, each header apart, and a `body` of bytes", async () => {
    const sources = [Buffer.from('Zürich').toString('latin1'), 'Bern'];
    const server = await startHttp(chains, (response) =>
      response.setHeader('x-source', sources).end(Buffer.from('4')),
    );
    const responses = [
      { url: FEED, body: Buffer.from('7'), headers: { 'X-Source': ['Genève', 'Sion'] } },
      { url: `${FEED}/2`, body: Uint8Array.of(0x38).buffer },
    ];
    const chain = await startOracle(chains, { hosts: [server.host], responses });
    await chain.plan(fetching(server.url), fetching(FEED), fetching(`${FEED}/2`));
    assert.deepEqual(await chain.logsAfter(1), [
      'from Zürich',
      'fetched 4',
      'from Genève',
      'fetched 7',
      'fetched 8',
    ]);
  });

  it('have their method in capitals, as `responses` do', () => {
    const methods = [];
    const requests = new Requests({ count() {}, send: ({ method }) => methods.push(method) });
    requests.writeBody(requests.start('post', FEED), new Uint8Array());
    assert.deepEqual(methods, ['POST']);
  });

  it('are under way together', async () => {
    const held = [];
    const server = await startHttp(chains, (response) => {
      if (held.push(response) === 3) for (const each of held) each.writeHead(201).end();
    });
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan({ FetchAll: ['a', 'b', 'c'].map((path) => `${server.url}/${path}`) }, 'Unsigned');
    await chain.plan();
    assert.deepEqual([await chain.prices(), server.requests.length], [[603], 3]);
  });

  it('fail with the cause, for a broken answer, one without end and a malformed address', async () => {
    const server = await startHttp(chains, (response, { url }) =>
      url === '/long' ? response.write(Buffer.alloc(9 * 2 ** 20)) : response.destroy(),
    );
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan(fetching(`${server.url}/long`));
    assert.match((await requestAfter(chain, 1)).problem, /longer than 8 MB/);
    await chain.plan(fetching(server.url));
    assert.match((await requestAfter(chain, 2)).problem, /socket hang up/);
    await chain.plan(fetching('file:///price'));
    assert.deepEqual(await chain.logsAfter(3), ['not sent: IoError']);
  });

  for (const timeout of [null, 300])
    it(`to a host that hangs hold up few of many blocks, ${timeout ? 'with a' : 'with no'} deadline`, async () => {
      const server = await startHttp(chains, (response, { url }) => url === '/fine' && response.end('3'));
      const chain = await startOracle(chains, { hosts: [server.host] }, { settings: { timeLimit: 2 } });
      assert.equal(
        (await chain.plan('Count', 'Unsigned', fetching(server.url, { timeout }))).status,
        'success',
      );
      assert.deepEqual(await chain.logsAfter(1), [timeout ? 'too late' : 'no answer: IoError']);
      await chain.advance({ blocks: 100 });
      assert.equal((await chain.prices()).length, 100);
      assert.ok(server.requests.length < 40, `${server.requests.length} requests were waited for`);
      const sent = server.requests.length;
      assert.deepEqual([(await chain.reloadRuntime()).changedSteps, server.requests.length], [[], sent]);
      const { block } = await chain.plan(fetching(`${server.url}/fine`));
      assert.deepEqual(await chain.logsAfter(block), ['fetched 3']);
    });

  it('stop a run that has too much to compute again, and blame no server for that time', async () => {
    const server = await counting();
    const chain = await startOracle(chains, { hosts: [server.host] }, { settings: { timeLimit: 2 } });
    await chain.plan({ Spin: 2_000_000 }, 'Repeat', fetching(server.url));
    const { panic, requests } = await chain.runAfter(1);
    assert.match(panic.message, /stopped after \d+ requests?\. The sandbox starts a run over/);
    assert.deepEqual(
      requests.slice(0, -1).filter(({ status }) => status !== 200),
      [],
    );
  });

  it('are never sent again: not in a trace, a reload or a restore', async () => {
    const [server, environment] = [await counting(), withSavedHistories(scratch())];
    const chain = await startOracle(chains, { hosts: [server.host] }, environment);
    await chain.plan(fetching(server.url), fetching(server.url), 'Signed');
    await chain.advance({ blocks: 2 });
    const assertAsItWas = async (own) =>
      assert.deepEqual([await own.prices(), server.requests.length], [[102, 104], 6]);
    await assertAsItWas(chain);
    const { steps } = await chain.trace({ block: 2, worker: true });
    assert.deepEqual(
      steps.flatMap(({ text }) => /fetched \d+/.exec(text)?.[0] ?? []),
      ['fetched 103', 'fetched 104'],
    );
    for (let times = 2; times; times--) assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    await assertAsItWas(chain);

    const { history } = chain.running.sandbox.source;
    await environment.workspace.savedHistories.save(history, 'oracle', { wasRunning: false });
    const later = await startOracle(chains, false, environment);
    await later.restoreSandbox({ id: history.id });
    await assertAsItWas(later);
    await later.advance({ blocks: 2 });
    assert.deepEqual(await later.prices(), [102, 104, 106, 108]);
  });

  it("leave a server's cookies and tokens in no file", async () => {
    const headers = {
      'set-cookie': 'id=HUSH',
      'x-auth-token': 'HUSH',
      'x-api-key': 'HUSH',
      'x-source': 'here',
    };
    const server = await startHttp(chains, (response) => response.writeHead(200, headers).end('1'));
    const folder = scratch();
    const environment = withSavedHistories(folder);
    const chain = await startOracle(chains, { hosts: [server.host] }, environment);
    await chain.plan(fetching(server.url));
    await chain.reloadRuntime();
    // The new sandbox has the whole answer, so it finds the next one the same.
    await chain.advance({ blocks: 1 });
    const [history] = await chain.running.histories();
    await environment.workspace.savedHistories.save(history, 'oracle', { wasRunning: true });
    const { file } = await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') });
    for (const each of [file, join(folder, `${history.id}.json`)]) {
      const text = readFileSync(each, 'utf8');
      assert.deepEqual([text.match(/x-source/g).length, text.includes('HUSH')], [1, false]);
    }
  });

  it('are recorded once where only their date differs, and `advance` tells of a full record', async () => {
    const server = await startHttp(chains, (response, { url }, count) =>
      response
        .setHeader('date', new Date(count * 1000).toUTCString())
        .end(url === '/long' ? Buffer.alloc(7e6, String(count)) : '1'),
    );
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan(fetching(server.url));
    await chain.advance({ blocks: 3 });
    assert.equal((await chain.running.histories())[0].start.offchain.recorded.length, 1);
    await chain.plan({ FetchAll: [`${server.url}/long`] });
    assert.match(
      (await chain.advance({ blocks: 4 })).notes[0],
      /block 9: The recorded answers have reached 32 MB/,
    );
  });

  it("reach the setting's hosts of today after a restore, and those that were allowed besides", async () => {
    const [removed, own] = [await counting(), await counting()];
    const environment = withSavedHistories(scratch());
    const chain = await startOracle(chains, new OffchainSetting({ hosts: [removed.host] }), environment);
    await allowWorkersHost(chain.running, own.host, false);
    await chain.plan(fetching(own.url), fetching(removed.url));
    const [history] = await chain.running.histories();
    await environment.workspace.savedHistories.save(history, 'oracle', { wasRunning: false });
    const later = await startOracle(chains, false, environment);
    await later.restoreSandbox({ id: history.id });
    await followOffchainSetting(later.running, true, { keepsResponses: true });
    await later.advance({ blocks: 1 });
    assert.deepEqual([own.requests.length, removed.requests.length], [2, 1]);
  });

  it('reach an allowed host from every chain of a network', async () => {
    const [server, chain] = [await counting(), await startOracle(chains, false)];
    await chain.startNetwork({
      chains: { a: { ...PAIR.a, offchain: true }, b: { ...PAIR.b, offchain: true } },
    });
    await allowWorkersHost(chain.running, server.host, false);
    const histories = await chain.running.histories();
    assert.equal(histories.length, 2);
    for (const { start } of histories) assert.deepEqual(start.offchain.hosts, [server.host]);
  });

  it('go out anew after a rewind, which drops their answers from the record', async () => {
    const server = await counting();
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan(fetching(server.url), 'Unsigned');
    await chain.advance({ blocks: 3 });
    await chain.rewind({ to: 2 });
    await chain.advance({ blocks: 2 });
    await chain.reloadRuntime();
    assert.deepEqual([await chain.prices(), server.requests.length], [[101, 102, 105], 6]);
  });

  it('are saved in a scenario, which has no step for a worker, and passes with no request', async () => {
    const server = await counting();
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan(fetching(server.url), 'Signed');
    await chain.advance({ blocks: 1 });
    await chain.submit({ call: 'Oracle.report', args: { price: 7 }, signer: 'Alice' });
    const { file } = await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') });
    const { steps } = JSON.parse(readFileSync(file, 'utf8'));
    assert.deepEqual(
      steps.flatMap(({ call }) => call ?? []),
      ['Oracle.plan', 'Oracle.report'],
    );
    assert.equal((await chain.openScenario({ file })).passed, true);
    assert.deepEqual([await chain.prices(), server.requests.length], [[101, 102, 7], 3]);
  });

  it('are saved as they came, without their hosts, and with notes on what a scenario cannot hold', async () => {
    const server = await startHttp(chains, (response) => response.end(ADDRESS.Alice));
    const chain = await startOracle(chains, { hosts: [server.host] });
    await chain.plan('Signed', fetching(server.url));
    await chain.rpc('offchain_localStorageSet', 'PERSISTENT', '0x01', '0x02');
    await chain.rpc('author_submitExtrinsic', (await chain.rpc('author_pendingExtrinsics'))[0]);
    const { file, notes } = await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') });
    const { hosts, responses } = JSON.parse(readFileSync(file, 'utf8')).offchain;
    assert.deepEqual([hosts, responses[0].body, notes.length], [undefined, ADDRESS.Alice, 3]);
    assert.ok(notes[0].includes(`add "hosts": ["${server.host}"]`));
    assert.match(notes[1], /a client wrote .* at block 1/);
    assert.match(notes[2], /gave way .* at block 2/);
  });

  it('go out from a fork, and not again in its replay', async () => {
    const [server, live] = [await counting(), await startOracle(chains, false)];
    await live.plan(fetching(server.url), 'Signed');
    const chain = await startOracle(chains, false);
    const { url } = await live.serve({ port: 0 });
    await chain.startSandbox({ fork: url, offchain: { hosts: [server.host] } });
    await chain.advance({ blocks: 3 });
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    assert.deepEqual(
      [await chain.prices(), await live.prices(), server.requests.length],
      [[101, 102], [], 3],
    );
  });

  it('become `responses` that need no server', async () => {
    const server = await startHttp(chains, (response, _, count) => response.end(count < 3 ? '1' : '2'));
    const run = async (offchain) => {
      const chain = await startOracle(chains, offchain);
      await chain.plan(fetching(server.url), 'Unsigned');
      await chain.advance({ blocks: 4 });
      assert.deepEqual([await chain.prices(), server.requests.length], [[1, 1, 2, 2], 5]);
      return offchainArgument(chain.running.sandbox.source.history.start.offchain);
    };
    const saved = await run({ hosts: [server.host] });
    assert.deepEqual(
      saved.responses.map(({ block, body }) => [block, body]),
      [
        [1, '1'],
        [3, '2'],
      ],
    );
    assert.deepEqual(await run(JSON.parse(JSON.stringify(saved))), saved);
  });
});
