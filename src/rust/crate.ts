import { existsSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { readText } from '../base';
import { filesBelow, readToml, rustName, tableAt } from './cargo';
import {
  MEMBER_KINDS,
  type FileFacts,
  type SourceFunction,
  type SourcePallet,
  type SourceRuntime,
} from './facts';
import { parseFile } from './worker-client';

export interface Reader {
  readonly grammarFolder: string;
  /** The text of a file that is open with unsaved changes. */
  readonly unsaved?: (file: string) => string | undefined;
}

/** Larger files are generated. */
export const LARGEST_SOURCE = 2 ** 20;

const TEST_MODULE = /^(tests?|mocks?|benchmarking|benchmarks|benches|(mock|test)_\w+|\w+_tests?)$/;
const DECLARES_RUNTIME = /construct_runtime|pallet_index/;

/** One crate's source, parsed file by file as it is needed. */
export class Crate {
  /** As Rust spells it. */
  readonly name: string;
  private readonly parsed = new Map<string, Promise<FileFacts>>();
  private listed?: Promise<string[]>;
  private declared?: Promise<SourceRuntime[]>;

  constructor(
    readonly folder: string,
    private readonly reader: Reader,
  ) {
    const manifest = readToml(join(folder, 'Cargo.toml'));
    const name = tableAt(manifest, 'lib').name ?? tableAt(manifest, 'package').name;
    this.name = rustName(typeof name === 'string' ? name : basename(folder));
  }

  files(): Promise<string[]> {
    return (this.listed ??= filesBelow(
      this.folder,
      /\.rs$/i,
      (folder) => !existsSync(join(folder, 'Cargo.toml')),
    ));
  }

  forget(file: string): void {
    this.parsed.delete(file);
    this.listed = this.declared = undefined;
  }

  /** By its name alone; `#[cfg(test)] mod` in another file is not seen here. */
  isTestFile(file: string): boolean {
    return this.moduleOf(file).some((name) => TEST_MODULE.test(name));
  }

  facts(file: string): Promise<FileFacts> {
    if (!this.parsed.has(file)) this.parsed.set(file, this.parse(file));
    return this.parsed.get(file) as Promise<FileFacts>;
  }

  runtimes(): Promise<SourceRuntime[]> {
    return (this.declared ??= (async () => {
      const runtimes: SourceRuntime[] = [];
      for (const file of await this.files()) {
        await setImmediate();
        if (DECLARES_RUNTIME.test(this.text(file))) runtimes.push(...(await this.facts(file)).runtimes);
      }
      return runtimes;
    })());
  }

  async functions(): Promise<SourceFunction[]> {
    return (await this.production()).flatMap(({ functions }) => functions);
  }

  /** Sections join their pallet, where the crate has only one. */
  async pallets(): Promise<SourcePallet[]> {
    const parts = (await this.production()).flatMap(({ pallets }) => pallets);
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

  /** The files that are built into the runtime. Generated weights hold nothing of interest. */
  private async production(): Promise<FileFacts[]> {
    const all: FileFacts[] = [];
    for (const file of await this.files()) {
      if (!this.isTestFile(file) && !this.moduleOf(file).includes('weights'))
        all.push(await this.facts(file));
    }
    const tests = all.flatMap(({ testModules }) => testModules);
    return all.filter(({ module }) => !tests.some((test) => test.every((name, at) => module[at] === name)));
  }

  private moduleOf(file: string): string[] {
    const names = relative(this.folder, file).replace(/\.rs$/i, '').split(sep);
    return names.filter(
      (name, at) =>
        !(at === 0 && name === 'src') && !(at === names.length - 1 && /^(lib|main|mod)$/.test(name)),
    );
  }

  /** A file that is gone, too large or not text holds nothing. */
  private text(file: string): string {
    try {
      const text = this.reader.unsaved?.(file) ?? readText(file, LARGEST_SOURCE);
      return text.length > LARGEST_SOURCE ? '' : text;
    } catch {
      return '';
    }
  }

  private async parse(file: string): Promise<FileFacts> {
    // Lets the editor run between one file and the next.
    await setImmediate();
    const request = {
      text: this.text(file),
      file,
      module: this.moduleOf(file),
      isTest: this.isTestFile(file),
    };
    return parseFile(request, this.reader.grammarFolder);
  }
}
