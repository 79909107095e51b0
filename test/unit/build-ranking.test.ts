import assert from 'node:assert/strict';
import { bestBuild } from '../../src/editor/runtime/build-ranking';

const OLD = { changed: ['lib.rs'] };
const COPY = { hasKnownInputs: false };

/** The builds are given newest first, by their files. */
async function best(builds, suits = undefined) {
  const usual = { specName: 'a', isBundled: false, isDebug: false, hasKnownInputs: true, changed: [] };
  const all = Object.entries(builds).map(([file, own]) => Object.assign({ file }, usual, own));
  return (await bestBuild(all, suits))?.file;
}

describe('choosing among builds with a feature', () => {
  it('takes one that is up to date, and of those an optimised one', async () => {
    assert.equal(await best({ old: OLD, debug: { isDebug: true }, plain: {} }), 'plain');
    assert.equal(await best({ old: OLD, debug: { isDebug: true } }), 'debug');
    assert.equal(await best({ old: OLD, older: OLD }), 'old');
    assert.equal(await best({}), undefined);
  });

  it('takes a file of unknown inputs only where it is the newer', async () => {
    assert.equal(await best({ real: OLD, backup: COPY }), 'real');
    assert.equal(await best({ real: { isDebug: true }, backup: COPY }), 'real');
    assert.equal(await best({ copy: COPY, real: OLD }), 'copy');
  });

  it('chooses the runtime by what is asked for, and never by age', async () => {
    const builds = { a: OLD, b: { specName: 'b' } };
    assert.equal(await best(builds), 'a');
    for (const wanted of ['a', 'b'])
      assert.equal(await best(builds, async (file) => file === wanted), wanted);
    assert.equal(await best(builds, async () => false), 'a');
  });
});
