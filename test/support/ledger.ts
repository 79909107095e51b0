/** The ledger runtime's builds, and the lines of its source. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inMemory, withoutDebugSections } from '../../src/wasm';
import { unpacked } from './auction';
import { markAsFresh, ROOT, scratchFile } from './files';

export const LEDGER = {
  folder: join(ROOT, 'test/runtimes/ledger'),
  plain: join(ROOT, 'test/fixtures/ledger.wasm'),
  next: join(ROOT, 'test/fixtures/ledger-next.wasm'),
  /** With `try-runtime` and debug information. The first has its pallets unoptimised. */
  checks: join(ROOT, 'test/fixtures/ledger-checks.wasm'),
  nextChecks: join(ROOT, 'test/fixtures/ledger-next-checks.wasm'),
};

markAsFresh(LEDGER.checks, LEDGER.nextChecks);

/** As an ordinary build with the feature is. Each of `erased` is a text of a log line, which is made unreadable. */
export function withoutLines(build, ...erased) {
  const wasm = Buffer.from(withoutDebugSections(inMemory(unpacked(build))));
  for (const text of erased) {
    if (!wasm.includes(text)) throw new Error(`The build has no text "${text}".`);
    for (let at; (at = wasm.indexOf(text)) >= 0;) wasm.fill('x', at, at + text.length);
  }
  return scratchFile('ledger.wasm', wasm);
}

/** The line that ends in `// at <mark>`, in the ledger's source or in a copy of it. */
export function ledgerAt(mark, folder = LEDGER.folder) {
  for (const name of [
    'ledger/src/lib.rs',
    'ledger/src/migration.rs',
    'gauge/src/lib.rs',
    'gauge/src/migration.rs',
  ]) {
    const lines = readFileSync(join(LEDGER.folder, name), 'utf8').split('\n');
    const line = lines.findIndex((text) => text.endsWith(`// at ${mark}`)) + 1;
    if (line) return { file: join(folder, name), line };
  }
  throw new Error(`No line is marked "${mark}".`);
}

export function placeOf({ stack: [{ file, line }] }) {
  return { file, line };
}

/** An environment whose sources are in `folders`. */
export function surroundings(settings = {}, folders = [LEDGER.folder]) {
  return {
    sandboxSettings: () => settings,
    sourcePlaces: async () => ({ folders, crates: [], sourceMap: {} }),
  };
}

export function ledgerCall(name, amount = undefined, signer = 'Alice') {
  return { call: `Ledger.${name}`, args: amount === undefined ? {} : { amount }, signer };
}

export const TOTAL = 'the entries do not add up to the total';
