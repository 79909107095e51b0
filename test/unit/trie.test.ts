import assert from 'node:assert/strict';
import { blake2AsU8a } from '@polkadot/util-crypto';
import fc from 'fast-check';
import { toHex } from '../../src/base';
import { scale } from '../../src/codec';
import { prepareHashing } from '../../src/sandbox/state/hashing';
import { Overlay } from '../../src/sandbox/state/overlay';
import { EMPTY_STATE, withEntry } from '../../src/sandbox/state/state';
import { entries, fromEntries, get, insert, remove } from '../../src/sandbox/state/trie';
import { trieRoot } from '../../src/sandbox/state/trie-root';

/** The root from sorted entries alone. It shares no code with the trie. */
function rootFromScratch(map, version) {
  const encode = (pairs) => {
    let shared = 0;
    while (pairs.every(([key]) => shared < key.length && key[shared] === pairs[0][0][shared])) shared++;
    const partial = pairs[0][0].slice(0, shared);
    const value = pairs.find(([key]) => key.length === shared)?.[1];
    const children = [...'0123456789abcdef'].map((nibble) =>
      pairs.filter(([key]) => key[shared] === nibble).map(([key, own]) => [key.slice(shared + 1), own]),
    );
    const isBranch = children.some(({ length }) => length);
    const hashed = version === 1 && value?.length > 32;
    const bits = hashed ? (isBranch ? '0001' : '001') : !isBranch ? '01' : value ? '11' : '10';
    const room = 2 ** (8 - bits.length) - 1;
    const head = [parseInt(bits.padEnd(8, '0'), 2) + Math.min(shared, room)];
    if (shared >= room)
      head.push(...Array(Math.floor((shared - room) / 255)).fill(255), (shared - room) % 255);
    const bitmap = children.reduce((sum, { length }, at) => sum + (length ? 2 ** at : 0), 0);
    const references = children
      .filter(({ length }) => length)
      .map(encode)
      .map((node) => scale.sized(node.length < 32 ? node : blake2AsU8a(node)));
    const held = !value ? [] : [hashed ? blake2AsU8a(value) : scale.sized(value)];
    return Buffer.concat([
      Buffer.from(head),
      Buffer.from(partial.padStart(shared + (shared % 2), '0'), 'hex'),
      ...(isBranch ? [scale.integer(bitmap, 2)] : []),
      ...held,
      ...references,
    ]);
  };
  return toHex(blake2AsU8a(map.size ? encode([...map]) : Uint8Array.of(0)));
}

