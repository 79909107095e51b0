/** What a sandbox starts with: its first block, its name and its code. */
import { InputError, messageOf, PalletscopeError } from '../../base';
import { NOW } from '../../protocol';
import type { StartOptions } from '../contract';
import type { State } from '../state/state';
import { get } from '../state/trie';
import { guarded } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { BlockStore } from './block-store';
import type { Settings } from './builder';
import { readChainFile, type Identity } from './chain-file';
import { Clock } from './clock';
import { ChainCode, countedFrom } from './code';
import { startFork } from './fork-start';
import { blockOfState, GENESIS_PATIENCE, genesisState } from './genesis';
import { checkSpec } from './spec-check';
import { numberIn } from './stored-values';

export interface ChainStart {
  readonly identity: Identity;
  readonly blocks: BlockStore;
  readonly code: ChainCode;
  readonly clock: Clock;
  /** Where its genesis is not just what the file says. */
  readonly notes: string[];
  /** Builds genesis again, on this runtime or on another build of it. */
  readonly buildGenesis: (runtime: Runtime) => State;
}

export function startChain(
  { fork, preset, time, specCheck = 'mistakes', ...source }: StartOptions,
  settings: Settings,
): ChainStart {
  if (fork) return startFork(fork, time, settings);
  const { spec, ...content } = readChainFile(source);
  const code = new ChainCode(countedFrom(blockOfState(content), content.substitutes ?? []));
  const buildGenesis = (runtime: Runtime, notes: string[] = []): State =>
    guarded(settings.timeLimit * GENESIS_PATIENCE, () =>
      genesisState(content, runtime, preset, notes, specCheck !== 'none'),
    );
  const notes: string[] = [];
  let blocks: BlockStore;
  try {
    blocks = new BlockStore(buildGenesis(content.runtime, notes));
  } catch (error) {
    const reason =
      spec && error instanceof InputError
        ? spec.placed(error).message
        : `${source.file}: ${messageOf(error)}`;
    throw new PalletscopeError('bad-file', `Cannot start from ${reason}`, { cause: error });
  }
  if (spec) notes.push(...checkSpec(spec, specCheck, !!content.isPlainUtf8));
  const clock = new Clock(numberIn(get(blocks.head.state.top, NOW)), time);
  return { identity: content.identity, blocks, code, clock, notes, buildGenesis };
}
