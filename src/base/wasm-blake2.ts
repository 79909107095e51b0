/** Imported on its own, so that the bundle takes this one hash of the library's many. */
export { createBLAKE2b } from 'hash-wasm';
