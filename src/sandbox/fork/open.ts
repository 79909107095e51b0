/** Finds the block to fork, and what its node can do. That takes two round trips, and none for a block in the cache. */
import { codeOf, InputError, isHex, isObject, PalletscopeError, shorten, type Hex } from '../../base';
import { CODE } from '../../protocol';
import type { ForkOptions } from '../fork-contract';
import { ForkCache } from './cache';
import { bodyIn, Fork, headerIn, type FarChain } from './fork';
import type { NodeLine } from './line';
import { proofEntries } from './proven-trie';
import { isPruned, refusalIn, resultOf, Upstream, type ForkQuestion } from './upstream';

/** The cache's name for what a node says of its chain. */
const CHAIN = 'chain';

interface Found {
  readonly hash: Hex;
  readonly chain: Omit<FarChain, 'hasProofs'>;
  /** Its blocks' states can be edited in place, so nothing of them is kept on disk. */
  readonly isSimulator: boolean;
}

function askNode(upstream: Upstream, at: ForkOptions['at']): Found {
  const questions: ForkQuestion[] = [
    ['chain_getBlockHash', 0],
    ['system_chain'],
    ['system_properties'],
    ['rpc_methods'],
    ...(at === undefined
      ? ([['chain_getBlockHash'], ['chain_getFinalizedHead'], ['system_chainType']] as const)
      : typeof at === 'number'
        ? ([['chain_getBlockHash', at]] as const)
        : []),
  ];
  const [genesis, name, properties, offered, named, final, kind] = upstream
    .try(questions)
    .map((reply, place) =>
      refusalIn(reply) ? undefined : upstream.answer(reply, questions[place] as ForkQuestion),
    );
  if (!isHex(genesis))
    throw new PalletscopeError(
      'contact-lost',
      `What listens at ${upstream.address} does not answer as a Substrate node does. Check the address.`,
    );
  // A live chain may yet drop its latest block, and its state with it.
  const isLocal = kind === 'Development' || kind === 'Local';
  const hash = isHex(at) ? at : isLocal ? named : (final ?? named);
  if (!isHex(hash)) {
    const latest = Number(headerIn(upstream.ask(['chain_getHeader']))?.number);
    throw new InputError(`the node at ${upstream.address} has no block ${at}. It is at block ${latest}.`, [
      'at',
    ]);
  }
  return {
    hash,
    chain: {
      name: shorten(typeof name === 'string' ? name : upstream.address, 100),
      properties: isObject(properties) ? properties : {},
      genesis,
    },
    isSimulator:
      isObject(offered) && Array.isArray(offered.methods) && offered.methods.includes('dev_setStorage'),
  };
}

/** Fetches the block and its code. Whether that comes with a proof that fits tells how to read the rest. */
function fetchBlock(upstream: Upstream, hash: Hex): boolean {
  const [body, proof]: [ForkQuestion, ForkQuestion] = [
    ['chain_getBlock', hash],
    ['state_getReadProof', [`0x${CODE}`], hash],
  ];
  const [bodyReply, proofReply] = upstream.try([body, proof]);
  const block = refusalIn(bodyReply) ? undefined : upstream.answer(bodyReply, body);
  const header = headerIn(bodyIn(block).header);
  if (!header && headerIn(resultOf(upstream.try([['chain_getHeader', hash]])[0])))
    throw new PalletscopeError(
      'pruned',
      `The node at ${upstream.address} has pruned block ${hash}, or does not give it. Fork a later block, or an archive node.`,
    );
  if (!header) throw new InputError(`the node at ${upstream.address} has no block ${hash}.`, ['at']);
  const isRefused = refusalIn(proofReply) && !isPruned(proofReply);
  const entries = isRefused ? [] : proofEntries(upstream.answer(proofReply, proof, Number(header.number)));
  upstream.cache.addJson(JSON.stringify(body), block);
  upstream.cache.add(entries);
  return entries.some(([name]) => name === header.stateRoot.slice(2));
}

export function openFork(
  line: NodeLine,
  { at, node, nodeId, cacheFolder: folder }: ForkOptions,
  notes: string[],
): Fork {
  const upstream = new Upstream(line, node);
  // The blocks that this node has given: each number's hash, and by that whether it came with proofs.
  const ofNode = new ForkCache({ folder, name: `node-${nodeId}` });
  const cacheOf = (hash: Hex): ForkCache => new ForkCache({ folder, name: hash.slice(2) });
  const fromCache = (hash: unknown): Fork | undefined => {
    const hasProofs = isHex(hash) ? ofNode.json(hash) : undefined;
    if (!isHex(hash) || typeof hasProofs !== 'boolean') return undefined;
    upstream.cache = cacheOf(hash);
    const chain = upstream.cache.json(CHAIN) as Found['chain'] | undefined;
    return chain && forkAt(hash, { ...chain, hasProofs });
  };
  const forkAt = (hash: Hex, chain: FarChain): Fork | undefined => {
    const header = headerIn(bodyIn(upstream.cache.json(JSON.stringify(['chain_getBlock', hash]))).header);
    return header && new Fork(upstream, chain, hash, header);
  };
  const known = fromCache(at);
  // By now it may give the proofs that were lacking.
  if (known?.chain.hasProofs) return known;

  let found: Found;
  try {
    found = askNode(upstream, at);
  } catch (error) {
    const isGone = codeOf(error) === 'contact-lost' || codeOf(error) === 'timeout';
    if (isGone && known) return known;
    const last = isGone && typeof at === 'number' ? fromCache(ofNode.json(String(at))) : undefined;
    if (!last) throw error;
    notes.push(
      `The node at ${node} does not answer, so this is the block ${at} that it had when it was last forked. Only what was read then is at hand.`,
    );
    return last;
  }
  const { hash, isSimulator } = found;
  if (hash.length !== 66) throw upstream.fault('has block hashes that are not of 32 bytes');
  upstream.cache = isSimulator ? new ForkCache() : cacheOf(hash);
  upstream.isSimulator = isSimulator;
  const wasProven = !isSimulator && ofNode.json(hash) === true && !!upstream.cache.json(CHAIN);
  const hasProofs = wasProven || fetchBlock(upstream, hash);
  upstream.cache.addJson(CHAIN, found.chain);
  const fork = forkAt(hash, { ...found.chain, hasProofs }) as Fork;
  if (isSimulator) return fork;
  ofNode.addJson(String(fork.block.number), hash);
  ofNode.addJson(hash, hasProofs);
  return fork;
}
