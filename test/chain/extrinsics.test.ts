import assert from 'node:assert/strict';
import { Keyring } from '@polkadot/keyring';
import { toHex } from '../../src/base';
import {
  callRuntime,
  decodePasted,
  DEV_ACCOUNTS,
  inBatch,
  prepareCall,
  preview,
  query,
  sortedAccounts,
  submit,
  throughMultisig,
  throughProxy,
} from '../../src/chain';
import { signingTerms } from '../../src/chain/extrinsics/terms';
import { resultOf } from '../../src/chain/extrinsics/result';
import { multisigAccount } from '../../src/chain/extrinsics/wrappers';
import { newMnemonic, openKey } from '../../src/chain/keys';
import { parseMetadata } from '../../src/codec';
import { signedExtrinsic } from '../../src/protocol';
import { ADDRESS, devSigner, errorsOf, next, onBoth, read, RECORD, send, useChains } from '../support/chains';
import { WASM } from '../support/files';
import { shipped } from '../support/metadata';

const fail = (way, pallet = 'Shapes') => ({ call: `${pallet}.fail`, args: { way } });
const remark = { call: 'System.remark', args: { remark: '0x01' } };
const transfer = { call: 'Token.transfer', args: { to: 'Bob', value: 10 ** 9 } };
const blamed = ({ status, errors }) => [status, ...errors.map(({ name, call }) => `${name} in ${call}`)];

