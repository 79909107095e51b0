/**
 * Each sandbox's history in a file of its own, so that it outlasts the process, and no new sandbox writes over
 * an older one's. The builds that ran are beside them, named by their hashes. docs/sandbox.md has the format.
 */
import { existsSync } from 'node:fs';
import { readdir, rm, stat } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import {
  decodeText,
  isObject,
  LIMITS,
  PalletscopeError,
  readLimitedAsync,
  Signal,
  slicer,
  writeWhole,
} from '../base';
import type { Build } from './build';
import { ADDRESS_ENDING, ForkAddresses } from './fork-addresses';
import { History, type HistoryEntry, type SandboxStart, type Turn } from './history';
import type { SecretStore } from './keychain';

export const HISTORY_VERSION = 1;
export const KEPT_HISTORIES = 20;
const LARGEST_FILE = 500 * 2 ** 20;
/** Another process may have written a build, and not yet the history that needs it. */
const YOUNG_MS = 60_000;

interface SavedChain {
  readonly start: SandboxStart;
  readonly height: number;
  readonly plannedHeight: number;
  readonly entries: HistoryEntry[];
  /** In a network. */
  readonly turns?: Turn[];
}

export interface SavedHistory extends SavedChain {
  readonly id: string;
  readonly savedAt: number;
  /** False once the user has left that sandbox for another chain, or has declined to restore it. */
  readonly wasRunning: boolean;
  /** The id of the process that runs it, until that ends in good order. */
  readonly owner?: number;
  /** Set where it holds just what a scenario did. */
  readonly isScripted?: boolean;
  readonly specName: string;
  /** Of a network: its chains after the first. */
  readonly others?: SavedChain[];
}

function savedChainOf({ start, height, plannedHeight, entries, turns }: History): SavedChain {
  return { start, height, plannedHeight, entries, ...(start.member && { turns }) };
}

function isSavedHistory(content: Record<string, unknown>): boolean {
  const { others } = content;
  if (others === undefined) return isSavedChain(content);
  const isMember = (each: unknown): boolean =>
    isObject(each) && isSavedChain(each) && Array.isArray(each.turns) && each.turns.every(isObject);
  return Array.isArray(others) && [content, ...(others as unknown[])].every(isMember);
}

function isSavedChain({ start, height, plannedHeight, entries }: Record<string, unknown>): boolean {
  const isEntry = (entry: unknown): boolean =>
    isObject(entry) && [entry.step, entry.planned, entry.actual, entry.result].every(isObject);
  return (
    isObject(start) &&
    isObject(start.build) &&
    [height, plannedHeight].every(Number.isInteger) &&
    Array.isArray(entries) &&
    entries.every(isEntry)
  );
}

export class SavedHistories {
  /** Fires when the history of a sandbox that was left has been saved. */
  readonly left = new Signal();
  /** A long history is written again and again, and its entries never change. */
  private readonly lines = new WeakMap<HistoryEntry, string>();
  private writing: Promise<unknown> = Promise.resolve();

  private readonly addresses: ForkAddresses;

  constructor(
    private readonly folder: string,
    secrets?: SecretStore,
  ) {
    this.addresses = new ForkAddresses(folder, secrets);
  }

  /** Newest first. */
  async ids(): Promise<string[]> {
    const names = (await readdir(this.folder).catch(() => [])).filter((name) => name.endsWith('.json'));
    const dated = await Promise.all(
      names.map(async (name) => ({ id: name.slice(0, -'.json'.length), time: await this.timeOf(name) })),
    );
    return dated.sort((a, b) => b.time - a.time).map(({ id }) => id);
  }

  /** A file that cannot be read is left as it is. */
  async read(id: string): Promise<SavedHistory> {
    const file = this.fileOf(id);
    const text = decodeText(await readLimitedAsync(file, LARGEST_FILE), file);
    let content: Record<string, unknown> = {};
    try {
      content = { ...(JSON.parse(text) as object) };
    } catch {
      // It is reported as damaged below.
    }
    if (content.version === HISTORY_VERSION && isSavedHistory(content))
      return { ...(content as unknown as SavedHistory), id };
    const isNewer = typeof content.version === 'number' && content.version > HISTORY_VERSION;
    throw new PalletscopeError(
      'bad-file',
      `${file} ${isNewer ? 'is from a newer Palletscope. Update Palletscope to restore it' : 'is damaged, so that sandbox cannot be restored'}.`,
    );
  }

  /** With the builds that it ran, as far as they are still there. Of a network, its first chain's. */
  async load(id: string): Promise<History> {
    const saved = await this.read(id);
    const { isScripted = false, others } = saved;
    const histories = [saved, ...(others ?? [])].map(
      ({ start, entries, height, plannedHeight, turns = [] }) =>
        Object.assign(new History(start), { entries, height, plannedHeight, turns, isScripted }),
    );
    for (const history of histories) {
      history.network = others && histories;
      history.start = await this.addresses.reveal(history.start);
      for (const build of history.builds) {
        const bytes = await readLimitedAsync(this.buildFile(build), LIMITS.chainFileBytes).catch(
          () => undefined,
        );
        if (bytes) history.keep({ ...build, bytes });
      }
    }
    return histories[0] as History;
  }

