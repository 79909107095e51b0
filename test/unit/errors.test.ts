import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findErrors, nameErrors, protocolErrorNames, xcmFailure } from '../../src/errors';
import { useChains } from '../support/chains';
import { ROOT, WASM } from '../support/files';
import { random } from '../support/metadata';

const FUNDS = ['Token.InsufficientFunds'];

/** Both these and the file's are model-labelled. */
const CASES = [
  ...JSON.parse(readFileSync(join(ROOT, 'test/fixtures/error-spellings.json'), 'utf8')),
  {
    from: 'across comment marks',
    text: '// Module {\n//   index: 42,\n//   error: [1, 0,\n//   0, 0] }',
    names: FUNDS,
  },
  { from: 'YAML', text: 'dispatchError:\n  module:\n    index: 42\n    error: "0x01000000"', names: FUNDS },
  {
    from: 'a coloured terminal',
    text: "{ Module: { index: \x1b[33m42\x1b[39m, error: \x1b[32m'0x01000000'\x1b[39m } }",
    names: FUNDS,
  },
  {
    from: 'escaped twice, with line breaks',
    text: '"{\\\\\\"index\\\\\\": 42,\\n \\\\\\"error\\\\\\": 1}"',
    names: FUNDS,
  },
  { from: 'HTML', text: '{&quot;Module&quot;:{&quot;index&quot;:42,&quot;error&quot;:1}}', names: FUNDS },
  { from: 'a URL', text: '?e=%7B%22Module%22%3A%7B%22index%22%3A42%2C%22error%22%3A1%7D%7D', names: FUNDS },
  { from: "Node's console", text: '{ index: 42, error: Uint8Array(4) [ 1, 0, 0, 0 ] }', names: FUNDS },
  { from: 'Go', text: 'ModuleError:{Index:42 Error:[1 0 0 0]}', names: FUNDS },
  { from: 'key=value', text: 'failed pallet_index=42 error_index=1', names: FUNDS },
  { from: 'a tuple', text: "{'Module': (42, '0x01000000')}", names: FUNDS },
  {
    from: 'Rust literals',
    text: 'ModuleError { index: 42u8, error: [1u8, 0, 0, 0], message: None }',
    names: FUNDS,
  },
  {
    from: 'a batch, whose own index is no pallet',
    text: '{"index":8,"error":{"module":{"index":42,"error":"0x01000000"}}}',
    names: FUNDS,
  },
  { from: 'subxt', text: 'Pallet error: Token::InsufficientFunds', names: FUNDS },
  {
    from: "polkadot-js's findMetaError",
    text: "{ section: 'token', method: 'InsufficientFunds' }",
    names: FUNDS,
  },
  { from: 'an encoded error in a log', text: 'result 0x0001032a01000000 after 3 ms', names: FUNDS },
  {
    from: 'two, keys reversed',
    text: '[{"error":1,"index":42},{"error":2,"index":42}]',
    names: [...FUNDS, 'Token.InsufficientApprovedFunds'],
  },
  {
    from: 'polkadot-api',
    text: '{ type: "Token", value: { type: "FundsUnavailable" } }',
    names: ['Token.FundsUnavailable'],
  },
  {
    from: 'polkadot-api',
    text: '{ "type": "Invalid", "value": { "type": "Payment" } }',
    names: ['Invalid.Payment'],
  },
  {
    from: 'Rust',
    text: 'Err(TransactionValidityError::Invalid(InvalidTransaction::Stale))',
    names: ['Invalid.Stale'],
  },
  { from: 'Rust', text: 'Err(DispatchError::Other("no"))', names: ['Other'] },
  { from: 'Rust', text: 'TokenError::Frozen', names: ['Token.Frozen'] },
  {
    from: 'a node, data first',
    text: '{"data":"Transaction is outdated","message":"Invalid Transaction","code":1010}',
    names: ['Invalid.Stale'],
  },
  {
    from: 'a node',
    text: '{"code":1012,"message":"Transaction is temporarily banned"}',
    names: ['Rpc.1012'],
  },
  { from: 'a node, with no reason', text: '1010: Invalid Transaction', names: ['Rpc.1010'] },
  {
    from: 'look-alike: a test result',
    text: '{ index: 3, error: 0, name: "parses dates", took: 12 }',
    names: [],
  },
  {
    from: 'look-alike: prose',
    text: 'the token frozen in time was an invalid call, said the other',
    names: [],
  },
  { from: 'look-alike: a close code', text: 'socket closed: { code: 1011, reason: "restart" }', names: [] },
  { from: 'look-alike: a measurement', text: 'module 4: error 0.25', names: [] },
  { from: 'look-alike: an address', text: 'mac 0x03f1a2b3c4d5 is up', names: [] },
];

