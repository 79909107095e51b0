/** Reads the file that a chain starts from: a runtime's wasm, or a chain spec. */
import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import {
  causeOf,
  decodeText,
  emptyFile,
  fromHex,
  InputError,
  isObject,
  LIMITS,
  lineAt,
  notARuntime,
  PalletscopeError,
  parseJson,
  pastedHex,
  readLimited,
  stringifyExact,
} from '../../base';
import { CODE } from '../../protocol';
import { readLargeDebugBuild } from '../../wasm';
import type { ChainFileSource } from '../contract';
import type { State } from '../state/state';
import { get } from '../state/trie';
import { Runtime } from '../vm/runtime';
import { isRuntimeCode } from '../vm/wasm';
import type { Substitute } from './code';
import { SpecText, JsonPart } from './spec-text';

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
  readonly genesis?: { raw: State } | { given: JsonPart; isWhole: boolean };
  readonly spec?: SpecText;
  /** Whether a spec is saved as a node reads it. */
  readonly isPlainUtf8?: boolean;
}

const DEFAULT_PROPERTIES = { tokenSymbol: 'UNIT', tokenDecimals: 12 };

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
  // Of both, a node takes the first.
  const [config, patch] = [described.at('config'), described.at('patch')];
  const given = described.keys.flatMap((key) => [config, patch].filter(({ path }) => path.at(-1) === key))[0];
  if (!given || !isObject(given.value))
    throw new InputError('"patch" or "config" is needed.', described.path);
  return { code: described.at('code').bytes(), genesis: { given, isWhole: given === config } };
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
  const source = new SpecText(text, file);
  const spec = source.root;
  const textAt = (name: string): string | undefined =>
    [spec.at(name).value].find((value) => typeof value === 'string');
  const given = new JsonPart(parseJson(stringifyExact(spec.at('properties').value)));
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
    return { kind: 'spec', identity, substitutes, spec: source, ...readGenesis(spec.at('genesis')) };
  } catch (error) {
    throw error instanceof InputError ? source.placed(error) : error;
  }
}

/** For text that is neither JSON nor hex. */
function notASpec(text: string, file: string): PalletscopeError | undefined {
  const isAfterText = /^\{/m.test(text);
  const cause = text.startsWith('version https://git-lfs')
    ? 'It is a pointer of Git LFS. Run "git lfs pull".'
    : /^\s*</.test(text)
      ? 'It is a web page. Download the raw file.'
      : isAfterText
        ? 'Remove what stands before the first {, such as the lines that a node logs.'
        : /\.json$/i.test(file) && 'A chain spec starts with {.';
  if (!cause) return undefined;
  const line = lineAt(text, text.search(/\S/));
  return new PalletscopeError(
    'bad-file',
    `${file}:${line}: this is not JSON${/\.json$/i.test(file) ? '' : ', and not wasm'}. ${cause}`,
  );
}

function readContent({ file, bytes: shared }: ChainFileSource): ChainFile {
  // Not all that reads bytes takes those of a shared memory.
  const bytes = shared
    ? Buffer.from(shared)
    : (readLargeDebugBuild(file) ?? readLimited(file, LIMITS.chainFileBytes));
  const identity = { name: 'Sandbox', id: 'dev', properties: DEFAULT_PROPERTIES };
  if (isRuntimeCode(bytes) || (/\.wasm$/i.test(file) && !isUtf8(bytes)))
    return { kind: 'runtime', identity, code: bytes };
  const text = decodeText(bytes, file);
  if (!text.trim()) throw emptyFile(file);
  if (/^\{.*\}\r?\n\{/.test(text.slice(0, 2000)))
    throw new PalletscopeError(
      'bad-file',
      `${file}:1: this line is no part of the spec's JSON. Remove what a node logged before it.`,
    );
  if (/^\s*(\{|\/[/*])/.test(text))
    return { ...readSpec(text, file), isPlainUtf8: bytes[0] === text.charCodeAt(0) && bytes[1] !== 0 };
  const hex = pastedHex(text);
  const error = hex ? undefined : notASpec(text, file);
  if (error) throw error;
  return { kind: 'runtime', identity, code: hex ? fromHex(hex) : bytes };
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
