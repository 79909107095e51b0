import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Store } from '../../src/base';
import { next } from '../support/chains';
import { ROOT, savedForms, scratch, scratchFile } from '../support/files';

describe('stored data', () => {
  let problems;
  const stores = [];
  const open = (file) =>
    stores[
      stores.push(
        new Store(
          file,
          (item) => typeof item === 'string',
          (problem) => problems.push(problem),
        ),
      ) - 1
    ];
  beforeEach(() => (problems = []));
  after(() => stores.forEach((store) => store.dispose()));

  it('loses no write of two processes, and tells the one of the other', async () => {
    const file = join(scratch(), 'shared.json');
    const store = open(file);
    assert.deepEqual(store.items, []);
    const complete = next(store.changes, () => store.items.length === 60);
    const writer = (name) => `const { Store } = require('./src/base/store.ts');
      const store = new Store(${JSON.stringify(file)}, () => true, console.error);
      for (let at = 0; at < 30; at++) store.update((items) => [...items, '${name}' + at]);`;
    await Promise.all(
      ['a', 'b'].map((name) =>
        promisify(execFile)(process.execPath, ['--import', 'tsx', '-e', writer(name)], { cwd: ROOT }),
      ),
    );
    await complete;
    assert.equal(new Set(store.items).size, 60);
  });

  it('opens version 1, however it was saved', () => {
    for (const bytes of Object.values(savedForms('{"version": 1,\n"items": ["kept"]}')))
      assert.deepEqual(open(scratchFile('old.json', bytes)).items, ['kept']);
    assert.deepEqual(problems, []);
  });

  for (const damaged of ['{"version": 1, "items": ["cut', '{"version": 1, "items": [7]}', '']) {
    it(`sets ${JSON.stringify(damaged)} aside, and says so`, async () => {
      const file = scratchFile('data.json', damaged);
      const store = open(file);
      await store.update((items) => [...items, 'new']);
      const aside = readdirSync(dirname(file)).find((name) => name.includes('damaged'));
      assert.equal(readFileSync(join(dirname(file), aside), 'utf8'), damaged);
      assert.deepEqual(store.items, ['new']);
      assert.match(problems.join(), /data\.json is damaged/);
    });
  }

  it('leaves the file of a later release alone', async () => {
    const text = '{"version": 2, "entries": {}}';
    const file = scratchFile('data.json', text);
    await assert.rejects(
      open(file).update(() => ['new']),
      /newer Palletscope/,
    );
    assert.equal(readFileSync(file, 'utf8'), text);
  });
});
