/** Tells what the user wrote from the SDK's code, and from what macros made. It needs no source for that. */
import { CLOSURE, RustType, type DebugFunction, type Dwarf, type Routine, type RustName } from '../../wasm';

const DOWNLOADED =
  /\/(registry\/src|git\/checkouts|rust\/deps|rustlib|vendor\/[^/]+\/src)\/|^\/rustc\/|(^|\/)library\/(core|alloc|std|compiler-builtins)\//;
/** As cargo names a crate's folder, wherever a build has mapped the registry to. */
const VERSIONED = /(^|\/)[\w-]+-\d+\.\d+\.\d+[\w.+-]*\/(src\/|\w+\.rs$)/;
/** What a build script has written. */
const BUILT = /\/build\/[^/]+\/out\//;

/** Gives the test for the workspace's files, by their recorded paths. */
export function ownFileTest({ units }: Dwarf): (file: string) => boolean {
  // Cargo names only a workspace's own crates by a relative path.
  const roots = new Set(
    units.flatMap((unit) => (/^(\w:)?[\\/]/.test(unit.root.name ?? '/') ? [] : unit.folder)),
  );
  const known = new Map<string, boolean>();
  const isOwn = (file: string): boolean => {
    const root = [...roots].find((each) => file.startsWith(`${each}/`) && !DOWNLOADED.test(`${each}/`)) ?? '';
    return (
      file.endsWith('.rs') &&
      !DOWNLOADED.test(file) &&
      !BUILT.test(file) &&
      !VERSIONED.test(file.slice(root.length))
    );
  };
  return (file) => known.get(file) ?? (known.set(file, isOwn(file)).get(file) as boolean);
}

const LANGUAGE = /^(core|alloc|std|compiler_builtins|__rustc|hashbrown)$/;
const ENCODING = /^(parity_scale_codec|scale_info|serde\w*|log|environmental|bounded_collections)$/;
const SUPPORT = /^(frame_support|sp_\w+)$/;
/** FRAME's macros and `impl_runtime_apis!` pass each call through these. */
const DISPATCHERS = /^(dispatch_bypass_filter|dispatch)$/;

export function isLanguage({ path }: RustName): boolean {
  return LANGUAGE.test(path[0] ?? '') || path.length < 2;
}

export function isEncoding({ path, trait = '' }: RustName): boolean {
  return [path[0], trait.split('::')[0]].some((crate) => ENCODING.test(crate ?? ''));
}

function lastNamed({ path }: RustName): string {
  return path.findLast((name) => name !== CLOSURE) ?? '';
}

export function isPlumbing(name: RustName): boolean {
  return (
    isEncoding(name) ||
    SUPPORT.test(name.path[0] ?? '') ||
    DISPATCHERS.test(lastNamed(name)) ||
    isRuntimeApi(name)
  );
}

/** Those of a block's author only pass their arguments to Executive, and would be the root of every stack. */
function isRuntimeApi({ path, trait = '' }: RustName): boolean {
  return trait.includes('::runtime_decl_for_') || /::api::[A-Z]\w*_\w+/.test(path.join('::'));
}

/** `#[benchmarks]` moves each benchmark's body into this method of a type that has the benchmark's name. */
function isBenchmarkBody({ path, trait = '' }: RustName): boolean {
  return (
    path.at(-1) === 'instance' && path.at(-2) !== 'SelectedBenchmark' && /\bBenchmarkingSetup\b/.test(trait)
  );
}

/** The name in an attribute or a `derive` starts before this column, and the body of a function on one line after it. */
const ATTRIBUTE_COLUMNS = 16;

/** `file:line`. */
function placeKey({ file, line }: { file: string; line: number }): string {
  return `${file}:${line}`;
}

function returnsDispatchResult({ entry }: Routine): boolean {
  return !!entry.type && /^Result<.*, DispatchError\w*(<.*>)?>$/.test(RustType.of(entry.type).name);
}

/** Code that a macro made has the macro's line, or lines of the types and arguments that it was made from. */
export class WrittenCode {
  /** The lines at which several functions are declared. */
  private readonly macroLines = new Set<string>();
  /** For each routine, whether it has code on another line than its first, and the columns of its code. */
  private readonly extents = new Map<Routine, { hasBody: boolean; columns: Set<number> }>();
  private readonly byPath = new Map<string, Routine[]>();
  private readonly routinesIn = new Map<DebugFunction, Set<Routine>>();
  private readonly verdicts = new Map<Routine, boolean>();

