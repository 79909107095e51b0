/** Each pallet's storage version: before an upgrade, after it, and in the new code. */
import { palletNamed, storagePrefix, type Pallet } from '../../codec';
import { INITIALIZE, storageVersionItem } from '../../protocol';
import type { StorageVersion } from '../checks-contract';
import type { BlockStart, Settings } from '../node/builder';
import { numberIn } from '../node/stored-values';
import { Overlay } from '../state/overlay';
import { EMPTY_STATE, type ChildKey } from '../state/state';
import { get } from '../state/trie';
import { guarded, orTrap, Trap } from '../vm/guard';
import type { OldSide, Side } from './decoding';

function versionKey(pallet: Pallet): string {
  return storagePrefix(storageVersionItem(pallet)).slice(2);
}

/** Metadata lacks them. But on an empty state every pallet is new, and its first act is to store its version. */
function versionsInCode({ runtime, header }: BlockStart, { timeLimit }: Settings): Map<string, Uint8Array> {
  const wanted = new Set(runtime.metadata.pallets.map(versionKey));
  const written = new Map<string, Uint8Array>();
  const storage = new (class extends Overlay {
    override set(space: ChildKey, key: string, value: Uint8Array | undefined): void {
      super.set(space, key, value);
      if (value && wanted.delete(key)) written.set(key, value);
      // What follows are the migrations, which have no business with an empty state.
      if (!wanted.size) throw new Trap({ message: 'All versions are known.' });
    }
  })(EMPTY_STATE);
  const environment = { storage, logLevel: 'off', log: () => undefined } as const;
  orTrap(() => guarded(timeLimit, () => runtime.executor.call(INITIALIZE, header, environment)));
  // Before 2024 the SDK stored none, and any that is there is a migration's.
  return written.size > wanted.size ? written : new Map<string, Uint8Array>();
}

/** `start` is that of the upgrade's block. */
export function storageVersions(
  before: OldSide,
  after: Side,
  start: BlockStart,
  settings: Settings,
): StorageVersion[] {
  const inCode = versionsInCode(start, settings);
  return after.metadata.pallets.map((pallet) => {
    const key = versionKey(pallet);
    return {
      pallet: pallet.name,
      before: palletNamed(before.metadata ?? after.metadata, pallet.name)
        ? numberIn(get(before.state.top, key))
        : null,
      after: numberIn(get(after.state.top, key)),
      ...(inCode.has(key) && { inCode: numberIn(inCode.get(key)) }),
    };
  });
}
