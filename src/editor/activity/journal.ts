/** What Activity remembers: a bounded list of what happened, whoever caused it. */
import { Signal, type Hex } from '../../base';
import {
  isRoutine,
  type BlockReport,
  type Connection,
  type FeedUpdate,
  type Outcome,
  type Submission,
} from '../../chain';
import type { CallValue, Metadata, Value } from '../../codec';
import type { ChainEvent } from '../../display';
import { failuresIn } from '../../errors';
import type { Delivery, WorkersOfBlock } from '../../sandbox';
import { historyStepTitle, type HistoryEntry } from '../../session';

export interface ActivityEntry {
  readonly id: string;
  readonly order: number;
  readonly kind: 'extrinsic' | 'preview' | 'events' | 'note' | 'kept' | 'workers';
  readonly metadata: Metadata;
  readonly block?: number;
  readonly blockHash?: Hex;
  /** Its place in that block, where the block has told it. */
  readonly index?: number;
  /** Of a preview: the block that it was tried after. */
  readonly triedOn?: Hex;
  readonly signer?: Value;
  readonly origin?: Value;
  readonly call?: CallValue;
  readonly stage?: Submission['stage'];
  readonly outcome?: Outcome;
  /** Those of a block itself. */
  readonly events?: readonly ChainEvent[];
  /** Of the messages that its hooks sent. */
  readonly deliveries?: readonly Delivery[];
  /** What the offchain workers did after its block. */
  readonly workers?: WorkersOfBlock;
  readonly isOfWorker?: boolean;
  /** A note's text, or why a kept step was not replayed. */
  readonly text?: string;
  /** Of a kept step. */
  readonly step?: { readonly number: number; readonly title: string };
  readonly isRoutine?: boolean;
  readonly isDropped?: boolean;
}

/** Routine entries have a bound of their own, so that empty blocks push nothing of interest out. */
export const KEPT = { notable: 300, routine: 60 };

/** Above that of any other entry. */
const KEPT_ORDER = 2 ** 40;

const INHERENT = /^(Timestamp\.set|\w+\.set_validation_data|\w+Inherent\.\w+)$/;

/** The build that recorded a signer may have had another address prefix, or another length of account. */
function addressOn(connection: Connection, signer: string | null = null): string | null {
  try {
    return signer && connection.addressOf(signer);
  } catch {
    return signer;
  }
}

export class Journal {
  readonly changes = new Signal();
  private readonly entries = new Map<string, ActivityEntry>();
  private kept: ActivityEntry[] = [];
  private count = 0;

  get all(): ActivityEntry[] {
    this.trim();
    return [...this.entries.values(), ...this.kept];
  }

  /** The steps that the running build could not replay stay on top, for as long as that is so. */
  showKept(steps: readonly HistoryEntry[], connection: Connection): void {
    const kept: ActivityEntry[] = [];
    for (const [at, { step, planned, problem }] of steps.entries()) {
      if (!problem || kept.length === KEPT.notable) continue;
      const about = { number: at + 1, title: historyStepTitle(step) };
      const signer = step.kind === 'call' ? addressOn(connection, step.request.signer) : undefined;
      kept.push({
        id: `kept ${at}`,
        order: KEPT_ORDER + at,
        kind: 'kept',
        metadata: connection.metadata,
        block: planned.after,
        signer,
        origin: step.kind === 'call' ? step.request.origin : undefined,
        step: about,
        text: problem,
      });
    }
    if (!kept.length && !this.kept.length) return;
    this.kept = kept;
    this.changes.fire();
  }

  /** With `entries`, those of a chain that the views have come back to. A page knows an entry by its identity. */
  clear(entries: readonly ActivityEntry[] = []): void {
    this.entries.clear();
    for (const entry of entries) if (entry.kind !== 'kept') this.put(entry, entry.order);
    this.changes.fire();
  }

  addBlocks({ added, dropped, gap }: FeedUpdate, metadata: Metadata): void {
    for (const entry of [...this.entries.values()]) {
      if (!entry.blockHash || !dropped.includes(entry.blockHash)) continue;
      // It gets another id, since the same extrinsic may come again in another block.
      this.entries.delete(entry.id);
      this.put({ ...entry, id: `${entry.id} in ${entry.blockHash}`, isDropped: true }, entry.order);
    }
    if (gap)
      this.put({
        id: `gap ${this.count}`,
        kind: 'note',
        metadata,
        text: `Blocks ${gap.from} to ${gap.to} are not listed. ${gap.reason ?? 'They came too fast to follow.'}`,
      });
    for (const report of added) this.addBlock(report);
    this.changed();
  }

