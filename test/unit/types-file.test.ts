import assert from 'node:assert/strict';
import { readTypes } from '../../src/chain';
import { findStorage, fingerprint, loadMetadata } from '../../src/codec';
import { savedForms, scratchFile } from '../support/files';
import { shipped } from '../support/metadata';

const TYPES = { Counter: 'u8', AccountInfo: { nonce: 'u32', refcount: 'Counter', data: 'AccountData' } };

describe('a types file', () => {
  const accountWith = async (content) => {
    const types = readTypes(scratchFile('types.json', content));
    return fingerprint(findStorage(await loadMetadata(await shipped(12), { types }), 'System.Account').value);
  };

  it('gives the same types however it was saved', async () => {
    const text = JSON.stringify(TYPES, null, 2);
    const clean = await accountWith(text);
    assert.notEqual(clean, await accountWith('{}'));
    for (const content of [
      savedForms(text)['UTF-16 LE'],
      JSON.stringify({ types: TYPES, rpc: {} }),
      text.replace('"AccountInfo"', '"accountInfo"').replace('"Counter"', '"COUNTER"'),
    ])
      assert.equal(await accountWith(content), clean);
  });

  it('is refused where it is empty, or a bundle', async () => {
    await assert.rejects(accountWith(''), /types\.json is empty/);
    await assert.rejects(
      accountWith(JSON.stringify({ types: [{ minmax: [0, 5], types: TYPES }] })),
      /a bundle/,
    );
  });
});
