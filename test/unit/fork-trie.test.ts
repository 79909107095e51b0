import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { toHex } from '../../src/base';
import { LONGEST_WALK } from '../../src/sandbox';
import { ForkCache } from '../../src/sandbox/fork/cache';
import { ListedTrie } from '../../src/sandbox/fork/listed-trie';
import { ProvenTrie } from '../../src/sandbox/fork/proven-trie';
import { Upstream } from '../../src/sandbox/fork/upstream';
import { newEntries, removedKeys } from '../../src/sandbox/state/difference';
import { prepareHashing } from '../../src/sandbox/state/hashing';
import { readProof } from '../../src/sandbox/state/read-proof';
import { entries, fromEntries, get, insert, keys, remove } from '../../src/sandbox/state/trie';
import { trieRoot } from '../../src/sandbox/state/trie-root';
import { scratch } from '../support/files';

/** The trie `whole`, read as a fork reads a node's. test/chain/fork.test.ts holds the same code to a real node. */
function farCopy(Kind, whole, version) {
  const root = trieRoot(whole, { version });
  const bare = (hex) => hex?.slice(2);
  const answers = {
    state_getReadProof: (wanted) => ({ proof: readProof(whole, wanted.map(bare)) }),
    state_getKeysPaged: (prefix, count, after) =>
      [...keys(whole, bare(prefix), bare(after))].slice(0, count).map((key) => `0x${key}`),
    state_queryStorageAt: (wanted) => [{ changes: wanted.map((key) => [key, toHex(get(whole, bare(key)))]) }],
  };
  const line = {
    ask: (questions) => questions.map(([method, ...params]) => ({ result: answers[method](...params) })),
  };
  return new Kind(new Upstream(line, 'ws://node'), { hash: '0x01', number: 1 }, undefined, root).root;
}

const shown = (pairs) => Array.from(pairs, ([key, value]) => [key, toHex(value)]);

describe("a fork's trie", () => {
  before(prepareHashing);
  const key = fc
    .array(fc.constantFrom('00', '01', '0f', '10', 'f0', 'ff', 'ab'.repeat(32)), { maxLength: 4 })
    .map((bytes) => bytes.join(''));
  const value = fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.uint8Array({ minLength: 30, maxLength: 40 }));
  const step = fc.tuple(fc.constantFrom('get', 'insert', 'remove', 'next', 'list'), key, value);

  for (const Kind of [ProvenTrie, ListedTrie])
    it(`reads, lists and changes as the whole one does, as a ${Kind.name}`, () => {
      const start = fc.array(fc.tuple(key, value), { minLength: 1, maxLength: 40 });
      const property = fc.property(start, fc.array(step), fc.constantFrom(0, 1), (pairs, steps, version) => {
        const first = [fromEntries(pairs)];
        first.push(farCopy(Kind, first[0], version));
        let both = first;
        const agree = (read) => assert.deepEqual(read(both[1], first[1]), read(both[0], first[0]));
        for (const [kind, at, bytes] of steps) {
          if (kind === 'insert') both = both.map((trie) => insert(trie, at, bytes));
          if (kind === 'remove') both = both.map((trie) => remove(trie, at));
          if (kind === 'get') agree((trie) => get(trie, at) && toHex(get(trie, at)));
          if (kind === 'next') agree((trie) => keys(trie, '', at).next().value);
          if (kind === 'list') agree((trie) => [...keys(trie, at)]);
          if (Kind === ProvenTrie) agree((trie) => toHex(trieRoot(trie, { version: 1 })));
        }
        agree((trie, old) => [shown(newEntries(old, trie)), [...removedKeys(old, trie)]]);
        agree((trie) => shown(entries(trie)));
      });
      fc.assert(property, { seed: 16, numRuns: 400 });
    });

  it('finds its way through more keys than a page holds, without proofs', () => {
    const spread = (prefix, count) =>
      Array.from({ length: count }, (_, at) => [
        prefix + ((at * 40_503) % 65_536).toString(16).padStart(4, '0'),
        Uint8Array.of(at),
      ]);
    const whole = fromEntries([
      ...spread('aabb', 2500),
      ...spread('aabc00', 1200),
      ...spread('1f', 3),
      ['aabb', Uint8Array.of(1)],
    ]);
    const far = farCopy(ListedTrie, whole, 1);
    assert.deepEqual([...keys(far, 'aabc')], [...keys(whole, 'aabc')]);
    assert.deepEqual(shown(entries(far)), shown(entries(whole)));
  });
});

describe("a fork's walk", () => {
  it('is stopped at its limit by name, and the next piece of work starts from none', async () => {
    const upstream = Object.assign(new Upstream(undefined, 'ws://node'), { nameOf: () => 'System.Account' });
    upstream.noteWalk('00', LONGEST_WALK);
    assert.throws(() => upstream.noteWalk('00', 1), {
      code: 'unsupported',
      message: /going through System\.Account, and was stopped: a fork fetches at most 250,000 entries/,
    });
    await null;
    upstream.noteWalk('00', LONGEST_WALK);
  });
});

describe("a fork's cache", () => {
  const LIMITS = { bytes: 3000, fileBytes: 1000, files: 5 };
  const open = (folder, name) => new ForkCache({ folder, name }, LIMITS);
  const bytes = (count) => Buffer.alloc(count, 7);
  const sizes = (folder) => readdirSync(folder).map((name) => statSync(join(folder, name)).size);

  it('keeps a file to its limit, and in memory what does not fit', () => {
    const folder = scratch();
    const cache = open(folder, 'a');
    for (const name of ['one', 'two', 'three']) cache.add([[name, bytes(400)]]);
    assert.deepEqual(cache.get('three'), bytes(400));
    assert.deepEqual(
      ['one', 'two', 'three'].map((name) => !!open(folder, 'a').get(name)),
      [true, true, false],
    );
  });

  it('drops the files that were used longest ago', () => {
    const folder = scratch();
    for (const [at, name] of ['a', 'b', 'c'].entries()) {
      open(folder, name).add([['x', bytes(900)]]);
      utimesSync(join(folder, `v1-${name}.cache`), at + 1, at + 1);
    }
    open(folder, 'a');
    open(folder, 'd').add([['x', bytes(900)]]);
    assert.deepEqual(readdirSync(folder), ['v1-a.cache', 'v1-c.cache', 'v1-d.cache']);
    assert.ok(sizes(folder).reduce((sum, size) => sum + size) <= LIMITS.bytes);
  });

  it('gives nothing of a damaged part, and goes on after it', () => {
    const folder = scratch();
    const file = join(folder, 'v1-a.cache');
    const cache = open(folder, 'a');
    for (const name of ['one', 'two']) cache.add([[name, bytes(50)]]);
    const content = readFileSync(file);
    content[content.length - 1] ^= 1;
    writeFileSync(file, content);
    appendFileSync(file, 'half a batch');
    open(folder, 'a').add([['three', bytes(5)]]);
    assert.deepEqual(
      ['one', 'two', 'three'].map((name) => !!open(folder, 'a').get(name)),
      [true, false, true],
    );
  });

  it('works where nothing can be written', () => {
    const cache = open(join(scratch({ file: '' }), 'file', 'forks'), 'a');
    cache.add([['one', bytes(5)]]);
    assert.deepEqual(cache.get('one'), bytes(5));
  });
});
