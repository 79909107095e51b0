export { inFile, inMemory, Pieces, type Bytes } from './bytes';
export { LARGEST_WASM_FILE, readLargeDebugBuild } from './chain-file-bytes';
export { Cursor } from './cursor';
export { DebugInfo, type DebugFunction, type Routine, type Scope, type SourceFrame } from './dwarf/functions';
export { littleEndian, RustType, type Member, type RustVariant } from './dwarf/types';
export { Dwarf } from './dwarf/units';
export { declaresAt, localsOf, variablesAt, type Location, type Variable } from './dwarf/variables';
export { OP, readLocals, walkInstructions } from './instructions';
export { I32, NAMES, WasmModule, type WasmFunction } from './module';
export {
  connectProbes,
  stackResetOf,
  withProbes,
  type FunctionProbes,
  type LineProbe,
  type ProbedWasm,
  type ProbeHandlers,
} from './probes';
export { CLOSURE, rustNameOf, type RustName } from './rust-names';
export { isSameBuild } from './same-build';
export {
  checkedLength,
  isDebugSection,
  SECTION,
  sectionsOf,
  WASM_MAGIC,
  withoutDebugSections,
} from './sections';
