import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const ROOT = join(__dirname, '..', '..');

export const WASM = {
  sandbox: join(ROOT, 'media/sandbox.wasm'),
  shapes: join(ROOT, 'test/fixtures/shapes.wasm'),
  upgraded: join(ROOT, 'test/fixtures/shapes-upgraded.wasm'),
  parachain: join(ROOT, 'test/fixtures/shapes-parachain.wasm'),
  checks: join(ROOT, 'media/sandbox-checks.wasm'),
  gauge: join(ROOT, 'test/fixtures/gauge.wasm'),
  ethereum: join(ROOT, 'test/fixtures/ethereum.wasm'),
};

/** One runtime for each kind of chain. `test/runtimes/kinds/src/lib.rs` says what each has. */
export const KINDS = Object.fromEntries(
  ['plain', 'next', 'aura', 'babe', 'parachain', 'nimbus', 'tokens'].map((kind) => [
    kind,
    join(ROOT, `test/fixtures/kinds-${kind}.wasm`),
  ]),
);

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

let base;

/** A new folder with these files, removed when the process ends. */
export function scratch(files = {}) {
  if (!base) {
    base = realpathSync(mkdtempSync(join(tmpdir(), 'palletscope-')));
    process.on('exit', () => rmSync(base, { recursive: true, force: true, maxRetries: 3 }));
  }
  const folder = mkdtempSync(join(base, 't'));
  writeFiles(folder, files);
  return folder;
}

export function scenarioFile(runtime, steps) {
  return scratchFile('a.scenario.json', JSON.stringify({ version: 1, runtime, steps }));
}

export function scratchFile(name, content) {
  return join(scratch({ [name]: content }), name);
}

/** One text, as different editors save it. */
export function savedForms(text) {
  const crlf = text.replaceAll('\n', '\r\n');
  return {
    'a BOM': Buffer.from(`\ufeff${text}`),
    CRLF: Buffer.from(crlf),
    'UTF-16 LE': Buffer.from(`\ufeff${crlf}`, 'utf16le'),
    'UTF-16 BE': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'UTF-16 without a BOM': Buffer.from(text, 'utf16le'),
  };
}

/**
 * Skips the test, or from a `before` hook its suite, with a reason for the report. `isUnavoidable` says that
 * nothing which can be installed would let it run.
 */
export function skip(context, reason, isUnavoidable = false) {
  (context.test.type === 'hook' ? context.test.parent : context.test).skipped = { reason, isUnavoidable };
  context.skip();
}

/** A checkout writes the source after its builds, which would then count as out of date. Their digests show that they are not. */
export function markAsFresh(...builds) {
  for (const build of builds) utimesSync(build, new Date(), new Date());
}
