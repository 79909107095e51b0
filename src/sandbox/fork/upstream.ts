/** The node that a fork reads from: its answers, its failures in our words, and the limit on a walk. */
import { shorten } from '../../base';
import type { NodeReply } from '../contract';
import { LONGEST_WALK, type FORK_METHODS, type Walk } from '../fork-contract';
import { fetching, runningEntryPoint, StateUnavailable } from '../vm/guard';
import { ForkCache } from './cache';
import type { NodeLine, Question } from './line';

export type ForkQuestion = Question<(typeof FORK_METHODS)[number]>;

/** One piece of work has gone through as many of the node's entries as it may. */
export class WalkTooLong extends StateUnavailable {}

/** From this many entries on, a walk is told of. */
const NOTABLE_WALK = 2000;

const CHANGED = 'If that server has been edited, rewound or reloaded since, fork it again.';

const WALKERS: Record<string, string> = {
  Core_initialize_block: 'A hook or a migration at the start of a block',
  BlockBuilder_finalize_block: 'A hook at the end of a block',
  BlockBuilder_apply_extrinsic: 'An extrinsic',
};

export function resultOf(reply: NodeReply | undefined): unknown {
  return reply && 'result' in reply ? reply.result : undefined;
}

/** The node itself said no, and might say yes to another question. */
export function refusalIn(reply: NodeReply | undefined): string | undefined {
  return reply && 'error' in reply && !reply.code ? reply.error : undefined;
}

export function isPruned(reply: NodeReply | undefined): boolean {
  return /discarded|pruned|unknown ?block/i.test(refusalIn(reply) ?? '');
}

export class Upstream {
  cache = new ForkCache();
  /** Gives the name of a key's storage item. */
  nameOf = (key: string): string => `0x${key.slice(0, 64)}`;
  /** Told once of each item that a piece of work goes far through. */
  onWalk?: (walk: Walk) => void;
  /** Chopsticks or a served sandbox, whose blocks can be edited and dropped. */
  isSimulator = false;
  /** While it is set, whatever the cache lacks is unavailable. */
  isOffLimits = false;
  private walk?: Walk & { readonly told: Set<string> };

  /** `address` may be shown. */
  constructor(
    private readonly line: NodeLine,
    readonly address: string,
  ) {}

  /** An error in answer to one of them is given, and not thrown. */
  try(questions: readonly ForkQuestion[]): NodeReply[] {
    if (this.isOffLimits) throw new StateUnavailable('cancelled', 'The node is not to be asked for this.');
    const { by = '', storage = '', entries = 0 } = this.walk ?? {};
    return fetching(() =>
      this.line.ask(questions, entries < NOTABLE_WALK ? undefined : { by, storage, entries }),
    );
  }

  /** `block` is the number of the block whose state was asked for. */
  answer(reply: NodeReply | undefined, [method]: ForkQuestion, block?: number): unknown {
    if (!reply || 'result' in reply) return reply?.result;
    if (reply.code) throw new StateUnavailable(reply.code, reply.error);
    if (block !== undefined && isPruned(reply))
      throw new StateUnavailable(
        'pruned',
        `The node at ${this.address} no longer has the state of block ${block}, so only what the fork has read of it is at hand. ${this.isSimulator ? CHANGED : 'Fork a later block, or a node that runs with --state-pruning archive.'}`,
      );
    throw this.fault(`answered ${method} with: ${shorten(reply.error, 500).replace(/\.$/, '')}`);
  }

  ask(question: ForkQuestion, block?: number): unknown {
    return fetching(() => this.answer(this.try([question])[0], question, block));
  }

  /** For an answer that never changes. Null is not kept. */
  recall(question: ForkQuestion, block?: number): unknown {
    const name = JSON.stringify(question);
    const answer = this.cache.json(name) ?? this.ask(question, block);
    if (answer !== null && answer !== undefined) this.cache.addJson(name, answer);
    return answer;
  }

  /** Where the node finds the request or its answer too large, it gets each half of the keys. */
  askAbout(keys: readonly string[], ask: (keys: string[]) => ForkQuestion, block: number): unknown[] {
    const question = ask(keys.map((key) => `0x${key}`));
    const [reply] = this.try([question]);
    if (keys.length < 2 || !/too (big|large)|exceed/i.test(refusalIn(reply) ?? ''))
      return [this.answer(reply, question, block)];
    const halves = [keys.slice(0, keys.length >> 1), keys.slice(keys.length >> 1)];
    return halves.flatMap((half) => this.askAbout(half, ask, block));
  }

  /** `what` completes "The node at …". */
  fault(what: string): StateUnavailable {
    return new StateUnavailable(
      'node-error',
      `The fork cannot read its state: the node at ${this.address} ${what}. ${this.isSimulator ? CHANGED : 'Try again, or fork another node of that chain.'}`,
    );
  }

  /** Counts the entries that a walk has just got from the node, near `key`. */
  noteWalk(key: string, count: number): void {
    // A piece of work holds the thread from its start to its end.
    if (!this.walk) queueMicrotask(() => (this.walk = undefined));
    const entryPoint = runningEntryPoint();
    const by = entryPoint ? (WALKERS[entryPoint] ?? `The runtime's ${entryPoint}`) : 'A request';
    const { entries: before = 0, told = new Set<string>() } = this.walk ?? {};
    const [storage, entries] = [this.nameOf(key), before + count];
    this.walk = { by, storage, entries, told };
    if (entries > LONGEST_WALK)
      throw new WalkTooLong(
        'unsupported',
        `${by} was going through ${storage}, and was stopped: a fork fetches at most ${LONGEST_WALK.toLocaleString('en')} entries for one piece of work.`,
      );
    if (entries < NOTABLE_WALK || count < NOTABLE_WALK / 4 || told.has(storage)) return;
    told.add(storage);
    this.onWalk?.({ by, storage, entries });
  }
}
