// Builds dist/. With --watch it keeps building, and with --production it minifies.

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

const ENTRIES = { extension: 'src/extension.ts', worker: 'src/sandbox/worker.ts', cli: 'src/cli/main.ts' };

// esbuild draws a chunk's border around what an entry reaches. These are entries for that alone: the first
// three are all that activation needs, and the others it must not read.
const BORDERS = ['base/signal.ts', 'base/cache.ts', 'chain/assets.ts', 'rust/index.ts', 'pallets/index.ts'];

const LAZY =
  'function lazy(load) { let loaded; return new Proxy({}, { get: (_, name) => (loaded ??= load())[name] }); }';

// esbuild splits only ES modules, and VS Code 1.100 loads only CommonJS, so each chunk is converted. The
// extension then reads a chunk when it first uses something in it.
async function asCommonJs({ path, text }) {
  const sourcemap = watch ? 'inline' : false;
  const { code } = await transform(text, {
    format: 'cjs',
    platform: 'node',
    sourcemap,
    supported: { 'dynamic-import': false },
  });
  const isLazy = !watch && basename(path) === 'extension.js';
  const own = isLazy
    ? code.replace(/= (require\("\.\/chunk-\w+\.js"\));/g, '= lazy(() => $1);') + LAZY
    : code;
  await writeFile(path, minify ? (await transform(own, { minify, format: 'cjs' })).code : own);
}

const chunksAsCommonJs = {
  name: 'chunks-as-commonjs',
  setup(build) {
    build.onEnd(async ({ outputFiles = [], metafile }) => {
      for (const file of outputFiles) if (!basename(file.path).startsWith('border')) await asCommonJs(file);
      const bundled = Object.values(metafile?.outputs ?? {}).flatMap(({ inputs }) => Object.keys(inputs));
      await writeFile(join(dist, 'inputs.json'), JSON.stringify(bundled));
    });
  },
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
const builds = [
  {
    ...common,
    entryPoints: {
      ...ENTRIES,
      ...Object.fromEntries(BORDERS.map((file, at) => [`border${at}`, `src/${file}`])),
    },
    platform: 'node',
    target: 'node20',
    format: 'esm',
    splitting: true,
    mainFields: ['module', 'main'],
    external: ['vscode', 'bufferutil', 'utf-8-validate'],
    // A converted chunk has no import.meta, and the libraries use it only to report where they are.
    define: { 'import.meta': '{}' },
    sourcemap: watch && 'inline',
    write: false,
    metafile: true,
    plugins: [cryptoWasmAsFile, chunksAsCommonJs],
  },
  { ...common, entryPoints: { activity: 'src/webview/main.ts' }, format: 'iife', target: 'es2022', minify },
];

await mkdir(dist, { recursive: true });
for (const name of await readdir(dist)) await rm(join(dist, name), { recursive: true });
for (const asset of ASSETS) await copyFile(join(root, 'node_modules', asset), join(dist, basename(asset)));
for (const options of builds) {
  const build = await context(options);
  if (watch) await build.watch();
  else await build.rebuild().finally(() => build.dispose());
}
