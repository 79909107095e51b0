import { codeOf, messageOf, PalletscopeError } from '../../base';
import {
  inMemory,
  isDebugSection,
  sectionsOf,
  WASM_MAGIC,
  WasmModule,
  withoutDebugSections,
  type Bytes,
} from '../../wasm';
import { variablesStart } from './statics';
import { unpack } from './unpack';

export interface Compiled {
  readonly module: WebAssembly.Module;
  /** From this address up to the heap lies the static data that a call can change. */
  readonly variablesStart: number;
}

const COMPRESSED = Buffer.from('52bc537646db8e05', 'hex');

function isCompressed(code: Uint8Array): boolean {
  return COMPRESSED.equals(code.subarray(0, COMPRESSED.length));
}

export function isRuntimeCode(bytes: Uint8Array): boolean {
  return isCompressed(bytes) || WASM_MAGIC.equals(bytes.subarray(0, WASM_MAGIC.length));
}

function unlessDamaged<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (codeOf(error) === 'bad-file') throw error;
    throw new PalletscopeError('bad-file', `its wasm is damaged or incomplete (${messageOf(error)})`, {
      cause: error,
    });
  }
}

/** The wasm of code that may be compressed. Here and below, errors give the cause alone, for the caller to put a file's name before. */
export function wasmOf(code: Bytes): Bytes {
  const lead = code.read(0, COMPRESSED.length);
  if (!isRuntimeCode(lead)) throw new PalletscopeError('bad-file', 'it is neither wasm nor compressed wasm');
  return isCompressed(lead) ? unlessDamaged(() => unpack(code.read(COMPRESSED.length, code.length))) : code;
}

export function moduleOf(wasm: Bytes): WasmModule {
  return unlessDamaged(() => new WasmModule(withoutDebugSections(wasm)));
}

export function hasDebugSections(wasm: Bytes): boolean {
  return sectionsOf(wasm).some(isDebugSection);
}

export function compileWasm(wasm: Uint8Array): WebAssembly.Module {
  const module = unlessDamaged(() => new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>));
  const exported = WebAssembly.Module.exports(module).map(({ name }) => name);
  const missing = ['Core_version', '__heap_base'].find((name) => !exported.includes(name));
  if (missing)
    throw new PalletscopeError(
      'bad-file',
      `it is wasm, but no Substrate runtime: it does not export ${missing}`,
    );
  return module;
}

export function compile(code: Uint8Array): Compiled & { readonly hasDebugSections: boolean } {
  const wasm = wasmOf(inMemory(code));
  // V8 would keep a copy of them.
  const bare = withoutDebugSections(wasm);
  return {
    module: compileWasm(bare),
    variablesStart: variablesStart(unlessDamaged(() => new WasmModule(bare))),
    hasDebugSections: hasDebugSections(wasm),
  };
}
