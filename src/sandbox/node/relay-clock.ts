/**
 * Finds out whether a parachain's pallet counts in relay blocks or in its own, which metadata does not say. It
 * watches which block number the pallet reads, in a block that is thrown away.
 */
import { fromHex, type Hex } from '../../base';
import { BLOCK_NUMBER, BLOCK_USAGE, forgedSigner, keysNamed, signedExtrinsic } from '../../protocol';
import type { ClockAnswer, ClockQuestion } from '../contract';
import type { Observer } from '../state/overlay';
import { fundAmply, nonceIn } from './accounts';
import { BlockBuilder, type Base, type Settings } from './builder';
import { relayBlocksPerBlock } from './consensus/inputs';
import { anyExtensionValues } from './origin/carriers';
import { PLAIN_FORMAT } from './stored-values';
import { Tracer } from './tracing';

const ANY_GENESIS: Hex = `0x${'00'.repeat(32)}`;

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
    const { call, signer } = question;
    fundAmply(storage, metadata, signer);
    for (const key of BLOCK_USAGE) storage.set(undefined, key, undefined);
    const terms = {
      runtime: { ...runtime.version, metadata },
      genesis: ANY_GENESIS,
      nonce: nonceIn(storage, metadata, signer),
      overrides: anyExtensionValues(metadata),
    };
    const tracer = new Tracer(storage);
    const extrinsic = signedExtrinsic(fromHex(call), forgedSigner(signer), terms, PLAIN_FORMAT);
    const { index } = builder.apply(extrinsic, true, tracer);
    const { read } = tracer.byCall;
    if (relayKeys.some((key) => read.has(key))) counts = 'relay';
    else if (index !== undefined && tracer.hasCallReadBlockNumber) counts = 'own';
  }
  return { counts, relayBlocksPerBlock: relayBlocksPerBlock(runtime, storage) };
}