  /**
   * With the others of its network. A sandbox to which nothing was done has no file, and nor has one that was left
   * as a scenario made it.
   */
  save(history: History, specName: string, state: Pick<SavedHistory, 'wasRunning' | 'owner'>): Promise<void> {
    return this.inTurn(async () => {
      const { id, network } = history;
      const all = (network ?? [history]).map((each) => each.copy());
      const isScripted = all.every((each) => each.isScripted);
      if (all.every(({ entries, height }) => !entries.length && !height) || (isScripted && !state.wasRunning))
        return rm(this.fileOf(id), { force: true });
      const isNew = !existsSync(this.fileOf(id));
      let hasNewBuild = false;
      for (const own of all)
        for (const build of own.builds) {
          const bytes = existsSync(this.buildFile(build)) ? undefined : own.kept(build)?.bytes;
          if (bytes) await writeWhole(this.buildFile(build), bytes);
          hasNewBuild ||= !!bytes;
        }
      for (const own of all) own.start = await this.addresses.hide(own.start);
      const [first, ...others] = all.map(savedChainOf) as [SavedChain];
      await this.write({
        id,
        savedAt: Date.now(),
        ...state,
        isScripted,
        specName,
        ...first,
        ...(network && { others }),
      });
      if (!state.wasRunning) this.left.fire();
      // While it runs, it may yet turn out to be a scenario's.
      const isOver = state.owner === undefined;
      if (isOver) await this.removeOldest();
      if (isOver || isNew || hasNewBuild) await this.removeUnusedBuilds();
    });
  }

  /** It is no longer offered. Unless a scenario did all of it, it can still be restored. */
  decline(id: string): Promise<void> {
    return this.inTurn(async () => {
      const history = await this.read(id);
      await (history.isScripted ? rm(this.fileOf(id)) : this.write({ ...history, wasRunning: false }));
    });
  }

  remove(id: string): Promise<void> {
    return this.inTurn(() => rm(this.fileOf(id), { force: true }));
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.writing.then(work);
    this.writing = done.catch(() => undefined);
    return done;
  }

  private async write({ id, entries, ...head }: SavedHistory): Promise<void> {
    const pause = slicer();
    const lines: string[] = [];
    for (const entry of entries) {
      if (!this.lines.has(entry)) {
        await pause();
        this.lines.set(entry, JSON.stringify(entry));
      }
      lines.push(this.lines.get(entry) as string);
    }
    const opening = JSON.stringify({
      version: HISTORY_VERSION,
      ...head,
    }).slice(0, -1);
    await writeWhole(this.fileOf(id), `${opening},"entries":[\n${lines.join(',\n')}\n]}\n`);
  }

  /** `write` puts all but the entries there, and parsing those of 20 histories would hold up a restart. */
  private async readFirstLine(id: string): Promise<Partial<SavedHistory>> {
    const bytes = await readLimitedAsync(this.fileOf(id), LARGEST_FILE);
    return JSON.parse(`${bytes.toString('utf8', 0, bytes.indexOf('\n'))}]}`) as Partial<SavedHistory>;
  }

  /** Those that a scenario made are counted apart, and the one that runs here not at all. */
  private async removeOldest(): Promise<void> {
    const ids = await this.ids();
    if (ids.length <= KEPT_HISTORIES) return;
    const counts = { own: 0, scripted: 0 };
    for (const id of ids) {
      const history = await this.readFirstLine(id).catch(() => undefined);
      if (history?.owner === process.pid) continue;
      if (++counts[history?.isScripted ? 'scripted' : 'own'] > KEPT_HISTORIES)
        await rm(this.fileOf(id), { force: true });
    }
  }

  /** And the forks' addresses. */
  private async removeUnusedBuilds(): Promise<void> {
    let unused = (await readdir(this.folder)).filter((name) =>
      ['.build', ADDRESS_ENDING].includes(extname(name)),
    );
    for (const id of await this.ids()) {
      if (!unused.length) return;
      // A search of its bytes also serves for a file that is damaged, or of a later version.
      const bytes = await readLimitedAsync(this.fileOf(id), LARGEST_FILE).catch(() => undefined);
      unused = unused.filter((name) => bytes && !bytes.includes(basename(name, extname(name))));
    }
    for (const name of unused)
      if (Date.now() - (await this.timeOf(name)) > YOUNG_MS)
        await (extname(name) === ADDRESS_ENDING
          ? this.addresses.remove(name)
          : rm(join(this.folder, name), { force: true }));
  }

  private async timeOf(name: string): Promise<number> {
    return (await stat(join(this.folder, name)).catch(() => undefined))?.mtimeMs ?? 0;
  }

  private fileOf(id: string): string {
    return join(this.folder, `${basename(id)}.json`);
  }

  private buildFile({ hash }: Build): string {
    return join(this.folder, `${basename(hash)}.build`);
  }
}
