import assert from 'node:assert/strict';
import { distance } from 'fastest-levenshtein';
import { foldName, lineAt, lineFinder, locator, nearest } from '../../src/base';
import { random } from '../support/metadata';

describe('finding places and names', () => {
  it('counts lines, however they end', () => {
    const text = 'a\nb\r\nc\rd\n';
    const offsets = Array.from({ length: text.length + 1 }, (_, at) => at);
    const lines = [1, 1, 2, 2, 3, 3, 3, 4, 4, 5];
    assert.deepEqual(offsets.map(lineFinder(text)), lines);
    assert.deepEqual(
      offsets.map((offset) => lineAt(text, offset)),
      lines,
    );
  });

  it('prefers the exact key, then the first that is spelt alike, then the parent', () => {
    const text = '{"a_b": 1, "aB": 2, "aB": 3, "cut": }';
    const locate = locator(text);
    assert.deepEqual(
      [['aB'], ['AB'], ['cut'], [0]].map((path) => text[locate(path).offset]),
      ['2', '1', '{', '{'],
    );
  });

  it('places every part of a large file without reading it again for each', function () {
    // Reading it again for each takes minutes.
    this.timeout(10_000);
    const keys = Array.from({ length: 40_000 }, (_, at) => `key_${at}`);
    const text = JSON.stringify(Object.fromEntries(keys.map((key) => [key, 0])), null, 1);
    const [locate, lineOf] = [locator(text), lineFinder(text)];
    assert.ok(keys.every((key, at) => lineOf(locate([key.toUpperCase()]).offset) === at + 2));
  });

  it('suggests the names that sorting all of them would', () => {
    const dice = random(1);
    const word = () => Array.from({ length: 1 + dice.below(12) }, () => dice.pick('abC_')).join('');
    const names = Array.from({ length: 200 }, word);
    for (const typed of Array.from({ length: 100 }, word)) {
      const apart = (name) => distance(foldName(typed), foldName(name));
      assert.deepEqual(nearest(typed, names), names.toSorted((a, b) => apart(a) - apart(b)).slice(0, 3));
    }
  });
});
