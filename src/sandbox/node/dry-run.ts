import { FUTURE_RESULT } from '../../protocol';
import type { DryRun } from '../contract';
import { NO_EVENTS, type Base, type Settings } from './builder';
import { lacksRoom } from './drafting';
import { refusedTrace } from './tracing';
import { validateAmong } from './validation';
import { whenThereIsRoom } from './waiting';

/** What the pool, and the first block with room for it, would make of an extrinsic. Nothing of it is kept. */
export function dryRun(base: Base, extrinsic: Uint8Array, settings: Settings): DryRun {
  const validation = validateAmong([], base, extrinsic, settings);
  if ('refusal' in validation) return { ...validation.refusal, events: NO_EVENTS };
  if (validation.validity.requires.length)
    return { ...refusedTrace({ result: FUTURE_RESULT }), events: NO_EVENTS };
  const waited = whenThereIsRoom(base, { ...settings, onLog: () => undefined }, (builder) => {
    if (!builder.takesTransactions) return undefined;
    const trace = builder.apply(extrinsic, true);
    return lacksRoom(builder, extrinsic, true, trace) ? undefined : { ...trace, events: builder.events };
  });
  return 'refusal' in waited
    ? { ...waited.refusal, events: NO_EVENTS }
    : { ...waited.result, waited: waited.earlier.length };
}
