/** Finds what has broken a pallet's invariant in a block, by making that block again with fewer calls. */
import type { Cause } from '../../errors';
import { isUpgradedInPlace, decodeExtrinsic, withOrigins } from '../../protocol';
import { BlockBuilder, type Block, type BlockStart, type Settings } from '../node/builder';
import { PLAIN_FORMAT } from '../node/stored-values';
import type { State } from '../state/state';
import { orTrap, Trap } from '../vm/guard';
import type { Invariants } from './invariants';

/** The states that the block would have ended in with its inherents alone, and then with each further call. */
function endings(
  start: BlockStart,
  extrinsics: Uint8Array[],
  inherents: number,
  settings: Settings,
): State[] {
  const builder = new BlockBuilder(start, { ...settings, logLevel: 'off' });
  const ending = (): State => {
    const goBack = builder.mark();
    const block = orTrap(() => builder.seal());
    goBack();
    return block instanceof Trap ? builder.storage.state : block.state;
  };
  for (const inherent of extrinsics.slice(0, inherents)) builder.apply(inherent, true);
  return [
    ending(),
    ...extrinsics.slice(inherents).map((extrinsic) => {
      builder.apply(extrinsic, true);
      return ending();
    }),
  ];
}

function callName(extrinsic: Uint8Array, index: number, { runtime }: BlockStart): string {
  try {
    return decodeExtrinsic(extrinsic, runtime.metadata, PLAIN_FORMAT).call.call;
  } catch {
    return `extrinsic ${index}`;
  }
}

/**
 * For a pallet that is broken in `block` and was not before it. Of calls that break, mend and break again, the last is
 * named. A block's end may mend what a call leaves open, so each is judged with that end.
 */
export function causeIn(block: Block, pallet: string, invariants: Invariants, settings: Settings): Cause {
  const { start, header, inherents = 0 } = block;
  if (!start) return { kind: 'genesis' };
  const extrinsics = withOrigins(header, block.extrinsics);
  const states = endings(start, extrinsics, inherents, settings);
  const lastSound = states.findLastIndex((state) => !invariants.broken([pallet], state).length);
  if (lastSound < 0) return { kind: isUpgradedInPlace(header) ? 'upgrade' : 'hooks' };
  const index = inherents + lastSound;
  const extrinsic = extrinsics[index];
  return extrinsic ? { kind: 'call', call: callName(extrinsic, index, start), index } : { kind: 'edit' };
}
