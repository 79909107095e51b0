/** A versioned JSON file that several windows share. */
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  statSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { basename, dirname } from 'node:path';
import { messageOf, PalletscopeError } from './errors';
import { decodeText } from './files';
import { isObject } from './objects';
import { Signal } from './signal';

export const STORE_VERSION = 1;

/** How often the file is checked where its folder cannot be watched. */
const POLL_MS = 1000;

export class Store<T> {
  readonly changes = new Signal();
  private cached?: T[];
  private stopWatching?: () => void;
  /** Set only where the folder cannot be watched: the state of the file that `cached` was read from. */
  private stamp?: string;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    readonly file: string,
    private readonly isItem: (item: unknown) => boolean,
    private readonly report: (problem: string) => void,
  ) {}

  /** Nothing is read before this is first asked for. */
  get items(): readonly T[] {
    if (!this.stopWatching) this.watch();
    if (this.stamp !== undefined) {
      const stamp = this.currentStamp();
      if (stamp !== this.stamp) this.cached = undefined;
      this.stamp = stamp;
    }
    try {
      this.cached ??= this.read() ?? [];
    } catch (error) {
      this.cached = [];
      this.report(`${this.file} cannot be used, so Palletscope goes on without it: ${messageOf(error)}`);
    }
    return this.cached;
  }

  /** `change` gets what is on disk at that moment, under a lock, so that no other window's write is lost. */
  update(change: (items: T[]) => T[]): Promise<void> {
    const done = this.writing.then(async () => {
      const { lock } = (await import('proper-lockfile')).default;
      this.requireWritable();
      const retries = { retries: 200, minTimeout: 5, maxTimeout: 100, randomize: true };
      const release = await lock(this.file, { realpath: false, retries, onCompromised: () => undefined });
      try {
        const items = this.read();
        if (!items)
          throw new PalletscopeError(
            'bad-file',
            `Nothing was saved, because ${this.file} is from a newer Palletscope.`,
          );
        const draft = `${this.file}.${process.pid}.new`;
        writeFileSync(draft, JSON.stringify({ version: STORE_VERSION, items: change(items) }, null, 1));
        renameSync(draft, this.file);
      } finally {
        await release();
      }
      this.refresh();
    });
    this.writing = done.catch(() => undefined);
    return done;
  }

  dispose(): void {
    this.stopWatching?.();
  }

  private watch(): void {
    const folder = dirname(this.file);
    try {
      mkdirSync(folder, { recursive: true });
      const watcher = watch(
        folder,
        { persistent: false },
        (_, name) => name === basename(this.file) && this.refresh(),
      );
      watcher.on('error', () => {
        watcher.close();
        this.poll();
      });
      this.stopWatching = () => watcher.close();
    } catch {
      // The system may have no watches left, and the folder may be read-only or on a network.
      this.poll();
    }
  }

  /** `fs.watchFile` takes its first look only later, and so misses a change that comes at once. */
  private poll(): void {
    let told = this.currentStamp();
    const timer = setInterval(() => {
      const stamp = this.currentStamp();
      if (stamp === told) return;
      told = stamp;
      this.refresh();
    }, POLL_MS).unref();
    this.stopWatching = () => clearInterval(timer);
    this.stamp = '';
  }

  private currentStamp(): string {
    try {
      const { ino, size, mtimeMs, ctimeMs } = statSync(this.file);
      return [ino, size, mtimeMs, ctimeMs].join();
    } catch {
      return 'missing';
    }
  }

  /** The lock would otherwise be tried again and again, as if another window held it. */
  private requireWritable(): void {
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      accessSync(dirname(this.file), constants.W_OK);
    } catch (cause) {
      throw new PalletscopeError(
        'bad-file',
        `Nothing was saved, because ${this.file} cannot be written: ${messageOf(cause)}`,
        { cause },
      );
    }
  }

  private refresh(): void {
    this.cached = undefined;
    this.changes.fire();
  }

  /** Undefined for a file of a later version, which is left alone. A damaged one is set aside. */
  private read(): T[] | undefined {
    if (!existsSync(this.file)) return [];
    const bytes = readFileSync(this.file);
    let content: unknown;
    try {
      content = JSON.parse(decodeText(bytes, this.file));
    } catch {
      content = undefined;
    }
    const { version, items } = isObject(content) ? content : {};
    if (version === STORE_VERSION && Array.isArray(items) && items.every(this.isItem)) return items as T[];
    if (typeof version === 'number' && version > STORE_VERSION) {
      this.report(
        `${this.file} is from a newer Palletscope, and is left as it is. Update Palletscope to use it.`,
      );
      return undefined;
    }
    const aside = `${this.file}.damaged-${Date.now()}`;
    renameSync(this.file, aside);
    this.report(
      `${basename(this.file)} is damaged, so it was set aside as ${aside}. Palletscope goes on with an empty one.`,
    );
    return [];
  }
}
