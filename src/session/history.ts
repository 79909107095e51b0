/** What was done to a sandbox, so that it can be done again. It is the user's work: only a rewind takes a step out. */
import { basename } from 'node:path';
import { shorten, Signal, type Hex } from '../base';
import type { SigningForm, StorageRemoval, StorageWrite, Submission } from '../chain';
import type { ForkPoint } from '../sandbox';
import { isChainsOwn, type Build, type LoadedBuild } from './build';
import type { OffchainStart } from './offchain';
import type { StepResult } from './step-result';

export type CallStep = {
  readonly kind: 'call';
  /** With the signer's address, which outlasts a name. */
  readonly request: Submission['request'];
  readonly form: SigningForm;
};

export type HistoryStep =
  | CallStep
  /** One that cannot be said by name, such as a general transaction whose extensions carry its authority. */
  | { readonly kind: 'extrinsic'; readonly extrinsic: Hex; readonly title: string }
  | ({ readonly kind: 'write' } & StorageWrite)
  /** A replay removes the entries that are there then. */
  | ({ readonly kind: 'removal' } & StorageRemoval)
  /** Funds that were written. A replay adds them to what the account has then. */
  | { readonly kind: 'fund'; readonly account: string; readonly amount: string }
  | { readonly kind: 'upgrade'; readonly build: Build };

/** Where in the chain a step stands. Blocks without a step need no record: the numbers tell. */
export interface StepPosition {
  /** The number of the head before the step, and after it. */
  readonly before: number;
  readonly after: number;
  /** It was tried for the same block as the call before it. */
  readonly sameBlock?: boolean;
  /** It was tried for the first block that `:pending_code` made. */
  readonly isOnPendingCode?: boolean;
}

export interface HistoryEntry {
  readonly step: HistoryStep;
  /** Where the step was first done, which every replay aims for. */
  readonly planned: StepPosition;
  /** Where it is on the running chain. A call that was once refused and now takes a block moves later ones. */
  readonly actual: StepPosition;
  /** Of the last time that it ran. */
  readonly result: StepResult;
  /** Of an upgrade whose migrations were run to their end: the blocks after its own that they took. */
  readonly migrationBlocks?: number;
  /** Of an upgrade whose migrations were cancelled, or rewound into. */
  readonly isUnfinished?: boolean;
  /** Why the running build could not replay it. */
  readonly problem?: string;
}

export interface ForkStart extends ForkPoint {
  /** It may hold a key, so it is never shown whole, nor written to a plain file. */
  readonly url: string;
  /** In a history's file, where `url` is then cut short: what the secret storage has the whole under. */
  readonly secret?: string;
}

/** A stretch in which one chain of a network was worked on. What its messages caused is no part of it. */
export interface Turn {
  /** Counts through all of the network's chains. */
  readonly order: number;
  /** The chain's head before it and after it, and how many entries it had by then. */
  readonly from: number;
  readonly to: number;
  readonly entries: number;
}

export interface SandboxStart {
  /** In a network: its name, and the id that it was given. */
  readonly member?: { readonly name: string; readonly paraId?: number };
  /** In a fork, what takes the place of the chain's code, or else `CHAINS_OWN_CODE`. */
  readonly build: Build;
  readonly fork?: ForkStart;
  readonly preset?: string;
  /** The presets of the files that it started from earlier, for when it comes back to one. */
  readonly earlierPresets?: Readonly<Record<string, string | undefined>>;
  /** Of the first block. */
  readonly time?: number;
  /** Set where offchain workers run. */
  readonly offchain?: OffchainStart;
}

export function historyStepTitle(step: HistoryStep): string {
  switch (step.kind) {
    case 'call':
      return step.request.call;
    case 'extrinsic':
      return step.title;
    case 'write':
      return `write ${shorten(step.storage, 70)}`;
    case 'removal':
      return `remove all of ${shorten(step.storage, 70)}`;
    case 'fund':
      return `fund ${step.account}`;
    case 'upgrade':
      return `upgrade to ${step.build.file ? basename(step.build.file) : 'the bundled runtime'}`;
  }
}

/** All that was done to a sandbox, or to the chains of a network, in order. A chain by itself ends at `end`. */
export function inTurns(
  histories: readonly History[],
  end: 'height' | 'plannedHeight',
): [History, Pick<Turn, 'to' | 'entries'> & Partial<Turn>][] {
  const turns = histories.flatMap((history) => history.turns.map((turn): [History, Turn] => [history, turn]));
  return [
    ...turns.sort(([, a], [, b]) => a.order - b.order),
    ...histories.map((history): [History, Pick<Turn, 'to' | 'entries'>] => [
      history,
      { entries: history.entries.length, to: history.start.member ? 0 : history[end] },
    ]),
  ];
}

