/** The chain that a fork has left: the block where it did, the blocks before it, and their states. */
import { fromHex, isHex, isObject, setNewest, type Hex } from '../../base';
import { CHILD_PREFIX, type Header } from '../../protocol';
import type { State } from '../state/state';
import { get, type Trie } from '../state/trie';
import { fetching, StateUnavailable } from '../vm/guard';
import type { FarBlockId } from './far-trie';
import { ListedTrie } from './listed-trie';
import { ProvenTrie } from './proven-trie';
import type { ForkQuestion, Upstream } from './upstream';

const KEPT_PAST_BLOCKS = 64;

/** What a node says of its chain. */
export interface FarChain {
  readonly name: string;
  readonly properties: Record<string, unknown>;
  readonly genesis: Hex;
  readonly hasProofs: boolean;
}

export interface FarBlock extends FarBlockId {
  readonly header: Header;
  readonly extrinsics: readonly Hex[];
  readonly state: State;
}

/** With only the fields that we know, since it is encoded again. */
export function headerIn(answer: unknown): Header | undefined {
  const { parentHash, number, stateRoot, extrinsicsRoot, digest } = isObject(answer) ? answer : {};
  const logs: unknown = isObject(digest) && digest.logs;
  if (!isHex(parentHash) || !isHex(stateRoot) || !isHex(extrinsicsRoot)) return undefined;
  if (!Number.isSafeInteger(Number(number)) || !Array.isArray(logs) || !logs.every(isHex)) return undefined;
  return {
    parentHash,
    number: `0x${Number(number).toString(16)}`,
    stateRoot,
    extrinsicsRoot,
    digest: { logs },
  };
}

/** Of an answer to `chain_getBlock`. */
export function bodyIn(answer: unknown): Record<string, unknown> {
  return isObject(answer) && isObject(answer.block) ? answer.block : {};
}

export class Fork {
  /** As the node has it, before any edit. */
  readonly block: FarBlock;
  private readonly past = new Map<Hex, FarBlock>();

  constructor(
    readonly upstream: Upstream,
    readonly chain: FarChain,
    hash: Hex,
    header: Header,
  ) {
    this.block = { ...this.blockOf(hash, header) };
  }

  /** Of a block before the fork's. */
  hashAt(number: number): Hex | undefined {
    if (number === this.block.number - 1) return this.block.header.parentHash;
    if (!number) return this.chain.genesis;
    const [{ cache }, name] = [this.upstream, `ancestor ${number}`];
    const hash = cache.json(name) ?? fetching(() => this.askAncestor(number));
    if (!isHex(hash)) return undefined;
    cache.addJson(name, hash);
    return hash;
  }

  /** A block before the fork's. What the node has made since is no part of this chain. */
  find(hash: Hex): FarBlock | undefined {
    let block = this.past.get(hash);
    if (!block) {
      const header = this.block.number
        ? headerIn(this.upstream.recall(['chain_getHeader', hash]))
        : undefined;
      const number = Number(header?.number);
      if (!header || number >= this.block.number || this.hashAt(number) !== hash) return undefined;
      block = this.blockOf(hash, header);
    }
    setNewest(this.past, hash, block, KEPT_PAST_BLOCKS);
    return block;
  }

  /** The node may have turned to another branch. Its numbers count only below a block that both chains have. */
  private askAncestor(wanted: number): unknown {
    const { upstream } = this;
    let hash: Hex | undefined = this.block.hash;
    for (let { number } = this.block; hash && number > wanted; number--) {
      const questions = [number, wanted].map((each): ForkQuestion => ['chain_getBlockHash', each]);
      const [own, answer] = upstream
        .try(questions)
        .map((reply, at) => upstream.answer(reply, questions[at] as ForkQuestion));
      if (own === hash) return answer;
      hash = headerIn(upstream.recall(['chain_getHeader', hash]))?.parentHash;
    }
    return hash;
  }

  private blockOf(hash: Hex, header: Header): FarBlock {
    const { upstream } = this;
    const number = Number(header.number);
    const readExtrinsics = (): Hex[] => {
      const { extrinsics } = bodyIn(upstream.recall(['chain_getBlock', hash]));
      if (Array.isArray(extrinsics) && extrinsics.every(isHex)) return extrinsics;
      throw new StateUnavailable(
        'pruned',
        `The node at ${upstream.address} no longer has the extrinsics of block ${number}. Fork a node that runs with --blocks-pruning archive.`,
      );
    };
    let known: Hex[] | undefined;
    return {
      hash,
      number,
      header,
      state: this.stateOf({ hash, number }, fromHex(header.stateRoot)),
      get extrinsics() {
        return (known ??= fetching(readExtrinsics));
      },
    };
  }

  private stateOf(block: FarBlockId, root: Uint8Array): State {
    const { upstream } = this;
    const Kind = this.chain.hasProofs ? ProvenTrie : ListedTrie;
    const top = new Kind(upstream, block, undefined, root);
    const children = new Map<string, Trie>();
    const child = (space: string): Trie => {
      if (!children.has(space)) {
        const own = get(top.root, CHILD_PREFIX + space);
        children.set(space, own && new Kind(upstream, block, space, own).root);
      }
      return children.get(space);
    };
    return { top: top.root, children: new Map(), far: { child, prefetch: top.prefetch.bind(top) } };
  }
}
