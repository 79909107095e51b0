import { LIMITS, megabytes, messageOf, PalletscopeError } from '../../base';
import { variablesStart } from './statics';
import { unpack } from './unpack';

export interface Compiled {
  readonly module: WebAssembly.Module;
  /** From this address up to the heap lies the static data that a call can change. */
  readonly variablesStart: number;
}

const COMPRESSED = Buffer.from('52bc537646db8e05', 'hex');
const WASM = Buffer.from('\0asm');

export function isRuntimeCode(bytes: Uint8Array): boolean {
  return [COMPRESSED, WASM].some((magic) => magic.equals(bytes.subarray(0, magic.length)));
}

function unlessDamaged<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new PalletscopeError('bad-file', `its wasm is damaged or incomplete (${messageOf(error)})`, {
      cause: error,
    });
  }
}

/** Errors give the cause alone, for the caller to put a file's name before. */
export function compile(code: Uint8Array): Compiled {
  if (!isRuntimeCode(code)) throw new PalletscopeError('bad-file', 'it is neither wasm nor compressed wasm');
  const limit = LIMITS.unpackedWasmBytes;
  const wasm = COMPRESSED.equals(code.subarray(0, COMPRESSED.length))
    ? unlessDamaged(() => unpack(code.subarray(COMPRESSED.length), limit))
    : code;
  if (!wasm || wasm.length > limit)
    throw new PalletscopeError('bad-file', `it unpacks to more than ${megabytes(limit)}, which is the limit`);
  const module = unlessDamaged(() => new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>));
  const exported = WebAssembly.Module.exports(module).map(({ name }) => name);
  const missing = ['Core_version', '__heap_base'].find((name) => !exported.includes(name));
  if (missing)
    throw new PalletscopeError(
      'bad-file',
      `it is wasm, but no Substrate runtime: it does not export ${missing}`,
    );
  return { module, variablesStart: variablesStart(wasm) };
}
