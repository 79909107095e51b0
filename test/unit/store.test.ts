import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs, { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mock } from 'node:test';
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

  describe('where the folder cannot be watched', () => {
    afterEach(() => mock.restoreAll());
    const refuse = (name) => mock.method(fs, name, () => assert.fail(`${name} is refused`));

    it("reads, writes, and sees another window's change", async () => {
      const watch = refuse('watch');
      const file = scratchFile('data.json', '{"version": 1, "items": ["old"]}');
      const store = open(file);
      assert.deepEqual(store.items, ['old']);
      await store.update((items) => [...items, 'own']);
      assert.equal(store.items, store.items);
      await open(file).update((items) => [...items, 'other']);
      assert.deepEqual(store.items, ['old', 'own', 'other']);
      assert.deepEqual([watch.mock.callCount(), problems], [1, []]);
    });

    it("tells of another window's change, also after the watcher has failed", async () => {
      const watch = mock.method(fs, 'watch');
      const file = join(scratch(), 'data.json');
      const store = open(file);
      assert.deepEqual(store.items, []);
      watch.mock.calls[0].result.emit('error', new Error('the watcher has failed'));
      const told = next(store.changes, () => store.items.length === 1);
      writeFileSync(`${file}.new`, '{"version": 1, "items": ["other"]}');
      fs.renameSync(`${file}.new`, file);
      await told;
      assert.deepEqual(store.items, ['other']);
    });

    it('is empty where the folder cannot be made, and says why nothing is saved', async () => {
      const store = open(join(scratchFile('file', ''), 'below', 'data.json'));
      assert.deepEqual(store.items, []);
      await assert.rejects(
        store.update(() => ['new']),
        { code: 'bad-file', message: /Nothing was saved.*cannot be written/ },
      );
    });

    it('goes on without a damaged file that cannot be set aside', () => {
      const store = open(scratchFile('data.json', '{'));
      refuse('renameSync');
      assert.deepEqual([store.items, store.items, problems.length], [[], [], 1]);
      assert.match(problems[0], /data\.json cannot be used/);
    });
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
