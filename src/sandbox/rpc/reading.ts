/** A node's `chain_*`, `state_*` and `childstate_*` methods. */
import { messageOf, sameBytes, toHex, type Hex } from '../../base';
import { Reader } from '../../codec';
import { CHILD_PREFIX } from '../../protocol';
import type { Block } from '../node/builder';
import { RPC_CODES, RpcError } from '../node/node-errors';
import type { Sandbox } from '../node/sandbox';
import { readProof } from '../state/read-proof';
import { trieOf, withRoots, type State } from '../state/state';
import { get, keys as keysIn, type Trie } from '../state/trie';
import { storageHash } from '../state/trie-root';
import { StateUnavailable } from '../vm/guard';
import { NO_INPUT } from '../vm/runtime';
import type { Service, Subscription } from './handler';
import { bytesParam, countParam, keyParam } from './params';

type At = Hex | null | undefined;

/** A node's own limit. */
const LARGEST_PAGE = 1000;

function hexOrNull(bytes: Uint8Array | undefined): Hex | null {
  return bytes ? toHex(bytes) : null;
}

function keysPaged(trie: Trie, prefix: At, count: number, after?: At): Hex[] {
  const keys: Hex[] = [];
  if (!count) return keys;
  for (const key of keysIn(trie, keyParam(prefix ?? '0x'), after ? keyParam(after) : undefined))
    if (keys.push(`0x${key}`) >= count) break;
  return keys;
}

/** A fork fetches them all at once. */
function valuesIn({ top, far }: State, keys: readonly Hex[]): (Uint8Array | undefined)[] {
  const bare = keys.map(keyParam);
  far?.prefetch(top, [], bare);
  return bare.map((key) => get(top, key));
}

export function readingService(sandbox: Sandbox): Service {
  const { blocks } = sandbox;
  const top = (at: At): Trie => blocks.require(at).state.top;
  const child = (key: Hex, at: At): Trie =>
    trieOf(blocks.require(at).state, keyParam(key).slice(CHILD_PREFIX.length));
  const value = (key: Hex, at: At): Uint8Array | undefined => get(top(at), keyParam(key));
  const call = (name: string, input: Uint8Array, at: At): Uint8Array => {
    const block = blocks.require(at);
    try {
      return sandbox.call(name, input, block);
    } catch (error) {
      if (error instanceof StateUnavailable) throw error;
      throw new RpcError(RPC_CODES.client, `Client error: Execution failed: ${messageOf(error)}`);
    }
  };

  /** An edit leaves the header as it is, so the proof of an edited state has another root. */
  const proof = (space: Hex | undefined, keys: Hex[], at: At): object => {
    const block = blocks.require(at);
    if (blocks.fork?.chain.hasProofs === false)
      throw new RpcError(RPC_CODES.client, "Client error: this fork's node gives no read proofs.");
    const [state] = withRoots(block.state, sandbox.code.at(block).version.stateVersion);
    const [bare, own] = [keys.map(keyParam), space && keyParam(space)];
    if (own === undefined) state.far?.prefetch(state.top, [], bare);
    const below = own === undefined ? [] : readProof(trieOf(state, own.slice(CHILD_PREFIX.length)), bare);
    return { at: block.hash, proof: [...readProof(state.top, own === undefined ? bare : [own]), ...below] };
  };

  /** `watch` makes the function that is told of the head: at once, and at each change. */
  const following = (
    notification: string,
    unsubscribe: string,
    watch: (notify: (result: unknown) => void, ...params: never[]) => (head: Block) => void,
  ): Subscription => ({
    notification,
    unsubscribe,
    open(notify, ...params) {
      const listener = watch(notify, ...params);
      listener(blocks.head);
      sandbox.events.on('head', listener);
      return () => void sandbox.events.off('head', listener);
    },
  });
  const heads = (kind: string, notification: string): Record<string, Subscription> => ({
    [`chain_subscribe${kind}`]: following(
      notification,
      `chain_unsubscribe${kind}`,
      (notify) => (head) => notify(head.header),
    ),
  });

  return {
    methods: {
      chain_getBlockHash: (number?: number | string | null) =>
        number == null ? blocks.head.hash : blocks.lookUpHash(Number(number)),
      chain_getFinalizedHead: () => blocks.head.hash,
      chain_getHeader: (at: At) => blocks.lookUp(at)?.header,
      chain_getBlock: (at: At) => {
        const block = blocks.lookUp(at);
        return (
          block && { block: { header: block.header, extrinsics: block.extrinsics }, justifications: null }
        );
      },
      state_call: (name: string, input: Hex, at: At) => toHex(call(name, bytesParam(input), at)),
      state_getMetadata: (at: At) => toHex(new Reader(call('Metadata_metadata', NO_INPUT, at)).sized()),
      state_getRuntimeVersion: (at: At) => sandbox.code.at(blocks.require(at)).version,
      state_getStorage: (key: Hex, at: At) => hexOrNull(value(key, at)),
      state_getStorageSize: (key: Hex, at: At) => value(key, at)?.length,
      state_getStorageHash: (key: Hex, at: At) => {
        const bytes = value(key, at);
        return bytes && toHex(storageHash(bytes));
      },
      state_getKeys: (prefix: At, at: At) => keysPaged(top(at), prefix, Infinity),
      state_getKeysPaged: (prefix: At, count: number, after: At, at: At) =>
        keysPaged(top(at), prefix, countParam(count, LARGEST_PAGE), after),
      state_queryStorageAt(keys: Hex[], at: At) {
        const { hash, state } = blocks.require(at);
        return [
          {
            block: hash,
            changes: valuesIn(state, keys).map((bytes, place) => [keys[place], hexOrNull(bytes)]),
          },
        ];
      },
      state_getReadProof: (keys: Hex[], at: At) => proof(undefined, keys, at),
      state_getChildReadProof: proof,
      childstate_getStorage: (space: Hex, key: Hex, at: At) =>
        hexOrNull(get(child(space, at), keyParam(key))),
      childstate_getKeysPaged: (space: Hex, prefix: At, count: number, after: At, at: At) =>
        keysPaged(child(space, at), prefix, countParam(count, LARGEST_PAGE), after),
    },
    subscriptions: {
      ...heads('NewHead', 'chain_newHead'),
      ...heads('NewHeads', 'chain_newHead'),
      ...heads('AllHeads', 'chain_allHead'),
      ...heads('FinalizedHeads', 'chain_finalizedHead'),
      state_subscribeRuntimeVersion: following(
        'state_runtimeVersion',
        'state_unsubscribeRuntimeVersion',
        (notify) => {
          let last: object | undefined;
          return (head) => {
            const { version } = sandbox.code.at(head);
            if (version !== last) notify((last = version));
          };
        },
      ),
      state_subscribeStorage: following(
        'state_storage',
        'state_unsubscribeStorage',
        (notify, keys: Hex[]) => {
          let last: (Uint8Array | undefined)[] | undefined;
          return ({ hash, state }) => {
            const now = valuesIn(state, keys);
            const changes = keys.flatMap((key, at) =>
              last && sameBytes(last[at], now[at]) ? [] : [[key, hexOrNull(now[at])]],
            );
            if (changes.length) notify({ block: hash, changes });
            last = now;
          };
        },
      ),
    },
  };
}
