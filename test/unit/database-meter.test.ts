import assert from 'node:assert/strict';
import { itemKey } from '../../src/protocol';
import { DatabaseMeter } from '../../src/sandbox/node/database-meter';
import { Overlay } from '../../src/sandbox/state/overlay';

const VALUE = Uint8Array.of(0);
const TOP = undefined;

/** Runs `work` over a state that has the keys aa01 to aa03. */
function metered(work) {
  const genesis = new Overlay({ top: undefined, children: new Map() });
  for (const key of ['aa01', 'aa02', 'aa03']) genesis.set(TOP, key, VALUE);
  // It puts the writes into the trie.
  genesis.nextKey(TOP, '');
  const storage = new Overlay(genesis.state);
  const meter = (storage.meter = new DatabaseMeter());
  const within = (inner, isKept = true) => {
    storage.begin();
    inner();
    storage.end(isKept);
  };
  const [get, set] = [(key) => storage.get(TOP, key), (key) => storage.set(TOP, key, VALUE)];
  work({ storage, within, get, set });
  return meter.use;
}

const totals = ({ entries }) =>
  Object.values(entries).reduce(([reads, writes], each) => [reads + each[0], writes + each[1]], [0, 0]);

describe("a dispatch's reads and writes", () => {
  for (const [title, expected, work] of [
    ['a key once', [1, 1], ({ get, set }) => [get('01'), get('01'), set('01'), set('01')]],
    ['no read after a write', [0, 1], ({ get, set }) => [set('01'), get('01')]],
    [
      'an append as both',
      [1, 1],
      ({ storage }) => [storage.append('01', VALUE), storage.append('01', VALUE)],
    ],
    [
      'an append after a write as a write',
      [0, 1],
      ({ storage, set }) => [set('01'), storage.append('01', VALUE)],
    ],
    [
      'the key that next_key starts from, even after a write',
      [2, 1],
      ({ storage, get, set }) => [set('aa'), get(storage.nextKey(TOP, 'aa')), storage.nextKey(TOP, 'aa01')],
    ],
    ['each key of a removed prefix as both', [3, 3], ({ storage }) => storage.clearPrefix(TOP, 'aa')],
    ['the key that a limited removal stops at', [2, 1], ({ storage }) => storage.clearPrefix(TOP, 'aa', 1)],
    [
      "a child trie's keys apart from the top's",
      [1, 2],
      ({ storage, set }) => [set('01'), storage.get('07', '01'), storage.set('07', '01', VALUE)],
    ],
    [
      'the reads of what was rolled back, and not its writes',
      [2, 0],
      ({ within, get, set }) => [within(() => [get('01'), set('02')], false), get('02')],
    ],
  ])
    it(`counts ${title}`, () => {
      assert.deepEqual(totals(metered((tools) => tools.within(() => work(tools)))), expected);
    });

  it('counts each inner transaction as if it ran alone', () => {
    const use = metered(({ within, get, set }) =>
      within(() => [within(() => set('01')), within(() => [get('01'), get('02')])]),
    );
    assert.deepEqual([use, ...use.inner].map(totals), [
      [1, 1],
      [0, 1],
      [2, 0],
    ]);
  });

  it('leaves out the extensions, and the hooks before the extrinsic', () => {
    const use = metered(({ within, get, set }) => {
      within(() => set('01'));
      set(`${itemKey('System', 'ExtrinsicData')}00`);
      set('02');
      within(() => get('02'));
      set('03');
    });
    assert.deepEqual(totals(use), [1, 0]);
  });

  it('gives no count where an extension opens a transaction too', () => {
    assert.equal(
      metered(({ within, set }) => [within(() => set('01')), within(() => set('02'))]),
      undefined,
    );
  });
});
