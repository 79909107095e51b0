// Builds dist/. With --watch it keeps building, and with --production it minifies and writes the library's types.

import { wasmBytes } from '@polkadot/wasm-crypto-wasm';
import { context, transform } from 'esbuild';
import { copyFile, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('.', import.meta.url));
const dist = join(root, 'dist');
const watch = process.argv.includes('--watch');
const minify = process.argv.includes('--production');

const ASSETS = [
  '@vscode/tree-sitter-wasm/wasm/tree-sitter.js',
  '@vscode/tree-sitter-wasm/wasm/tree-sitter.wasm',
  '@vscode/tree-sitter-wasm/wasm/tree-sitter-rust.wasm',
  '@vscode/codicons/dist/codicon.css',
  '@vscode/codicons/dist/codicon.ttf',
];

/** What each build took in, which the notices and a test are made from. */
const inputs = new Map();

// esbuild draws a chunk's border around what an entry reaches. These are entries for that alone: each parts
// code that activation needs from code that it need not read.
const BORDERS = [
  'fastest-levenshtein',
  'jsonc-parser',
  'src/base/hash.ts',
  'src/wasm/chain-file-bytes.ts',
  'src/chain/assets.ts',
  ...['codec', 'chain', 'pallets', 'rust', 'debug', 'bench', 'operations'].map(
    (folder) => `src/${folder}/index.ts`,
  ),
  'src/session/reload.ts',
  'src/scenario/run.ts',
  'src/scenario/schema.ts',
  'src/editor/activity/cards.ts',
  'src/editor/activity/worker-card.ts',
];

/** Makes a file's `require` read a chunk only when something in that chunk is first used. */
function lazyRequire(eager) {
  return (path) => {
    if (!path.startsWith('./chunk-')) return eager(path);
    const load = (_, name) =>
      Object.defineProperties(chunk, Object.getOwnPropertyDescriptors(eager(path)))[name];
    const chunk = Object.create(new Proxy({}, { get: load }));
    return chunk;
  };
}

// esbuild splits only ES modules, and VS Code 1.100 loads only CommonJS, so each chunk is converted.
const chunksAsCommonJs = {
  name: 'chunks-as-commonjs',
  setup(build) {
    build.onEnd(async ({ outputFiles = [], metafile }) => {
      const sourcesOf = new Map(
        Object.entries(metafile?.outputs ?? {}).map(([path, output]) => [
          basename(path),
          Object.keys(output.inputs),
        ]),
      );
      for (const { path, text } of outputFiles.filter(({ path }) => !basename(path).startsWith('border'))) {
        // Our own code imports nothing for its side effects, as a library may.
        const isOurs = sourcesOf.get(basename(path)).every((source) => source.startsWith('src/'));
        const { code } = await transform(text, {
          format: 'cjs',
          platform: 'node',
          minify,
          banner: isOurs ? `'use strict'; require = (${lazyRequire})(require);` : '',
          sourcemap: watch && 'inline',
          supported: { 'dynamic-import': false },
        });
        await writeFile(path, code);
      }
      inputs.set(build, [...sourcesOf.values()].flat());
      await writeFile(join(dist, 'inputs.json'), JSON.stringify([...inputs.values()].flat()));
    });
  },
};

// polkadot-js warns when a process holds two copies of it. Ours is private, and shares no object with a script's own.
const noVersionWarning = {
  name: 'no-version-warning',
  setup: (build) => build.onLoad({ filter: /@polkadot[\\/].*packageDetect\.js$/ }, () => ({ contents: '' })),
};

// The library's two entry files share its code with the extension, and take @polkadot/api from node_modules.
const sharedLibrary = {
  name: 'shared-library',
  setup: (build) =>
    build.onResolve({ filter: /^\.\/library$/ }, () => ({ path: './library.js', external: true })),
};

// The package holds its wasm as deflated base64, and takes 100 ms to unpack it at every load.
const cryptoWasmAsFile = {
  name: 'crypto-wasm-as-file',
  setup(build) {
    build.onStart(() => writeFile(join(dist, 'crypto.wasm'), wasmBytes));
    build.onLoad({ filter: /wasm-crypto-wasm[\\/]bundle\.js$/ }, () => ({
      contents: `import { readFileSync } from 'node:fs';
        export { packageInfo } from './packageInfo.js';
        export const wasmBytes = readFileSync(__dirname + '/crypto.wasm');`,
    }));
  },
};

const common = { absWorkingDir: root, outdir: dist, bundle: true, logLevel: watch ? 'info' : 'warning' };
const inChunks = (chunkNames, entryPoints) => ({
  ...common,
  entryPoints,
  chunkNames,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  splitting: true,
  mainFields: ['module', 'main'],
  // Its main file registers itself with the process's `require`.
  alias: { handlebars: 'handlebars/dist/cjs/handlebars.js' },
  external: ['vscode', 'bufferutil', 'utf-8-validate'],
  // A converted chunk has no import.meta, and the libraries use it only to report where they are.
  define: { 'import.meta': '{}' },
  sourcemap: watch && 'inline',
  write: false,
  metafile: true,
  plugins: [cryptoWasmAsFile, noVersionWarning, chunksAsCommonJs],
});
const libraryEntry = (format, extension) => ({
  ...common,
  entryPoints: ['src/index.ts'],
  platform: 'node',
  format,
  outExtension: { '.js': extension },
  packages: 'external',
  supported: { 'dynamic-import': format === 'esm' },
  plugins: [sharedLibrary],
});
const builds = [
  inChunks('[name]-[hash]', {
    extension: 'src/extension.ts',
    library: 'src/library/index.ts',
    cli: 'src/cli/main.ts',
    ...Object.fromEntries(BORDERS.map((file, at) => [`border${at}`, file])),
  }),
  // A build of its own, so that a worker reads only the code that it runs.
  inChunks('worker-[hash]', { worker: 'src/sandbox/worker.ts' }),
  inChunks('keystore-[hash]', { keystore: 'src/sandbox/vm/host/key-library.ts' }),
  inChunks('http-[hash]', { 'http-thread': 'src/sandbox/offchain/http-thread.ts' }),
  inChunks('rust-[hash]', { 'rust-worker': 'src/rust/worker.ts' }),
  libraryEntry('cjs', '.js'),
  libraryEntry('esm', '.mjs'),
  {
    ...common,
    entryPoints: {
      activity: 'src/webview/main.ts',
      trace: 'src/webview/trace.ts',
      benchmarks: 'src/webview/benchmarks.ts',
    },
    format: 'iife',
    target: 'es2022',
    minify,
  },
];

/** One file that needs no other package than @polkadot/api, under the name that each kind of module looks for. */
async function writeTypes() {
  const [{ rollup }, { dts }] = await Promise.all([import('rollup'), import('rollup-plugin-dts')]);
  const bundle = await rollup({
    input: join(root, 'src/index.ts'),
    external: /^node:/,
    plugins: [dts({ tsconfig: join(root, 'tsconfig.json') })],
  });
  const { output } = await bundle.generate({ format: 'es' });
  for (const name of ['index.d.ts', 'index.d.mts']) await writeFile(join(dist, name), output[0].code);
}

await mkdir(dist, { recursive: true });
for (const name of await readdir(dist)) await rm(join(dist, name), { recursive: true });
for (const asset of ASSETS) await copyFile(join(root, 'node_modules', asset), join(dist, basename(asset)));
for (const options of builds) {
  const build = await context(options);
  if (watch) await build.watch();
  else await build.rebuild().finally(() => build.dispose());
}

if (minify) await writeTypes();
