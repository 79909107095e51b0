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

// esbuild splits only ES modules, and VS Code 1.100 loads only CommonJS, so each chunk is converted. What the
// source imports with import() is then read when it is first needed.
const chunksAsCommonJs = {
  name: 'chunks-as-commonjs',
  setup(build) {
    build.onEnd(async ({ outputFiles = [], metafile }) => {
      for (const { path, text } of outputFiles) {
        const { code } = await transform(text, {
          format: 'cjs',
          platform: 'node',
          minify,
          sourcemap: watch && 'inline',
          supported: { 'dynamic-import': false },
        });
        await writeFile(path, code);
      }
      inputs.set(
        build,
        Object.values(metafile?.outputs ?? {}).flatMap((output) => Object.keys(output.inputs)),
      );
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
  }),
  // A build of its own, so that a worker reads only the code that it runs.
  inChunks('worker-[hash]', { worker: 'src/sandbox/worker.ts' }),
  libraryEntry('cjs', '.js'),
  libraryEntry('esm', '.mjs'),
  { ...common, entryPoints: { activity: 'src/webview/main.ts' }, format: 'iife', target: 'es2022', minify },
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
