/**
 * Finds out whether a parachain's pallet counts in relay blocks or in its own, which metadata does not say. It
 * watches which block number the pallet reads, in a block that is thrown away.
 */
import { fromHex } from '../../base';
import { BLOCK_NUMBER, keysNamed } from '../../protocol';
import type { ClockAnswer, ClockQuestion } from '../contract';
import type { Observer } from '../state/overlay';
import { unhinderedExtrinsic } from './accounts';
import { BlockBuilder, type Base, type Settings } from './builder';
import { relayBlocksPerBlock } from './consensus/inputs';
import { Tracer } from './tracing';

export function relayClock(base: Base, question: ClockQuestion, settings: Settings): ClockAnswer {
  const { runtime } = base;
  const { metadata } = runtime;
  const relayKeys = ['ValidationData', 'LastRelayChainBlockNumber'].flatMap((name) =>
    keysNamed(metadata, name),
  );
  let [last, counts]: ClockAnswer['counts'][] = [];
  const hooksObserver: Observer = (_, __, key) => {
    if (key === BLOCK_NUMBER || relayKeys.includes(key)) last = key === BLOCK_NUMBER ? 'own' : 'relay';
    if ('hookReads' in question && key === question.hookReads.slice(2)) counts ??= last;
  };
  const builder = new BlockBuilder(base, { ...settings, onLog: () => undefined }, { hooksObserver });
  const { storage } = builder;
  if ('call' in question) {
    const extrinsic = unhinderedExtrinsic(storage, runtime, question.signer, fromHex(question.call));
    const tracer = new Tracer(storage);
    const { index } = builder.apply(extrinsic, true, tracer);
    const { read } = tracer.byCall;
    if (relayKeys.some((key) => read.has(key))) counts = 'relay';
    else if (index !== undefined && tracer.hasCallReadBlockNumber) counts = 'own';
  }
  return { counts, relayBlocksPerBlock: relayBlocksPerBlock(runtime, storage) };
}
