import { sameBytes, toHex, type Hex } from '../../base';
import { Reader, scale } from '../../codec';
import {
  BOOKKEEPING,
  decodeHeader,
  encodeHeader,
  EVENTS,
  validityErrorOf,
  type Header,
} from '../../protocol';
import { LOG_LEVELS, type DryRun, type LogLevel, type LogLine, type Trace } from '../contract';
import { blake2_256 } from '../state/hashing';
import { Overlay, type Remote } from '../state/overlay';
import type { ChildKey, State } from '../state/state';
import { guarded, Trap } from '../vm/guard';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import { blockInputs } from './inherents';

export interface Block {
  readonly hash: Hex;
  readonly number: number;
  readonly header: Header;
  readonly extrinsics: readonly Hex[];
  readonly state: State;
}

export interface Settings {
  logLevel: LogLevel;
  /** Seconds that one extrinsic, or a block's own work, may take. */
  timeLimit: number;
  onLog(line: LogLine): void;
}

/** How an extrinsic went. It is in the block if `included`. */
export type Applied = Trace & { included: boolean };

const NO_ROOT: Hex = `0x${'00'.repeat(32)}`;
const KEPT_LOGS = 1000;
/** A little more than an outcome lists, so that it can tell that there were more. */
const KEPT_CHANGES = 1200;

/** Builds one block, as a node's proposer does. */
export class BlockBuilder {
  private readonly storage: Overlay;
  private readonly extrinsics: Hex[] = [];
  private logs: LogLine[] = [];

  constructor(
    private readonly runtime: Runtime,
    parent: Pick<Block, 'hash' | 'header' | 'state'>,
    private readonly settings: Settings,
    remote?: Remote,
  ) {
    this.storage = new Overlay(parent.state, remote);
    guarded(settings.timeLimit, () => {
      const { digests, inherentData } = blockInputs(runtime, this.storage, parent.header);
      const number: Hex = `0x${(Number(parent.header.number) + 1).toString(16)}`;
      const header = {
        parentHash: parent.hash,
        number,
        stateRoot: NO_ROOT,
        extrinsicsRoot: NO_ROOT,
        digest: { logs: digests },
      };
      this.call('Core_initialize_block', encodeHeader(header));
      // What the runtime writes while it makes its inherents is thrown away.
      const before = this.storage.state;
      const inherents = new Reader(this.call('BlockBuilder_inherent_extrinsics', inherentData));
      this.storage.reset(before);
      for (const inherent of inherents.list(() => scale.sized(inherents.sized()))) {
        const refusal = validityErrorOf(this.call('BlockBuilder_apply_extrinsic', inherent));
        if (refusal)
          throw new Trap({
            message: `The runtime refused its own inherent ${this.extrinsics.length} as ${refusal.variant}.`,
          });
        this.extrinsics.push(toHex(inherent));
      }
    });
  }

  get count(): number {
    return this.extrinsics.length;
  }

  get events(): Hex {
    return toHex(this.storage.get(undefined, EVENTS) ?? Uint8Array.of(0));
  }

  /** An extrinsic that panics or is invalid leaves the block as it was. */
  apply(extrinsic: Uint8Array, allowForged: boolean): Applied {
    const before = this.storage.state;
    const touched = new Set<string>();
    const byCall = { read: new Set<string>(), write: new Set<string>() };
    this.logs = [];
    this.storage.observer = (access, space: ChildKey, key, nested) => {
      if (space === undefined && BOOKKEEPING.some((prefix) => key.startsWith(prefix))) return;
      if (access === 'write' && space === undefined && touched.size < KEPT_CHANGES) touched.add(key);
      // Reading back what the call wrote does not reach the database.
      const id = space === undefined ? key : `${space}/${key}`;
      if (nested && !byCall.write.has(id)) byCall[access].add(id);
    };
    let ending: Pick<Applied, 'result' | 'panic' | 'included'>;
    try {
      const result = guarded(this.settings.timeLimit, () =>
        this.call('BlockBuilder_apply_extrinsic', extrinsic, allowForged),
      );
      ending = { result: toHex(result), included: !validityErrorOf(result) };
    } catch (error) {
      if (!(error instanceof Trap)) throw error;
      ending = { panic: error.panic, included: false };
    }
    this.storage.observer = undefined;
    if (ending.included) this.extrinsics.push(toHex(extrinsic));
    else this.storage.reset(before);
    return {
      ...ending,
      changes: this.changesSince(before, touched),
      logs: this.logs,
      reads: byCall.read.size,
      writes: byCall.write.size,
    };
  }

  seal(): Block {
    const encoded = guarded(this.settings.timeLimit, () =>
      this.call('BlockBuilder_finalize_block', NO_INPUT),
    );
    const header = decodeHeader(encoded);
    return {
      hash: toHex(blake2_256(encoded)),
      number: Number(header.number),
      header,
      extrinsics: this.extrinsics,
      state: this.storage.state,
    };
  }

  private changesSince(before: State, keys: Set<string>): Trace['changes'] {
    const after = this.storage.state;
    return [...keys].flatMap((key): Trace['changes'] => {
      const [old, current] = [before, after].map((state) => this.storage.valueIn(state, undefined, key));
      return sameBytes(old, current)
        ? []
        : [[`0x${key}`, old ? toHex(old) : null, current ? toHex(current) : null]];
    });
  }

  private call(name: string, input: Uint8Array, allowForged = false): Uint8Array {
    const { logLevel } = this.settings;
    const log = (line: LogLine): void => {
      if (LOG_LEVELS.indexOf(line.level) > LOG_LEVELS.indexOf(logLevel) || this.logs.length >= KEPT_LOGS)
        return;
      this.logs.push(line);
      this.settings.onLog(line);
    };
    return this.runtime.executor.call(name, input, { storage: this.storage, logLevel, log, allowForged });
  }
}

/** Applies an extrinsic in a block that is then thrown away. */
export function dryRunExtrinsic(builder: BlockBuilder, extrinsic: Uint8Array): DryRun {
  const index = builder.count;
  return { ...builder.apply(extrinsic, true), index, events: builder.events };
}
