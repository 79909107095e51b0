import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLibrary } from '../../src/library';
import { OPERATIONS } from '../../src/library/operations';
import { ADDRESS, OPTIONS, useChains } from '../support/chains';
import { ROOT, WASM } from '../support/files';
import { needNode } from '../support/node';
import { installedFromGit, installedFromPack } from '../support/package';

/** The body of a script, after its imports. It prints what it saw, and must then end by itself. */
const WALK = `
  const chain = await startSandbox({ runtime: 'shapes.wasm' });
  const { status } = await chain.submit({ call: 'Token.init', args: { total_supply: 9 }, signer: 'Alice' });
  const api = await chain.api();
  const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');
  const { dispatchError } = await new Promise((resolve) =>
    api.tx.token.transfer('${ADDRESS.Bob}', 4).signAndSend(alice, (result) => result.isFinalized && resolve(result)));
  const { value } = await chain.query({ storage: 'Token.BalanceOf', keys: ['Bob'] });
  const left = await api.query.token.balanceOf(alice.address);
  await chain.serve({ port: 0 });
  await chain.setBlockMode({ mode: 100 });
  await chain.close();
  console.log(JSON.stringify([status, api instanceof ApiPromise, dispatchError, value, left.toNumber()]));`;

const SCRIPTS = {
  'walk.mjs': `import { ApiPromise, Keyring } from '@polkadot/api'; import { startSandbox } from 'palletscope'; ${WALK}`,
  'walk.cjs': `const { ApiPromise, Keyring } = require('@polkadot/api'); const { startSandbox } = require('palletscope');
    (async () => { ${WALK} })();`,
};

function assertWalks({ folder, node }) {
  copyFileSync(WASM.shapes, join(folder, 'shapes.wasm'));
  for (const [name, text] of Object.entries(SCRIPTS)) {
    writeFileSync(join(folder, name), text);
    const { status, stdout, stderr } = node(name);
    assert.deepEqual([status, stderr, stdout.trim()], [0, '', '["success",true,null,"4",5]'], name);
  }
}

describe('the library, from the file of npm pack', () => {
  let installed;
  before(function () {
    this.timeout(600_000);
    installed = installedFromPack();
  });
  const script = (name, text, ...flags) => {
    writeFileSync(join(installed.folder, name), text);
    const { status, stdout, stderr } = installed.node(...flags, name);
    assert.deepEqual([status, stderr], [0, '']);
    return JSON.parse(stdout);
  };

  it('lets a script submit, query, use api.tx and close, as an ES module and as CommonJS', () =>
    assertWalks(installed));

  it('loads @polkadot/api only when it is asked for', () => {
    const seen = script(
      'lazy.cjs',
      `const loaded = () => Object.keys(require.cache).some((path) => path.includes('@polkadot'));
      require('palletscope').startSandbox().then(async (chain) => {
        await chain.submit({ call: 'Erc20.init', args: { total_supply: 9 }, signer: 'Alice' });
        const before = loaded();
        await chain.api();
        console.log(JSON.stringify([before, loaded()]));
        await chain.close();
      });`,
    );
    assert.deepEqual(seen, [false, true]);
  });

  it('leaves no worker and no memory behind after twenty sandboxes', () => {
    const { workers, running, kept, growth } = script(
      'twenty.mjs',
      `import { startSandbox } from 'palletscope';
      const [workers, chains] = [[], []];
      process.on('worker', (worker) => workers.push(worker));
      const used = async () => {
        // The API's own timers hold it for a moment after it has been disconnected.
        await new Promise((resolve) => process.once('beforeExit', resolve));
        for (let round = 0; round < 3; round++) await new Promise((resolve) => setImmediate(resolve, gc()));
        const { heapUsed, external } = process.memoryUsage();
        return (heapUsed + external) / 2 ** 20;
      };
      async function once() {
        const chain = await startSandbox();
        await chain.submit({ call: 'Erc20.init', args: { total_supply: 9 }, signer: 'Alice' });
        chains.push(new WeakRef(await chain.api()));
        await chain.close();
      }
      for (let count = 0; count < 5; count++) await once();
      const before = await used();
      for (let count = 5; count < 20; count++) await once();
      const growth = (await used()) - before;
      const running = workers.filter(({ threadId }) => threadId !== -1).length;
      console.log(JSON.stringify({ workers: workers.length, running, kept: chains.filter((chain) => chain.deref()).length, growth }));`,
      '--expose-gc',
    );
    assert.deepEqual([workers, running, kept], [20, 0, 0]);
    // One sandbox's runtime and metadata alone take more than a megabyte.
    assert.ok(growth < 5, `it grew by ${growth} MB`);
  });

  it('has types that a strict project accepts, and that catch a mistake', () => {
    const source = `import type { ApiPromise } from '@polkadot/api';
      import { connect, startSandbox, type Chain, type Outcome } from 'palletscope';
      export async function use(): Promise<[Outcome, ApiPromise, Chain]> {
        const chain = await startSandbox({ runtime: 'a.wasm' });
        // @ts-expect-error The signer is missing.
        await chain.submit({ call: 'A.b' });
        return [await chain.submit({ call: 'A.b', signer: 'Alice' }), await chain.api(), await connect({ url: '', allowLive: true })];
      }`;
    for (const name of ['use.mts', 'use.cts']) writeFileSync(join(installed.folder, name), source);
    const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2022'.split(' ');
    const { status, stdout } = installed.node(
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      ...flags,
      'use.mts',
      'use.cts',
    );
    assert.deepEqual([status, stdout], [0, '']);
  });
});

