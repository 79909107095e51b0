/** What the index keeps of a Rust file. */

export interface Place {
  readonly file: string;
  /** Both count from 0. */
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

/** A call, a storage item, an event or an error. */
export interface Member {
  /** As the metadata has it. */
  readonly name: string;
  readonly place: Place;
  readonly docs: string;
  /** Where the source states one. */
  readonly index?: number;
  /** The `#[cfg]` that it is under. */
  readonly condition?: string;
  /** Of a call: the attribute that gives its weight, where it has one. */
  readonly weight?: Place;
  /** Of a storage item: benchmarks do not count it. */
  readonly isWhitelisted?: true;
}

export const MEMBER_KINDS = ['calls', 'storage', 'events', 'errors'] as const;

export type MemberKind = (typeof MEMBER_KINDS)[number];

export type SourcePallet = Record<MemberKind, Member[]> & {
  /** From the crate's root. */
  readonly module: readonly string[];
  /** Absent for a section, which holds parts of a pallet that is declared elsewhere. */
  place?: Place;
};

/** When an error becomes its function's result: where it arises, after a time in a variable, or not at all. */
export type Exit = 'at once' | 'later' | 'never';

/** A place where an error's variant is made. */
export interface Raise {
  /** The enum as it is spelt there, such as `Error` or `TokenError`. */
  readonly type: string;
  /** The path segment before the enum, if any. */
  readonly qualifier?: string;
  readonly name: string;
  readonly place: Place;
  readonly exit: Exit;
}

/** A function that is called or passed on: the crate's own, a method, or one that a `Config` type provides. */
export interface Use {
  readonly name: string;
  readonly via: 'own' | 'method' | 'config';
  /** The segments before the name. */
  readonly path: readonly string[];
  readonly place: Place;
  /** Whether the name is followed by `::<…>`. */
  readonly isGeneric: boolean;
  readonly exit: Exit;
  /** For a call that is under no condition and in no loop, the line that ends its statement. */
  readonly certainBy?: number;
}

export interface SourceFunction {
  readonly name: string;
  readonly place: Place;
  readonly module: readonly string[];
  /** The type of its `impl`. */
  readonly owner?: string;
  readonly isCall: boolean;
  readonly isMethod: boolean;
  /** Whether what it returns can hold an error. */
  readonly canFail: boolean;
  readonly uses: Use[];
  readonly raises: Raise[];
  readonly originChecks: Place[];
}

export interface RuntimeEntry {
  readonly name: string;
  readonly index: number;
  /** The pallet's crate or module, as the runtime spells it. */
  readonly path: readonly string[];
  readonly place: Place;
  readonly condition?: string;
}

/** One name that a `use` brings in. */
export interface Import {
  /** Where it stands. */
  readonly module: readonly string[];
  /** `*` for all that `path` holds. */
  readonly name: string;
  readonly path: readonly string[];
}

export interface SourceRuntime {
  readonly file: string;
  /** Where its entries' paths start from. */
  readonly module: readonly string[];
  readonly isMock: boolean;
  readonly entries: RuntimeEntry[];
}

/** Whether `module` is `outer`, or lies in it. */
export function isInModule(module: readonly string[], outer: readonly string[]): boolean {
  return outer.every((name, at) => module[at] === name);
}

export interface FileFacts {
  readonly file: string;
  readonly module: readonly string[];
  readonly pallets: SourcePallet[];
  /** Those outside tests and benchmarks. */
  readonly functions: SourceFunction[];
  readonly runtimes: SourceRuntime[];
  readonly imports: Import[];
  /** Those whose bodies are in this file. */
  readonly inlineModules: string[][];
  /** Modules in other files that this one declares for tests or benchmarks only. */
  readonly testModules: string[][];
}
