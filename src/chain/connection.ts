import { setTimeout } from 'node:timers/promises';
import {
  Cache,
  fromHex,
  isHex,
  messageOf,
  oneAtATime,
  PalletscopeError,
  pastedBlock,
  Signal,
  toHex,
  type Hex,
} from '../base';
import { parseAccount, toAddress, type Format, type Metadata, type Pallet } from '../codec';
import type { DisplayContext } from '../display';
import { headerHash, isUpgradedInPlace, PENDING_CODE, updatesRuntime, type Header } from '../protocol';
import { DEV_SUBSCRIPTIONS, type BlockMode, type ChainChange, type ForkPoint } from '../sandbox';
import { accountLength, DEV_ACCOUNTS, type NamedAccount } from './accounts';
import type { Assets } from './assets';
import type { ClientLinks } from './client-links';
import { whyNoCall } from './extrinsics/share';
import { withFilesFrom } from './file-values';
import type { ForkLink } from './fork-link';
import type { FoundWeight, Submission } from './outcome';
import { NodeError, type Rpc } from './rpc';
import { orNothing, type Runtime, type Runtimes } from './runtimes';
import { TIMEOUTS, type Timeouts } from './timeouts';
import { attachWorker, devCaller, type DevCaller, type SandboxPort, type SandboxWorker } from './worker';

/** A worker that does not answer in this time is at work, and a new one is there sooner. */
const BUSY_WORKER_MS = 100;

/** A block and its state. An edit of that state in place gives a new object. */
export interface Block {
  readonly hash: Hex;
  readonly number: number;
  readonly parentHash: Hex;
  /** The runtime in this block's state. The block itself was run by its parent's, unless it is an upgrade in place. */
  readonly runtime: Runtime;
  /** It has set new code, which makes the next block and only then is the state's runtime. */
  readonly hasPendingCode?: boolean;
}

/** What a connection takes from its surroundings. */
export interface ConnectionOptions {
  readonly assets: Assets;
  /** What relative paths in values start from. */
  readonly folder?: string;
  /** The user's own accounts. */
  readonly accounts?: () => readonly NamedAccount[];
  /** Values for transaction extensions, by their names. */
  readonly extensions?: () => Record<string, unknown>;
  /** Of a pallet in the user's source: the names of the items that it keeps out of benchmarks. Else undefined. */
  readonly whitelistedIn?: (pallet: Pallet) => Promise<readonly string[] | undefined>;
  readonly timeouts?: Partial<Timeouts>;
}

export interface Identity {
  readonly name: string;
  readonly genesis: Hex;
  /** Absent for the sandbox. */
  readonly url?: string;
  /** By its own word, neither a development nor a local chain. */
  readonly isLive: boolean;
  readonly methods: ReadonlySet<string>;
  readonly format: Pick<Format, 'ss58Prefix' | 'token'>;
}

/** What the commands that start or move a chain resolve to. */
export interface ChainSummary {
  name: string;
  specName: string;
  specVersion: number;
  block: number;
  /** What else there is to know of how it came to this. */
  notes?: string[];
}

/** One chain, for as long as one socket or worker lasts. */
export class Connection {
  readonly heads = new Signal<Block>();
  /** Fires, after `heads`, when the head has another runtime than the one before. */
  readonly upgrades = new Signal();
  readonly submissions = new Signal<Submission>();
  /** Of calls that were sent, previewed or traced. */
  readonly wrongWeights = new Signal<FoundWeight>();

  /** Fires when `headProblem` has come or gone. */
  readonly headProblems = new Signal();
  /** Fires once, with the reason, when the socket or the worker has gone or was closed. */
  readonly lost = new Signal<string>();
  readonly format: Format;
  readonly dev: DevCaller;
  /** Set by `follow`, before anyone gets the connection. */
  head!: Block;
  /** Why the chain's newest block cannot be read. While it is set, `head` is an older one. */
  headProblem?: string;
  finalized = 0;
  /** Where the sandbox's genesis is not just what its file says. */
  startNotes: readonly string[] = [];
  /** In a network. The relay chain has no id. */
  member?: { readonly name: string; readonly paraId?: number };
  /** Set where the sandbox goes on from a node's block. */
  fork?: ForkPoint & { readonly link: ForkLink };
  /** When the sandbox makes blocks. A node has its own ways. */
  blockMode: BlockMode = 'instant';
  /** All that happens to the sandbox, whoever causes it. A node tells nothing of the kind. */
  readonly changes = new Signal<ChainChange>();
  readonly timeouts: Timeouts;
  private readonly blocks = new Cache<Hex, Block>(256);
  private latest?: Header;
  private adopting: Promise<unknown> = Promise.resolve();
  /** How often the head's state was edited in place, and how many of those edits `head` knows of. */
  private edits = 0;
  private adoptedEdits = 0;
  private dryRunWorker?: Promise<Rpc>;

