/** Puts one runtime or chain spec through what every real one must be able to do. docs/runtimes.md has the method. */
import assert from 'node:assert/strict';
import { messageOf } from '../../src/base';
import { assetsIn, readBalances, readPage, transferIn } from '../../src/chain';
import { decode, storageName } from '../../src/codec';
import { createChain } from '../../src/library';
import { balanceStore, waysToOrigin } from '../../src/protocol';
import { memoryEnvironment, Session } from '../../src/session';
import { ROOT } from '../support/files';

export const BLOCKS = 720;

const MARK = '0x73757276657965642062792050616c6c657473636f7065';

/** A chain may start with calls switched off. Some say so in their validation, and older ones as a bad origin. */
const FILTERED = ['System.CallFiltered', 'Invalid.Call', 'BadOrigin'];

function succeeded({ status, errors, notes = [] }) {
  const why = [...errors.map(({ name, docs }) => `${name}: ${docs}`), ...notes].join(' ');
  assert.ok(status === 'success', `${status}. ${why}`);
}

async function everyEntry(connection, visit) {
  const { head } = connection;
  for (const item of head.runtime.metadata.pallets.flatMap(({ storage }) => storage)) {
    for (let after, isFirst = true; isFirst || after; isFirst = false) {
      const page = await readPage(connection, head, item, { limit: 1000, after });
      page.entries.forEach((entry) => visit(item, entry));
      after = page.next;
    }
  }
}

/** Each gives the text for its column, or throws. */
export const CHECKS = {
  async blocks({ chain }) {
    const started = performance.now();
    assert.equal((await chain.advance({ blocks: BLOCKS })).block, BLOCKS);
    return `${((performance.now() - started) / 1000).toFixed(1)} s`;
  },

  async fund({ chain, accounts: [, , , , , sender] }) {
    const outcome = await chain.fund({ account: sender });
    succeeded(outcome);
    return outcome.hash ? 'sent' : 'written';
  },

  async transfer({ chain, connection, accounts: [, , , , receiver, signer] }) {
    const transfer = transferIn(balanceStore(connection.metadata, connection.format));
    const held = async (name) =>
      (await readBalances(connection)).find(({ known }) => known.name === name).free;
    const remarkInstead = async (why) => {
      const remark = { call: 'System.remark', args: { remark: '0x00' } };
      const outcome = await chain.submit({ ...remark, signer });
      const isClosed = outcome.status === 'failed' && FILTERED.includes(outcome.errors[0].name);
      // Sudo passes over the filter, and so shows that nothing else is in the way.
      succeeded(
        isClosed ? await chain.submit({ ...remark, origin: { system: { Signed: signer } } }) : outcome,
      );
      return isClosed ? 'closed' : why;
    };
    if (!transfer) return remarkInstead('none');
    const [before, value] = [await held(receiver), (await held(signer)) / 10n];
    const call = { ...transfer(receiver, String(value)), signer };
    const foreseen = await chain.preview(call);
    const outcome = await chain.submit(call);
    assert.equal(
      foreseen.status,
      outcome.status,
      `the preview said ${foreseen.status}, and it was ${outcome.status}`,
    );
    if (FILTERED.includes(outcome.errors[0]?.name)) return remarkInstead('filtered');
    succeeded(outcome);
    // The receiver may also be the block's author, who gets a part of the fee.
    assert.ok((await held(receiver)) >= before + value, 'the amount did not arrive');
    return 'ok';
  },

  async root({ chain, connection }) {
    const call = { call: 'System.set_storage', args: { items: [[MARK, '0x01']] }, origin: 'Root' };
    const [way] = waysToOrigin(connection.metadata, 'Root');
    if (!way) {
      await assert.rejects(chain.submit(call), /no Sudo pallet, no Scheduler pallet/);
      return 'no way';
    }
    const outcome = await chain.submit(call);
    succeeded(outcome);
    assert.deepEqual(
      outcome.changes.map(({ after }) => after),
      ['0x01'],
      'it changed more than the call does',
    );
    assert.equal(await connection.rpc.request('state_getStorage', [MARK]), '0x01');
    return way;
  },

  async decoded({ connection }) {
    const problems = [];
    let count = 0;
    for (const pallet of connection.metadata.pallets) {
      for (const { name, shape, bytes } of pallet.constants) {
        count++;
        try {
          decode(shape, bytes, connection.format);
        } catch (error) {
          problems.push(`${pallet.name}.${name}: ${messageOf(error)}`);
        }
      }
    }
    await everyEntry(connection, (item, { problem }) => {
      count++;
      if (problem) problems.push(`${storageName(item)}: ${problem}`);
    });
    assert.ok(!problems.length, `${problems.length} do not decode. ${problems[0]}`);
    return String(count);
  },
};

/** Gives a text for each column, and what fell short. */
export async function survey(file) {
  const session = new Session(memoryEnvironment(assetsIn(ROOT)));
  const chain = createChain(session, () => import('@polkadot/api'));
  const [cells, faults] = [{}, []];
  const attempt = async (name, check) => {
    try {
      cells[name] = await check();
    } catch (error) {
      cells[name] = 'FAILED';
      faults.push(`${name}: ${messageOf(error)}`);
    }
  };
  try {
    const started = performance.now();
    await attempt('start', async () => {
      const { specName, specVersion } = await chain.startSandbox({ runtime: file });
      await chain.query({ storage: 'System.Number' });
      cells.runtime = `${specName} ${specVersion}`;
      return `${((performance.now() - started) / 1000).toFixed(1)} s`;
    });
    const { connection } = session.chain();
    if (!connection) return { cells, faults };
    const accounts = connection.accounts.map(({ name }) => name);
    for (const [name, check] of Object.entries(CHECKS))
      await attempt(name, () => check({ chain, connection, accounts }));
    return { cells, faults };
  } finally {
    await session.close();
  }
}