describe('errors in text', () => {
  const chains = useChains();
  let metadata;
  before(async () => ({ metadata } = await chains.sandbox(WASM.shapes)));
  const named = (text, catalog = metadata) => nameErrors(findErrors(text), catalog);

  for (const { from, text, names } of CASES) {
    it(`${from}: ${JSON.stringify(text).slice(0, 60)}`, () =>
      assert.deepEqual(
        named(text).map(({ name }) => name),
        names,
      ));
  }

  it('finds each of them among other lines too, except short hex', () => {
    for (const { text, names } of CASES) {
      const found = named(`12:00:00 started (pid 7)\n\n${text}\n\n12:00:02 stopped`).map(({ name }) => name);
      assert.deepEqual(found, text === '0x010001' ? [] : names, text);
    }
  });

  it('gives the payload, and tells a pallet from the variant of the same name', () => {
    assert.deepEqual(named('{"module":{"index":8,"error":"0x01010500"}}')[0].failure.detail, { Late: 5 });
    assert.equal(
      named("{'code': 1010, 'message': 'Invalid Transaction', 'data': 'Custom error: 3'}")[0].failure.detail,
      3,
    );
    assert.deepEqual(
      named('{"token":"FundsUnavailable"} {"index":42,"error":1}').map(({ failure }) => failure.kind),
      ['dispatch', 'module'],
    );
  });

  it('names an event by its index', () => {
    const [event] = named('{"index":"0x2a01","data":[]}');
    assert.deepEqual([event.name, event.docs, event.failure], ['Token.Transfer', 'Tokens moved.', undefined]);
  });

  it('says so when the text carries another name, and when no runtime is known', () => {
    assert.match(
      named('ModuleError { index: 42, error: [1, 0, 0, 0], message: Some("Paused") }')[0].warning,
      /calls it Paused.*another runtime/,
    );
    assert.equal(
      named('ModuleError { index: 42, error: [1, 0, 0, 0], message: Some("InsufficientFunds") }')[0].warning,
      undefined,
    );
    assert.match(nameErrors(findErrors('{"index":8,"error":1}'), undefined)[0].docs, /No runtime is known/);
  });

  it("knows DispatchError's variants in the order of a real runtime's", () => {
    const { variants } = metadata.dispatchError;
    for (const { name, index, fields } of variants.filter((variant) => variant.name !== 'Module')) {
      for (const inner of fields[0]?.shape.variants ?? [undefined]) {
        const expected = inner ? `${name}.${inner.name}` : name;
        assert.deepEqual(
          named(`0x0001${Buffer.from(inner ? [index, inner.index] : [index]).toString('hex')}`).map(
            (each) => each.name,
          ),
          [expected],
        );
        assert.ok(protocolErrorNames().includes(expected));
      }
    }
    assert.equal(xcmFailure({ Complete: { used: 1 } }), undefined);
  });

  it('survives any mix of its own pieces, and refuses text beyond its limit', () => {
    const pieces = CASES.flatMap(({ text }) => text.split(/(?=[\s{}()[\],:])/));
    const dice = random(6);
    for (let round = 0; round < 3000; round++) {
      const text = Array.from({ length: dice.below(30) }, () => dice.pick(pieces)).join('');
      for (const { found } of named(text))
        assert.ok(found.start >= 0 && found.start < found.end && found.end <= text.length, text);
    }
    for (const piece of ['{', 'error:1,', 'Module(', '1010 ', '0'])
      assert.deepEqual(named(piece.repeat(20_000)), []);
    assert.throws(() => findErrors('x'.repeat(2 ** 20 + 1)), /limit/);
  });
});
