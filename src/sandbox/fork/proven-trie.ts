/** A trie whose nodes come in read proofs. They are found by their hashes, so the node cannot get one wrong. */
import { bareHex, fromHex, isHex, isObject } from '../../base';
import { CODE } from '../../protocol';
import { blake2_256 } from '../state/hashing';
import { decodeNode } from '../state/proof';
import { FarNode, FarTrie, ITEM_DIGITS, PAGE, type Content } from './far-trie';
import type { ForkQuestion } from './upstream';

const HASH_BYTES = 32;
/** Most walks want only a map's first keys. */
const FIRST_PAGE = 128;
/** After this many single fetches in one map, it is fetched whole if it has no more entries than that. */
const SMALL_MAP = { misses: 8, entries: 8000, sample: 32 };

function padded(path: string): string {
  return path.length % 2 ? `${path}0` : path;
}

/** The proof of this key has the way to `key`, and not its value. */
export function beyond(key: string): string {
  return `${padded(key)}00`;
}

/** The nodes and values in an answer to `state_getReadProof`, by their hashes. */
export function proofEntries(answer: unknown): [string, Uint8Array][] {
  const parts: unknown[] = isObject(answer) && Array.isArray(answer.proof) ? answer.proof : [];
  return parts.filter(isHex).map((hex) => {
    const bytes = fromHex(hex);
    return [bareHex(blake2_256(bytes)), bytes];
  });
}

export class ProvenTrie extends FarTrie {
  private lastPage?: { scope: string; from: string; end: string };
  private readonly misses = new Map<string, number>();

  cached({ path, reference }: FarNode): Content | undefined {
    const bytes = reference.length < HASH_BYTES ? reference : this.upstream.cache.get(bareHex(reference));
    const node = bytes && decodeNode(bytes);
    if (!node) return undefined;
    const { partial, value, isValueHashed } = node;
    const key = path + partial;
    const children = node.children?.map(
      (child, at) => child && new FarNode(this, key + at.toString(16), child),
    );
    return value && isValueHashed
      ? { partial, children, farValue: this.farValue(key, value) }
      : { partial, children, value };
  }

  fetch(node: FarNode, key?: string): Content {
    // Most blocks have the code of one that was read before, which its hash will show.
    if (key === undefined || key === CODE) this.fetchKeys([], [key ?? node.path]);
    else this.fetchKeys([key]);
    return this.arrived(node);
  }

  fetchOnward(node: FarNode, prefix: string, after = ''): Content {
    const from = after > prefix ? after : prefix;
    const start = node.path > from ? node.path : from;
    const isWide = this.space === undefined && prefix.length < ITEM_DIGITS && start.length >= ITEM_DIGITS;
    const scope = isWide ? start.slice(0, ITEM_DIGITS) : prefix;
    const { lastPage: last, ahead } = this;
    const goesOn = last?.scope === scope && last.from <= from && from <= last.end;
    const keys = this.page(scope, goesOn ? PAGE : FIRST_PAGE, padded(start), 'ask');
    const readsValues =
      goesOn && ahead?.room === PAGE && ahead.last.startsWith(scope) && ahead.last > last.from;
    this.prove([beyond(start), ...(readsValues ? keys : keys.map(beyond))]);
    this.lastPage = { scope, from, end: keys.at(-1) ?? start };
    this.noteWalk(keys[0] ?? start, keys.length);
    return this.arrived(node);
  }

  protected fetchKeys(keys: readonly string[], ways: readonly string[] = []): void {
    const all = [...keys, ...ways];
    this.prove([...keys, ...ways.map(beyond)]);
    if (this.space !== undefined || all.length > SMALL_MAP.misses) return;
    for (const item of new Set(
      all.flatMap((key) => (key.length > ITEM_DIGITS ? key.slice(0, ITEM_DIGITS) : [])),
    )) {
      const count = (this.misses.get(item) ?? 0) + 1;
      this.misses.set(item, count);
      if (count === SMALL_MAP.misses) this.fetchIfSmall(item);
    }
  }

  /** Each block touches new places of `System.BlockHash`, and would wait for them. */
  private fetchIfSmall(item: string): void {
    let keys = this.page(item, SMALL_MAP.sample, undefined, 'ask');
    // Hashed keys are spread evenly, so how far the first ones reach tells how many there are.
    const reach = parseInt(keys.at(-1)?.slice(ITEM_DIGITS, ITEM_DIGITS + 4) ?? '', 16) / 16 ** 4;
    let isMore = keys.length === SMALL_MAP.sample;
    if (isMore && !(SMALL_MAP.sample / reach <= SMALL_MAP.entries)) return;
    for (let count = 0; ; count += PAGE) {
      this.prove(keys.filter((key) => this.lacks(this.root, key) === 'way').map(beyond));
      if (!isMore || count >= SMALL_MAP.entries) return;
      keys = this.page(item, PAGE, keys.at(-1), 'ask');
      isMore = keys.length === PAGE;
    }
  }

  private prove(keys: readonly string[]): void {
    const { upstream, block } = this;
    const question = (some: string[]): ForkQuestion =>
      this.space === undefined
        ? ['state_getReadProof', some, block.hash]
        : ['state_getChildReadProof', this.childKey, some, block.hash];
    for (let at = 0; at < keys.length; at += 2 * PAGE)
      upstream.cache.add(
        upstream.askAbout(keys.slice(at, at + 2 * PAGE), question, block.number).flatMap(proofEntries),
      );
  }

  private arrived(node: FarNode): Content {
    const content = this.cached(node);
    if (content) return content;
    throw this.upstream.fault(`gave a proof that does not fit the state root of block ${this.block.number}`);
  }
}
