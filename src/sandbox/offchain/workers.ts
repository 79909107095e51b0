/** Runs a sandbox's offchain workers after each block, and keeps what they leave for as long as that block is kept. */
import { fromHex, messageOf, toHex, type Hex } from '../../base';
import { NOW, type Header } from '../../protocol';
import { LOG_LEVELS, type LogLine } from '../contract';
import type { Block } from '../node/builder';
import type { Sandbox } from '../node/sandbox';
import { numberIn } from '../node/stored-values';
import {
  rewoundRecord,
  type HttpResponse,
  type OffchainEdit,
  type OffchainOptions,
  type OffchainRecord,
  type RecordChange,
  type WorkerRun,
  type WorkersOfBlock,
} from '../offchain-contract';
import { entries, get, withValue, type Trie } from '../state/trie';
import { keyLibrary } from '../vm/host/keystore';
import { keyFrom, WorkerKeys, type Key } from './keys';
import { runLive, type MadeRun } from './live-run';
import { afterOverrun, secondsFor, type Overruns } from './overruns';
import { shownEntries } from './report';
import { hasWorkers, workerTimeLimit } from './run';
import { Servers } from './servers';
import { WorkerTransactions, type Collision, type Sent } from './transactions';

/** For a chain that stores no time. */
const BLOCK_MS = 6000;

/** How things stood after a block and its run. */
interface Kept {
  storage: Trie;
  /** The chain's, as the run saw it. An edit since gives the block another. */
  readonly state: Block['state'];
  readonly generated: readonly Key[];
  readonly waiting: readonly Sent[];
  readonly overruns?: Overruns;
  readonly report?: WorkerRun;
  readonly made?: MadeRun;
}

export class Workers {
  readonly servers = new Servers();
  /** By the header, which an edit of the block's state leaves as it is. */
  private readonly kept = new WeakMap<Header, Kept>();
  private readonly included = new WeakMap<Header, Hex[]>();
  private readonly transactions: WorkerTransactions;
  private last: Kept;
  private recorded: HttpResponse[];
  private edits: OffchainEdit[];
  /** How many of the edits have been made. A replay makes the others as it comes to their blocks. */
  private editsMade = 0;
  private readonly inserted: Key[] = [];

  constructor(
    private readonly sandbox: Sandbox,
    options: OffchainOptions,
    { recorded, edits }: OffchainRecord,
    private readonly onChange: (change: RecordChange) => void,
  ) {
    const { blocks } = sandbox;
    [this.recorded, this.edits] = [[...recorded], [...edits]];
    this.servers.useOptions(options);
    this.servers.useRecord(recorded);
    this.transactions = new WorkerTransactions(
      sandbox,
      (collision) => void (this.servers.isReplaying || this.edit(collision)),
      ({ hash }) => this.included.set(blocks.head.header, [...this.sentIn(blocks.head), hash]),
    );
    this.last = { storage: undefined, state: blocks.head.state, generated: [], waiting: [] };
    this.kept.set(blocks.head.header, this.last);
    // A time limit must not stop it half loaded.
    keyLibrary();
    sandbox.sequels.add((block) => this.follow(block));
    sandbox.events.on('rewind', (to) => this.rewind(to));
  }

  set isReplaying(isReplaying: boolean) {
    this.servers.isReplaying = isReplaying;
    if (!isReplaying) this.makeEdits(Infinity);
  }

  read(key: string): Uint8Array | undefined {
    return get(this.last.storage, key);
  }

  hasKey(type: string, publicKey: Uint8Array): boolean {
    return new WorkerKeys([...this.inserted, ...this.last.generated], this.isEthereum).has(type, publicKey);
  }

  edit(edit: OffchainEdit): void {
    this.edits.push(edit);
    this.makeEdits(Infinity);
    this.onChange({ edits: [edit] });
  }

  /** Undefined where no worker ran after it. */
  runAfter({ header }: Block): (MadeRun & { readonly report: WorkerRun }) | undefined {
    const { made, report } = this.kept.get(header) ?? {};
    return made && report && { ...made, report };
  }

  /** Oldest first, as far as their blocks are kept. */
  reportsAfter(number: number): WorkerRun[] {
    const { blocks } = this.sandbox;
    const reports: WorkerRun[] = [];
    for (
      let block: Block | undefined = blocks.head;
      block && block.number > number;
      block = blocks.find(block.header.parentHash)
    ) {
      const { report } = this.kept.get(block.header) ?? {};
      if (report) reports.push(report);
    }
    return reports.reverse();
  }

  describe(block: Block): WorkersOfBlock {
    const { report, storage } = this.kept.get(block.header) ?? {};
    return {
      run: report,
      indexed: shownEntries(new Map(block.indexed)),
      stored: shownEntries(entries(storage, '')),
      sent: this.sentIn(block),
    };
  }

  private get isEthereum(): boolean {
    const { account } = this.sandbox.code.at(this.sandbox.blocks.head).metadata;
    return account.kind === 'account' && account.length === 20;
  }

