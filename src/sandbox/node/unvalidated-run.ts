import type { DryRun } from '../contract';
import { BlockBuilder, type Base, type Settings } from './builder';

/** Applies an extrinsic as a block's author may, without asking the pool. Nothing of it is kept. */
export function unvalidatedRun(base: Base, extrinsic: Uint8Array, settings: Settings): DryRun {
  const builder = new BlockBuilder(base, { ...settings, logLevel: 'off', onLog: () => undefined });
  return { ...builder.apply(extrinsic, false), events: builder.events };
}
