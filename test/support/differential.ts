/** Sends the same seeded transactions, valid and not, to a real node and to the sandbox, and holds them to the same results. */
import assert from 'node:assert/strict';
import { concat, fromHex, toHex } from '../../src/base';
import { prepareCall } from '../../src/chain';
import { openKey } from '../../src/chain/keys';
import { argumentsShape, Reader, scale, whyUncallable } from '../../src/codec';
import {
  EVENTS,
  extrinsicHash,
  generalExtrinsic,
  NOW,
  signedExtrinsic,
  unsignedExtrinsic,
} from '../../src/protocol';
import { Sandbox } from '../../src/sandbox/node/sandbox';
import { authoringService } from '../../src/sandbox/rpc/authoring';
import { joinServices } from '../../src/sandbox/rpc/handler';
import { readingService } from '../../src/sandbox/rpc/reading';
import { prepareHashing } from '../../src/sandbox/state/hashing';
import { prepareUnpacking } from '../../src/sandbox/vm/unpack';
import { devSigner } from './chains';
import { random } from './metadata';
import { randomValue } from './values';

/** These would end the chain, stop its transactions, or run for minutes, on both alike. */
const LEFT_OUT =
  /"(System\.(set_code|set_heap|kill_prefix|apply_auth)|Migrations\.|Edges\.fill_blocks|Sudo\.(set|remove)_key)/;
const MOST_IN_A_BLOCK = 12;

/** The sandbox's own code, without its worker, so that each block can be given the time that the node chose. */
async function sandboxOn(file) {
  await Promise.all([prepareHashing(), prepareUnpacking()]);
  const sandbox = new Sandbox({ file }, { logLevel: 'off', timeLimit: 60, onLog: () => undefined });
  sandbox.setMode('manual');
  const { methods } = joinServices(readingService(sandbox), authoringService(sandbox, 'client'));
  return { sandbox, request: async (method, params = []) => methods[method](...params) };
}

/** Mostly the accounts that exist and small numbers, so that calls meet what earlier ones left. */
function likelyDice(dice, accounts) {
  const bytes = (length) => {
    if (length === 32 && dice.below(8)) return Buffer.from(fromHex(dice.pick(accounts)));
    if (length <= 16 && dice.below(2)) return Buffer.from(scale.integer(dice.below(4), length)).reverse();
    return dice.bytes(length > 6 && length <= 16 && dice.below(4) ? 6 : length);
  };
  return { ...dice, bytes };
}

function tamed(value) {
  if (Array.isArray(value)) return value.map(tamed);
  if (!value || typeof value !== 'object') return value;
  const limits = { count: 40, megabytes: 140, thousandths: 900, way: 9, child: 3, limit: 4 };
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => [
      name,
      limits[name] && typeof inner === 'string' ? Number(BigInt(inner) % BigInt(limits[name])) : tamed(inner),
    ]),
  );
}

function callMaker({ metadata, format }, dice, accounts) {
  const likely = likelyDice(dice, accounts);
  const calls = metadata.pallets.flatMap((pallet) =>
    pallet.calls.filter((call) => !whyUncallable(call)).map((call) => [`${pallet.name}.${call.name}`, call]),
  );
  return (pattern = /./) => {
    for (;;) {
      const [call, { fields }] = dice.pick(calls.filter(([name]) => pattern.test(name)));
      const args = tamed(randomValue(argumentsShape(fields), likely));
      if (!args || LEFT_OUT.test(JSON.stringify({ call, args }))) continue;
      try {
        return prepareCall(metadata, format, { call, args, signer: null }).bytes;
      } catch {
        // A call inside it has a type without values, or a set has two spellings of one key.
      }
    }
  };
}

function verdictOf(request, extrinsic) {
  return request('author_submitExtrinsic', [extrinsic]).then(
    () => 'accepted',
    ({ rpcCode, code = rpcCode, message, data }) => {
      const number = rpcCode ?? code;
      const words = data && !message.includes(data) ? `${message}: ${data}` : message;
      return [1010, 1011, 1014].includes(number) ? `${number} ${words}` : String(number);
    },
  );
}

