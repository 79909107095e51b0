/** Reads the file that a chain starts from: a runtime's wasm, or a chain spec. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import {
  causeOf,
  decodeText,
  fromHex,
  InputError,
  isHex,
  isObject,
  LIMITS,
  lineAt,
  locator,
  named,
  notARuntime,
  PalletscopeError,
  parseJsonFile,
  readLimited,
  type Hex,
  type Path,
} from '../../base';
import { CODE } from '../../protocol';
import { readLargeDebugBuild } from '../../wasm';
import type { ChainFileSource } from '../contract';
import type { State } from '../state/state';
import { fromEntries, get, type Trie } from '../state/trie';
import { Runtime } from '../vm/runtime';
import { isRuntimeCode } from '../vm/wasm';
import type { Substitute } from './code';

export interface Identity {
  readonly name: string;
  readonly id: string;
  readonly properties: Record<string, unknown>;
}

export interface ChainFile {
  readonly kind: 'runtime' | 'spec';
  readonly identity: Identity;
  readonly code: Uint8Array;
  readonly substitutes?: readonly Substitute[];
  /** Without any, the state comes from a preset. */
  readonly genesis?: { raw: State } | { patch: unknown } | { config: unknown };
}

const DEFAULT_PROPERTIES = { tokenSymbol: 'UNIT', tokenDecimals: 12 };

/** A node reads a spec's hex without its 0x too. */
function asHex(value: unknown): Hex | undefined {
  return typeof value === 'string' ? [value, `0x${value}`].find(isHex) : undefined;
}

/** A part of a spec's JSON. Its keys are found in any letter case. */
class JsonPart {
  constructor(
    readonly value: unknown,
    readonly path: Path = [],
  ) {}

  at(name: string): JsonPart {
    const fields = isObject(this.value) ? this.value : {};
    const key =
      named(
        Object.keys(fields).map((each) => ({ name: each })),
        name,
      )?.name ?? name;
    return new JsonPart(fields[key], [...this.path, key]);
  }

  bytes(): Uint8Array {
    const hex = asHex(this.value);
    if (!hex) throw new InputError('0x and then hex digits are needed.', this.path);
    return fromHex(hex);
  }

  /** The fields of an object whose keys are hex. */
  entries(): [string, JsonPart][] {
    if (!isObject(this.value)) throw new InputError('an object of hex keys is needed.', this.path);
    return Object.entries(this.value).map(([key, value]) => {
      const hex = asHex(key);
      if (!hex) throw new InputError('this key is not hex.', [...this.path, key]);
      return [hex.slice(2).toLowerCase(), new JsonPart(value, [...this.path, key])];
    });
  }

  trie(): Trie {
    return fromEntries(this.entries().map(([key, value]) => [key, value.bytes()]));
  }
}

function readGenesis(genesis: JsonPart): Pick<ChainFile, 'code' | 'genesis'> {
  const [raw, described] = [genesis.at('raw'), genesis.at('runtimeGenesis')];
  if (raw.value) {
    const top = raw.at('top').trie();
    const children = raw.at('childrenDefault').value ? raw.at('childrenDefault').entries() : [];
    const code = get(top, CODE);
    if (!code)
      throw new InputError(
        `the runtime is missing: there is no key 0x${CODE} (":code").`,
        raw.at('top').path,
      );
    return {
      code,
      genesis: { raw: { top, children: new Map(children.map(([key, child]) => [key, child.trie()])) } },
    };
  }
  if (!described.value) {
    throw new InputError(
      '"raw" or "runtimeGenesis" is needed. Make an older spec raw with its node: build-spec --raw.',
      genesis.path,
    );
  }
  const [config, patch] = [described.at('config').value, described.at('patch').value];
  if (!isObject(config ?? patch)) throw new InputError('"patch" or "config" is needed.', described.path);
  return { code: described.at('code').bytes(), genesis: config ? { config } : { patch } };
}

function readSubstitutes(given: JsonPart): Substitute[] {
  if (given.value === undefined || given.value === null) return [];
  if (!isObject(given.value)) throw new InputError('an object of block numbers is needed.', given.path);
  return Object.keys(given.value).map((from) => {
    const part = given.at(from);
    if (!/^\d{1,15}$/.test(from))
      throw new InputError(
        "a block's number is needed as the key. Nodes no longer take its hash.",
        part.path,
      );
    const code = part.bytes();
    try {
      Runtime.of(code);
    } catch (error) {
      throw new InputError(`this is not a runtime: ${causeOf(error)}.`, part.path);
    }
    return { from: Number(from), code };
  });
}

function readSpec(text: string, file: string): ChainFile {
  const spec = new JsonPart(parseJsonFile(text, file));
  const textAt = (name: string): string | undefined =>
    [spec.at(name).value].find((value) => typeof value === 'string');
  const given = spec.at('properties');
  const known = ['tokenSymbol', 'tokenDecimals', 'ss58Format'].filter(
    (name) => given.at(name).value !== undefined,
  );
  const properties = {
    ...(isObject(given.value) && given.value),
    ...Object.fromEntries(known.map((name) => [name, given.at(name).value])),
  };
  try {
    const identity = { name: textAt('name') ?? basename(file), id: textAt('id') ?? 'dev', properties };
    const substitutes = readSubstitutes(spec.at('codeSubstitutes'));
    return { kind: 'spec', identity, substitutes, ...readGenesis(spec.at('genesis')) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new PalletscopeError(
      'bad-file',
      `${file}:${lineAt(text, locator(text)(error.path).offset)}: ${error.message}`,
      {
        cause: error,
      },
    );
  }
}

function readContent({ file, bytes: shared }: ChainFileSource): ChainFile {
  // Not all that reads bytes takes those of a shared memory.
  const bytes = shared
    ? Buffer.from(shared)
    : (readLargeDebugBuild(file) ?? readLimited(file, LIMITS.chainFileBytes));
  const identity = { name: 'Sandbox', id: 'dev', properties: DEFAULT_PROPERTIES };
  const text = isRuntimeCode(bytes) || /\.wasm$/i.test(file) ? '' : decodeText(bytes, file);
  if (/^\s*[{/]/.test(text)) return readSpec(text, file);
  return { kind: 'runtime', identity, code: isHex(text.trim()) ? fromHex(text.trim()) : bytes };
}

/** The file that code was read from, and when that had last been written. */
export interface CodeFile {
  readonly path: string;
  readonly modified: number;
}

const codeFiles = new WeakMap<Uint8Array, CodeFile>();

export function fileOfCode(code: Uint8Array): CodeFile | undefined {
  return codeFiles.get(code);
}

export function readChainFile(source: ChainFileSource): ChainFile & { runtime: Runtime } {
  const { file } = source;
  const content = readContent(source);
  const modified = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (modified !== undefined) codeFiles.set(content.code, { path: file, modified });
  try {
    return { ...content, runtime: Runtime.of(content.code) };
  } catch (error) {
    const subject = content.kind === 'spec' ? `The code in ${file}` : file;
    throw notARuntime(subject, error);
  }
}
