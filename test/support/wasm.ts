/** Wasm files that no build gives: one that loops, and one with a single number changed. */
import { readFileSync } from 'node:fs';
import { decompress } from 'fzstd';
import { WASM } from './files';

const section = (id, ...bytes) => [id, bytes.length, ...bytes];
const name = (text) => [text.length, ...Buffer.from(text)];

/** It exports what a runtime must, and its `Core_version` is `loop br 0 end`. */
export const ENDLESS_VERSION = Buffer.from([
  ...Buffer.from('0061736d01000000', 'hex'),
  ...section(1, 1, 0x60, 2, 0x7f, 0x7f, 1, 0x7e),
  ...section(3, 1, 0),
  ...section(5, 1, 0, 2),
  ...section(6, 1, 0x7f, 0, 0x41, 8, 0x0b),
  ...section(7, 3, ...name('Core_version'), 0, 0, ...name('memory'), 2, 0, ...name('__heap_base'), 3, 0),
  ...section(10, 1, 8, 0, 0x03, 0x40, 0x0c, 0, 0x0b, 0x00, 0x0b),
]);

/** shapes.wasm as if `Shapes.fill` had been edited to store five times its key, in place of three. */
export function shapesStoringMore() {
  const wasm = Buffer.from(decompress(readFileSync(WASM.shapes).subarray(8)));
  // `i64.const 3` and `i64.mul`.
  const times = Buffer.from('42037e', 'hex');
  for (let at = wasm.indexOf(times); at > 0; at = wasm.indexOf(times, at)) wasm[at + 1] = 5;
  return wasm;
}

/** The Ethereum-style runtime, as one that never asks the host for the Keccak hash of a key. */
export function ethereumWithoutHostKeccak() {
  const wasm = Buffer.from(decompress(readFileSync(WASM.ethereum).subarray(8)));
  wasm.write('ext_hashing_blake2_256', wasm.indexOf('ext_hashing_keccak_256'));
  return wasm;
}
