export { inFile, inMemory, Pieces, type Bytes } from './bytes';
export { LARGEST_WASM_FILE, readLargeDebugBuild } from './chain-file-bytes';
export { Cursor } from './cursor';
export { Dwarf } from './dwarf/units';
export { OP, readLocals, walkInstructions } from './instructions';
export { I32, NAMES, WasmModule, type WasmFunction } from './module';
export { CLOSURE, rustNameOf, type RustName } from './rust-names';
export {
  checkedLength,
  isDebugSection,
  SECTION,
  sectionsOf,
  WASM_MAGIC,
  withoutDebugSections,
} from './sections';
