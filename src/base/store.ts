/** A versioned JSON file that several windows share. */
import {
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  watch,
  writeFileSync,
  type FSWatcher,
} from 'node:fs';
import { basename, dirname } from 'node:path';
import { PalletscopeError } from './errors';
import { decodeText } from './files';
import { isObject } from './objects';
import { Signal } from './signal';

export const STORE_VERSION = 1;

export class Store<T> {
  readonly changes = new Signal();
  private cached?: T[];
  private watcher?: FSWatcher;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    readonly file: string,
    private readonly isItem: (item: unknown) => boolean,
    private readonly report: (problem: string) => void,
  ) {}

  /** Nothing is read before this is first asked for. */
  get items(): readonly T[] {
    if (!this.watcher) {
      mkdirSync(dirname(this.file), { recursive: true });
      this.watcher = watch(
        dirname(this.file),
        { persistent: false },
        (_, name) => name === basename(this.file) && this.refresh(),
      );
      this.watcher.on('error', () => undefined);
    }
    return (this.cached ??= this.read() ?? []);
  }

  /** `change` gets what is on disk at that moment, under a lock, so that no other window's write is lost. */
  update(change: (items: T[]) => T[]): Promise<void> {
    const done = this.writing.then(async () => {
      const { lock } = (await import('proper-lockfile')).default;
      mkdirSync(dirname(this.file), { recursive: true });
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
    this.watcher?.close();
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