  constructor(
    readonly rpc: Rpc,
    readonly identity: Identity,
    readonly runtimes: Runtimes,
    readonly options: ConnectionOptions,
    private readonly port?: SandboxPort,
  ) {
    this.dev = devCaller(rpc);
    this.timeouts = { ...TIMEOUTS, ...options.timeouts };
    void rpc.ended.then((reason) => this.lost.fire(reason));
    this.format = withFilesFrom(options.folder ?? '', {
      ...identity.format,
      accountByName: (name) => {
        const known = this.accounts.find((each) => each.name.toLowerCase() === name.toLowerCase());
        return known && fromHex(known.account);
      },
      whyNoCall: (bytes) => whyNoCall(bytes, this.metadata, this.format),
    });
  }

  get isSandbox(): boolean {
    return this.identity.url === undefined;
  }

  /** Only the sandbox has them. */
  get clients(): ClientLinks | undefined {
    return this.port?.clients;
  }

  /** The sandbox's worker, if it is free and can take another. V8 has optimised its code, so it is twice as fast as a new one. */
  async workerToShare(): Promise<SandboxWorker | undefined> {
    if (!this.port) return undefined;
    const answer = this.dev('dev_hasRoom').catch(() => false);
    const hasRoom = await Promise.race([answer, setTimeout(BUSY_WORKER_MS, false, { ref: false })]);
    return hasRoom ? this.port.worker : undefined;
  }

  get metadata(): Metadata {
    return this.head.runtime.metadata;
  }

  /** The named accounts that fit this chain: the dev accounts, then the user's. */
  get accounts(): NamedAccount[] {
    const { account } = this.metadata;
    const length = account.kind === 'account' ? account.length : 32;
    return [...DEV_ACCOUNTS, ...(this.options.accounts?.() ?? [])].filter(
      (known) => accountLength(known) === length,
    );
  }

  get summary(): ChainSummary {
    const { specName, specVersion } = this.head.runtime;
    return { name: this.identity.name, specName, specVersion, block: this.head.number };
  }

  /** A server that lets its chain be moved and edited, as Chopsticks does. That chain may be a copy of a live one. */
  get isSimulator(): boolean {
    return !this.isSandbox && this.supports('dev_newBlock');
  }

  supports(method: string): boolean {
    return this.identity.methods.has(method);
  }

  /** The address that a name, a key or another address stands for. */
  addressOf(who: string): string {
    return toAddress(fromHex(this.accountOf(who)), this.format.ss58Prefix);
  }

  /** The account that a name or an address stands for. */
  accountOf(who: unknown): Hex {
    const { account } = this.metadata;
    return toHex(parseAccount(who, this.format, account.kind === 'account' ? account.length : undefined));
  }

  display(metadata = this.metadata): DisplayContext {
    const names = new Map(
      this.accounts.toReversed().map((known) => [this.addressOf(known.account), known.name]),
    );
    const { token, ss58Prefix } = this.format;
    return { metadata, token, ss58Prefix, nameOf: (address) => names.get(address) };
  }

  /** The head, with all that has been announced taken in. It rejects where the newest block cannot be read. */
  async currentHead(): Promise<Block> {
    await this.adopting;
    if (this.headProblem) await this.adopt();
    if (this.headProblem) throw new PalletscopeError('runtime-failed', this.headProblem);
    return this.head;
  }

  /** By number or by hash; the head without either. */
  async blockAt(given?: unknown): Promise<Block> {
    if (given === undefined || given === null) return this.currentHead();
    const at = typeof given === 'string' ? pastedBlock(given) : given;
    const isHash = isHex(at) && at.length === 66;
    if (
      !isHash &&
      !((typeof at === 'number' || typeof at === 'string') && /^\d{1,15}$/.test(String(at).trim()))
    ) {
      throw new PalletscopeError('bad-input', 'A block is given by its number, or by its hash of 32 bytes.');
    }
    const hash = isHash
      ? (at.toLowerCase() as Hex)
      : await this.rpc.request<Hex | null>('chain_getBlockHash', [Number(at)]).catch(orNothing);
    if (!hash)
      throw new PalletscopeError(
        'bad-input',
        `There is no block ${at as string}. The chain is at block ${this.head.number}.`,
      );
    return this.blocks.get(hash, async () => {
      const header = await this.rpc.request<Header | null>('chain_getHeader', [hash]);
      if (!header && isHash)
        throw new PalletscopeError('bad-input', `The chain has no block ${hash}, or no longer keeps it.`);
      if (!header) throw this.pruned(Number(at));
      const runtime = await this.atState(Number(header.number), this.runtimes.at(hash));
      return this.blockFrom(hash, header, runtime);
    });
  }

  /** Turns a node's words for a pruned state into ours. */
  async atState<T>(number: number, request: Promise<T>): Promise<T> {
    try {
      return await request;
    } catch (error) {
      throw error instanceof NodeError && /discarded|pruned/i.test(error.message)
        ? this.pruned(number)
        : error;
    }
  }

  /** Reads the head afresh. `edited` says that its state may have changed in place. */
  async sync(edited = false): Promise<void> {
    this.latest = await this.rpc.request<Header>('chain_getHeader');
    if (edited) this.edits++;
    await this.adopt();
  }

