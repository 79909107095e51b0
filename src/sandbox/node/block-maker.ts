/** Makes a sandbox's blocks, puts them on its chain, and tells those who wait for them. */
import { fromHex, messageOf, setNewest, toHex, type Hex } from '../../base';
import type { Migration, PlannedCall, Trace, TriedCalls } from '../contract';
import { guarded, orTrap, patiently, StateUnavailable, Trap } from '../vm/guard';
import type { Attempt } from './attempts';
import { BlockBuilder, type Block, type Settings } from './builder';
import type { Clock } from './clock';
import {
  allRefused,
  callsOf,
  draftForPool,
  draftNextBlock,
  draftPlanned,
  isIncluded,
  STRETCH_MS,
  triedOn,
  withOneGuard,
  type BlockDraft,
  type PoolDraft,
} from './drafting';
import { draftPlainBlocks } from './plain-blocks';
import type { Candidate, Transaction } from './pool';
import type { Sandbox } from './sandbox';
import { refusedTrace } from './tracing';
import { validate, type Validation } from './validation';
import { gaveUpTrace, LONGEST_WAIT, migrateFor } from './waiting';

const KEPT_TRACES = 512;

export class BlockMaker {
  /** The blocks that the sequels have yet to be told of. */
  readonly untold: [Block, readonly Trace[]][] = [];
  private readonly traces = new Map<Hex, Trace>();

  constructor(
    private readonly sandbox: Sandbox,
    private readonly clock: Clock,
  ) {}

  /** It makes fewer than `count` only where that takes more than `withinMs`, and then at least one. */
  advance(count: number, withinMs = Infinity): number {
    const [first, deadline] = [this.sandbox.blocks.head.number, performance.now() + withinMs];
    const wantsMore = (): boolean => {
      const made = this.sandbox.blocks.head.number - first;
      return made < count && (!made || performance.now() < deadline);
    };
    while ((this.sandbox.pool.all.length || this.sandbox.sequels.size) && wantsMore())
      this.sealFromPool(true);
    const announced = this.sandbox.blocks.head;
    try {
      while (wantsMore()) {
        const until = performance.now() + STRETCH_MS;
        const stretch = (): void => {
          do this.sandbox.blocks.add(new BlockBuilder(this.sandbox.baseOn(), this.sandbox.settings).seal());
          while (!this.sandbox.inspector && wantsMore() && performance.now() < until);
        };
        patiently(() => guarded(this.sandbox.settings.timeLimit, stretch));
        this.sandbox.inspector?.inspect();
      }
    } catch (error) {
      throw this.noteFailedBlock(error);
    } finally {
      if (this.sandbox.blocks.head !== announced) this.announceHead();
    }
    return this.sandbox.blocks.head.number - first;
  }

  /** Makes the blocks of a multi-block migration, for about this long. */
  migrate(withinMs: number): Migration {
    const { blocks } = this.sandbox;
    const first = blocks.head;
    let stage: Migration['stage'];
    try {
      stage = patiently(() =>
        migrateFor(withinMs, this.sandbox.baseOn(), this.sandbox.settings, (block) => this.add(block)),
      );
    } catch (error) {
      throw this.noteFailedBlock(error);
    } finally {
      if (blocks.head !== first) this.announceHead();
    }
    const made = blocks.head.number - first.number;
    this.tellSequels();
    if (stage !== 'running') {
      this.sandbox.journal.add({ kind: 'migrated', block: blocks.head.number });
      this.sandbox.reviewPool();
    }
    return { stage, blocks: made };
  }

