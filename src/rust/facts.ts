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
}

export const MEMBER_KINDS = ['calls', 'storage', 'events', 'errors'] as const;

export type MemberKind = (typeof MEMBER_KINDS)[number];

export type SourcePallet = Record<MemberKind, Member[]> & {
  /** From the crate's root. */
  readonly module: readonly string[];
  /** Absent for a section, which holds parts of a pallet that is declared elsewhere. */
  place?: Place;
};

/** A place where an error's variant is made. */
export interface Raise {
  /** The enum as it is spelt there, such as `Error` or `TokenError`. */
  readonly type: string;
  /** The path segment before the enum, if any. */
  readonly qualifier?: string;
  readonly name: string;
  readonly place: Place;
}

/** A function that is called or passed on: the crate's own, a method, or one that a `Config` type provides. */
export interface Use {
  readonly name: string;
  readonly via: 'own' | 'method' | 'config';
  readonly qualifier?: string;
}

export interface SourceFunction {
  readonly name: string;
  readonly place: Place;
  readonly module: readonly string[];
  /** The type of its `impl`. */
  readonly owner?: string;
  readonly isCall: boolean;
  readonly isMethod: boolean;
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

export interface SourceRuntime {
  readonly file: string;
  readonly isMock: boolean;
  readonly entries: RuntimeEntry[];
}

export interface FileFacts {
  readonly file: string;
  readonly module: readonly string[];
  readonly pallets: SourcePallet[];
  /** Those outside tests and benchmarks. */
  readonly functions: SourceFunction[];
  readonly runtimes: SourceRuntime[];
  /** What each `use … as name` stands for. */
  readonly aliases: Map<string, string[]>;
  /** Modules in other files that this one declares for tests or benchmarks only. */
  readonly testModules: string[][];
}
