import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { decompress } from 'fzstd';
import { notices } from '../../scripts/notices.mjs';
import { DIGESTS, digests, RUNTIMES } from '../../scripts/runtime-source.mjs';
import { ROOT, scratchFile, WASM } from '../support/files';

const text = (path) => readFileSync(join(ROOT, path), 'utf8');
const { contributes } = JSON.parse(text('package.json'));
const firstColumn = (doc) =>
  [...text(doc).matchAll(/^\| `([\w.]+)`/gm)].map(([, name]) => `palletscope.${name}`).sort();

describe('the project', () => {
  for (const [name, runtime] of Object.entries(RUNTIMES)) {
    it(`has the ${name} wasm that was built from its present source`, () => {
      assert.deepEqual(
        digests(runtime),
        JSON.parse(readFileSync(DIGESTS, 'utf8'))[name],
        `Run "npm run runtime -- ${name}".`,
      );
    });
  }

  it("ships a runtime that imports its memory, and holds no path of its builder's", () => {
    const wasm = decompress(readFileSync(WASM.sandbox).subarray(8));
    assert.ok(WebAssembly.Module.imports(new WebAssembly.Module(wasm)).some(({ kind }) => kind === 'memory'));
    assert.doesNotMatch(Buffer.from(wasm).toString('latin1'), /\.cargo\/registry/);
  });

  it('packages under 8 MB, with no native code and nothing of Chopsticks', () => {
    assert.ok(statSync(join(ROOT, 'palletscope.vsix')).size < 8_000_000);
    assert.deepEqual(
      JSON.parse(text('dist/inputs.json')).filter((path) => /chopsticks|\.node$/.test(path)),
      [],
    );
  });

  it('bundles one copy of @noble/hashes and of @noble/curves', () => {
    const folders = JSON.parse(text('dist/inputs.json')).flatMap((path) => /^.*@noble\/\w+/.exec(path) ?? []);
    assert.deepEqual([...new Set(folders)].sort(), [
      'node_modules/@noble/curves',
      'node_modules/@noble/hashes',
    ]);
  });

  it('fails a run that allows no skips where a test is skipped that could have run', () => {
    const exitOf = (body, env) => {
      const file = scratchFile('a.test.cjs', `it('runs', () => {}); it('waits', function () { ${body} });`);
      const args = ['node_modules/mocha/bin/mocha.js', file];
      return spawnSync(process.execPath, args, {
        cwd: ROOT,
        env: { ...process.env, PALLETSCOPE_NO_SKIPS: env },
      }).status;
    };
    const unavoidable = `require(${JSON.stringify(join(ROOT, 'test/support/files.ts'))}).skip(this, 'No node.', true)`;
    assert.deepEqual(
      [exitOf('this.skip()', '1'), exitOf('this.skip()', ''), exitOf(unavoidable, '1')],
      [1, 0, 0],
    );
  });

  it('has no circle of imports', () => {
    const { metafile } = buildSync({
      absWorkingDir: ROOT,
      entryPoints: ['src/extension.ts', 'src/cli/main.ts', 'src/sandbox/worker.ts'],
      bundle: true,
      packages: 'external',
      outdir: 'dist',
      write: false,
      metafile: true,
      platform: 'node',
    });
    const done = new Set();
    const visit = (file, path) => {
      assert.ok(!path.includes(file), [...path.slice(path.indexOf(file)), file].join(' → '));
      if (done.has(file)) return;
      for (const { path: next } of metafile.inputs[file]?.imports ?? []) visit(next, [...path, file]);
      done.add(file);
    };
    for (const file of Object.keys(metafile.inputs)) visit(file, []);
  });

  it('lists what it bundles in its notices', () =>
    assert.equal(text('THIRD-PARTY-NOTICES.md'), notices(), 'Run "node scripts/notices.mjs".'));

  it('documents exactly the commands and the settings of its manifest', () => {
    const rowsOnly = contributes.menus.commandPalette
      .filter(({ command, when }) => when === 'false' && command !== 'palletscope.addType')
      .map(({ command }) => command);
    assert.deepEqual(
      firstColumn('docs/commands.md'),
      contributes.commands
        .map(({ command }) => command)
        .filter((command) => !rowsOnly.includes(command))
        .sort(),
    );
    const { properties } = contributes.configuration;
    assert.deepEqual(firstColumn('docs/settings.md'), Object.keys(properties).sort());
    for (const [name, setting] of Object.entries(properties)) {
      const row = text('docs/settings.md')
        .split('\n')
        .find((line) => line.startsWith(`| \`${name.replace('palletscope.', '')}\``));
      assert.equal(row.split('|')[2].trim(), `\`${JSON.stringify(setting.default)}\``, name);
    }
  });

  it('describes each folder of src in its architecture, and links only to files that exist', () => {
    for (const name of readdirSync(join(ROOT, 'src')))
      assert.ok(text('docs/architecture.md').includes(`\`${name}`), name);
    for (const doc of [
      'README.md',
      ...readdirSync(join(ROOT, 'docs'))
        .filter((name) => name.endsWith('.md'))
        .map((name) => `docs/${name}`),
    ]) {
      for (const [, link] of text(doc).matchAll(/\]\((?!https?:|#)([^)#]+)/g))
        assert.ok(existsSync(join(ROOT, dirname(doc), link)), `${doc}: ${link}`);
    }
  });
});