  /** `waited` counts the blocks that had no room for them. */
  applyCalls(planned: readonly PlannedCall[], waited = 0): TriedCalls {
    const [base, genesis] = [this.sandbox.baseOn(), this.sandbox.blocks.hashAt(0) as Hex];
    const mayWait = waited < LONGEST_WAIT;
    const made = orTrap(() =>
      this.drafted((settings, waiting) =>
        draftPlanned(base, planned, genesis, settings, mayWait ? waiting : []),
      ),
    );
    if (mayWait && !(made instanceof Trap) && this.waitsBlockByBlock(made)) {
      this.sealFromPool(true);
      return this.applyCalls(planned, waited + 1);
    }
    // Where a hook failed, there is no block.
    const draft =
      made instanceof Trap
        ? allRefused(base, planned, genesis, this.sandbox.settings, refusedTrace({ panic: made.panic }))
        : made;
    const tried = this.keep(draft);
    this.tellSequels();
    this.sandbox.reviewPool();
    return tried;
  }

  /** The quick way for a replay. Whatever is not plain ends it, and is left to `applyCalls`. */
  replayBlocks(lists: readonly PlannedCall[][]): TriedCalls[] {
    if (this.sandbox.sequels.size) return [];
    const made = draftPlainBlocks(
      this.sandbox.baseOn(),
      lists,
      this.sandbox.blocks.hashAt(0) as Hex,
      this.sandbox.settings,
    );
    for (const { block } of made) this.sandbox.blocks.add(block);
    if (made.length) this.announceHead();
    return made.map(({ tried }) => tried);
  }

  trace(hash: Hex): Trace | undefined {
    return this.traces.get(hash);
  }

  add(block: Block, calls: TriedCalls['calls'] = []): void {
    this.sandbox.blocks.add(block);
    if (this.sandbox.sequels.size) this.untold.push([block, calls.map(({ trace }) => trace)]);
  }

  tellSequels(): void {
    for (let next; (next = this.untold.shift());) for (const sequel of this.sandbox.sequels) sequel(...next);
  }

  /** Tells the owner of a panic in a block's own work, and gives the error back. */
  noteFailedBlock(error: unknown, attempt?: Attempt): unknown {
    if (!(error instanceof Trap)) return error;
    const hash = this.sandbox.attempts.add(attempt ?? { base: this.sandbox.baseOn(), earlier: [] });
    this.sandbox.journal.add({
      kind: 'noBlock',
      block: this.sandbox.blocks.head.number + 1,
      hash,
      panic: error.panic,
    });
    return error;
  }

  announceHead(): void {
    const { head } = this.sandbox.blocks;
    this.sandbox.inspector?.inspect();
    this.sandbox.journal.add({ kind: 'head', block: head.number, time: this.clock.first });
    this.sandbox.events.emit('head', head);
  }

  validateForPool({ hash, bytes, isOwn, isOfWorker }: Candidate): Validation {
    let validation: Validation;
    try {
      validation = validate(this.sandbox.baseOn(), bytes, isOwn, this.sandbox.settings, isOfWorker);
    } catch (error) {
      if (error instanceof StateUnavailable) throw error;
      // A block has left code behind that is no runtime, so nothing can be valid.
      return { refusal: refusedTrace({ panic: { message: messageOf(error) } }) };
    }
    if (!('refusal' in validation)) return validation;
    if (isOfWorker) setNewest(this.traces, hash, { ...validation.refusal, isOfWorker }, KEPT_TRACES);
    else this.keep({ calls: [{ extrinsic: toHex(bytes), trace: validation.refusal }] });
    return validation;
  }

