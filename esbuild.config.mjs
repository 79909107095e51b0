// Builds dist/. With --watch it keeps building, and with --production it minifies.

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

// esbuild splits only ES modules, and VS Code 1.100 loads only CommonJS. Converting each chunk gives both,
// so that activation reads none of the large libraries.
const chunksAsCommonJs = {
  name: 'chunks-as-commonjs',
  setup(build) {
    build.onEnd(async ({ outputFiles = [], metafile }) => {
      const convert = { format: 'cjs', platform: 'node', minify, supported: { 'dynamic-import': false } };
      const sourcemap = watch ? 'inline' : false;
      for (const { path, text } of outputFiles)
        await writeFile(path, (await transform(text, { ...convert, sourcemap })).code);
      const bundled = Object.values(metafile?.outputs ?? {}).flatMap(({ inputs }) => Object.keys(inputs));
      await writeFile(join(dist, 'inputs.json'), JSON.stringify(bundled));
    });
  },
};

const common = { absWorkingDir: root, outdir: dist, bundle: true, logLevel: watch ? 'info' : 'warning' };
const builds = [
  {
    ...common,
    entryPoints: { extension: 'src/extension.ts', worker: 'src/sandbox/worker.ts', cli: 'src/cli.ts' },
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
    plugins: [chunksAsCommonJs],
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
