/** The quick way for a replay: many blocks under one guard, for as long as nothing unusual happens in them. */
import { PalletscopeError, type Hex } from '../../base';
import type { PlannedCall, TriedCalls } from '../contract';
import { briefly } from '../vm/guard';
import { wasSent } from './block-store';
import type { Base, Block, Settings } from './builder';
import { draftPlanned, isIncluded, STRETCH_MS, triedOn } from './drafting';

interface PlainBlock {
  readonly block: Block;
  readonly tried: TriedCalls;
}

/** A block for each list, up to one in which a call waits or is refused, the runtime is another, or time runs out. */
export function draftPlainBlocks(
  first: Base,
  lists: readonly PlannedCall[][],
  genesis: Hex,
  settings: Settings,
): PlainBlock[] {
  const made: PlainBlock[] = [];
  const hasLately = (extrinsic: Hex): boolean =>
    !!first.hasLately?.(extrinsic) || made.some(({ block }) => wasSent(block, extrinsic));
  const addOne = (): boolean => {
    const [last, planned] = [made.at(-1), lists[made.length]];
    const base = { ...(last ? first.next(last.block) : first), hasLately };
    if (!planned || base.runtime !== first.poolRuntime) return false;
    const { calls, block, earlier } = draftPlanned(base, planned, genesis, settings);
    if (!block || earlier?.length || calls.filter(isIncluded).length < planned.length) return false;
    made.push({ block, tried: triedOn(base.parent, { calls, block }) });
    return true;
  };
  const stretch = (): boolean => {
    for (const until = performance.now() + STRETCH_MS; addOne();) if (performance.now() > until) return true;
    return false;
  };
  try {
    while (briefly(settings.timeLimit, stretch));
  } catch (error) {
    if (!(error instanceof PalletscopeError)) throw error;
  }
  return made;
}
