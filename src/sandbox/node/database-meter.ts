/** Counts what a call costs the database, as the SDK's benchmarks do: each key that gets past the overlay, once. */
import { itemKey } from '../../protocol';
import type { DatabaseUse } from '../contract';
import type { Meter } from '../state/overlay';
import type { ChildKey } from '../state/state';

const ACCOUNT = itemKey('System', 'Account');
/** It is written after the hooks that run with a block's first transaction, and before its extensions. */
const EXTRINSIC_DATA = itemKey('System', 'ExtrinsicData');
/** No key of the top trie is this, since it is not hex. */
const CHILD = 'child';

/** Of the storage transactions inside one, and of the levels of them, so many are told apart. */
const TOLD_APART = { inner: 256, depth: 6 };

/** What one storage transaction has touched, as if it were all that ran. */
class Span {
  readonly read = new Set<string>();
  /** Read from the database even where the overlay has them. */
  readonly sought = new Set<string>();
  readonly written = new Set<string>();
  readonly inner: DatabaseUse[] = [];
  innerCount = 0;

  noteRead(id: string): void {
    if (!this.written.has(id)) this.read.add(id);
  }

  absorb({ read, sought, written }: Span): void {
    for (const id of read) this.noteRead(id);
    for (const id of sought) this.sought.add(id);
    for (const id of written) this.written.add(id);
  }

  summary(): DatabaseUse {
    const entries: DatabaseUse['entries'] = {};
    const countsOf = (id: string): [number, number] => (entries[groupOf(id)] ??= [0, 0]);
    for (const id of this.read) countsOf(id)[0]++;
    for (const id of this.sought) if (!this.read.has(id)) countsOf(id)[0]++;
    for (const id of this.written) countsOf(id)[1]++;
    return { entries, inner: this.inner, innerCount: this.innerCount };
  }
}

function idOf(space: ChildKey, key: string): string {
  return space === undefined ? key : `${CHILD}/${space}/${key}`;
}

function groupOf(id: string): string {
  return id.startsWith(CHILD) ? CHILD : id.startsWith(ACCOUNT) ? id : id.slice(0, ACCOUNT.length);
}

/** FRAME opens a storage transaction around each dispatch, so what happens outside any is not the call's. */
export class DatabaseMeter implements Meter {
  private readonly open: Span[] = [];
  private outermost: DatabaseUse[] = [];

  /** Undefined where an extension opened a transaction too, since nothing tells which is the call's. */
  get use(): DatabaseUse | undefined {
    return this.outermost.length === 1 ? this.outermost[0] : undefined;
  }

  restart(): void {
    this.open.length = 0;
    this.outermost = [];
  }

  read(space: ChildKey, key: string): void {
    this.open.at(-1)?.noteRead(idOf(space, key));
  }

  seek(space: ChildKey, key: string): void {
    this.open.at(-1)?.sought.add(idOf(space, key));
  }

  write(space: ChildKey, key: string): void {
    const span = this.open.at(-1);
    if (span) span.written.add(idOf(space, key));
    else if (space === undefined && key.startsWith(EXTRINSIC_DATA)) this.restart();
  }

  begin(): void {
    this.open.push(new Span());
  }

  end(isKept: boolean): void {
    const span = this.open.pop();
    if (!span) return;
    if (!isKept) span.written.clear();
    const outer = this.open.at(-1);
    if (!outer) return void this.outermost.push(span.summary());
    if (outer.innerCount++ < TOLD_APART.inner && this.open.length < TOLD_APART.depth)
      outer.inner.push(span.summary());
    outer.absorb(span);
  }
}
