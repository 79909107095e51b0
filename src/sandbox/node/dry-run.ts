import { FUTURE_RESULT } from '../../protocol';
import type { DryRun } from '../contract';
import { BlockBuilder, NO_EVENTS, refusedTrace, type Base, type Settings } from './builder';
import { validate } from './validation';

/** What the pool and the next block would make of an extrinsic. Nothing of it is kept. */
export function dryRun(base: Base, extrinsic: Uint8Array, settings: Settings): DryRun {
  const validation = validate(base, extrinsic, true, settings);
  if ('refusal' in validation) return { ...validation.refusal, events: NO_EVENTS };
  if (validation.validity.requires.length)
    return { ...refusedTrace({ result: FUTURE_RESULT }), events: NO_EVENTS };
  const builder = new BlockBuilder(base, { ...settings, onLog: () => undefined });
  return { ...builder.apply(extrinsic, true), events: builder.events };
}
