import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { encodeAddress } from '@polkadot/util-crypto';
import { decodeText, fromHex, LIMITS, parseJson, readLimited, toHex } from '../../src/base';
import {
  decode,
  encode,
  findCall,
  findStorage,
  formatAmount,
  normalize,
  parseAccount,
  storageKey,
  toAddress,
} from '../../src/codec';
import { parseInteger } from '../../src/codec/amount';
import { UNIT } from '../../src/codec/shape';
import { ADDRESS, RECORD, useChains } from '../support/chains';
import { savedForms, scratchFile, WASM } from '../support/files';

const TOKEN = { symbol: 'UNIT', decimals: 12 };
const int = (bits, signed = false) => ({ kind: 'int', bits, signed, compact: false, path: [] });

describe('values', () => {
  const chains = useChains();
  let metadata, format, record;
  before(async () => {
    ({ metadata, format } = await chains.sandbox(WASM.shapes));
    record = findStorage(metadata, 'Shapes.Records').value;
  });
  const store = (change) =>
    encode(
      metadata.call,
      { call: 'Shapes.store', args: { id: 1, record: { ...RECORD, ...change } } },
      format,
    );

  it('keeps awkward fields, nested options and wide or negative numbers intact', () => {
    assert.deepEqual(normalize(record, RECORD, format), RECORD);
    assert.deepEqual(
      [null, { Some: null }, { Some: 0 }].map(
        (limit) => normalize(record, { ...RECORD, limit }, format).limit,
      ),
      [null, { Some: null }, { Some: 0 }],
    );
    for (const text of ['9007199254740993', '340282366920938463463374607431768211455'])
      assert.equal(normalize(int(128), text, format), text);
    assert.equal(normalize(int(8, true), -128, format), -128);
  });

  it('sorts sets and maps as Rust does, not by their bytes', () => {
    const sorted = normalize(
      record,
      {
        ...RECORD,
        tags: [256, 2, 1],
        scores: [
          ['b', 1],
          ['aa', 2],
        ],
      },
      format,
    );
    assert.deepEqual([sorted.tags, sorted.scores], [RECORD.tags, RECORD.scores]);
    assert.deepEqual(normalize({ kind: 'set', item: int(8, true), path: [] }, [1, -1], format), [-1, 1]);
  });

  it('encodes an enum by its declared index', () => {
    assert.equal(toHex(encode(record.fields[2].shape, { sold: [7, true] }, format)), '0x09070000000101');
  });

  for (const [change, message] of [
    [{ name: 'seventeen letters' }, /record\.name: 17 bytes, but at most 16 fit/],
    [{ size: 2 ** 32 }, /record\.size: 4294967296 is out of range\. u32 holds 0 to 4294967295/],
    [{ tags: [1, 2, '0x01'] }, /record\.tags\[2\]: a duplicate of item 0/],
    [{ owner: ADDRESS.Bob.replace(/y$/, 'z') }, /record\.owner: .* bad checksum/],
    [{ colour: 1 }, /record\.colour: there is no such field/],
    [{ hash: undefined }, /record\.hash: this field is missing/],
    [{ hash: '0x010' }, /record\.hash: .* is not hex/],
    [{ limit: 3 }, /record\.limit: write null for None, or \{"Some"/],
    [{ stage: 'Listed' }, /record\.stage: Listed carries a value/],
    [{ offset: 2 ** 53 }, /record\.offset: .* Pass it as a string/],
  ]) {
    it(`refuses ${JSON.stringify(change)} with its path`, () => assert.throws(() => store(change), message));
  }

  it('reads amounts, and never guesses', () => {
    for (const text of ['1.10 UNIT', '1.10000 UNIT', '1.1unit', '1_100_000_000_000', '0x1001d1bf800'])
      assert.equal(parseInteger(text, TOKEN), 1_100_000_000_000n);
    assert.equal(parseInteger(5, TOKEN), 5n);
    for (const text of ['1,5', '1,000', '1,5 UNIT']) assert.throws(() => parseInteger(text, TOKEN), /comma/);
    assert.throws(() => parseInteger('0.0000000000001 UNIT', TOKEN), /finer than the smallest unit/);
    assert.throws(() => parseInteger('1.5', TOKEN), /write "1\.5 UNIT"/);
    assert.throws(() => parseInteger('1 DOT', TOKEN), /Its token is UNIT/);
    for (const raw of [0n, 1n, -15n, 10n ** 30n + 1n])
      assert.equal(parseInteger(formatAmount(raw, TOKEN), TOKEN), raw);
  });

  it('reads the short addresses that leading zeros give with the prefix 0', () => {
    for (let zeros = 0; zeros <= 32; zeros++) {
      const account = new Uint8Array(32).fill(1, zeros);
      assert.equal(toHex(parseAccount(encodeAddress(account, 0), format)), toHex(account));
    }
  });

  it('reads an account by name, by any prefix, or as hex', () => {
    const key = parseAccount('aLiCe', format);
    for (const prefix of [0, 2, 63, 64, 1284, 16383]) {
      assert.equal(toAddress(key, prefix), encodeAddress(key, prefix));
      assert.equal(normalize(metadata.account, encodeAddress(key, prefix), format), ADDRESS.Alice);
    }
    assert.equal(normalize(metadata.account, toHex(key), format), ADDRESS.Alice);
    assert.throws(
      () => parseAccount('bottom drive obey lake curtain', format),
      (error) => !error.message.includes('drive'),
    );
  });

  it('takes the JavaScript spelling of names, and offers the nearest for a wrong one', () => {
    assert.deepEqual(
      normalize(
        metadata.call,
        { call: 'token.transferFrom', args: { Owner: 'Alice', to: 'Bob', value: 1 } },
        format,
      ),
      { call: 'Token.transfer_from', args: { owner: ADDRESS.Alice, to: ADDRESS.Bob, value: '1' } },
    );
    assert.throws(() => findStorage(metadata, 'Tokn.BalanceOf'), /Nearest: Token\.BalanceOf/);
    assert.throws(() => findCall(metadata.pallets, 'Token.aprove'), /Token\.approve/);
  });

  it('takes bytes, or their hash, from a file', () => {
    const file = scratchFile('proof.txt', 'abc');
    const bytes = { kind: 'bytes', path: [] };
    assert.equal(normalize(bytes, { file }, format), '0x616263');
    assert.equal(
      normalize(bytes, { hashOf: file }, format),
      '0xbddd813c634239723171ef3fee98579b94964e3bb1cb3e427262c8c068d52319',
    );
    assert.throws(() => normalize(bytes, { file: `${file}.gone` }, format), /there is no such file/);
  });

  it('makes three keys of no key, None and Some, and prefixes bytes once', () => {
    const map = (shape) => ({
      pallet: 'P',
      prefix: 'P',
      name: 'M',
      keys: [{ hasher: 'Identity', shape }],
      value: UNIT,
    });
    const tail = (item, keys) => storageKey(item, keys, format).slice(66);
    const optional = map({ kind: 'option', inner: int(8), path: [] });
    assert.deepEqual(
      [[], [null], [0]].map((keys) => tail(optional, keys)),
      ['', '00', '0100'],
    );
    assert.equal(tail(map({ kind: 'bytes', path: [] }), ['0x5555']), '085555');
    assert.throws(
      () => storageKey(findStorage(metadata, 'Token.Allowance'), ['Alice', 'Bob'], format),
      /A tuple is one key/,
    );
  });

  it('refuses what is beyond its limits', () => {
    let call = { call: 'System.remark', args: { remark: '0x' } };
    for (let depth = 0; depth < LIMITS.depth; depth++) call = { call: 'Sudo.sudo', args: { call } };
    assert.throws(() => encode(metadata.call, call, format), /nested more than 400/);
    assert.throws(
      () => decode(metadata.call, fromHex(`0x${'0600'.repeat(5000)}`), format),
      /nested more than 400/,
    );
    assert.throws(
      () => decode({ kind: 'list', item: UNIT, path: [] }, fromHex('0xfeffffff'), format),
      /claims 1073741823 items/,
    );
    assert.throws(() => parseJson('['.repeat(100_000)), /nested more than 400/);
    assert.throws(() => parseJson('1e999999999'), /at most 200 digits/);
    const huge = scratchFile('huge.json', '');
    truncateSync(huge, LIMITS.fileBytes + 1);
    assert.throws(() => readLimited(huge, LIMITS.fileBytes), /it has 17 MB, and the limit is 16 MB/);
  });

  it('keeps long integers in JSON exact', () => {
    assert.deepEqual(parseJson('[9007199254740993, 1e21, 1.0, 1.5, /* note */]'), [
      9007199254740993n,
      10n ** 21n,
      1,
      1.5,
    ]);
    assert.throws(() => parseJson('9007199254740992.5'), /not a whole number/);
    assert.throws(() => parseJson('{"a": 1, "a": 2}'), /given twice/);
  });

  it('reads text however it was saved, and names an encoding that it cannot tell', () => {
    for (const [form, bytes] of Object.entries(savedForms('{"é": 1}\n')))
      assert.deepEqual(parseJson(decodeText(bytes, 'f')), { é: 1 }, form);
    assert.throws(
      () => decodeText(Buffer.from('{\n"é": 1}', 'latin1'), 'f'),
      /f:2: .* Save the file as UTF-8/,
    );
  });
});