/** `node` is a connection to a fresh node that seals by hand. Gives how often each verdict came. */
export async function compareWithNode(node, file, { seed, calls: total }) {
  const dice = random(seed);
  const { sandbox, request: ours } = await sandboxOn(file);
  const theirs = (method, params) => node.rpc.request(method, params);
  const { metadata, format, identity } = node;
  assert.equal(sandbox.blocks.head.hash, identity.genesis);

  const [alice, bob, charlie, marker] = await Promise.all(['Alice', 'Bob', 'Charlie', 'Dave'].map(devSigner));
  const others = await Promise.all(['ed25519', 'ecdsa'].map((scheme) => openKey({ uri: '//Own' }, scheme)));
  const signers = [alice, alice, alice, bob, bob, charlie, ...others];
  const randomCall = callMaker(
    node,
    dice,
    signers.map(({ account }) => account),
  );
  const callOf = (call, args) => prepareCall(metadata, format, { call, args, signer: null }).bytes;
  const terms = (nonce, more = {}) => ({
    runtime: node.head.runtime,
    genesis: identity.genesis,
    nonce,
    overrides: {},
    ...more,
  });
  const nextNonce = ({ account }) => ours('system_accountNextIndex', [account]);
  const sudo = metadata.pallets.find(({ name }) => name === 'Sudo');
  const [seen, resendable, counts] = [new Set(), [], {}];
  const count = (what) => (counts[what] = (counts[what] ?? 0) + 1);

  const signed = async (call, signer, nonceShift = 0, more = {}) =>
    signedExtrinsic(call, signer, terms(Math.max(0, (await nextNonce(signer)) + nonceShift), more), format);
  const anySigned = (...rest) => signed(randomCall(), dice.pick(signers), ...rest);
  const tip = () => ({ overrides: { ChargeTransactionPayment: dice.below(3) * 1_000_000 } });
  const bornAt = (number) => ({
    birth: { number, hash: sandbox.blocks.hashAt(number) ?? identity.genesis },
    period: 4,
  });
  // Of two that wait with one nonce and one priority, a node keeps either. So each has a higher tip.
  let futures = 0;
  const WAYS = [
    [10, () => anySigned()],
    [2, () => anySigned(0, tip())],
    [3, () => signed(concat(Uint8Array.of(sudo.index, 0), randomCall()), alice)],
    [
      1,
      () =>
        signed(
          callOf('Balances.transfer_keep_alive', { dest: dice.pick(signers).account, value: '50 UNIT' }),
          marker,
        ),
    ],
    [2, () => anySigned(-1, tip())],
    [1, () => anySigned(1, { overrides: { ChargeTransactionPayment: ++futures * 1_000_000_000 } })],
    [1, () => anySigned(0, bornAt(Math.max(0, sandbox.blocks.head.number - dice.below(7))))],
    [1, () => anySigned(0, { genesis: toHex(dice.bytes(32)) })],
    [2, () => unsignedExtrinsic(randomCall(dice.below(3) ? /ping|note_/ : /./), metadata)],
    [1, () => generalExtrinsic(randomCall(dice.below(3) ? /ping|note_/ : /./), terms(0), format)],
    [1, () => (resendable.length ? fromHex(dice.pick(resendable)) : anySigned())],
    [1, async () => scale.sized(new Reader(await anySigned()).sized().subarray(0, -1 - dice.below(3)))],
  ].flatMap(([weight, make]) => Array(weight).fill(make));

  for (let sent = 0; sent < total;) {
    const place = `seed ${seed}, block ${sandbox.blocks.head.number + 1}`;
    // The node's pool takes a block in after it is made. This one's end tells when that has happened.
    const first = toHex(
      await signed(callOf('System.remark', { remark: '0x' }), marker, 0, {
        overrides: { ChargeTransactionPayment: '1 UNIT' },
      }),
    );
    const accepted = [];
    let isFinal;
    const final = new Promise((resolve) => (isFinal = resolve));
    const stop = await node.rpc.subscribe(
      'author_submitAndWatchExtrinsic',
      [first],
      'author_unwatchExtrinsic',
      (status) => status.finalized && isFinal(),
    );
    await ours('author_submitExtrinsic', [first]);

    for (let left = 1 + dice.below(MOST_IN_A_BLOCK); left && sent < total; left--) {
      const extrinsic = toHex(await dice.pick(WAYS)());
      const isKnown = seen.has(extrinsic);
      if (isKnown && !resendable.includes(extrinsic)) continue;
      sent++;
      seen.add(extrinsic);
      const [own, expected] = [await verdictOf(ours, extrinsic), await verdictOf(theirs, extrinsic)];
      // Of bytes that it knows, a node says just that, and the sandbox names what is wrong with them if anything is.
      if (isKnown)
        assert.deepEqual(
          [own === 'accepted', /^101[23]$/.test(expected)],
          [false, true],
          `${place}: ${extrinsic}`,
        );
      else assert.equal(own, expected, `${place}: ${extrinsic}`);
      count(isKnown ? 'known' : expected.replace(/^1014.*/, '1014'));
      if (own === 'accepted') accepted.push(extrinsic);
      else if (!isKnown && !own.startsWith('1014')) resendable.push(extrinsic);
    }

    const { hash } = await theirs('engine_createBlock', [true, true, null]);
    const time = Number(
      new Reader(fromHex(await theirs('state_getStorage', [`0x${NOW}`, hash]))).unsigned(8),
    );
    sandbox.clock.next = () => time;
    sandbox.advance(1);
    const [{ block: own }, { block: expected }] = [
      await ours('chain_getBlock'),
      await theirs('chain_getBlock', [hash]),
    ];
    assert.deepEqual(own.extrinsics, expected.extrinsics, `${place}: the extrinsics`);
    const events = (request) => request('state_getStorage', [`0x${EVENTS}`]);
    assert.equal(await events(ours), await events(theirs), `${place}: the events`);
    assert.deepEqual(own.header, expected.header, `${place}: the header`);
    count('blocks');
    await final;
    stop();

    // When a pool gives up on what waits is a matter of its timers, so each block starts with both empty.
    const waiting = accepted.filter((extrinsic) => !own.extrinsics.includes(extrinsic));
    await theirs('author_removeExtrinsic', [waiting.map((each) => ({ hash: extrinsicHash(fromHex(each)) }))]);
    for (const transaction of sandbox.pool.all) sandbox.pool.end(transaction);
    for (const extrinsic of accepted.filter((each) => !waiting.includes(each))) {
      resendable.push(extrinsic);
      count('included');
    }
    resendable.splice(0, resendable.length - 200);
  }
  return counts;
}
