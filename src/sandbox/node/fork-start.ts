/** What a fork starts with: a block of its node's chain, in the place of genesis. */
import { InputError, PalletscopeError } from '../../base';
import { storageName } from '../../codec';
import { anyItemOfKey, CHILD_PREFIX, NOW } from '../../protocol';
import type { ForkOptions } from '../fork-contract';
import { NodeLine } from '../fork/line';
import { openFork } from '../fork/open';
import { prefetchForBlocks } from '../fork/prefetch';
import { get } from '../state/trie';
import { BlockStore } from './block-store';
import type { Settings } from './builder';
import { Clock } from './clock';
import { ChainCode, metadataIfReadable } from './code';
import type { ChainStart } from './start';
import { numberIn } from './stored-values';

const NO_PROOFS =
  "The node gives no read proofs that fit its block, so the fork's state roots are not those that the chain would have.";
const NO_SNAPSHOT = 'Later edits of that block on the server show in whatever the fork has not read yet.';

export function startFork(options: ForkOptions, time: number | undefined, settings: Settings): ChainStart {
  const notes: string[] = [];
  const fork = openFork(new NodeLine(options.link), options, notes);
  const { upstream, chain, block } = fork;
  const [blocks, code] = [new BlockStore(fork), new ChainCode([])];
  if (!chain.hasProofs) notes.push(upstream.isSimulator ? `${NO_PROOFS} ${NO_SNAPSHOT}` : NO_PROOFS);

  const metadata = metadataIfReadable(code, block);
  if (metadata) prefetchForBlocks(block.state, block.number, metadata);
  upstream.nameOf = (key) => {
    if (key.startsWith(CHILD_PREFIX)) return `the child trie 0x${key.slice(CHILD_PREFIX.length)}`;
    const item = metadata && anyItemOfKey(metadata, `0x${key}`);
    return item ? storageName(item) : `the keys from 0x${key.slice(0, 64)}`;
  };
  upstream.onWalk = ({ by, storage, entries }) =>
    settings.onLog({
      level: 'warn',
      target: 'fork',
      message: `${by} is going through ${storage}, which has to be fetched: ${entries.toLocaleString('en')} entries so far.`,
    });

  const stored = numberIn(get(block.state.top, NOW));
  if (time !== undefined && time <= stored)
    throw new InputError(
      `the fork's first block must come after block ${block.number}, whose time is ${new Date(stored).toISOString()}.`,
      ['time'],
    );
  return {
    identity: { name: `Fork of ${chain.name}`, id: 'fork', properties: chain.properties },
    blocks,
    code,
    clock: new Clock(stored, time, block.number),
    notes,
    buildGenesis() {
      throw new PalletscopeError('unsupported', "A node's genesis was not made by running a block.");
    },
  };
}