  sealFromPool(evenIfEmpty: boolean): void {
    const ready = this.sandbox.pool.ready();
    let tried = new Map<Transaction, Trace>();
    try {
      const base = this.sandbox.baseOn();
      const draftBy = (make: typeof draftForPool): PoolDraft =>
        this.drafted((settings, waiting) => make(base, ready, settings, waiting));
      let draft = draftBy(evenIfEmpty ? draftNextBlock : draftForPool);
      if (this.waitsBlockByBlock(draft)) draft = draftBy(draftNextBlock);
      ({ tried } = draft);
      for (const [transaction, reason] of draft.keptOut ?? [])
        if (++transaction.keptOut > LONGEST_WAIT)
          tried.set(transaction, { ...gaveUpTrace(reason), hasWaited: true });
      this.keep({ ...draft, calls: callsOf(tried) });
    } catch (error) {
      if (error instanceof StateUnavailable) {
        // Nothing was tried, so nothing is a step. Those that would be tried again at once have to go.
        const trace = refusedTrace({ problem: error.message });
        tried = new Map(evenIfEmpty ? [] : ready.map((transaction) => [transaction, trace]));
        throw error;
      }
      // A hook failed, so there is no block. Whoever waits for one is told why.
      const trace = refusedTrace(
        error instanceof Trap ? { panic: error.panic } : { problem: messageOf(error) },
      );
      tried = new Map(ready.map((transaction) => [transaction, trace]));
      this.keep({ calls: callsOf(tried) });
      if (evenIfEmpty) throw this.noteFailedBlock(error);
    } finally {
      for (const [transaction, trace] of tried) this.end(transaction, trace);
    }
    this.tellSequels();
    this.sandbox.pool.revalidate();
  }

  private noteRefusals(calls: TriedCalls['calls']): void {
    const earlier: Uint8Array[] = [];
    for (const call of calls.slice(0, calls.findLastIndex((each) => !isIncluded(each)) + 1)) {
      const extrinsic = fromHex(call.extrinsic);
      if (isIncluded(call)) earlier.push(extrinsic);
      else this.sandbox.attempts.add({ base: this.sandbox.baseOn(), extrinsic, earlier: [...earlier] });
    }
  }

  /** What follows a block may put something into the next, so those that a call waits for cannot be made together. */
  private waitsBlockByBlock({ earlier }: Pick<BlockDraft, 'earlier'>): boolean {
    return this.sandbox.sequels.size > 0 && !!earlier?.length;
  }

  /** Gives `draft` the workers' transactions. Where the block fails with them and not without, they are dropped. */
  private drafted<T>(draft: (settings: Settings, waiting: readonly Transaction[]) => T): T {
    const waiting = this.sandbox.pool.ready(true);
    const made = orTrap(() => withOneGuard(this.sandbox.settings, (settings) => draft(settings, waiting)));
    if (!(made instanceof Trap)) return made;
    if (!waiting.length) throw made;
    const without = withOneGuard(this.sandbox.settings, (settings) => draft(settings, []));
    for (const each of waiting) this.end(each, { ...refusedTrace({ panic: made.panic }), isOfWorker: true });
    return without;
  }

  /** Puts the calls in the journal, and their block, if there is one, on the chain. */
  private keep(draft: BlockDraft): TriedCalls {
    for (const block of draft.earlier ?? []) this.add(block);
    if (draft.earlier?.length) this.announceHead();
    const { head } = this.sandbox.blocks;
    const tried = triedOn(head, draft);
    if (tried.calls.length)
      this.sandbox.journal.add({ kind: 'calls', ...tried }, this.sandbox.code.after(head));
    const ofWorkers = draft.ofWorkers ?? new Map<Transaction, Trace>();
    const all = [...callsOf(ofWorkers), ...tried.calls];
    this.noteRefusals(all);
    if (!draft.block) {
      this.sandbox.link?.changed();
      return tried;
    }
    this.add(draft.block, all);
    for (const [transaction, trace] of ofWorkers) this.end(transaction, trace);
    this.announceHead();
    for (const { trace } of tried.calls)
      if (this.sandbox.inspector && trace.index !== undefined)
        trace.invariants = this.sandbox.inspector.verdictOn(trace.index);
    return tried;
  }

  private end(transaction: Transaction, trace: Trace): void {
    setNewest(this.traces, transaction.hash, trace, KEPT_TRACES);
    const { hash } = this.sandbox.blocks.head;
    if (isIncluded({ trace })) this.sandbox.pool.end(transaction, { inBlock: hash }, { finalized: hash });
    else this.sandbox.pool.end(transaction, 'invalid');
  }
}
