/** The block number that a pallet's deadlines count in. On a parachain it may be the relay chain's, and metadata does not say. */
import { causeOf, plural, toHex } from '../base';
import { encode, type Pallet } from '../codec';
import { itemsNamed } from '../protocol';
import type { ClockAnswer, ClockQuestion } from '../sandbox';
import type { Reading } from './reading';
import type { RowAction } from './row';

export interface Clock {
  readonly unit: 'block' | 'relay block';
  /** What a call in the next block reads. */
  readonly next: number;
  /** What the hooks at the start of this block read. */
  readonly seenByHooks: number;
  /** Set where it could not be found out what the pallet counts in. */
  readonly doubt?: string;
  /** As in "in 4 blocks". */
  until(block: number): string;
  /** The block of this chain that has reached this number, where that is known. */
  waitsFor(block: number): number | undefined;
  /** The block of this chain whose hooks first see this number. */
  hooksWaitFor(block: number): number | undefined;
}

/** A pallet object belongs to one runtime's metadata, in which the answer cannot change. */
const answers = new WeakMap<Pallet, Promise<ClockAnswer>>();

export function ownClock({ block: { number: now } }: Reading, doubt?: string): Clock {
  const waitsFor = (block: number): number | undefined => (block > now ? block : undefined);
  return {
    unit: 'block',
    next: now + 1,
    seenByHooks: now,
    doubt,
    until: (block) => `in ${plural(block - now, 'block')}${doubt ? ' (unsure)' : ''}`,
    waitsFor,
    hooksWaitFor: waitsFor,
  };
}

/** `pace` is the relay blocks for each of this chain's, which only the sandbox keeps to. */
function relayClock({ block: { number } }: Reading, now: number, pace: number | undefined): Clock {
  const blocksTo = (block: number): number | undefined =>
    pace && Math.max(0, Math.ceil((block - now) / pace));
  const ahead = (blocks: number | undefined): number | undefined => (blocks ? number + blocks : undefined);
  return {
    unit: 'relay block',
    next: now + (pace ?? 1),
    // They run before their block has its own relay data.
    seenByHooks: Math.max(0, now - (pace ?? 1)),
    until(block) {
      const own = blocksTo(block);
      const relay = plural(Math.max(0, block - now), 'relay block');
      return own === undefined || pace === 1 ? `in ${relay}` : `in ${plural(own, 'block')} (${relay})`;
    },
    waitsFor: (block) => ahead(blocksTo(block)),
    hooksWaitFor: (block) => ahead(pace && (blocksTo(block) ?? 0) + 1),
  };
}

/** For an action that has its signer and all its arguments, and that reads the block number. */
export function askedBy(
  { connection, block }: Reading,
  action: RowAction | undefined,
): ClockQuestion | undefined {
  if (!action?.signer) return undefined;
  const call = encode(
    block.runtime.metadata.call,
    { call: action.call, args: action.args },
    connection.format,
  );
  return { call: toHex(call), signer: connection.accountOf(action.signer) };
}

/** `noted` is a past block that the pallet has stored. The runtime is run once, on `question`, to see what the pallet reads. */
export async function clockOf(
  reading: Reading,
  noted: number,
  question: () => ClockQuestion | undefined,
): Promise<Clock> {
  const { connection, block, pallet } = reading;
  const [relayItem] = itemsNamed(block.runtime.metadata, 'LastRelayChainBlockNumber');
  if (!relayItem) return ownClock(reading);
  const relayNow = Number(await reading.one(relayItem));
  // Running a node's runtime takes many requests, which a block that the chain has not reached can save.
  if (noted > block.number && !connection.isSandbox) return relayClock(reading, relayNow, undefined);
  const ask = async (): Promise<ClockAnswer> => {
    const asked = question();
    return asked
      ? (await connection.dryRunner())('dev_relayClock', asked, block.hash)
      : { relayBlocksPerBlock: 0 };
  };
  if (!answers.has(pallet)) answers.set(pallet, ask());
  let cause = 'it read neither when it was run';
  try {
    const { counts, relayBlocksPerBlock } = await (answers.get(pallet) as Promise<ClockAnswer>);
    if (counts === 'own') return ownClock(reading);
    if (counts) return relayClock(reading, relayNow, connection.isSandbox ? relayBlocksPerBlock : undefined);
  } catch (error) {
    cause = causeOf(error);
  }
  // The sandbox's state may be mended, and asking it again costs little.
  if (connection.isSandbox) answers.delete(pallet);
  if (noted > block.number) return relayClock(reading, relayNow, undefined);
  return ownClock(
    reading,
    `It is not known whether ${pallet.name} counts this chain's blocks or the relay chain's: ${cause}.`,
  );
}
