/**
 * Checks sr25519 signatures with the wasm of `@polkadot/wasm-crypto`. That package's own wrapper starts only
 * asynchronously, so every sandbox would have to load it, and many never see a real signature.
 */
import { wasmBytes } from '@polkadot/wasm-crypto-wasm/bundle';
import { PalletscopeError } from '../../../base';

interface Library {
  readonly memory: WebAssembly.Memory;
  __wbindgen_malloc(length: number): number;
  /** Takes a pointer and a length for each of signature, message and key, and frees all three. */
  ext_sr_verify(...parts: number[]): number;
}

let compiled: WebAssembly.Module | undefined;
/** Absent during a check, so that an instance that trapped or was interrupted is not used again. */
let idle: Library | undefined;

function instantiate(): Library {
  compiled ??= new WebAssembly.Module(wasmBytes as Uint8Array<ArrayBuffer>);
  const imports: WebAssembly.Imports = {};
  // The imports give random numbers, which only signing needs.
  for (const { module, name } of WebAssembly.Module.imports(compiled)) {
    (imports[module] ??= {})[name] = () => {
      throw new PalletscopeError('runtime-failed', `The signature library called ${name}.`);
    };
  }
  return new WebAssembly.Instance(compiled, imports).exports as unknown as Library;
}

export function sr25519Verify(signature: Uint8Array, message: Uint8Array, key: Uint8Array): boolean {
  const library = idle ?? instantiate();
  idle = undefined;
  const parts = [signature, message, key].flatMap((bytes) => {
    const pointer = library.__wbindgen_malloc(bytes.length);
    new Uint8Array(library.memory.buffer).set(bytes, pointer);
    return [pointer, bytes.length];
  });
  const passed = library.ext_sr_verify(...parts) !== 0;
  idle = library;
  return passed;
}
