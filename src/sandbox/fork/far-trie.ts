/** One of a node's tries at one block, as trie nodes that fetch themselves when they are first looked into. */
import { bareHex, type Hex } from '../../base';
import { CHILD_PREFIX } from '../../protocol';
import type { ChildKey } from '../state/state';
import { nibble, type FarValue, type Trie, type TrieNode } from '../state/trie';
import { fetching } from '../vm/guard';
import type { Upstream } from './upstream';

/** The digits of a pallet's and an item's prefix. */
export const ITEM_DIGITS = 64;
/** A node's own limit. */
export const PAGE = 1000;
/** Values are read ahead in batches of about this size. */
const BATCH_BYTES = 2 ** 20;

export interface FarBlockId {
  readonly hash: Hex;
  readonly number: number;
}

export interface Content {
  readonly partial: string;
  readonly value?: Uint8Array | undefined;
  readonly farValue?: FarValue | undefined;
  readonly children?: readonly Trie[] | undefined;
}

export class FarNode implements TrieNode {
  /** `path` is the key up to where its `partial` begins. */
  constructor(
    private readonly trie: FarTrie,
    readonly path: string,
    public reference: Uint8Array,
    private content?: Content,
  ) {}

  get isAtHand(): boolean {
    return !!(this.content ??= this.trie.cached(this));
  }

  get partial(): string {
    return this.read().partial;
  }

  get farValue(): FarValue | undefined {
    return this.read().farValue;
  }

  get value(): Uint8Array | undefined {
    return this.read().value ?? this.farValue?.read();
  }

  get isValueHashed(): boolean {
    return !!this.farValue;
  }

  get children(): TrieNode['children'] {
    return this.read().children;
  }

  reach(key: string): void {
    this.read(key);
  }

  reachOnward(prefix: string, after: string | undefined): void {
    if (!this.isAtHand) this.content = fetching(() => this.trie.fetchOnward(this, prefix, after));
  }

  private read(key?: string): Content {
    return (this.content ??= this.trie.cached(this) ?? fetching(() => this.trie.fetch(this, key)));
  }
}

function isMissing(trie: Trie): boolean {
  return trie instanceof FarNode && !trie.isAtHand;
}

/** The nodes with a value after this key, in order, up to the first that is not at hand, which is undefined. */
function* following(
  trie: Trie,
  after: string,
  above = '',
): Generator<[string, TrieNode] | undefined, void, void> {
  if (!trie) return;
  if (isMissing(trie)) return yield undefined;
  const path = above + trie.partial;
  const isOnTheWay = after.startsWith(path);
  if (!isOnTheWay && path < after) return;
  if (!isOnTheWay && trie.farValue) yield [path, trie];
  const first = isOnTheWay && path !== after ? nibble(after, path.length) : 0;
  for (let index = first; trie.children && index < 16; index++)
    yield* following(trie.children[index], after, path + index.toString(16));
}

export abstract class FarTrie {
  readonly root: FarNode;
  /** Of the values that were last fetched: the last key, the one after it where that is known, and how many such fit a batch. */
  protected ahead?: { last: string; next: string | undefined; room: number };

  constructor(
    protected readonly upstream: Upstream,
    protected readonly block: FarBlockId,
    protected readonly space: ChildKey,
    root: Uint8Array,
  ) {
    this.root = new FarNode(this, '', root);
  }

  /** Without asking the node. */
  abstract cached(node: FarNode): Content | undefined;
  /** `key` is what is being looked for below it. */
  abstract fetch(node: FarNode, key?: string): Content;
  abstract fetchOnward(node: FarNode, prefix: string, after: string | undefined): Content;
  /** Puts into the cache the values of `keys`, and as far as it can the ways to them and to `ways`. */
  protected abstract fetchKeys(keys: readonly string[], ways?: readonly string[]): void;

  /** `trie` is this one, or has come of it by writes. */
  prefetch(trie: Trie, ways: Iterable<string>, values: Iterable<string> = []): void {
    const withValue = [...values].filter((key) => this.lacks(trie, key));
    const without = [...ways].filter((key) => this.lacks(trie, key) === 'way');
    if (withValue.length || without.length) fetching(() => this.fetchKeys(withValue, without));
  }

  protected lacks(trie: Trie, key: string): 'way' | 'value' | undefined {
    for (let at = 0; trie; trie = trie.children?.[nibble(key, at++)]) {
      if (isMissing(trie)) return 'way';
      if (!key.startsWith(trie.partial, at)) break;
      if ((at += trie.partial.length) < key.length) continue;
      return trie.farValue && !this.upstream.cache.get(bareHex(trie.farValue.hash)) ? 'value' : undefined;
    }
    return undefined;
  }

  /** The cache has it by `hash`, once it is fetched. */
  protected farValue(key: string, hash: Uint8Array): FarValue {
    const read = (): Uint8Array =>
      this.upstream.cache.get(bareHex(hash)) ?? fetching(() => this.fetchValue(key, hash));
    return { hash, read };
  }

  protected get childKey(): string {
    return `0x${CHILD_PREFIX}${this.space}`;
  }

  /** `recall` keeps the answer. */
  protected page(prefix: string, count: number, after: string | undefined, way: 'ask' | 'recall'): string[] {
    const { upstream, block } = this;
    const params = [`0x${prefix}`, count, after === undefined ? null : `0x${after}`, block.hash];
    const keys = upstream[way](
      this.space === undefined
        ? ['state_getKeysPaged', ...params]
        : ['childstate_getKeysPaged', this.childKey, ...params],
      block.number,
    );
    if (!Array.isArray(keys)) throw upstream.fault('gave no list of keys');
    return keys.map((key) => String(key).slice(2));
  }

  protected noteWalk(key: string, count: number): void {
    this.upstream.noteWalk(this.space === undefined ? key : this.childKey.slice(2), count);
  }

  /** A value's size is not known before it has come, so a walk reads ahead only by the sizes that it has seen. */
  private fetchValue(key: string, hash: Uint8Array): Uint8Array {
    const { ahead, upstream } = this;
    const item = this.space === undefined ? key.slice(0, ITEM_DIGITS) : '';
    const goesOn = ahead?.last.startsWith(item) && key > ahead.last && (ahead.next ?? key) === key;
    const room = ahead && goesOn ? ahead.room : 1;
    const batch = new Map([[key, bareHex(hash)]]);
    let next: string | undefined;
    for (const found of following(this.root, key)) {
      if (!found?.[0].startsWith(item)) break;
      const name = bareHex((found[1].farValue as FarValue).hash);
      if (upstream.cache.get(name)) continue;
      if (batch.size < room) batch.set(found[0], name);
      else if ((next = found[0])) break;
    }
    this.fetchKeys([...batch.keys()]);
    const largest = Math.max(1, ...[...batch.values()].map((name) => upstream.cache.get(name)?.length ?? 0));
    this.ahead = {
      last: [...batch.keys()].at(-1) as string,
      next,
      room: Math.min(PAGE, BATCH_BYTES / largest),
    };
    const value = upstream.cache.get(bareHex(hash));
    if (value) return value;
    throw upstream.fault(`gave no value, or another than before, for an entry of ${upstream.nameOf(key)}`);
  }
}
