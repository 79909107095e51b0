import assert from 'node:assert/strict';
import { blake2AsU8a, encodeAddress } from '@polkadot/util-crypto';
import { fromHex, parseTypedJson, toHex } from '../../src/base';
import { decode, encode, findCall, loadMetadata, normalize, shortAmount } from '../../src/codec';
import { parseInteger } from '../../src/codec/amount';
import { PortableTypes } from '../../src/codec/portable-types';
import { innerShapes } from '../../src/codec/shape';
import { summarize } from '../../src/display';
import { ALICE_KEYS } from '../../src/protocol';
import { ADDRESS } from '../support/chains';
import { random, shipped } from '../support/metadata';

const TOKEN = { symbol: 'UNIT', decimals: 12 };
const ALICE = ALICE_KEYS.sr25519;
const FORMAT = {
  ss58Prefix: 42,
  token: TOKEN,
  accountByName: (name) => (name === 'Alice' ? fromHex(ALICE) : undefined),
};
const BYTES = { kind: 'bytes', path: [] };
const bytesOf = (length) => ({ ...BYTES, length });

/** An entry of a type registry. */
const composite = (path, fields = [], params = []) => ({
  path,
  params: params.map((id) => ({ type: id })),
  def: { tag: 'composite', value: fields.map(([name, id]) => ({ name, type: id, docs: [] })) },
});
const primitive = (tag) => ({ path: [], params: [], def: { tag: 'primitive', value: { tag } } });

function shapesIn({ pallets }) {
  const fields = pallets.flatMap(({ calls, events }) => [...calls, ...events].flatMap((each) => each.fields));
  const items = pallets.flatMap(({ storage, constants }) => [
    ...storage.map(({ value }) => ({ shape: value })),
    ...constants,
  ]);
  const all = new Set([...fields, ...items].map(({ shape }) => shape));
  for (const shape of all) innerShapes(shape).forEach((inner) => all.add(inner));
  return [...all];
}

