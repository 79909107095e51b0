/** Checks the invariants after each block and each edit, and keeps which are broken, since when and by what. */
import { isDeepStrictEqual } from 'node:util';
import { messageOf, PalletscopeError } from '../../base';
import { breachText, type Breach, type Cause } from '../../errors';
import type { CallVerdict, InvariantStatus, WatchOptions } from '../checks-contract';
import type { Block } from '../node/builder';
import type { Inspector, Sandbox } from '../node/sandbox';
import { isMigrating } from '../node/waiting';
import { Overlay } from '../state/overlay';
import { patiently } from '../vm/guard';
import { causeIn } from './causes';
import { Invariants, siteInSandbox } from './invariants';
import type { Broken } from './try-state';

type Origin = Pick<Breach, 'block' | 'cause'>;

/** A panic's message may hold values, which change while the fault stays the same. */
function sameFault(a: Broken, b: Broken): boolean {
  if ('error' in a || 'error' in b) return isDeepStrictEqual(a, b);
  return a.panic.file === b.panic.file && a.panic.line === b.panic.line;
}

export class InvariantWatch implements Inspector {
  private known = new Map<string, { readonly broken: Broken; readonly breach: Breach }>();
  private status: InvariantStatus = { broken: [], fresh: [], notes: [] };
  /** The head that was last seen. */
  private last?: Block;
  /** Why the state before the one at hand was not checked. */
  private gap?: 'unchecked' | 'migration' = 'unchecked';

  constructor(
    private readonly sandbox: Sandbox,
    private options: WatchOptions,
    private readonly tell: (status: InvariantStatus) => void,
  ) {}

  /** Checks the head again, with these options. */
  configure(options: WatchOptions): void {
    this.options = options;
    this.gap = 'unchecked';
    this.look((this.last = this.sandbox.blocks.head));
  }

  inspect(): void {
    const { blocks } = this.sandbox;
    const { head } = blocks;
    const last = this.last ?? head;
    this.last = head;
    if (head.number < last.number) {
      this.forget();
      return this.look(head);
    }
    if (head.number === last.number && head.state !== last.state) return this.look(head, { kind: 'edit' });
    for (let number = last.number + 1; number <= head.number; number++) {
      const block = blocks.find(blocks.hashAt(number));
      if (block) this.look(block);
    }
  }

  verdictOn(index: number): CallVerdict | undefined {
    const { broken, fresh, problem, notes } = this.status;
    const own = fresh.filter(({ cause }) => cause.kind === 'call' && cause.index === index);
    const isLater = ({ cause }: Breach): boolean => cause.kind === 'call' && cause.index > index;
    const others = broken.filter(
      (breach) => !own.includes(breach) && !(fresh.includes(breach) && isLater(breach)),
    );
    const all = [...(problem ? [problem] : []), ...notes, ...others.map(breachText)];
    return own.length || all.length ? { errors: own.map(({ failure }) => failure), notes: all } : undefined;
  }

  private forget(): void {
    this.known.clear();
    this.gap = 'unchecked';
  }

  private isMigrating(block: Block): boolean {
    return isMigrating(this.sandbox.code.at(block), new Overlay(block.state));
  }

  private look(block: Block, cause?: Cause): void {
    let status: InvariantStatus;
    try {
      const { known, gap } = this;
      status = patiently(() => {
        Object.assign(this, { known, gap });
        return this.check(block, cause);
      });
    } catch (error) {
      // The block is made, whatever has kept its checks from running.
      this.forget();
      status = {
        broken: [],
        fresh: [],
        problem: `Invariants were not checked. ${messageOf(error)}`,
        notes: [],
      };
    }
    const isNews = status.fresh.length || !isDeepStrictEqual(status, { ...this.status, fresh: [] });
    this.status = status;
    if (isNews) this.tell(status);
  }

  private invariantsAt(block: Block): Invariants {
    const { sandbox, options } = this;
    const invariants = Invariants.at(siteInSandbox(sandbox, block), options, sandbox.settings);
    if (!invariants) throw new PalletscopeError('unsupported', options.lacking);
    // It would blame calls for what is only its own misreading.
    if (invariants.staleness) throw new PalletscopeError('unsupported', invariants.staleness);
    return invariants;
  }

  private check(block: Block, cause?: Cause): InvariantStatus {
    const { known, gap } = this;
    if (this.isMigrating(block)) {
      this.gap = 'migration';
      return {
        ...this.status,
        fresh: [],
        notes: ['Invariants are not checked while a multi-block migration runs.'],
      };
    }
    const invariants = this.invariantsAt(block);
    const originOf = (pallet: string): Origin =>
      gap === 'unchecked'
        ? this.originBefore(block, pallet)
        : {
            block: block.number,
            cause: gap
              ? { kind: 'upgrade' }
              : (cause ?? causeIn(block, pallet, invariants, this.sandbox.settings)),
          };
    const now = invariants.broken().map((broken) => {
      const before = known.get(broken.pallet);
      if (before && sameFault(before.broken, broken)) return before;
      // A pallet tells only its first fault, so another may have been there all along.
      const origin: Origin = before
        ? { block: block.number, cause: { kind: 'earlier' } }
        : originOf(broken.pallet);
      return { broken, breach: { ...origin, failure: invariants.failure(broken) } };
    });
    [this.known, this.gap] = [new Map(now.map((each) => [each.broken.pallet, each])), undefined];
    return {
      broken: now.map(({ breach }) => breach),
      fresh: now.flatMap(({ broken, breach }) => (known.has(broken.pallet) ? [] : breach)),
      notes: this.options.notes,
    };
  }

  /**
   * Goes back through the blocks that were made while nothing was checked, such as those of a replay. It skips none,
   * since a pallet may have been broken and mended before, and it gives up at the time limit.
   */
  private originBefore(broken: Block, pallet: string): Origin {
    const { blocks, settings } = this.sandbox;
    const blockAt = (number: number): Block => blocks.require(blocks.hashAt(number));
    const verdictAt = (number: number): 'sound' | 'broken' | 'unknown' => {
      try {
        if (this.isMigrating(blockAt(number))) return 'unknown';
        return this.invariantsAt(blockAt(number)).broken([pallet]).length ? 'broken' : 'sound';
      } catch (error) {
        if (error instanceof PalletscopeError) return 'unknown';
        throw error;
      }
    };
    const until = performance.now() + settings.timeLimit * 1000;
    let [first, verdict] = [broken.number, 'broken'];
    while (first > blocks.origin.number && verdict === 'broken') {
      verdict = performance.now() < until ? verdictAt(first - 1) : 'unknown';
      if (verdict === 'broken') first--;
    }
    // What broke it before a fork is not looked for.
    const isSure = verdict !== 'unknown' && first !== blocks.fork?.block.number;
    const block = blockAt(first);
    const cause = isSure ? causeIn(block, pallet, this.invariantsAt(block), settings) : undefined;
    return { block: first, cause: cause ?? { kind: 'earlier' } };
  }
}