  constructor(functions: readonly DebugFunction[], isOwnFile: (file: string) => boolean) {
    for (const code of functions) {
      const routines = new Set<Routine>();
      this.routinesIn.set(code, routines);
      for (const { address } of code.rows) {
        for (const { routine, line, column } of code.framesAt(address)) {
          if (!line || !isOwnFile(routine.file)) continue;
          const extent = this.extents.get(routine) ?? { hasBody: false, columns: new Set<number>() };
          extent.hasBody ||= line !== routine.line;
          if (column) extent.columns.add(column);
          this.extents.set(routine, extent);
          routines.add(routine);
        }
      }
    }
    const names = new Map<string, string>();
    for (const routine of this.extents.keys()) {
      const { path } = routine.name;
      this.byPath.set(path.join('::'), [...(this.byPath.get(path.join('::')) ?? []), routine]);
      const [key, name] = [placeKey(routine), lastNamed(routine.name)];
      if ((names.get(key) ?? name) !== name) this.macroLines.add(key);
      names.set(key, name);
    }
  }

  isWrittenIn(code: DebugFunction): boolean {
    return [...(this.routinesIn.get(code) ?? [])].some((routine) => this.isWritten(routine));
  }

  isWritten(routine: Routine): boolean {
    if (!this.verdicts.has(routine)) this.verdicts.set(routine, this.judge(routine));
    return this.verdicts.get(routine) as boolean;
  }

  /** Whether this line of a written routine is its own, and not that of its header or of an attribute on it. */
  isWrittenLine(routine: Routine, place: { file: string; line: number }): boolean {
    if (!place.line || this.macroLines.has(placeKey(place))) return false;
    if (place.line !== routine.line || !this.extents.get(routine)?.hasBody) return true;
    // The first line of a function is its header. That of a closure may be its body's too.
    return routine.name.path.at(-1) === CLOSURE && !this.isWrappedBody(routine);
  }

  /** `#[pallet::call]` and `#[transactional]` put a function's body into a closure, which stands for the function. */
  isWrappedBody(routine: Routine): boolean {
    const { path } = routine.name;
    const named = path.slice(0, path.indexOf(CLOSURE));
    if (path.at(-1) !== CLOSURE || DISPATCHERS.test(named.at(-1) ?? '')) return false;
    const isOnAttribute =
      this.macroLines.has(placeKey(routine)) ||
      !!this.byPath
        .get(named.join('::'))
        ?.some((outer) => outer.line === routine.line && !this.isWritten(outer));
    return isOnAttribute && !!this.extents.get(routine)?.hasBody && returnsDispatchResult(routine);
  }

  /** With one `{closure}` for a closure, however many the macros have put around it. */
  nameOf(routine: Routine): string {
    const { path } = routine.name;
    const named = path.filter((name) => name !== CLOSURE);
    return (path.at(-1) === CLOSURE && !this.isWrappedBody(routine) ? [...named, CLOSURE] : named).join('::');
  }

  private outerOf({ name }: Routine): Routine[] {
    return this.byPath.get(name.path.slice(0, -1).join('::')) ?? [];
  }

  private judge(routine: Routine): boolean {
    const { name } = routine;
    const extent = this.extents.get(routine);
    if (!extent || isRuntimeApi(name)) return false;
    if (this.isWrappedBody(routine) || (isBenchmarkBody(name) && extent.hasBody)) return true;
    if (this.macroLines.has(placeKey(routine))) return false;
    const { hasBody, columns } = extent;
    // What an attribute makes has two columns: where that starts and where it ends. So has a body of one call.
    const isBody = columns.size > 2 || (columns.size > 0 && returnsDispatchResult(routine));
    if (name.path.at(-1) !== CLOSURE) return hasBody || (isBody && Math.min(...columns) > ATTRIBUTE_COLUMNS);
    const outer = this.outerOf(routine);
    // The closure in `#[pallet::authorize(…)]` is the user's, in a function that is not.
    return !outer.length || outer.some((each) => this.isWritten(each)) || lastNamed(name) === 'authorize';
  }
}