export class History {
  readonly changes = new Signal();
  entries: HistoryEntry[] = [];
  /** In a network: the histories of all its chains, and the order in which this one's entries came among theirs. */
  network?: readonly History[];
  turns: Turn[] = [];
  /** The head's number, and what it was when the user last changed the chain. */
  height: number;
  plannedHeight: number;
  /** Rises with each change, so that a replay can tell that it has missed one. */
  revision = 0;
  /** Set for as long as it holds just what a scenario did. */
  isScripted = false;
  /** The hashes of builds that did not run, so that it went on with those that it had. */
  passedOver: ReadonlySet<string> = new Set();
  private readonly contents = new Map<string, Uint8Array>();

  /** `id` stays the same through reloads, and names the history's file. */
  constructor(
    public start: SandboxStart,
    public id: string = crypto.randomUUID(),
  ) {
    this.height = this.plannedHeight = start.fork?.first ?? 0;
  }

  /** As it is now. Later changes do not reach the copy. */
  copy(): History {
    const { height, plannedHeight, revision, isScripted, contents } = this;
    return Object.assign(new History(this.start, this.id), {
      entries: [...this.entries],
      turns: [...this.turns],
      height,
      plannedHeight,
      revision,
      isScripted,
      contents,
    });
  }

  /** The one that it started from, and then each upgrade's. */
  get builds(): Build[] {
    return [
      ...(isChainsOwn(this.start.build) ? [] : [this.start.build]),
      ...this.entries.flatMap(({ step }) => (step.kind === 'upgrade' ? step.build : [])),
    ];
  }

  /** Whether no later upgrade came from the same file. Such a build follows its file, and the others stay as they were. */
  followsItsFile(build: Build): boolean {
    return this.builds.findLast(({ file }) => file === build.file) === build;
  }

  /** Keeps a build's content, and gives what a step holds of it. */
  keep({ bytes, ...build }: LoadedBuild): Build {
    this.contents.set(build.hash, bytes);
    return build;
  }

  /** The content that ran, where it is still at hand. */
  kept(build: Build): LoadedBuild | undefined {
    const bytes = this.contents.get(build.hash);
    return bytes && { ...build, bytes };
  }

  add(step: HistoryStep, position: StepPosition, result: StepResult, problem?: string): void {
    this.entries.push({ step, planned: position, actual: position, result, problem });
    this.changed();
  }

  /** One that goes on where the last ended, with nothing between them, becomes a part of it. */
  addTurn({ order, from, to }: Omit<Turn, 'entries'>): void {
    const last = this.turns.at(-1);
    const isSequel = last?.order === order - 1 && last.to === from;
    if (isSequel) this.turns.pop();
    this.turns.push({ order, from: isSequel ? last.from : from, to, entries: this.entries.length });
    this.changed();
  }

  addUpgrade(build: Build, block: number): void {
    const position = { before: block - 1, after: block };
    const step = { kind: 'upgrade', build } as const;
    this.entries.push({
      step,
      planned: position,
      actual: position,
      result: { status: 'upgraded' },
      isUnfinished: true,
    });
    this.changed();
  }

  /** Notes that the last upgrade has no migration left to run after this block. */
  endMigration(block: number): void {
    // A call that waited in the pool may have been refused since.
    const at = this.entries.findLastIndex(({ step }) => step.kind === 'upgrade');
    const last = this.entries[at];
    if (!last) return;
    this.entries[at] = {
      ...last,
      migrationBlocks: block - last.actual.after,
      isUnfinished: undefined,
    };
    this.changed();
  }

  moveTo(height: number, time?: number): void {
    if (time !== undefined) this.start = { ...this.start, time };
    if (height === this.height) return;
    this.height = this.plannedHeight = height;
    this.changed();
  }

  markAsScripted(): void {
    this.isScripted = true;
    this.changes.fire();
  }

  rewind(to: number): void {
    this.entries = this.entries
      .filter(({ planned, actual }) => Math.max(planned.after, actual.after) <= to)
      .map((entry) =>
        entry.actual.after + (entry.migrationBlocks ?? 0) > to
          ? { ...entry, migrationBlocks: undefined, isUnfinished: true }
          : entry,
      );
    this.turns = this.turns
      .filter(({ from }) => from <= to)
      .map((turn) => ({
        ...turn,
        to: Math.min(turn.to, to),
        entries: Math.min(turn.entries, this.entries.length),
      }));
    this.height = this.plannedHeight = to;
    this.changed();
  }

  private changed(): void {
    this.revision++;
    this.isScripted = false;
    this.changes.fire();
  }
}
