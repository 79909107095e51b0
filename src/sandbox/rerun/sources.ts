/** From the paths that a build recorded to the files on this machine. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { isObject, LIMITS, plural, readText } from '../../base';
import { CLOSURE } from '../../wasm';
import type { DebugOptions } from '../debug-contract';
import type { Program } from './program';
import type { Line } from './sites';

export interface Located {
  /** The recorded path, where it is not here. */
  readonly file: string;
  readonly isHere: boolean;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function foldersIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function foldersAbove(path: string): string[] {
  return dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];
}

function textOf(path: string): string | undefined {
  try {
    return readText(path, LIMITS.fileBytes).replaceAll('\r\n', '\n');
  } catch {
    return undefined;
  }
}

/** The name in Rust of the crate that a file belongs to, where a manifest tells. */
function crateOf(file: string): string | undefined {
  const manifest = foldersAbove(file)
    .map((folder) => join(folder, 'Cargo.toml'))
    .find(existsSync);
  try {
    const { lib, package: own } = parse((manifest && textOf(manifest)) ?? '');
    const name = [lib, own].map((table) => (isObject(table) ? table.name : undefined)).find(Boolean);
    return typeof name === 'string' ? name.replaceAll('-', '_') : undefined;
  } catch {
    return undefined;
  }
}

/** Where cargo or rustup keep a dependency's file on this machine. */
function downloadedPlaces(recorded: string): string[] {
  const home = process.env.CARGO_HOME ?? join(homedir(), '.cargo');
  const checkout = /\/git\/checkouts\/(.*)$/.exec(recorded)?.[1];
  if (checkout) return [join(home, 'git', 'checkouts', checkout)];
  const crate = /(?:^|\/)([\w-]+-\d+\.\d+\.\d+[\w.+-]*\/.*)$/.exec(
    recorded.replace(/^.*\/registry\/src\/[^/]+/, ''),
  )?.[1];
  return crate ? foldersIn(join(home, 'registry', 'src')).map((registry) => join(registry, crate)) : [];
}

export class Sources {
  private readonly linesByFile = new Map<string, Line[]>();
  private readonly located = new Map<string, Located>();
  private readonly texts = new Map<string, string[] | undefined>();

  constructor(
    private readonly program: Program,
    private readonly options: DebugOptions,
  ) {
    for (const line of program.plan.lines) {
      if (!this.linesByFile.has(line.file)) this.linesByFile.set(line.file, []);
      this.linesByFile.get(line.file)?.push(line);
    }
  }

  /** The workspace's files that have lines with probes, by their recorded paths. */
  get ownFiles(): ReadonlyMap<string, readonly Line[]> {
    return this.linesByFile;
  }

  locate(recorded: string): Located {
    let found = this.located.get(recorded);
    if (found) return found;
    const own = this.program.plan.isOwnFile(recorded);
    const file =
      this.mapped(recorded) ??
      (own ? this.ownFile(recorded) : [recorded, ...downloadedPlaces(recorded)].find(isFile));
    this.located.set(recorded, (found = { file: file ?? recorded, isHere: !!file }));
    return found;
  }

  /** A file's lines, unless it is not here or its functions have moved since the build. */
  text(recorded: string): string[] | undefined {
    if (this.texts.has(recorded)) return this.texts.get(recorded);
    const { file, isHere } = this.locate(recorded);
    const text = isHere ? textOf(file)?.split('\n') : undefined;
    const isInPlace = ({ routine: { name, file: declaredIn, line } }: Line): boolean =>
      name.path.includes(CLOSURE) || declaredIn !== recorded || /\bfn\b|!|#\[/.test(text?.[line - 1] ?? '');
    this.texts.set(recorded, this.linesByFile.get(recorded)?.every(isInPlace) ? text : undefined);
    return this.texts.get(recorded);
  }

  /** Of the workspace's files that are missing, or that have changed since the build. */
  notes(): string[] {
    const { file: wasm, isBundled } = this.program.build;
    const all = [...this.linesByFile.keys()];
    const missing = all.filter((recorded) => !this.locate(recorded).isHere);
    const changed = all.filter((recorded) => {
      const { file, isHere } = this.locate(recorded);
      const modified = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      return isHere && !isBundled && ((wasm && modified > wasm.modified) || !this.text(recorded));
    });
    const subject = ([first = '', ...rest]: string[]): string =>
      this.locate(first).file + (rest.length ? ` and ${plural(rest.length, 'other file')} are` : ' is');
    return [
      ...(changed.length
        ? [
            `${subject(changed)} newer than ${wasm ? basename(wasm.path) : 'the wasm'}, so lines may be off. Build it again.`,
          ]
        : []),
      ...(missing.length
        ? [
            `${subject(missing)} not on this machine. Open the runtime's workspace, or set palletscope.debug.sourceMap.`,
          ]
        : []),
    ];
  }

  /** By the longest of the setting's folders that it is in. */
  private mapped(recorded: string): string | undefined {
    const folders = Object.entries(this.options.sourceMap)
      .map(([from, to]) => [`${from.replaceAll('\\', '/').replace(/\/+$/, '')}/`, to] as const)
      .sort(([a], [b]) => b.length - a.length);
    const startsWith = (folder: string): boolean =>
      /^\w:/.test(folder)
        ? recorded.toLowerCase().startsWith(folder.toLowerCase())
        : recorded.startsWith(folder);
    return folders
      .flatMap(([from, to]) => (startsWith(from) ? join(to, recorded.slice(from.length)) : []))
      .find(isFile);
  }

  private ownFile(recorded: string): string | undefined {
    const { folders, crates, bundled } = this.options;
    const { file: wasm, isBundled } = this.program.build;
    const names = new Set(this.linesByFile.get(recorded)?.map(({ routine }) => routine.name.path[0]));
    const crateFolders = crates.flatMap(([name, folder]) => (names.has(name) ? folder : []));
    const inWorkspace = this.matching(recorded, [...folders, ...crateFolders], names);
    if (isBundled) {
      // A copy of the sample that has been edited is not what the bundled runtime was built from.
      const shipped = this.matching(recorded, [bundled.sources], names);
      return inWorkspace && shipped && textOf(inWorkspace) === textOf(shipped) ? inWorkspace : shipped;
    }
    return (
      inWorkspace ??
      (isFile(recorded) ? recorded : this.matching(recorded, wasm ? foldersAbove(wasm.path) : [], names))
    );
  }

  /** The file under one of the folders that has most of the recorded path's end, and is in one of these crates. */
  private matching(
    recorded: string,
    folders: readonly string[],
    crates: ReadonlySet<unknown>,
  ): string | undefined {
    if (isFile(recorded) && folders.some((folder) => join(recorded).startsWith(join(folder, '/'))))
      return join(recorded);
    const names = recorded.split('/').filter((name) => name && name !== '..' && !name.endsWith(':'));
    const isWholeRelative = (tail: string[]): boolean =>
      !!this.program.info?.dwarf.units.some(({ folder }) => recorded === `${folder}/${tail.join('/')}`);
    for (let tail = names; tail.length; tail = tail.slice(1)) {
      for (const file of folders.map((folder) => join(folder, ...tail)).filter(isFile)) {
        const crate = crateOf(file);
        // Every crate has a `src/lib.rs`.
        const isTelling =
          tail.length > (/^(lib|mod)\.rs$/.test(tail.at(-1) ?? '') ? 2 : 1) || isWholeRelative(tail);
        if (crate === undefined || !crates.size ? isTelling : crates.has(crate)) return file;
      }
    }
    return undefined;
  }
}
