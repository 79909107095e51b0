import type { KeptList } from '../base';
import type { Assets, Connection, SigningQuestion, Timeouts } from '../chain';
import type { Feature } from '../protocol';
import type { SourceIndex } from '../rust';
import type { DebugOptions, SandboxSettings } from '../sandbox';
import type { SavedAccount, SecretStore } from './keychain';
import type { SavedHistories } from './saved-histories';
import type { SentCall } from './sent-calls';

/** Whether invariants are checked after every block. A path names the `try-runtime` build that checks them. */
export type InvariantsWanted = boolean | string;

export interface SessionSandboxSettings extends SandboxSettings {
  readonly invariants?: InvariantsWanted;
  /** As `startSandbox` takes it, for a start that does not say. */
  readonly offchain?: unknown;
}

/** What a session takes from the program that it runs in: the editor, a script or the command line. */
export interface Environment {
  readonly assets: Assets;
  readonly accounts: KeptList<SavedAccount>;
  readonly secrets: SecretStore;
  readonly sentCalls: KeptList<SentCall>;
  /** What relative paths start from. */
  folder(): string | undefined;
  sandboxSettings(): SessionSandboxSettings;
  transactionExtensions(): Record<string, unknown>;
  allowedOrigins(): readonly string[];
  /** Where the files that a build has recorded are looked for. */
  sourcePlaces(): Promise<Pick<DebugOptions, 'folders' | 'crates' | 'sourceMap'>>;
  /** Resolves if the call may be signed, and else rejects with the reason. */
  confirmSigning(question: SigningQuestion, connection: Connection): Promise<void>;
  /** Only the editor has one. */
  readonly workspace?: Workspace;
  readonly timeouts?: Partial<Timeouts>;
}

/** The folders that are open in an editor, with their settings and their storage. */
export interface Workspace {
  readonly savedHistories: SavedHistories;
  /** Where the last chain's metadata is kept. */
  readonly lastChainFile: string;
  /** Throws unless the workspace is trusted. `action` completes "Palletscope does not …". */
  requireTrust(action: string): void;
  /** The text of a file that is open with unsaved changes. */
  unsavedText(file: string): string | undefined;
  sources(): SourceIndex;
  /** The wasm files that its builds have left. */
  builtRuntimes?(): Promise<string[]>;
  /** The newest build that has this feature, and this `spec_name` if there is one. */
  featureBuild?(
    feature: Feature,
    specName: string | undefined,
    /** `suits` chooses among several runtimes. With `orBundled`, the bundled one is the last of them. */
    choice?: { readonly suits?: (file: string) => Promise<boolean>; readonly orBundled?: boolean },
  ): Promise<string | undefined>;
  /** The runtime that was last chosen here. */
  lastRuntime(): RuntimeFile | undefined;
  /** The file that names errors while no chain is connected. */
  errorsRuntime(): string | undefined;
  typesFile(): string | undefined;
  useTypesFile(file: string): PromiseLike<void>;
}

/** A wasm with its preset, or a chain spec. Without `file`, the bundled runtime. */
export interface RuntimeFile {
  readonly file?: string;
  readonly preset?: string;
}
