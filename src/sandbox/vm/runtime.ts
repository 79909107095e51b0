import { blake2, PalletscopeError, toHex, utf8, type Hex } from '../../base';
import { METADATA_VERSIONS, parseMetadata, Reader, scale, type Metadata } from '../../codec';
import { Overlay } from '../state/overlay';
import { EMPTY_STATE } from '../state/state';
import { Executor } from './executor';
import { guarded } from './guard';
import type { Environment } from './host/host';
import { compile } from './wasm';

/** As `state_getRuntimeVersion` gives it. */
export interface RuntimeVersion {
  specName: string;
  implName: string;
  authoringVersion: number;
  specVersion: number;
  implVersion: number;
  apis: [Hex, number][];
  transactionVersion: number;
  stateVersion: number;
}

export const NO_INPUT = new Uint8Array();

function decodeVersion(bytes: Uint8Array): RuntimeVersion {
  const reader = new Reader(bytes);
  return {
    specName: reader.text(),
    implName: reader.text(),
    authoringVersion: reader.u32(),
    specVersion: reader.u32(),
    implVersion: reader.u32(),
    apis: reader.list(() => [reader.hex(8), reader.u32()]),
    transactionVersion: reader.remaining ? reader.u32() : 1,
    // This byte is now the `system_version`, whose 2 changes only the root of the extrinsics.
    stateVersion: reader.remaining ? Math.min(reader.u8(), 1) : 0,
  };
}

/** Those of `meta`, after which comes the version. */
const METADATA_MAGIC_BYTES = 4;

/** For a call that no caller has given a time limit. */
const QUESTION_SECONDS = 10;

/** Code that is no runtime is remembered too, since finding that out can take a whole time limit. */
const compiled = new WeakMap<Uint8Array, Runtime | { error: unknown }>();

/** A compiled runtime, and what it says of itself. */
export class Runtime {
  readonly version: RuntimeVersion;
  readonly encodedVersion: Uint8Array;
  private encodedMetadata?: Uint8Array;
  private parsed?: Metadata;

  /** States share their `:code` by reference, so each is compiled once. */
  static of(code: Uint8Array): Runtime {
    let known = compiled.get(code);
    if (!known) {
      try {
        const wasm = compile(code);
        known = new Runtime(code, new Executor(wasm, versionOf), wasm.hasDebugSections);
      } catch (error) {
        known = { error };
      }
      compiled.set(code, known);
    }
    if (known instanceof Runtime) return known;
    throw known.error;
  }

  /** Code that has its own executor, such as one with probes. `twin` is known to have the same metadata. */
  static on(executor: Executor, code: Uint8Array, twin?: Runtime): Runtime {
    return new Runtime(code, executor, false, twin);
  }

  private constructor(
    readonly code: Uint8Array,
    readonly executor: Executor,
    readonly hasDebugSections: boolean,
    private readonly twin?: Runtime,
  ) {
    this.encodedVersion = this.ask('Core_version');
    this.version = decodeVersion(this.encodedVersion);
    this.executor.stateVersion = this.version.stateVersion;
  }

  /** Calls a function that needs no state. */
  ask(name: string, input: Uint8Array = NO_INPUT, storage = new Overlay(EMPTY_STATE)): Uint8Array {
    const environment: Environment = { storage, logLevel: 'error', log: () => undefined };
    return guarded(QUESTION_SECONDS, () => this.executor.call(name, input, environment));
  }

  apiVersion(name: string): number | undefined {
    const id = toHex(blake2(utf8(name), 8));
    return this.version.apis.find(([each]) => each === id)?.[1];
  }

  /** The newest version that both sides know, from the `meta` magic on. */
  metadataBytes(): Uint8Array {
    return (this.encodedMetadata ??= this.askMetadata());
  }

  private askMetadata(): Uint8Array {
    if (!this.executor.has('Metadata_metadata_versions'))
      return new Reader(this.ask('Metadata_metadata')).sized();
    const versions = new Reader(this.ask('Metadata_metadata_versions'));
    const newest = Math.max(
      ...versions.list(() => versions.u32()).filter((each) => each <= METADATA_VERSIONS.newest),
    );
    return new Reader(this.ask('Metadata_metadata_at_version', scale.integer(newest, 4)).subarray(1)).sized();
  }

  get metadata(): Metadata {
    if (this.twin) return this.twin.metadata;
    if (this.parsed) return this.parsed;
    const bytes = this.metadataBytes();
    const version = bytes[METADATA_MAGIC_BYTES] as number;
    if (version < METADATA_VERSIONS.portable)
      throw new PalletscopeError(
        'unsupported',
        `The sandbox makes blocks only with metadata v${METADATA_VERSIONS.portable} or later, and this runtime has v${version}. Run it on its own node, and connect to that.`,
      );
    return (this.parsed = parseMetadata(bytes));
  }
}

/** The encoded `RuntimeVersion` of this code, if it is a runtime. */
export function versionOf(code: Uint8Array): Uint8Array | undefined {
  try {
    return Runtime.of(code).encodedVersion;
  } catch {
    return undefined;
  }
}