  async follow(): Promise<void> {
    await this.sync();
    let announced = false;
    const onHead = (header: Header): void => {
      // The sandbox and Chopsticks announce a head again when its state was edited.
      if (header.number === this.latest?.number && this.supports('dev_setStorage') && announced) this.edits++;
      announced = true;
      this.latest = header;
      this.adopt().catch(() => undefined);
    };
    await Promise.all([
      this.rpc.subscribe('chain_subscribeNewHeads', [], 'chain_unsubscribeNewHeads', onHead),
      this.rpc.subscribe<Header>(
        'chain_subscribeFinalizedHeads',
        [],
        'chain_unsubscribeFinalizedHeads',
        ({ number }) => (this.finalized = Number(number)),
      ),
      this.isSandbox &&
        this.rpc.subscribe<ChainChange>(DEV_SUBSCRIPTIONS.changes, [], 'dev_unsubscribeChanges', (change) => {
          if (change.kind === 'mode') this.blockMode = change.mode;
          this.changes.fire(change);
        }),
    ]);
  }

  /** Where extrinsics can be tried: the sandbox itself, or a worker that reads this node's state. */
  async dryRunner(): Promise<DevCaller> {
    if (this.isSandbox) return this.dev;
    if (!(await this.dryRunWorker)?.isOpen) this.dryRunWorker = attachWorker(this.options.assets, this.rpc);
    return devCaller(await (this.dryRunWorker as Promise<Rpc>));
  }

  /** A way to the worker of `dryRunner`. That of the sandbox stays open through a reload, until it is closed itself. */
  async holdWorker(): Promise<{ dev: DevCaller; ended: Promise<string>; close(): Promise<void> }> {
    if (!this.port)
      return { dev: await this.dryRunner(), ended: this.rpc.ended, close: () => Promise.resolve() };
    const { rpc } = this.port.worker.openPort();
    return {
      dev: devCaller(rpc),
      ended: rpc.ended,
      close: () => rpc.close('The worker is no longer needed.'),
    };
  }

  async close(): Promise<void> {
    const reason = `The connection to ${this.identity.name} was closed.`;
    await Promise.all([
      this.rpc.close(reason),
      this.dryRunWorker?.then((host) => host.close(reason)).catch(() => undefined),
    ]);
  }

  /** A head that cannot be read is no reason to fail, once there is an older one: it becomes `headProblem`. */
  private adopt(): Promise<void> {
    const note = (problem?: string): void => {
      if (problem === this.headProblem) return;
      this.headProblem = problem;
      this.headProblems.fire();
    };
    const done = this.adoptLatest().then(
      () => note(undefined),
      (error: unknown) => {
        if (!this.head || !this.rpc.isOpen) throw error;
        const remedy = this.supports('dev_setHead') ? ` Rewind to block ${this.head.number}.` : '';
        const cause = messageOf(error).replace(/^The /, 'the ').replace(/\.$/, '');
        note(`The runtime of block ${Number(this.latest?.number)} cannot be read: ${cause}.${remedy}`);
      },
    );
    this.adopting = done.catch(() => undefined);
    return done;
  }

  private readonly adoptLatest = oneAtATime(async () => {
    const [header, edits] = [this.latest as Header, this.edits];
    const previous = this.head as Block | undefined;
    const hash = await this.hashOf(header);
    const edited = edits !== this.adoptedEdits;
    if (previous?.hash === hash && !edited) return;
    const inherits =
      previous?.hash === header.parentHash &&
      !edited &&
      !previous.hasPendingCode &&
      !updatesRuntime(header) &&
      !isUpgradedInPlace(header);
    const runtime = inherits ? previous.runtime : await this.runtimes.at(hash);
    const head = await this.blockFrom(hash, header, runtime);
    [this.head, this.adoptedEdits] = [head, edits];

    this.blocks.forget(hash);
    void this.blocks.get(hash, () => Promise.resolve(head));
    this.heads.fire(head);
    if (previous && previous.runtime !== runtime) this.upgrades.fire();
  });

  private async blockFrom(hash: Hex, header: Header, runtime: Runtime): Promise<Block> {
    const block = { hash, number: Number(header.number), parentHash: header.parentHash, runtime };
    // A genesis has no digest to tell of it.
    const keys =
      updatesRuntime(header) || !block.number
        ? await this.rpc
            .request<Hex[]>('state_getKeysPaged', [`0x${PENDING_CODE}`, 1, null, hash])
            .catch(orNothing)
        : undefined;
    return keys?.length ? { ...block, hasPendingCode: true } : block;
  }

  /** Chopsticks makes up its hashes, and a chain may use another hash function, so only the sandbox's are computed. */
  private async hashOf(header: Header): Promise<Hex> {
    if (this.isSandbox && Number(header.number) !== this.fork?.block) return headerHash(header);
    const hash = await this.rpc.request<Hex | null>('chain_getBlockHash', [Number(header.number)]);
    return hash ?? headerHash(header);
  }

  private pruned(number: number): Error {
    const remedy = this.isSandbox
      ? 'The sandbox keeps genesis and its latest blocks.'
      : 'Choose a later block, or run the node with --state-pruning archive.';
    return new PalletscopeError('pruned', `The state of block ${number} has been pruned. ${remedy}`);
  }
}