  addSubmission(
    { hash, sent: call, signer, request, stage, outcome, blockHash }: Submission,
    metadata: Metadata,
  ): void {
    const known = this.entries.get(hash);
    // A transaction that is sent again after a refusal has the same hash, and is news again.
    const isAgain = known?.stage === 'ended' || (stage === 'ready' && known?.stage === 'finalized');
    const from = isAgain ? undefined : known;
    this.put(
      {
        id: hash,
        kind: 'extrinsic',
        metadata: from?.metadata ?? metadata,
        signer,
        origin: request.origin,
        call,
        stage,
        outcome,
        blockHash,
        block: outcome?.block,
      },
      from?.order,
    );
    this.changed();
  }

  hasWorkersOf(blockHash: Hex): boolean {
    return this.entries.has(`workers ${blockHash}`);
  }

  /** Marks the workers' transactions in a block, and puts their run after it, unless that has nothing to show. */
  addWorkers(
    { hash: blockHash, number: block, metadata }: Pick<BlockReport, 'hash' | 'number' | 'metadata'>,
    workers: WorkersOfBlock,
  ): void {
    const id = `workers ${blockHash}`;
    const ofBlock = [...this.entries.values()].filter(
      (entry) => entry.blockHash === blockHash && !entry.isDropped,
    );
    for (const entry of ofBlock)
      if (!entry.isOfWorker && workers.sent.some((hash) => hash === entry.outcome?.hash))
        this.put({ ...entry, isOfWorker: true, isRoutine: false }, entry.order);
    const { logs, requests, transactions, changes, notes, panic } = workers.run ?? {};
    const isNotable =
      panic ?? [logs, requests, transactions, changes, notes, workers.indexed].some((list) => list?.length);
    const last = ofBlock.length ? Math.max(...ofBlock.map(({ order }) => order)) + 0.5 : undefined;
    if (isNotable)
      this.put(
        { id, kind: 'workers', block, blockHash, metadata, workers },
        this.entries.get(id)?.order ?? last,
      );
    this.changed();
  }

  addPreview(
    preview: Pick<ActivityEntry, 'call' | 'signer' | 'origin' | 'outcome' | 'metadata' | 'triedOn'>,
  ): void {
    this.put({ id: `preview ${this.count}`, kind: 'preview', ...preview });
    this.changed();
  }

  private addBlock({
    hash: blockHash,
    number: block,
    metadata,
    events,
    extrinsics,
    deliveries = [],
    problem,
  }: BlockReport): void {
    const place = { block, blockHash, metadata };
    if (events.length || deliveries.length) {
      const routine =
        !deliveries.length &&
        events.every((event) => isRoutine(event) && !failuresIn(metadata, event).length);
      this.put({
        id: `events ${blockHash}`,
        kind: 'events',
        ...place,
        events,
        deliveries,
        isRoutine: routine,
      });
    }
    for (const { index, hash, signer, origin, call, outcome } of extrinsics) {
      const own = this.entries.get(hash);
      const routine =
        signer === null &&
        origin === undefined &&
        INHERENT.test(call?.call ?? '') &&
        outcome.status === 'success';
      // Our own submission knows more of its outcome than the block tells.
      if (own?.blockHash === blockHash) continue;
      const id = own?.blockHash ? `${hash} in ${blockHash}` : hash;
      this.put(
        {
          id,
          kind: 'extrinsic',
          ...place,
          index,
          signer,
          origin,
          call,
          outcome,
          stage: own?.stage && 'inBlock',
          isRoutine: routine,
        },
        own?.stage === 'ready' ? own.order : undefined,
      );
    }
    if (problem)
      this.put({ id: `problem ${blockHash}`, kind: 'note', ...place, text: `Block ${block}: ${problem}` });
  }

  private put(entry: Omit<ActivityEntry, 'order'>, order = ++this.count): void {
    this.entries.set(entry.id, { ...entry, order });
  }

  /** Trimming sorts all entries, so it waits until they are read or are many. */
  private changed(): void {
    if (this.entries.size > 2 * KEPT.notable) this.trim();
    this.changes.fire();
  }

  private trim(): void {
    const room = { ...KEPT };
    for (const { id, isRoutine: routine } of [...this.entries.values()].sort((a, b) => b.order - a.order)) {
      if (room[routine ? 'routine' : 'notable']-- <= 0) this.entries.delete(id);
    }
  }
}