onBoth('extrinsics', (start, kind) => {
  let chain;
  const accounts = [];
  const extensions = {};
  before(
    async () =>
      (chain = await start(WASM.shapes, { accounts: () => accounts, extensions: () => extensions })),
  );
  const run = ({ call, args }, ...rest) => send(chain, call, args, ...rest);

  it('sends a nested value as it was given, and tells each stage', async () => {
    const stages = [];
    const final = next(chain.submissions, ({ stage }) => stages.push(stage) && stage === 'finalized');
    const outcome = await send(chain, 'Shapes.store', { id: 1, record: RECORD });
    assert.deepEqual(outcome.events.find(({ name }) => name === 'Shapes.Stored').data, {
      id: 1,
      record: RECORD,
    });
    assert.deepEqual([outcome.status, outcome.block, BigInt(outcome.fee) > 0n], ['success', 1, true]);
    await final;
    assert.deepEqual(
      stages.filter((stage) => stage !== 'inBlock'),
      ['ready', 'finalized'],
    );
  });

  it('names every way in which a call fails', async () => {
    const expected = [
      ['module', 'Shapes.NoneValue', undefined],
      ['module', 'Shapes.Timing', 'Early'],
      ['module', 'Shapes.Timing', { Late: 5 }],
      ['module', 'Shapes.Far', undefined],
      ['dispatch', 'Arithmetic.Overflow', undefined],
      ['dispatch', 'Token.FundsUnavailable', undefined],
      ['dispatch', 'BadOrigin', undefined],
      ['dispatch', 'Other', undefined],
    ];
    for (const [way, failure] of expected.entries()) {
      const { status, errors } = await run(fail(way));
      assert.deepEqual(
        [status, errors.map((each) => [each.kind, each.name, each.detail])],
        ['failed', [failure]],
      );
      assert.ok(way === 3 || errors[0].docs);
    }
  });

  it('explains a panic with its message and line', async () => {
    const { status, errors } = await run(fail(9));
    assert.deepEqual(
      [status, errors[0].name, errors[0].detail],
      ['rejected', 'Panic', { message: 'way 9 is not known', file: 'src/shapes.rs', line: 138, column: 22 }],
    );
    assert.equal((await run(remark)).status, 'success');
  });

  it('says why a transaction is refused', async () => {
    assert.deepEqual(blamed(await run(remark, 'Charlie')), ['rejected', 'Invalid.Payment in System.remark']);
    const custom = await send(chain, 'Shapes.ping', { value: 0 }, null);
    assert.deepEqual([errorsOf(custom), custom.errors[0].detail], [['Invalid.Custom'], 3]);
    assert.deepEqual(errorsOf(await send(chain, 'Token.init', { total_supply: 1 }, null)), [
      'Unknown.NoUnsignedValidator',
    ]);
    assert.deepEqual((await send(chain, 'Shapes.ping', { value: 4 }, null)).events[0], {
      name: 'Shapes.Pinged',
      data: 4,
    });
  });

  it('finds the failure inside sudo, batches and a proxy, and says which call it was', async () => {
    assert.deepEqual(blamed(await run(fail(0), 'Alice', true)), ['failed', 'BadOrigin in Shapes.fail']);
    assert.deepEqual(blamed(await run(remark, 'Bob', true)), ['failed', 'Sudo.RequireSudo in Sudo.sudo']);
    const batch = await send(chain, 'Utility.batch', { calls: [remark, transfer, fail(0)] });
    assert.deepEqual(
      [blamed(batch), batch.notes.filter((note) => note !== batch.wrongWeights?.[0].note)],
      [
        ['failed', 'Token.InsufficientFunds in Token.transfer'],
        ['Call 2 of 3 in Utility.batch failed: Token.transfer.'],
      ],
    );
    assert.deepEqual(blamed(await run(inBatch(chain.metadata, [remark, transfer]))), [
      'failed',
      'Token.InsufficientFunds in Token.transfer',
    ]);

    await send(chain, 'Proxy.add_proxy', { delegate: 'Alice', proxy_type: 'Any', delay: 0 }, 'Bob');
    const calls = [
      fail(4, 'SpareShapes'),
      remark,
      throughProxy(chain.metadata, { call: 'Utility.batch', args: { calls: [remark, transfer] } }, 'Bob'),
      { call: 'Sudo.sudo', args: { call: fail(0) } },
      throughProxy(chain.metadata, remark, 'Dave'),
    ];
    assert.deepEqual(blamed(await send(chain, 'Utility.force_batch', { calls })), [
      'failed',
      'Arithmetic.Overflow in SpareShapes.fail',
      'Token.InsufficientFunds in Token.transfer',
      'BadOrigin in Shapes.fail',
      'Proxy.NotProxy in Proxy.proxy',
    ]);
  });

  it('counts an error that was handled as a success with a note', async () => {
    const outcome = await send(chain, 'Utility.if_else', { main: fail(0), fallback: remark });
    assert.deepEqual(blamed(outcome), ['success']);
    assert.match(outcome.notes[0], /failed with Shapes\.NoneValue, and the fallback ran/);
    assert.deepEqual(blamed(await send(chain, 'Utility.if_else', { main: fail(0), fallback: transfer })), [
      'failed',
      'Token.InsufficientFunds in Token.transfer',
    ]);
  });

  it('sorts the signatories of a multisig, and looks up its timepoint', async () => {
    const first = await run(await throughMultisig(chain, transfer, 'Alice', ['Eve', 'Bob', 'Dave'], 2));
    const opened = first.events.find(({ name }) => name === 'Multisig.NewMultisig').data;
    assert.equal(
      chain.accountOf(opened.multisig),
      multisigAccount(sortedAccounts(chain, ['Alice', 'Bob', 'Dave', 'Eve']), 2),
    );
    assert.deepEqual(
      blamed(await run(await throughMultisig(chain, transfer, 'Eve', ['Alice', 'Dave', 'Bob'], 2), 'Eve')),
      ['failed', 'Token.InsufficientFunds in Token.transfer'],
    );
  });

  it('previews a call with no key and no trace', async () => {
    const stranger = `0x${'55'.repeat(32)}`;
    await send(chain, 'Balances.transfer_keep_alive', { dest: stranger, value: '3 UNIT' });
    const { number } = chain.head;
    const outcome = await preview(chain, {
      call: 'Shapes.store',
      args: { id: 1, record: { ...RECORD, size: 9 } },
      signer: stranger,
    });
    assert.deepEqual(
      [outcome.status, outcome.logs, outcome.block],
      ['success', ['INFO runtime::shapes: storing record 1'], undefined],
    );
    assert.deepEqual(
      outcome.changes.find(({ storage }) => storage === 'Shapes.Records'),
      { storage: 'Shapes.Records', keys: [1], before: RECORD, after: { ...RECORD, size: 9 } },
    );
    assert.deepEqual(Object.keys(outcome.changes.find(({ storage }) => storage === 'Shapes.Members')), [
      'storage',
      'keys',
      'after',
    ]);
    assert.deepEqual(
      [outcome.cost.reads, outcome.cost.writes, BigInt(outcome.cost.weight.ref_time) >= 10_000_000n],
      [1, 4, true],
    );
    assert.deepEqual(blamed(await preview(chain, { ...fail(9), signer: 'Bob' })), [
      'rejected',
      'Panic in Shapes.fail',
    ]);
    await chain.sync();
    assert.deepEqual([chain.head.number, await read(chain, 'Shapes.Records', 1)], [number, RECORD]);
    assert.equal((await preview(chain, { ...remark, signer: 'Bob' })).fee, (await run(remark, 'Bob')).fee);
  });

  it('lands fifty at once in order, though one is refused and one panics', async () => {
    const tooHeavy = {
      call: 'Sudo.sudo_unchecked_weight',
      args: { call: remark, weight: { ref_time: '18000000000000000000', proof_size: 0 } },
    };
    const calls = Array.from({ length: 52 }, (_, at) =>
      at === 10
        ? tooHeavy
        : at === 20
          ? fail(8)
          : { call: 'Token.approve', args: { spender: 'Bob', value: at } },
    );
    const outcomes = await Promise.all(calls.map((call) => run(call, 'Dave')));
    assert.deepEqual(
      outcomes.flatMap((outcome, at) => (outcome.status === 'success' ? [] : [[at, ...errorsOf(outcome)]])),
      [
        [10, 'Invalid.ExhaustsResources'],
        [20, 'Panic'],
      ],
    );
    const blocks = outcomes.flatMap(({ block }) => block ?? []);
    assert.deepEqual(
      blocks,
      blocks.toSorted((a, b) => a - b),
    );
    assert.equal(await read(chain, 'Token.Allowance', ['Dave', 'Bob']), '51');
  });

  it('signs with sr25519, ed25519 and ecdsa keys, and with a key file', async () => {
    const uri = `${await newMnemonic()}//own`;
    const json = JSON.stringify(
      new Keyring({ type: 'ed25519' }).addFromUri('//FromFile').toJson('open sesame'),
    );
    for (const [scheme, secret] of [
      ['sr25519', { uri }],
      ['ed25519', { uri }],
      ['ecdsa', { uri }],
      ['ed25519', { json, password: 'open sesame' }],
    ]) {
      const { account } = await openKey(secret, scheme);
      const name = `Own ${accounts.length}`;
      accounts.push({ name, account, key: { scheme, secret: async () => secret } });
      await send(chain, 'Balances.transfer_keep_alive', { dest: name, value: '1 UNIT' });
      assert.equal((await run(remark, name)).status, 'success', scheme);
    }
    if (kind === 'node') await assert.rejects(run(remark, `0x${'55'.repeat(32)}`), /there is no key for/);
  });

  it('fills in an extension that no library knows, across an upgrade, and decodes each block by its own metadata', async () => {
    const before = (await run(transfer)).block;
    const upgraded = next(chain.upgrades);
    assert.equal(
      (await send(chain, 'System.set_code', { code: { file: WASM.upgraded } }, 'Alice', true)).status,
      'success',
    );
    await upgraded;
    assert.deepEqual(errorsOf(await run(transfer)), ['Token.InsufficientFunds']);
    const indexAt = async (at) =>
      (await query(chain, { storage: 'System.Events', at })).value.at(-1).event.System.ExtrinsicFailed
        .dispatch_error.Module.error;
    assert.deepEqual([await indexAt(before), await indexAt(undefined)], ['0x01000000', '0x02000000']);

    extensions.CheckTicket = 7;
    const { block } = await run(remark);
    const { extrinsics } = (await chain.rpc.request('chain_getBlock', [(await chain.blockAt(block)).hash]))
      .block;
    assert.equal(decodePasted(extrinsics.at(-1), chain.metadata, chain.format).extensions.CheckTicket, 7);
    extensions.CheckTicket = 'soon';
    await assert.rejects(run(remark), /extension CheckTicket cannot be filled in/);
  });

  it("signs with Ethereum's dev accounts on a chain with 20-byte accounts", async () => {
    const own = await start(WASM.ethereum);
    assert.deepEqual(
      own.accounts.map(({ name }) => name),
      ['Alith', 'Baltathar', 'Charleth', 'Dorothy', 'Ethan', 'Faith'],
    );
    assert.equal((await read(own, 'System.Account', 'Baltathar')).data.free, '10000000000000000001');
    const { status, events } = await send(
      own,
      'Balances.transfer_keep_alive',
      { dest: 'Faith', value: 5 },
      'Alith',
    );
    assert.deepEqual(
      [status, events.find(({ name }) => name === 'Balances.Transfer').data.to],
      ['success', '0xc0f0f4ab324c46e55d02d0033343b4be8a55532d'],
    );
  });

  it('calls a runtime API and a view function', async () => {
    const own = await start(WASM.sandbox);
    await send(own, 'Erc20.init', { total_supply: 50 });
    await send(own, 'Erc20.approve', { spender: 'Bob', value: 80 });
    assert.equal(
      await callRuntime(own, own.head, 'Erc20.spendable', { owner: 'Alice', spender: 'Bob' }),
      '50',
    );
    assert.equal(
      await callRuntime(own, await own.blockAt(1), 'AccountNonceApi.account_nonce', { account: 'Alice' }),
      1,
    );
  });
});

