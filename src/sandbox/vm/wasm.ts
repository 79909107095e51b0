import { Decompress } from 'fzstd';
import { codeOf, LIMITS, megabytes, messageOf, PalletscopeError } from '../../base';
import { variablesStart } from './statics';

export interface Compiled {
  readonly module: WebAssembly.Module;
  /** From this address up to the heap lies the static data that a call can change. */
  readonly variablesStart: number;
}

const COMPRESSED = Buffer.from('52bc537646db8e05', 'hex');
const WASM = Buffer.from('\0asm');
const SLICE = 2 ** 18;

export function isRuntimeCode(bytes: Uint8Array): boolean {
  return [COMPRESSED, WASM].some((magic) => magic.equals(bytes.subarray(0, magic.length)));
}

function checkSize(length: number): void {
  if (length > LIMITS.unpackedWasmBytes) {
    throw new PalletscopeError(
      'bad-file',
      `it unpacks to more than ${megabytes(LIMITS.unpackedWasmBytes)}, which is the limit`,
    );
  }
}

/** The library allocates the window that a frame's header asks for, so the header is checked first. */
function declaredWindow(frame: Uint8Array): number {
  const [flags = 0, window = 0] = frame.subarray(4);
  if (!(flags & 0x20)) return 2 ** (10 + (window >> 3)) / 4;
  const start = 5 + ([0, 1, 2, 4][flags & 3] as number);
  return frame.subarray(start, start + (1 << (flags >> 6))).reduceRight((size, byte) => size * 256 + byte, 0);
}

function unpack(code: Uint8Array): Uint8Array {
  if (!COMPRESSED.equals(code.subarray(0, COMPRESSED.length))) return code;
  const frame = code.subarray(COMPRESSED.length);
  checkSize(declaredWindow(frame));
  const chunks: Uint8Array[] = [];
  let length = 0;
  const stream = new Decompress((chunk) => {
    checkSize((length += chunk.length));
    chunks.push(chunk);
  });
  for (let at = 0; at < frame.length; at += SLICE)
    stream.push(frame.subarray(at, at + SLICE), at + SLICE >= frame.length);
  return Buffer.concat(chunks);
}

/** Errors give the cause alone, for the caller to put a file's name before. */
export function compile(code: Uint8Array): Compiled {
  if (!isRuntimeCode(code)) throw new PalletscopeError('bad-file', 'it is neither wasm nor compressed wasm');
  let wasm: Uint8Array;
  let module: WebAssembly.Module;
  try {
    wasm = unpack(code);
    checkSize(wasm.length);
    module = new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>);
  } catch (error) {
    if (codeOf(error)) throw error;
    throw new PalletscopeError('bad-file', `its wasm is damaged or incomplete (${messageOf(error)})`, {
      cause: error,
    });
  }
  const exported = WebAssembly.Module.exports(module).map(({ name }) => name);
  const missing = ['Core_version', '__heap_base'].find((name) => !exported.includes(name));
  if (missing)
    throw new PalletscopeError(
      'bad-file',
      `it is wasm, but no Substrate runtime: it does not export ${missing}`,
    );
  return { module, variablesStart: variablesStart(wasm) };
}
