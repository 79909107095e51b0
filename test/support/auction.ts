/** The auction runtime's builds, and the lines of its source. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decompress } from 'fzstd';
import { inMemory, withoutDebugSections } from '../../src/wasm';
import { markAsFresh, ROOT, scratchFile } from './files';

export const AUCTION = {
  folder: join(ROOT, 'test/runtimes/auction'),
  debug: join(ROOT, 'test/fixtures/auction-debug.wasm'),
  optimised: join(ROOT, 'test/fixtures/auction-optimised.wasm'),
};

markAsFresh(AUCTION.debug, AUCTION.optimised);

export function unpacked(file) {
  return Buffer.from(decompress(readFileSync(file).subarray(8)));
}

/** As an ordinary release build is: optimised, with names and without debug information. */
export function auctionWithNamesOnly() {
  return scratchFile('auction.wasm', withoutDebugSections(inMemory(unpacked(AUCTION.optimised))));
}

/** The line that ends in `// at <mark>`, in the auction's source or in a copy of it. */
export function at(mark, folder = AUCTION.folder) {
  for (const name of ['lib.rs', 'rules.rs', 'twists.rs']) {
    const lines = readFileSync(join(AUCTION.folder, 'pallet/src', name), 'utf8').split('\n');
    const line = lines.findIndex((text) => text.endsWith(`// at ${mark}`)) + 1;
    if (line) return { file: join(folder, 'pallet/src', name), line };
  }
  throw new Error(`No line is marked "${mark}".`);
}

/** The mark of a place's line, or else the line's number. */
export function markOf({ file, line }) {
  const text = readFileSync(join(AUCTION.folder, 'pallet/src', file.split('/').at(-1)), 'utf8').split('\n')[
    line - 1
  ];
  return /\/\/ at (.*)$/.exec(text)?.[1] ?? line;
}

/** The marks of those places that are in the pallet. */
export function marksOf(stack) {
  return stack.filter(({ function: name }) => name.startsWith('pallet_auction::')).map(markOf);
}

export function bid(amount, signer = 'Bob', lot = 1) {
  return { call: 'Auction.bid', args: { lot, amount }, signer };
}

export function fail(way, number) {
  return { call: 'Auction.fail', args: { way, number }, signer: 'Alice' };
}

export function twist(way, number = 9) {
  return { call: 'Auction.twist', args: { way, number }, signer: 'Alice' };
}

export const OPEN = { call: 'Auction.open', args: { lot: 1 }, signer: 'Alice' };
