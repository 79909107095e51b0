/** Finds the calls that an extrinsic dispatched, each with its own use of the database. */
import { findCall, itemsOf, type CallValue, type Metadata } from '../../codec';
import { fieldParts, type ChainEvent } from '../../display';
import type { DatabaseUse } from '../../sandbox';
import type { Caller } from './prices';

export interface Dispatch {
  readonly call: CallValue;
  readonly use: DatabaseUse;
  readonly caller: () => Caller;
  /** It may have dispatched calls that it holds, whose weights are part of its own. */
  readonly hasInner: boolean;
}

interface Wrapping {
  /** Who the inner calls are from, where not from the wrapper's own caller. */
  readonly caller?: Caller;
  /** It stops at the first that fails. */
  readonly mayStop?: true;
  /** It has dispatched only where its pallet has emitted this. */
  readonly event?: string;
}

const AS_OTHER: Wrapping = { caller: 'unknown' };

/**
 * The SDK's calls that open no storage transaction but one for each call that they hold, by crate and name. Null is
 * for those whose sender chooses the weight, which is then no pallet's fault.
 */
const WRAPPERS = new Map<string, Wrapping | null>(
  Object.entries({
    'pallet_sudo.sudo': { caller: 'none' },
    'pallet_sudo.sudo_as': AS_OTHER,
    'pallet_sudo.sudo_unchecked_weight': null,
    'pallet_utility.batch': { mayStop: true },
    'pallet_utility.batch_all': { mayStop: true },
    'pallet_utility.force_batch': {},
    'pallet_utility.if_else': {},
    'pallet_utility.as_derivative': AS_OTHER,
    'pallet_utility.dispatch_as': AS_OTHER,
    'pallet_utility.dispatch_as_fallible': AS_OTHER,
    'pallet_utility.with_weight': null,
    'pallet_proxy.proxy': AS_OTHER,
    'pallet_proxy.proxy_announced': AS_OTHER,
    'pallet_multisig.as_multi': { ...AS_OTHER, event: 'MultisigExecuted' },
    'pallet_multisig.as_multi_threshold_1': AS_OTHER,
    'pallet_recovery.as_recovered': AS_OTHER,
  } as const),
);

export function dispatchesIn(
  metadata: Metadata,
  events: readonly ChainEvent[],
  { call, use, caller }: Omit<Dispatch, 'hasInner'>,
): Dispatch[] {
  const [pallet, { name, fields }] = findCall(metadata.pallets, call.call);
  const held = fieldParts(fields, call.args, undefined).flatMap(({ shape, value }) =>
    shape.kind === 'call'
      ? [value]
      : shape.kind === 'list' && shape.item.kind === 'call'
        ? itemsOf(value)
        : [],
  ) as CallValue[];
  const wrapping = WRAPPERS.get(`${pallet.path[0]}.${name}`);
  if (wrapping === undefined) return [{ call, use, caller, hasInner: held.length > 0 && use.innerCount > 0 }];
  if (!wrapping) return [];
  // A call that the runtime filters out opens no transaction, so the rest would be taken for one another.
  const isInStep = wrapping.mayStop ? use.innerCount <= held.length : use.innerCount === held.length;
  const hasRun = !wrapping.event || events.some((event) => event.name === `${pallet.name}.${wrapping.event}`);
  if (!isInStep || !hasRun) return [];
  const innerCaller = (): Caller => wrapping.caller ?? caller();
  return use.inner.flatMap((inner, at) =>
    dispatchesIn(metadata, events, { call: held[at] as CallValue, use: inner, caller: innerCaller }),
  );
}