describe('the library, from a git URL', () => {
  it('is built by npm, and a script and the command line run', function () {
    this.timeout(900_000);
    const installed = installedFromGit();
    assertWalks(installed);
    assert.equal(installed.cli('test', join(ROOT, 'runtime/scenarios/erc20.scenario.json')).status, 0);
  });
});

describe("a chain's methods", () => {
  const chains = useChains();

  it('reject a wrong argument with a code and the field', async () => {
    const chain = await chains.started();
    for (const name of Object.keys(OPERATIONS)) {
      await assert.rejects(
        chain[name]({ nonesuch: 1 }),
        { code: 'bad-input', message: /^nonesuch: there is no such field/ },
        name,
      );
      await assert.rejects(chain[name]('text'), { code: 'bad-input' }, name);
    }
    const { startSandbox: start } = createLibrary(undefined, OPTIONS.assets);
    await assert.rejects(start({ timeLimit: '1' }), /timeLimit: seconds are needed/);
    await assert.rejects(start({ runtime: 'nothing.wasm' }), { code: 'bad-file' });
  });

  it('give an API that sees edits and rewinds, and a new one after a reload', async () => {
    const chain = await chains.started(WASM.shapes);
    const api = await chain.api();
    assert.equal(await chain.api(), api);
    const supply = async () =>
      (await (await api.at(await api.rpc.chain.getBlockHash())).query.token.totalSupply()).toNumber();
    assert.equal(await supply(), 0);
    await chain.setStorage({ storage: 'Token.TotalSupply', value: 3 });
    assert.deepEqual([await supply(), (await api.query.token.totalSupply()).toNumber()], [3, 3]);
    await chain.reloadRuntime({ runtime: WASM.upgraded });
    await assert.rejects(api.rpc.chain.getHeader(), /reloaded.*new api/);
    assert.equal((await chain.api()).runtimeVersion.specVersion.toNumber(), 101);
  });

  it('give an API on a node too', async function () {
    needNode(this);
    const chain = chains.session();
    await chain.connect({ url: (await chains.node(WASM.sandbox)).node.url });
    await chain.submit({ call: 'Erc20.init', args: { total_supply: 9 }, signer: 'Alice' });
    const api = await chain.api();
    assert.equal((await api.query.erc20.totalSupply()).toNumber(), 9);
    await chain.close();
    assert.equal(api.isConnected, false);
  });
});
