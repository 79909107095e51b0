/** Chooses the build that runs with probes in the place of a chain's code. */
import { statSync } from 'node:fs';
import { notARuntime } from '../../base';
import { inFile, inMemory, isSameBuild, LARGEST_WASM_FILE, type WasmModule } from '../../wasm';
import type { DebugOptions } from '../debug-contract';
import { fileOfCode } from '../node/chain-file';
import type { Runtime } from '../vm/runtime';
import { hasDebugSections, moduleOf, wasmOf } from '../vm/wasm';
import { Program, type Build } from './program';

/** A file up to this size is read at once, so that the next build cannot pull it from under a session. */
const READ_AT_ONCE = 64 * 2 ** 20;
/** Each holds its code twice, and its debug information. */
const KEPT_PROGRAMS = 2;

/** substrate-wasm-builder leaves the debug information in the plain file, beside the compact ones that it makes from it. */
function plainFileBeside(path: string): string {
  return path.replace(/\.compact(\.compressed)?(?=\.wasm$)/i, '');
}

function hasDebugInfo(path: string): boolean {
  try {
    return hasDebugSections(inFile(path, LARGEST_WASM_FILE));
  } catch {
    return false;
  }
}

function readBuild(path: string): Omit<Build, 'isTwin'> {
  const file = inFile(path, LARGEST_WASM_FILE);
  try {
    const wasm = wasmOf(file.length <= READ_AT_ONCE ? inMemory(file.read(0, file.length)) : file);
    return { module: moduleOf(wasm), wasm, file: { path, modified: statSync(path).mtimeMs } };
  } catch (error) {
    throw notARuntime(path, error);
  }
}

function isTwin(one: WasmModule, other: WasmModule): boolean {
  try {
    return isSameBuild(one, other);
  } catch {
    // It has an instruction that we do not know.
    return false;
  }
}

/** The files that may hold this code's debug information. The first is the one beside its own. */
function candidatesFor({ code }: Runtime, others: readonly string[]): { beside?: string; all: string[] } {
  const own = fileOfCode(code)?.path;
  const beside = own && hasDebugInfo(plainFileBeside(own)) ? plainFileBeside(own) : undefined;
  return {
    beside,
    all: [...new Set([...(beside ? [beside] : []), ...others.map(plainFileBeside).filter(hasDebugInfo)])],
  };
}

export function mayHaveLines(runtime: Runtime): boolean {
  return runtime.hasDebugSections || !!candidatesFor(runtime, []).beside;
}

interface Choice {
  readonly program: Program;
  /** Of a file that looked as if it had the debug information. */
  readonly notes: readonly string[];
}

function choose(runtime: Runtime, options: DebugOptions): Choice {
  const wasm = wasmOf(inMemory(runtime.code));
  const file = fileOfCode(runtime.code);
  const isBundled = file?.path === options.bundled.checksBuild;
  const own: Build = { module: moduleOf(wasm), wasm, file, isTwin: true, isBundled };
  const choice = (build: Build, ...notes: string[]): Choice => ({
    program: new Program(build, runtime),
    notes,
  });
  /** `build` itself, unless one of the files is the same build with debug information. */
  const best = (build: Build, files: readonly string[], beside: string | undefined): Choice => {
    if (hasDebugSections(build.wasm)) return choice(build);
    for (const path of files) {
      const other = readBuild(path);
      if (isTwin(build.module, other.module)) return choice({ ...other, isTwin: build.isTwin });
    }
    return beside
      ? choice(build, `${beside} has debug information, but is another build than the one that runs.`)
      : choice(build);
  };

  if (options.runtime) {
    const given = readBuild(options.runtime);
    const beside = [plainFileBeside(options.runtime)].filter(hasDebugInfo);
    try {
      return best({ ...given, isTwin: isTwin(own.module, given.module) }, beside, beside[0]);
    } catch (error) {
      throw notARuntime(options.runtime, error);
    }
  }
  const { bundled } = options;
  const bundledCode = inFile(bundled.runtime, LARGEST_WASM_FILE);
  if (
    bundledCode.length === runtime.code.length &&
    bundledCode.read(0, bundledCode.length).equals(runtime.code)
  )
    return choice({ ...readBuild(bundled.debugBuild), isTwin: true, isBundled: true });
  const { beside, all } = candidatesFor(runtime, options.candidates);
  return best(own, all, beside);
}

const kept: (Choice & { readonly given?: string; readonly files: string })[] = [];

/** Each is made once, for as long as the files that it was chosen from stay as they are. */
export function programFor(runtime: Runtime, asked: DebugOptions): Choice {
  const own = fileOfCode(runtime.code);
  const isOwnFile =
    own &&
    own.path === asked.runtime &&
    own.modified === statSync(own.path, { throwIfNoEntry: false })?.mtimeMs;
  const options = isOwnFile ? { ...asked, runtime: undefined } : asked;
  const given = options.runtime;
  const paths = given
    ? [given, plainFileBeside(given)]
    : runtime.hasDebugSections
      ? []
      : candidatesFor(runtime, options.candidates).all;
  const files = JSON.stringify(
    paths.map((path) => [path, statSync(path, { throwIfNoEntry: false })?.mtimeMs]),
  );
  const at = kept.findIndex((each) => each.program.original === runtime && each.given === given);
  const [known] = at < 0 ? [] : kept.splice(at, 1);
  let choice = known?.files === files ? known : choose(runtime, options);
  // The file has been rebuilt, and the chain still runs what it was.
  if (known && !given && !choice.program.info && known.program.info) choice = known;
  kept.unshift({ ...choice, given, files });
  kept.splice(KEPT_PROGRAMS);
  return choice;
}
