/** Runs another node's runtime here, on storage that is fetched from that node as the runtime asks for it. */
import { fromHex, PalletscopeError, toHex, type Hex } from '../../base';
import { CHILD_PREFIX, CODE, PENDING_CODE, type Header } from '../../protocol';
import type { NodeReply } from '../contract';
import type { NodeLine } from '../fork/line';
import { blake2_256 } from '../state/hashing';
import type { Remote } from '../state/overlay';
import { EMPTY_STATE, type ChildKey } from '../state/state';
import { get } from '../state/trie';
import { Runtime } from '../vm/runtime';
import type { Base, Settings } from './builder';
import { Clock } from './clock';
import { runtimeFrom } from './code';

const PAGE = 100;
/** Most of a dry run is spent waiting for the node. */
const PATIENCE = 6;

interface NodeBlock {
  readonly header: Header;
  readonly extrinsics: Hex[];
}

export class RemoteNode {
  private code?: { hash: unknown; runtime: Runtime };
  /** Why the last request has no answer, while it has none. The host takes any error for the runtime's own. */
  private failure?: PalletscopeError;

  constructor(private readonly line: NodeLine) {}

  /** What it takes to build on the node's block `at`. Chopsticks changes a block's state in place, so each reads anew. */
  baseOn(at: Hex): Base {
    const remote = this.stateAt(at);
    const stored = this.runtimeAt(at, remote);
    const pending = remote.get(undefined, PENDING_CODE);
    const clock = new Clock();
    const baseOn = (parent: Base['parent'], pendingRuntime: Runtime | undefined): Base => {
      // A block that was built here has what it wrote, and an empty value for what it removed.
      const [code, newCode] = [CODE, PENDING_CODE].map((key) => get(parent.state.top, key));
      const poolRuntime = code ? runtimeFrom(code) : stored;
      const runtime = newCode?.length ? runtimeFrom(newCode) : (pendingRuntime ?? poolRuntime);
      return { runtime, poolRuntime, parent, clock, remote, next: (block) => baseOn(block, undefined) };
    };
    const parent = { hash: at, header: this.ask('chain_getHeader', [at]) as Header, state: EMPTY_STATE };
    return baseOn(parent, pending && runtimeFrom(pending));
  }

  blockAt(hash: Hex): NodeBlock | undefined {
    return (this.ask('chain_getBlock', [hash]) as { block: NodeBlock } | null)?.block;
  }

  /** Runs `work`, which reads from the node. Where the node gave no answer, that is the error, whatever `work` made of it. */
  reading<T>(settings: Settings, work: (settings: Settings) => T): T {
    this.failure = undefined as PalletscopeError | undefined;
    let result: T;
    try {
      result = work({ ...settings, timeLimit: settings.timeLimit * PATIENCE });
    } catch (error) {
      throw this.failure ?? error;
    }
    if (this.failure) throw this.failure;
    return result;
  }

  private runtimeAt(at: Hex, remote: Remote): Runtime {
    const read = (): Uint8Array => remote.get(undefined, CODE) ?? new Uint8Array();
    let hash: unknown;
    try {
      hash = this.ask('state_getStorageHash', [`0x${CODE}`, at]);
    } catch {
      // Chopsticks lacks that method.
      hash = toHex(blake2_256(read()));
    }
    if (!this.code || this.code.hash !== hash) this.code = { hash, runtime: Runtime.of(read()) };
    return this.code.runtime;
  }

  /** It asks for each thing once. */
  stateAt(at: Hex): Remote {
    const answers = new Map<string, unknown>();
    const ask = (space: ChildKey, name: string, ...params: unknown[]): unknown => {
      const question = JSON.stringify([space, name, params]);
      if (!answers.has(question))
        answers.set(
          question,
          space === undefined
            ? this.ask(`state_${name}`, [...params, at])
            : this.ask(`childstate_${name}`, [`0x${CHILD_PREFIX}${space}`, ...params, at]),
        );
      return answers.get(question);
    };
    return {
      get(space, key) {
        const value = ask(space, 'getStorage', `0x${key}`) as Hex | null;
        return value ? fromHex(value) : undefined;
      },
      *keys(space, prefix, after) {
        for (let full = true; full;) {
          const page = ask(
            space,
            'getKeysPaged',
            `0x${prefix}`,
            PAGE,
            after === undefined ? null : `0x${after}`,
          ) as Hex[];
          for (const key of page) yield (after = key.slice(2));
          full = page.length === PAGE;
        }
      },
    };
  }

  private ask(method: string, params: unknown[]): unknown {
    this.failure = new PalletscopeError(
      'timeout',
      `The time ran out while the node was asked for ${method}.`,
    );
    const [reply] = this.line.ask([[method, ...params]]) as [NodeReply];
    if ('error' in reply) {
      this.failure = new PalletscopeError(
        'node-error',
        `The node did not give its state. It answered ${method} with: ${reply.error}`,
      );
      throw this.failure;
    }
    this.failure = undefined;
    return reply.result;
  }
}