describe('calls and keys', () => {
  const chains = useChains();
  let chain;
  before(async () => (chain = await chains.sandbox(WASM.shapes)));

  it('derives each dev account from the published phrase', async () => {
    for (const { name, account, key } of DEV_ACCOUNTS)
      assert.equal((await openKey(await key.secret(), key.scheme)).account, account, name);
  });

  it('refuses a mistyped secret or password without repeating it', async () => {
    const words = (await newMnemonic()).split(' ');
    const { account } = await openKey({ uri: words.join(' ') }, 'sr25519');
    assert.equal(
      (await openKey({ uri: ` ${words.join('  ').toUpperCase()}\n` }, 'sr25519')).account,
      account,
    );
    for (const uri of [words.with(3, 'zzzsecret').join(' '), 'zzzsecret', '0xzzzsecret', ''])
      await assert.rejects(
        openKey({ uri }, 'sr25519'),
        ({ message }) => /no secret/.test(message) && !message.includes('zzz'),
      );
    await assert.rejects(
      openKey(
        { json: JSON.stringify(new Keyring().addFromUri('//A').toJson('right')), password: 'wrong' },
        'sr25519',
      ),
      /password does not open/,
    );
  });

  it('reads back the hex of a call and of an extrinsic', async () => {
    const { metadata, format } = chain;
    const { bytes, sent } = prepareCall(metadata, format, {
      call: 'Shapes.store',
      args: { id: 3, record: RECORD },
      signer: 'Alice',
      sudo: true,
    });
    assert.deepEqual(decodePasted(toHex(bytes), metadata, format), { call: sent });
    const { call, signer } = decodePasted(
      toHex(signedExtrinsic(bytes, await devSigner('Bob'), signingTerms(chain, 0), format)),
      metadata,
      format,
    );
    assert.deepEqual([call, signer], [sent, ADDRESS.Bob]);
    assert.throws(() => decodePasted('0xfe00', metadata, format), /As a call: .* As an extrinsic: /);
  });

  it('names an extension that has no neutral value', async () => {
    const terms = signingTerms(chain, 0);
    const extensions = [
      { name: 'CheckSponsor', explicit: chain.metadata.account, implicit: { kind: 'unit', path: [] } },
    ];
    const runtime = {
      ...terms.runtime,
      metadata: { ...chain.metadata, extrinsic: { ...chain.metadata.extrinsic, extensions } },
    };
    const signer = await devSigner('Bob');
    assert.throws(
      () => signedExtrinsic(new Uint8Array(2), signer, { ...terms, runtime }, chain.format),
      /CheckSponsor has no neutral value.*transactionExtensions/,
    );
  });

  it("counts an XCM outcome that is not complete as a failure, by Polkadot's real types", async () => {
    const metadata = parseMetadata(await shipped(15, 'polkadot'));
    const used = { ref_time: '1', proof_size: '0' };
    const resultWith = (outcome) =>
      resultOf(metadata, { call: 'XcmPallet.execute', args: {} }, [
        { name: 'XcmPallet.Attempted', data: { outcome } },
      ]);
    assert.deepEqual(blamed(resultWith({ Incomplete: { used, error: 'TooExpensive' } })), [
      'failed',
      'Xcm.Incomplete in XcmPallet.execute',
    ]);
    assert.deepEqual(blamed(resultWith({ Complete: { used } })), ['success']);
  });

  it('refuses bad input before anything is signed', async () => {
    await assert.rejects(
      send(chain, 'Shapes.store', { id: 1, record: { ...RECORD, name: 'seventeen letters' } }),
      { message: /^record\.name: 17 bytes/ },
    );
    await assert.rejects(submit(chain, remark), /^Error: signer: .* or null/);
    await assert.rejects(send(chain, remark.call, remark.args, 'Nobody'), /signer: "Nobody" is neither/);
    assert.equal(chain.head.number, 0);
  });
});