describe('the spellings of a value', () => {
  let metadata, shapes;
  before(async () => {
    metadata = await loadMetadata(await shipped(15));
    shapes = [...shapesIn(metadata), ...shapesIn(await loadMetadata(await shipped(15, 'polkadot')))];
  });
  const type = (path) => shapes.find((shape) => shape.path.join('::').endsWith(path));
  const perU16 = () => shapes.find(({ meaning }) => meaning?.name === 'PerU16');
  const read = (shape, input) => normalize(shape, input, FORMAT);
  const shown = (shape, input) =>
    summarize({ label: '', shape, value: read(shape, input) }, { metadata, nameOf: () => undefined });
  const refuses = (shape, input, message) => assert.throws(() => read(shape, input), message, String(input));
  const argument = (call, at) => findCall(metadata.pallets, call)[1].fields[at].shape;

  it('scales only text with a point or a % for a fraction, and shows it so', () => {
    const compact = shapes.find((shape) => shape.compact && shape.meaning?.name === 'Perbill');
    for (const [shape, input, value, text] of [
      [type('Perbill'), '12.5%', 125_000_000, '12.5%'],
      [type('Perbill'), ' 0.125 ', 125_000_000, '12.5%'],
      [type('Perbill'), '2', 2, '0.0000002%'],
      [compact, '100 %', 1_000_000_000, '100%'],
      [type('Percent'), '7%', 7, '7%'],
      [type('Permill'), '.5%', 5000, '0.5%'],
      [type('Perquintill'), '1.0', '1000000000000000000', '100%'],
      [perU16(), '20%', 13_107, '20%'],
      [perU16(), 32_768, 32_768, '≈50.000763%'],
      [type('FixedU128'), '1.5', '1500000000000000000', '1.5'],
      [type('FixedU128'), '150%', '1500000000000000000', '1.5'],
      [type('FixedU128'), '2', '2', '0.000000000000000002'],
      [type('FixedU128'), '1,000,000.0', `1${'0'.repeat(24)}`, '1_000_000.0'],
      [type('FixedI64'), '-0.25', '-250000000', '-0.25'],
    ])
      assert.deepEqual([read(shape, input), shown(shape, input)], [value, text], String(input));
  });

  it('reads back every fraction that it shows without a ≈', () => {
    const dice = random(14);
    for (const shape of shapes.filter(({ meaning }) => meaning?.kind === 'fraction'))
      for (let round = 0; round < 50; round++) {
        const raw = BigInt(toHex(dice.bytes(1 + dice.below(7)))) % (shape.meaning.one + 1n);
        const text = shown(shape, raw);
        if (!text.startsWith('≈')) assert.equal(BigInt(read(shape, text)), raw, text);
      }
  });

  it('refuses a fraction that is too large, too fine, or could mean two things', () => {
    refuses(type('Perbill'), 1_000_000_001, /out of range\. A Perbill holds 0 to 100%/);
    refuses(type('Percent'), '101%', /out of range/);
    refuses(type('Perbill'), '12.5', /"12\.5" is out of range/);
    refuses(type('Percent'), '12.5%', /finer than a Percent.* 12 or 13/);
    refuses(type('Perbill'), '12,5%', /comma/);
    refuses(type('FixedU128'), '1.5 UNIT', /takes no unit.*"1\.5"/);
    refuses(type('FixedU128'), '2 UNIT', /takes no unit/);
    refuses(type('FixedU128'), '-1.5', /out of range/);
    refuses(type('FixedU128'), 1.5, /goes in quotes: "1\.5"/);
    refuses(type('FixedU128'), parseTypedJson('2.0'), /goes in quotes: "2\.0"/);
    refuses(type('Perbill'), parseTypedJson('12.0'), /"12\.0%"/);
    refuses(type('FixedU128'), parseTypedJson('1.5e3'), /goes in quotes/);
    assert.equal(read(type('FixedU128'), parseTypedJson('5.0e17')), '500000000000000000');
    assert.equal(read(type('Perbill'), parseTypedJson('500000000.0')), 500_000_000);
    assert.equal(parseInteger(parseTypedJson('2.0')), 2n);
    assert.throws(() => parseInteger('5%'), /no percentage/);
  });

  it('knows fractions and votes in metadata before v14', async () => {
    const old = shapesIn(await loadMetadata(await shipped(12)));
    const withMeaning = (name) => old.find(({ meaning }) => (meaning?.name ?? meaning?.kind) === name);
    assert.equal(read(withMeaning('Perbill'), '12.5%'), 125_000_000);
    assert.equal(read(withMeaning('Fixed128'), '1.5'), '1500000000000000000');
    assert.equal(read(withMeaning('vote'), { aye: true, conviction: 3 }), 131);
  });

  it("reads substrate-fixed's binary places from the type, and leaves a pallet's own Percent alone", () => {
    const types = new PortableTypes(
      [
        primitive('u8'),
        ...['UTerm', 'B0', 'B1'].map((name) => composite(['typenum', name])),
        ...[
          [1, 3],
          [4, 2],
          [5, 2],
        ].map((params) => composite(['typenum', 'UInt'], [], params)),
        composite(['substrate_fixed', 'FixedU8'], [['bits', 0]], [6]),
        composite(['pallet_mine', 'Percent'], [[undefined, 0]]),
      ],
      {},
    );
    assert.deepEqual(
      [read(types.shape(7), '1.5'), shown(types.shape(7), { bits: 24 })],
      [{ bits: 24 }, '1.5'],
    );
    refuses(types.shape(7), '0.1', /finer than a FixedU8/);
    assert.equal(shown(types.shape(8), 200), '200');
  });

  it('takes a wide integer as one number, and sorts it as one', () => {
    const limbs = { path: [], params: [], def: { tag: 'array', value: { len: 4, type: 0 } } };
    const wide = new PortableTypes(
      [primitive('u64'), limbs, composite(['primitive_types', 'U256'], [[undefined, 1]])],
      {},
    ).shape(2);
    assert.deepEqual(read(wide, '1000'), ['1000', '0', '0', '0']);
    assert.deepEqual(read(wide, `0x1${'0'.repeat(16)}`), read(wide, [0, 1, 0, 0]));
    assert.equal(shown(wide, '1.5 UNIT'), '1_500_000_000_000');
    refuses(wide, String(2n ** 256n), /out of range\. U256/);
    refuses(wide, -1, /out of range/);
    assert.deepEqual(read({ kind: 'set', item: wide, path: [] }, [2n ** 64n, 5]), [
      read(wide, 5),
      read(wide, 2n ** 64n),
    ]);
  });

  it('takes a vote by its side and conviction, and flags by their names', () => {
    const vote = type('conviction_voting::vote::Vote');
    for (const input of [
      131,
      { aye: true, conviction: 'Locked3x' },
      { Aye: true, conviction: 3 },
      { vote: 'Aye', conviction: '3x' },
      { aye: true, conviction: { type: 'Locked3x' } },
    ])
      assert.deepEqual([read(vote, input), shown(vote, input)], [131, 'Aye, Locked3x']);
    assert.equal(shown(vote, { aye: false, conviction: 'None' }), 'Nay, no conviction');
    refuses(vote, 7, /7 is no vote/);
    refuses(vote, { aye: true, conviction: 7 }, /^Error: conviction: 0 to 6/);
    refuses(vote, { conviction: 1 }, /^Error: aye: true or false/);
    const flags = shapes.find(({ meaning }) =>
      meaning?.flags?.some(({ name }) => name === 'UnlockedMaxSupply'),
    );
    assert.equal(
      shown(flags, ['transferableItems', 'UnlockedMaxSupply']),
      'TransferableItems | UnlockedMaxSupply',
    );
    assert.equal(read(flags, ['UnlockedMetadata']), '2');
    refuses(flags, ['Free'], /\[0\]: there is no flag "Free"/);
  });

  it('takes a number as it is copied, where that has one meaning', () => {
    for (const text of [
      '1,000,000',
      '1 000 000',
      '1\u202f000\u202f000',
      "1'000'000",
      '+1000000',
      '1_000_000u128',
      '1000000n',
      '"1000000",',
      '\u200b1000000\n',
      '1_000_000 planck',
    ])
      assert.equal(parseInteger(text, TOKEN), 1_000_000n, text);
    assert.equal(parseInteger('1,000,000.5 UNIT', TOKEN), 1_000_000_500_000_000_000n);
    assert.equal(parseInteger('\u22125'), -5n);
    for (const text of [
      '1,500',
      '1,00,000',
      '1,000,00',
      '1,000,0000',
      '0,000,001',
      '1,000.5 UNIT',
      '1.000,000',
    ])
      assert.throws(() => parseInteger(text, TOKEN), /comma/, text);
    for (const text of ['1.000.000', '1e18', '1 00', '≈1 UNIT'])
      assert.throws(() => parseInteger(text, TOKEN), /not a number/, text);
  });

  it('rounds an amount with a sign of that, and shows a small one plainly', () => {
    for (const [raw, text] of [
      [999_999_999_284_529_970n, '≈999_999.9993 UNIT'],
      [1_500_000_000_000n, '1.5 UNIT'],
      [999_999_999_999n, '≈1 UNIT'],
      [715_470_030n, '≈0.0007155 UNIT'],
      [-715_470_030n, '≈-0.0007155 UNIT'],
      [10_000_000n, '0.00001 UNIT'],
      [100n, '100 planck'],
      [0n, '0 UNIT'],
    ]) {
      assert.equal(shortAmount(raw, TOKEN), text);
      if (!text.startsWith('≈')) assert.equal(parseInteger(text, TOKEN), raw);
    }
    assert.equal(shortAmount(123_456n, { symbol: 'WHOLE', decimals: 0 }), '123_456 WHOLE');
  });

  it('never takes pasted hex for text, nor text for hex', () => {
    for (const input of [
      ' 0xdeadbeef',
      '0xDEADBEEF\r\n',
      '\u200b0xdeadbeef',
      '\u20660xdeadbeef\u2069',
      '\ufeff0Xdead\nbeef',
      [222, 173, 190, 239],
      fromHex('0xdeadbeef'),
      JSON.parse(JSON.stringify(fromHex('0xdeadbeef'))),
    ])
      assert.deepEqual([read(BYTES, input), read(bytesOf(4), input)], ['0xdeadbeef', '0xdeadbeef']);
    assert.equal(read(bytesOf(4), 'deadbeef'), '0xdeadbeef');
    assert.equal(read(bytesOf(4), 'dead'), '0x64656164');
    assert.equal(read(BYTES, 'dead'), '0x64656164');
    assert.equal(read(BYTES, ' a '), '0x206120');
    refuses(BYTES, '0xFern', /write its hex: 0x30784665726e/);
    refuses(BYTES, ' 0xdeadbee', /is not hex/);
    refuses(BYTES, '0xdead…beef', /shortened/);
    refuses(BYTES, '"0xdeadbeef"', /hex in quotes/);
    refuses(BYTES, '"0xdeadbeef', /hex after a quote/);
    refuses(BYTES, [1, 256], /\[1\]: a byte is needed/);
    refuses(BYTES, 'half \ud83d', /lone surrogate/);
    refuses(bytesOf(4), 'deadbee', /7 bytes, but exactly 4 are needed\. Hex needs 8 digits/);
  });

  it('takes an address for a key, and says what an address without an account is', () => {
    const { ecdsa } = ALICE_KEYS;
    assert.equal(read(bytesOf(32), ADDRESS.Alice), ALICE);
    assert.equal(read(bytesOf(32), 'Alice'), ALICE);
    assert.equal(read(bytesOf(33), encodeAddress(ecdsa, 42)), ecdsa);
    refuses(type('H256'), 'Alice', /exactly 32/);
    for (const input of [
      `"${ADDRESS.Alice}",`,
      ALICE.slice(2),
      [...fromHex(ALICE)],
      `${ADDRESS.Alice}\u200e`,
    ])
      assert.equal(read(metadata.extrinsic.address, input), ADDRESS.Alice);
    const own = new RegExp(`ecdsa public key.* ${encodeAddress(blake2AsU8a(fromHex(ecdsa)), 42)}`);
    for (const input of [encodeAddress(ecdsa, 42), encodeAddress(ecdsa, 1284), ecdsa])
      refuses(metadata.account, input, own);
    refuses(metadata.account, encodeAddress(Uint8Array.of(1, 1), 42), /the index 257/);
    refuses(metadata.account, ADDRESS.Alice.slice(0, -2), /too many or too few|bad checksum/);
    refuses(metadata.account, 'bottom,drive,obey,lake,curtain', /^Error: this is neither/);
    refuses(metadata.account, '5Grwva…GKutQY', /shortened/);
  });

  it("takes a node's session keys as one hex", () => {
    const keys = argument('Session.set_keys', 0);
    const joined = toHex(random(3).bytes(keys.fields.reduce((sum, { shape }) => sum + shape.length, 0)));
    assert.equal(toHex(encode(keys, `${joined}\n`, FORMAT)), joined);
    refuses(keys, ALICE, /32 bytes, but the keys that are needed here \(grandpa, babe/);
  });

  it("takes other tools' variants, junctions and calls", () => {
    const parachain = { Parachain: 2011 };
    assert.deepEqual(read(type('v4::junctions::Junctions'), { X1: parachain }), { X1: [parachain] });
    assert.deepEqual(read(type('v3::junctions::Junctions'), { X1: [parachain] }), { X1: parachain });
    const tagged = { type: 'X1', value: { type: 'Parachain', value: 2011 } };
    assert.deepEqual(read(type('v4::junctions::Junctions'), tagged), { X1: [parachain] });
    assert.equal(read(type('v4::junctions::Junctions'), { __kind: 'Here' }), 'Here');
    refuses(type('v3::junctions::Junctions'), { X1: [parachain, parachain] }, /X1: a variant is needed/);
    refuses(type('v4::junctions::Junctions'), { X2: parachain }, /X2: a list is needed/);
    refuses(
      type('v4::junctions::Junctions'),
      { type: 'X1', value: { Parachain: -1 } },
      /value\[0\]\.Parachain: -1/,
    );
    assert.deepEqual(read(type('identity::types::Data'), { Raw: 'Fern' }), { Raw4: '0x4665726e' });

    const call = { call: 'Balances.transfer_keep_alive', args: { dest: ADDRESS.Alice, value: '1000000' } };
    const hex = toHex(encode(metadata.call, call, FORMAT));
    const args = { dest: { type: 'Id', value: ADDRESS.Alice }, value: 1_000_000n };
    for (const input of [
      { type: 'Balances', value: { type: 'transfer_keep_alive', value: args } },
      {
        section: 'balances',
        method: 'transferKeepAlive',
        args: { dest: { Id: 'Alice' }, value: '1,000,000' },
      },
      { __kind: 'Balances', value: { __kind: 'transfer_keep_alive', ...args } },
      `<https://dev.papi.how/extrinsics#networkId=custom&data=${hex}>`,
      ` ${hex.slice(2)} `,
      `https://polkadot.js.org/apps/?rpc=ws%3A%2F%2F127.0.0.1%3A9944#/extrinsics/decode/${hex}`,
    ])
      assert.deepEqual(decode(metadata.call, encode(metadata.call, input, FORMAT), FORMAT), call);
  });
});
