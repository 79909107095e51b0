/** Puts a runtime's inherents into a block, as a node's proposer does. */
import { toHex, type Hex } from '../../base';
import { Reader, scale, storageNamed, type Metadata } from '../../codec';
import { APPLY, emptyRemark, FINALIZE, itemKey, unsignedExtrinsic, validityErrorOf } from '../../protocol';
import type { LogLine } from '../contract';
import type { Overlay } from '../state/overlay';
import type { State } from '../state/state';
import { orTrap, Trap } from '../vm/guard';
import { NO_INPUT } from '../vm/runtime';

const MISSING_DATA =
  "It seems to need inherent data that only its own node gives. The sandbox gives the time, a relay chain's data and a Nimbus author.";

interface StartedBlock {
  readonly storage: Overlay;
  readonly call: (name: string, input: Uint8Array, storage: Overlay) => Uint8Array;
  readonly log: (line: LogLine) => void;
}

/** Gives those that got in. One that fails is left out, unless it is mandatory. */
export function applyInherents({ storage, call, log }: StartedBlock, data: Uint8Array): Hex[] {
  // What the runtime writes while it makes them is thrown away.
  const made = orTrap(() => new Reader(call('BlockBuilder_inherent_extrinsics', data, storage.copy())));
  if (made instanceof Trap)
    throw new Trap({ ...made.panic, message: `${made.panic.message.replace(/\.?$/, '.')} ${MISSING_DATA}` });
  const included: Hex[] = [];
  let firstFailure: Trap | undefined;
  for (const [at, inherent] of made.list(() => scale.sized(made.sized())).entries()) {
    const before = storage.state;
    const refusal = orTrap(() => validityErrorOf(call(APPLY, inherent, storage))?.variant);
    if (!refusal) {
      included.push(toHex(inherent));
      continue;
    }
    const failure =
      refusal instanceof Trap
        ? refusal
        : new Trap({ message: `The runtime refused its own inherent ${at} as ${refusal}.` });
    if (refusal === 'BadMandatory') throw failure;
    storage.reset(before);
    firstFailure ??= failure;
    log({ level: 'warn', target: 'sandbox', message: `An inherent was left out. ${failure.message}` });
  }
  // A block that cannot end without an inherent would say only that it is missing, and not why.
  if (firstFailure && orTrap(() => call(FINALIZE, NO_INPUT, storage.copy())) instanceof Trap)
    throw firstFailure;
  return included;
}

/**
 * Runs the hooks that follow the inherents, such as `on_poll`, unless they have run. The runtime does that at its first
 * other extrinsic, just before it notes that one's bytes. So it is given one, and the state is taken at that point.
 */
export function endInherents({ storage, call }: Omit<StartedBlock, 'log'>, metadata: Metadata): void {
  const flag = storageNamed(metadata, 'System', 'InherentsApplied');
  if (!flag || storage.get(undefined, itemKey(flag.prefix, flag.name))?.[0]) return;
  const [trial, noted] = [storage.copy(), itemKey(flag.prefix, 'ExtrinsicData')];
  let afterHooks: State | undefined;
  trial.observer = (access, _, key) => {
    if (access === 'write' && key.startsWith(noted)) afterHooks ??= trial.state;
  };
  call(APPLY, unsignedExtrinsic(emptyRemark(metadata), metadata), trial);
  if (afterHooks) storage.reset(afterHooks);
}