describe('the state trie', () => {
  before(prepareHashing);

  it('has, after any edits, the root that is computed from scratch, and leaves old roots as they were', () => {
    const key = fc
      .array(fc.constantFrom('00', '01', '10', 'ab', 'ff'.repeat(40), 'cd'.repeat(200)), { maxLength: 4 })
      .map((parts) => parts.join(''));
    const edits = fc.array(
      fc.tuple(key, fc.option(fc.uint8Array({ maxLength: 40, size: 'max' }), { freq: 2 })),
      { maxLength: 40, size: 'max' },
    );
    const property = fc.property(edits, fc.constantFrom(0, 1), (steps, version) => {
      const model = new Map();
      const past = [];
      let trie;
      for (const [own, value] of steps) {
        trie = value ? insert(trie, own, value) : remove(trie, own);
        if (value) model.set(own, value);
        else model.delete(own);
        assert.equal(toHex(trieRoot(trie, { version })), rootFromScratch(model, version));
        past.push([trie, [...model].sort(([a], [b]) => (a < b ? -1 : 1))]);
      }
      for (const [old, sorted] of past) {
        assert.deepEqual([...entries(old)], sorted);
        for (const [prefix, after] of [
          ['0', '00'],
          ['', '0110'],
          ['ab', '01'],
          ['01', 'ab'],
          ['1000', '10'],
        ])
          assert.deepEqual(
            [...entries(old, prefix, after)],
            sorted.filter(([own]) => own.startsWith(prefix) && own > after),
          );
        for (const [own, value] of sorted) assert.equal(get(old, own), value);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 60 });
  });
});

describe('storage under a runtime', () => {
  before(prepareHashing);
  const one = Uint8Array.of(1);
  const base = ['aa01', 'aa02', 'aa03', 'bb'].reduce(
    (state, key) => withEntry(state, undefined, key, one),
    EMPTY_STATE,
  );

  it("clears a prefix as sp-io does: the block's own writes do not count against the limit", () => {
    const storage = new Overlay(base);
    storage.set(undefined, 'aa09', Uint8Array.of(2));
    assert.deepEqual(storage.clearPrefix(undefined, 'aa', 2), { visited: 2, done: false });
    assert.deepEqual(
      [...entries(storage.state.top)].map(([key]) => key),
      ['aa03', 'bb'],
    );
    assert.deepEqual(storage.clearPrefix(undefined, 'aa', 2), { visited: 2, done: false });
    assert.deepEqual(storage.clearPrefix(undefined, 'aa'), { visited: 3, done: true });
  });

  it('rolls back appends and writes, level by level', () => {
    const storage = new Overlay(base);
    storage.append('cc', Uint8Array.of(7));
    storage.begin();
    storage.append('cc', Uint8Array.of(8));
    storage.begin();
    storage.append('cc', Uint8Array.of(9));
    storage.set(undefined, 'bb', undefined);
    storage.end(false);
    storage.end(true);
    assert.deepEqual([toHex(storage.get(undefined, 'cc')), storage.get(undefined, 'bb')], ['0x080708', one]);
    assert.throws(() => storage.end(true), /had not started/);
  });

  it('agrees with a plain map after any edits, and leaves each earlier state as it was', () => {
    const key = fc.nat(47).map((number) => number.toString(16).padStart(2, '0'));
    const value = fc.uint8Array({ maxLength: 3 });
    const step = fc.oneof(
      { weight: 12, arbitrary: fc.tuple(fc.constant('set'), key, fc.option(value, { nil: undefined })) },
      { weight: 3, arbitrary: fc.tuple(fc.constantFrom('begin', 'commit', 'rollback', 'note', 'reset')) },
    );
    const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
      const storage = new Overlay(base);
      let model = new Map(entries(base.top));
      let open = [];
      const notes = [[base, new Map(model)]];
      for (const [action, own, bytes] of steps) {
        if (action === 'set') {
          assert.equal(storage.get(undefined, own), model.get(own));
          storage.set(undefined, own, bytes);
          if (bytes) model.set(own, bytes);
          else model.delete(own);
        } else if (action === 'begin') {
          storage.begin();
          open.push(new Map(model));
        } else if (action === 'note') {
          notes.push([storage.state, new Map(model)]);
        } else if (action === 'reset') {
          storage.reset(notes.at(-1)[0]);
          [model, open] = [new Map(notes.at(-1)[1]), []];
        } else if (open.length) {
          storage.end(action === 'commit');
          const before = open.pop();
          if (action === 'rollback') model = before;
        }
      }
      assert.equal(toHex(storage.root(undefined, 1)), rootFromScratch(model, 1));
      for (const [state, then] of notes) {
        for (const own of model.keys()) assert.equal(storage.valueIn(state, undefined, own), then.get(own));
        assert.deepEqual(new Map(entries(state.top)), then);
      }
    });
    fc.assert(property, { seed: 5, numRuns: 60 });
  });

  it("holds a child trie's root in the top trie, for as long as the child has entries", () => {
    const storage = new Overlay(base);
    const before = toHex(storage.root(undefined, 1));
    storage.set('c1', '01', one);
    const child = trieRoot(fromEntries([['01', one]]), { version: 1 });
    const key = Buffer.from(':child_storage:default:').toString('hex') + 'c1';
    assert.equal(
      toHex(storage.root(undefined, 1)),
      rootFromScratch(new Map([...entries(base.top), [key, child]]), 1),
    );
    storage.clearPrefix('c1', '');
    assert.equal(toHex(storage.root(undefined, 1)), before);
  });

  it("walks its own writes and a node's keys as one", () => {
    const far = ['10', '30', '50'];
    const remote = {
      get: (_, key) => (far.includes(key) ? one : undefined),
      keys: (_, prefix, after = '') => far.filter((key) => key.startsWith(prefix) && key > after),
    };
    const storage = new Overlay(EMPTY_STATE, remote);
    storage.set(undefined, '20', one);
    storage.set(undefined, '30', undefined);
    assert.deepEqual(
      ['', '10', '20', '50'].map((key) => storage.nextKey(undefined, key)),
      ['10', '20', '50', undefined],
    );
    assert.equal(storage.get(undefined, '30'), undefined);
  });
});