  /** Those that a replay has to bring about, since its pool holds no other sender's transactions. */
  private get collisions(): Collision[] {
    return this.servers.isReplaying ? this.edits.filter((edit) => edit.kind === 'collision') : [];
  }

  private sentIn({ header }: Block): Hex[] {
    return this.included.get(header) ?? [];
  }

  /** Those that were made before this block. */
  private makeEdits(block: number): void {
    for (let edit; (edit = this.edits[this.editsMade]); this.editsMade++) {
      if (edit.block >= block && edit.kind !== 'collision') return;
      if (edit.kind === 'storage')
        this.last.storage = withValue(
          this.last.storage,
          edit.key.slice(2),
          edit.value ? fromHex(edit.value) : undefined,
        );
      if (edit.kind !== 'key' || !edit.uri) continue;
      const key = keyFrom(edit.type, edit.uri, fromHex(edit.publicKey));
      const isKnown = ({ type, publicKey }: Key): boolean =>
        type === edit.type && toHex(publicKey) === edit.publicKey;
      if (key && !this.inserted.some(isKnown)) this.inserted.push(key);
    }
  }

  private rewind(to: Block): void {
    const { recorded, edits } = rewoundRecord({ recorded: this.recorded, edits: this.edits }, to.number);
    [this.recorded, this.edits, this.editsMade] = [[...recorded], [...edits], edits.length];
    this.servers.useRecord(recorded);
    this.last = this.kept.get(to.header) ?? {
      storage: undefined,
      state: to.state,
      generated: [],
      waiting: [],
    };
    this.transactions.restore(this.last.waiting);
    this.onChange({ rewoundTo: to.number });
  }

  private follow(block: Block): void {
    this.makeEdits(block.number);
    const { generated, overruns } = this.last;
    const storage = (block.indexed ?? []).reduce(
      (all, [key, value]) => withValue(all, key, value),
      this.last.storage,
    );
    const before = { storage, generated, overruns, state: block.state };
    let after: Partial<Kept>;
    try {
      after = this.run(block, before);
    } catch (error) {
      // The block has left code that is no runtime, or a fork's node does not answer.
      after = { report: this.skipped(block, messageOf(error)) };
    }
    this.kept.set(block.header, (this.last = { ...before, ...after, waiting: this.transactions.waiting }));
    // A rewind to this block brings these back.
    for (const lost of this.collisions)
      if (!lost.refusal && lost.block === block.number + 1) this.transactions.drop(lost);
  }

  private skipped({ number }: Block, note: string): WorkerRun {
    return {
      block: number,
      logs: [],
      requests: [],
      transactions: [],
      changes: [],
      notes: [note],
      isSkipped: true,
    };
  }

  /** Whether a call, an edit or an upgrade has come since the last run. */
  private wasChanged(block: Block): boolean {
    const { blocks, code } = this.sandbox;
    const parent = blocks.find(block.header.parentHash);
    const calls = block.extrinsics.length - (block.inherents ?? 0) - this.sentIn(block).length;
    return !parent || calls > 0 || parent.state !== this.last.state || code.at(parent) !== code.at(block);
  }

  private run(block: Block, { storage, generated, overruns }: Omit<Kept, 'waiting'>): Partial<Kept> {
    const { sandbox, servers, transactions } = this;
    const { settings, pool } = sandbox;
    const runtime = sandbox.code.at(block);
    if (!hasWorkers(runtime)) return {};
    const seconds = secondsFor(
      overruns,
      block,
      workerTimeLimit(settings.timeLimit),
      !!overruns && this.wasChanged(block),
    );
    if (seconds === undefined) {
      const note = `The last ${overruns?.count} runs did not end, so it rests until block ${overruns?.retry}, or until the next call or edit.`;
      return { report: this.skipped(block, note) };
    }
    pool.revalidate();
    // One that waited for a transaction of this block is a rival of the run's own from now on.
    pool.ready();
    const { number } = block;
    const { made, report, run, added, lines } = runLive({
      runtime,
      start: {
        block,
        time:
          numberIn(get(block.state.top, NOW)) ||
          (sandbox.baseOn(block).clock.first ?? 0) + (number - 1) * BLOCK_MS,
        storage,
        keys: [...this.inserted, ...generated],
        isEthereum: this.isEthereum,
      },
      servers,
      submit: (index, bytes) =>
        transactions.submit(
          number,
          index,
          bytes,
          this.collisions.find((each) => each.run === number && each.index === index)?.refusal,
        ),
      settings,
      seconds,
    });
    this.log(lines);
    this.recorded.push(...added);
    if (added.length) this.onChange({ recorded: added });
    return {
      storage: run.storage,
      generated: [...generated, ...run.keys.generated],
      overruns: run.isOverrun ? afterOverrun(overruns, number) : undefined,
      report,
      made,
    };
  }

  private log(lines: readonly LogLine[]): void {
    const { settings } = this.sandbox;
    for (const line of lines)
      if (LOG_LEVELS.indexOf(line.level) <= LOG_LEVELS.indexOf(settings.logLevel)) settings.onLog(line);
  }
}
