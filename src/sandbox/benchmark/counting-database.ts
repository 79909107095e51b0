/**
 * Counts as the SDK's `BenchmarkingState` does, behind the overlay of `sp-state-machine`. A read counts unless the
 * overlay holds a change of its key. A write counts when it is committed, so one that was rolled back does not.
 */
import { CHILD_PREFIX } from '../../protocol';
import type { Overlay } from '../state/overlay';
import { trieOf, type ChildKey } from '../state/state';
import { entries } from '../state/trie';
import type { KeyCount } from '../vm/host/benchmarking';
import { Database } from './database';
import { ProofRecorder } from '../state/proof-recorder';

function placeOf(space: ChildKey, key: string): string {
  return space === undefined ? key : `/${space}/${key}`;
}

export class CountingDatabase extends Database {
  /** What the overlay holds, in the order of each key's first change. */
  private readonly changes: { space: ChildKey; key: string }[] = [];
  private readonly changed = new Set<string>();
  /** How many changes there were at the start of each open transaction. */
  private readonly marks: number[] = [];
  private counted = new Map<ChildKey, Map<string, KeyCount>>();
  private exempt: ReadonlySet<string> = new Set();
  private proof = new ProofRecorder(this.base);

  override observer: Overlay['observer'] = (access, space, key) => {
    if (access === 'write') this.change(space, key);
    else this.read(space, key, true);
  };

  override has(space: ChildKey, key: string): boolean {
    this.read(space, key, false);
    return this.valueIn(this.state, space, key) !== undefined;
  }

  override append(key: string, item: Uint8Array): void {
    this.read(undefined, key, true);
    super.append(key, item);
  }

  /** The database is asked what follows the key, and again after each entry that the overlay has removed. */
  override nextKey(space: ChildKey, key: string): string | undefined {
    const next = super.nextKey(space, key);
    for (let after: string | undefined = key; after !== undefined;) {
      const stored = this.storedAfter(space, after);
      this.count('reads', space, after);
      this.proof.record(space, `${after}00`);
      if (stored !== undefined) this.proof.record(space, stored);
      after = stored !== undefined && (next === undefined || stored < next) ? stored : undefined;
    }
    return next;
  }

  /** Each key that is listed is a read, also the one at which the limit ends the removal. */
  override clearPrefix(space: ChildKey, prefix: string, limit?: number): ReturnType<Overlay['clearPrefix']> {
    const result = super.clearPrefix(space, prefix, limit);
    let left = result.visited + Number(!result.done);
    this.proof.record(space, prefix);
    for (const [key] of entries(trieOf(this.base, space), prefix)) {
      if (!left--) break;
      this.count('reads', space, key);
      this.proof.record(space, key);
    }
    return result;
  }

  /** A child trie's root is an entry of the top trie, which is written if the child has changed. */
  override root(space: ChildKey, version: number): Uint8Array {
    if (space === undefined) return super.root(space, version);
    if (this.changes.some((change) => change.space === space)) this.change(undefined, CHILD_PREFIX + space);
    else this.read(undefined, CHILD_PREFIX + space, true);
    return super.root(space, version);
  }

  override begin(): void {
    super.begin();
    this.marks.push(this.changes.length);
  }

  override end(keep: boolean): void {
    super.end(keep);
    const mark = this.marks.pop();
    if (!keep) this.dropChanges(mark);
  }

  override commit(): void {
    const inOrder = this.changes.toSorted((a, b) =>
      placeOf(a.space, a.key) < placeOf(b.space, b.key) ? -1 : 1,
    );
    for (const { space, key } of inOrder) this.count('writes', space, key);
    super.commit();
    this.reopen();
  }

  override wipe(): void {
    super.wipe();
    this.reopen();
    this.resetCounts();
  }

  override resetCounts(): void {
    this.counted = new Map([[undefined, new Map<string, KeyCount>()]]);
    this.exempt = new Set(this.whitelist);
  }

  override counts(): KeyCount[] {
    return [...this.counted.values()].flatMap((keys) => [...keys.values()]);
  }

  override proofSize(): number {
    return this.proof.size;
  }

  private storedAfter(space: ChildKey, key: string): string | undefined {
    const [first] = entries(trieOf(this.base, space), '', key);
    return first?.[0];
  }

  private reopen(): void {
    this.dropChanges();
    this.marks.length = 0;
    this.proof = new ProofRecorder(this.base);
  }

  private dropChanges(from = 0): void {
    for (const { space, key } of this.changes.splice(from)) this.changed.delete(placeOf(space, key));
  }

  private change(space: ChildKey, key: string): void {
    if (this.changed.has(placeOf(space, key))) return;
    this.changed.add(placeOf(space, key));
    this.changes.push({ space, key });
  }

  private read(space: ChildKey, key: string, withValue: boolean): void {
    if (this.changed.has(placeOf(space, key))) return;
    this.count('reads', space, key);
    this.proof.record(space, key, withValue);
  }

  private count(access: 'reads' | 'writes', space: ChildKey, key: string): void {
    if (space === undefined && this.exempt.has(key)) return;
    const keys = this.counted.get(space) ?? new Map<string, KeyCount>();
    const count = keys.get(key) ?? { key, reads: 0, writes: 0 };
    count[access]++;
    this.counted.set(space, keys.set(key, count));
  }
}
