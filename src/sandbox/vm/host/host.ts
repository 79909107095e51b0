import type { LogLevel, LogLine } from '../../contract';
import type { Overlay } from '../../state/overlay';
import type { Memory } from '../memory';
import type { BenchmarkDatabase } from './benchmarking';
import type { Http } from './http';
import type { Indexing } from './indexing';
import type { Keystore } from './keystore';
import type { Offchain } from './offchain';

/** What the host functions ask of a state. */
export type HostStorage = Pick<
  Overlay,
  'get' | 'has' | 'set' | 'append' | 'nextKey' | 'clearPrefix' | 'root' | 'begin' | 'end'
>;

/** What a runtime call runs in. */
export interface Environment<Storage extends HostStorage = Overlay> {
  readonly storage: Storage;
  readonly logLevel: LogLevel;
  log(line: LogLine): void;
  /** Lets the forged signature pass, which is how the sandbox acts as an account without its key. */
  readonly allowForged?: boolean;
  /** The heap's size in pages of 64 KB, where the chain has set one. It holds only for making blocks. */
  readonly heapPages?: number;
  /** Without it, what is indexed goes nowhere. */
  readonly indexing?: Indexing;
  /** Each of these brings its host functions, which a block's author does not have. */
  readonly benchmarking?: BenchmarkDatabase;
  readonly keystore?: () => Keystore;
  readonly offchain?: Offchain;
  readonly http?: Http;
}

/** What host functions work with. Its fields change from call to call. */
export interface Host {
  memory: Memory;
  environment: Environment<HostStorage>;
  /** The runtime's own, once it has told its version. */
  stateVersion?: number;
  /** The compressed key that a forged signature has just recovered to. */
  forgedKey?: Uint8Array;
  /** The encoded `RuntimeVersion` of another wasm, if it is a runtime. */
  versionOf(code: Uint8Array): Uint8Array | undefined;
}

/** By the import's name without `ext_` and with `@` for `_version_`. A span is an i64; anything else an i32. */
export type HostFunctions = Record<string, (...args: never[]) => unknown>;
