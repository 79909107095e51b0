/**
 * A trie for a node that gives no read proofs, made from its lists of keys. It holds the node's entries, but has
 * a shape and hashes of its own, so its root is not the chain's.
 */
import { bareHex, fromHex, isHex, isObject, utf8 } from '../../base';
import { blake2_256 } from '../state/hashing';
import { nibble } from '../state/trie';
import { FarNode, FarTrie, PAGE, type Content } from './far-trie';

/** After a prefix, this comes later than any key that has it. */
const HIGHEST = 'f'.repeat(1024);
const SMALL_PAGE = 50;

function shared(one: string, other: string): string {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return one.slice(0, length);
}

function lastUnder(path: string): string {
  return path + HIGHEST.slice(path.length % 2);
}

export class ListedTrie extends FarTrie {
  cached(): undefined {
    return undefined;
  }

  fetch({ path }: FarNode): Content {
    // A prefix is whole bytes, so the keys under half of one are asked for as those after its neighbour.
    const half = path.length % 2 ? nibble(path, path.length - 1) : 0;
    const keys = this.keysUnder(
      path,
      PAGE,
      half ? lastUnder(path.slice(0, -1) + (half - 1).toString(16)) : undefined,
    );
    this.noteWalk(keys[0] ?? path, keys.length);
    if (keys.length < PAGE) return this.contentOf(path, keys);
    let common = shared(keys[0] as string, keys.at(-1) as string);
    for (let later; common !== path && ([later] = this.keysUnder(path, 1, lastUnder(common))).length;)
      common = shared(common, later as string);
    return this.contentOf(path, keys, common);
  }

  fetchOnward(node: FarNode): Content {
    return this.fetch(node);
  }

  protected fetchKeys(wanted: readonly string[]): void {
    const { upstream, block } = this;
    const keys = wanted.filter((key) => this.lacks(this.root, key) === 'value');
    if (!keys.length) return;
    const pairs: unknown[][] =
      this.space === undefined
        ? upstream
            .askAbout(keys, (some) => ['state_queryStorageAt', some, block.hash], block.number)
            .flat()
            .flatMap((set) =>
              isObject(set) && Array.isArray(set.changes) ? (set.changes as unknown[][]) : [],
            )
        : keys.map((key) => [
            `0x${key}`,
            upstream.ask(['childstate_getStorage', this.childKey, `0x${key}`, block.hash], block.number),
          ]);
    upstream.cache.add(
      pairs.flatMap(([key, value]) =>
        isHex(key) && isHex(value)
          ? [[bareHex(this.nameOf('value', key.slice(2))), fromHex(value)] as const]
          : [],
      ),
    );
  }

  private keysUnder(path: string, count: number, after: string | undefined): string[] {
    const prefix = path.slice(0, path.length - (path.length % 2));
    const keys = this.page(prefix, count, after, 'recall');
    // A server may have shorter pages than a node, so only a small one shows that there is no more.
    for (let { length } = keys; length >= SMALL_PAGE && keys.length < count;) {
      const more = this.page(prefix, count - keys.length, keys.at(-1), 'recall');
      keys.push(...more);
      ({ length } = more);
    }
    return keys.filter((key) => key.startsWith(path));
  }

  /** With `common`, which all keys under `path` start with, `keys` are only the first of them. */
  private contentOf(path: string, keys: readonly string[], common?: string): Content {
    const [first, last] = [keys[0], keys.at(-1)];
    if (first === undefined || last === undefined) return { partial: '' };
    const own = common ?? shared(first, last);
    const farValue = first === own ? this.farValue(own, this.nameOf('value', own)) : undefined;
    const partial = own.slice(path.length);
    if (last === own) return { partial, farValue };
    const children = Array.from({ length: 16 }, (_, at) => {
      const below = own + at.toString(16);
      const isListed = common === undefined || at < nibble(last, own.length);
      const held = isListed ? keys.filter((key) => key.startsWith(below)) : undefined;
      if (held?.length === 0) return undefined;
      return new FarNode(this, below, this.nameOf('node', below), held && this.contentOf(below, held));
    });
    return { partial, farValue, children };
  }

  /** In the place of a hash. */
  private nameOf(kind: 'node' | 'value', key: string): Uint8Array {
    return blake2_256(utf8(`${this.block.hash} ${this.space} ${kind} ${key}`));
  }
}
