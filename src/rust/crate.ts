import { existsSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { slicer } from '../base';
import type { Cargo } from './ask-cargo';
import { filesBelow } from './cargo';
import {
  isInModule,
  MEMBER_KINDS,
  type FileFacts,
  type SourceFunction,
  type SourcePallet,
  type SourceRuntime,
} from './facts';
import { inWorker } from './worker-client';

export { LARGEST_SOURCE } from './source-text';

export interface Reader {
  readonly grammarFolder: string;
  /** The text of a file that is open with unsaved changes. */
  readonly unsaved?: (file: string) => string | undefined;
  /** A new one at each call, where Cargo may be run. */
  readonly cargo?: () => Cargo | undefined;
}

const TEST_MODULE = /^(tests?|mocks?|benchmarking|benchmarks|benches|(mock|test)_\w+|\w+_tests?)$/;
const DECLARES_RUNTIME = /construct_runtime|pallet_index/;
const SPEAKS_OF_RUNTIME = /\bRuntime\b|\bmod\s+runtime\b|_runtime(_apis)?\s*[!\]]/;
const DEFINES_WORKER = /\bfn\s+offchain_worker\b/;
const MOVES_MODULE = /#\[\s*path\s*=/;
const DECLARES_PALLET = /\[\s*pallet\s*::|decl_(module|storage|event|error)/;

/** One crate's source, parsed file by file as it is needed. */
export class Crate {
  private readonly parsed = new Map<string, Promise<FileFacts>>();
  private readonly matching = new Map<RegExp, Promise<string[]>>();
  /** Each file with its module. */
  private listed?: Promise<Map<string, string[]>>;
  private declared?: Promise<SourcePallet[]>;
  private defined?: Promise<SourceFunction[]>;

  /** `name` is as Rust spells it. */
  constructor(
    readonly folder: string,
    private readonly reader: Reader,
    readonly name: string,
  ) {}

  async files(): Promise<string[]> {
    return [...(await this.modules()).keys()];
  }

  forget(file: string): void {
    this.parsed.delete(file);
    this.matching.clear();
    this.listed = this.declared = this.defined = undefined;
  }

  /** By its name alone; `#[cfg(test)] mod` in another file is not seen here. */
  isTestFile(file: string): boolean {
    return isTestModule(this.moduleOf(file));
  }

  /** The same, but for the modules that are named for benchmarks. */
  isUnitTestFile(file: string): boolean {
    return isTestModule(this.moduleOf(file).filter((name) => !name.startsWith('bench')));
  }

  facts(file: string): Promise<FileFacts> {
    const { grammarFolder, unsaved } = this.reader;
    const facts =
      this.parsed.get(file) ??
      inWorker(grammarFolder, {
        name: 'parse',
        args: [file, this.moduleOf(file), this.isTestFile(file), unsaved?.(file)],
        failure: `${file} cannot be read as Rust`,
      });
    this.parsed.set(file, facts);
    return facts;
  }

  /** The files of a module and of those around it, the outermost first. A program's are not the library's. */
  async filesAround(module: readonly string[]): Promise<string[]> {
    const around = [...(await this.modules())].filter(([, own]) => isInModule(module, own));
    const hasLibrary = around.some(([file]) => basename(file) === 'lib.rs');
    return around
      .filter(([file]) => !hasLibrary || basename(file) !== 'main.rs')
      .sort(([, a], [, b]) => a.length - b.length)
      .map(([file]) => file);
  }

  /** Without `withMocks`, the files of tests are not even parsed. */
  async runtimes(withMocks = true): Promise<SourceRuntime[]> {
    const runtimes: SourceRuntime[] = [];
    for (const file of await this.filesWith(DECLARES_RUNTIME)) {
      const isTest = await this.isForTests(file);
      if (isTest && !withMocks) continue;
      for (const runtime of (await this.facts(file)).runtimes)
        runtimes.push(isTest ? { ...runtime, isMock: true } : runtime);
    }
    return runtimes.filter(({ isMock }) => withMocks || !isMock);
  }

  /** A package can be built into wasm and be no chain's. One that a macro declares still has this word. */
  async speaksOfRuntime(): Promise<boolean> {
    return (await this.filesWith(SPEAKS_OF_RUNTIME)).length > 0;
  }

  /** Whether a file's place may not tell its module. */
  async movesModules(): Promise<boolean> {
    return (await this.filesWith(MOVES_MODULE)).length > 0;
  }

  functions(): Promise<SourceFunction[]> {
    return (this.defined ??= this.files()
      .then((files) => this.production(files))
      .then((all) => all.flatMap(({ functions }) => functions)));
  }

  /** The hooks of its pallets that are offchain workers. The runtime's API has a function of that name too. */
  async workers(): Promise<SourceFunction[]> {
    const files = await this.production(await this.filesWith(DEFINES_WORKER));
    return files
      .flatMap(({ functions }) => functions)
      .filter(({ name, owner = '' }) => name === 'offchain_worker' && /^(Pallet|Module)$/.test(owner));
  }

  pallets(): Promise<SourcePallet[]> {
    return (this.declared ??= this.readPallets());
  }

  /** Sections join their pallet, where the crate has only one. */
  private async readPallets(): Promise<SourcePallet[]> {
    const files = await this.production(await this.filesWith(DECLARES_PALLET));
    const parts = files.flatMap(({ pallets }) => pallets);
    const whole = parts.filter(({ place }) => place);
    const [only] = whole;
    if (!only || whole.length > 1) return only ? whole : parts;
    return [
      {
        ...only,
        ...Object.fromEntries(MEMBER_KINDS.map((kind) => [kind, parts.flatMap((part) => part[kind])])),
      },
    ];
  }

  /** Those of these files that are built into the runtime. */
  private async production(files: readonly string[]): Promise<FileFacts[]> {
    const all: FileFacts[] = [];
    const pause = slicer();
    for (const file of files) {
      if (!(await this.isForTests(file))) all.push(await this.facts(file));
      await pause();
    }
    return all;
  }

  private async isForTests(file: string): Promise<boolean> {
    const module = (await this.modules()).get(file) ?? [];
    if (isTestModule(module)) return true;
    for (const outer of await this.filesAround(module))
      if ((await this.facts(outer)).testModules.some((test) => isInModule(module, test))) return true;
    return false;
  }

  private filesWith(pattern: RegExp): Promise<string[]> {
    const { grammarFolder, unsaved } = this.reader;
    const found =
      this.matching.get(pattern) ??
      this.files().then((files) =>
        inWorker(grammarFolder, {
          name: 'filesWith',
          args: [pattern, files.map((file) => [file, unsaved?.(file)] as const)],
          failure: `${this.folder} cannot be searched`,
        }),
      );
    this.matching.set(pattern, found);
    return found;
  }

  private modules(): Promise<Map<string, string[]>> {
    return (this.listed ??= filesBelow(
      this.folder,
      /\.rs$/i,
      (folder) => !existsSync(join(folder, 'Cargo.toml')),
    ).then((files) => new Map(files.map((file) => [file, this.moduleOf(file)]))));
  }

  private moduleOf(file: string): string[] {
    const names = relative(this.folder, file).replace(/\.rs$/i, '').split(sep);
    return names.filter(
      (name, at) =>
        !(at === 0 && name === 'src') && !(at === names.length - 1 && /^(lib|main|mod)$/.test(name)),
    );
  }
}

function isTestModule(module: readonly string[]): boolean {
  return module.some((name) => TEST_MODULE.test(name));
}
