// Rebuilds a committed runtime: `npm run runtime`, or `npm run runtime -- ethereum`.

import { compress, init } from '@bokuweb/zstd-wasm';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cache.mjs';
import { buildWasm } from './cargo-wasm.mjs';
import { BUNDLED_SOURCES, bundledSources, DIGESTS, digests, RUNTIMES } from './runtime-source.mjs';
import { trimDebugInfo } from './trim-debug-info.mjs';

const COMPRESSED_MAGIC = Buffer.from('52bc537646db8e05', 'hex');

const name = process.argv[2] ?? 'sandbox';
const runtime = RUNTIMES[name];
if (!runtime)
  throw new Error(`No runtime is named "${name}". Choose one of: ${Object.keys(RUNTIMES).join(', ')}.`);

const whole = readFileSync(buildWasm(runtime));
const built = runtime.debug ? trimDebugInfo(whole, runtime.debug.alsoKept) : whole;
await init();
const packed = Buffer.concat([COMPRESSED_MAGIC, compress(built, 19)]);
writeFileSync(join(ROOT, runtime.wasm), packed);

const known = existsSync(DIGESTS) ? JSON.parse(readFileSync(DIGESTS, 'utf8')) : {};
writeFileSync(DIGESTS, `${JSON.stringify({ ...known, [name]: digests(runtime) }, null, 2)}\n`);
if (name === 'sandbox') writeFileSync(BUNDLED_SOURCES, `${JSON.stringify(bundledSources(), null, 2)}\n`);
console.log(`${runtime.wasm}: ${packed.length} bytes, ${built.length} unpacked`);
