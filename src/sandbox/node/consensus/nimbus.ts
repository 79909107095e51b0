/** Nimbus, under which a block names its author's key, and the runtime says who may be that. */
import { concat, fromHex, PalletscopeError } from '../../../base';
import { fieldsOf, HASHERS, itemsOf, parseAccount, scale, type StorageItem } from '../../../codec';
import { encodeHeader, itemKey, itemsNamed, keysNamed, type Header } from '../../../protocol';
import type { Overlay } from '../../state/overlay';
import type { Runtime } from '../../vm/runtime';
import { PLAIN_FORMAT, PlainItem } from '../stored-values';

const CAN_AUTHOR = 'NimbusApi_can_author';
/** More keys than any chain has collators in one round. */
const MOST_ASKED = 500;

export class Nimbus {
  private readonly mapping: StorageItem | undefined;
  private readonly sessionKeys: PlainItem;
  private readonly vrfSwitches: string[];

  private constructor(private readonly runtime: Runtime) {
    this.mapping = itemsNamed(runtime.metadata, 'MappingWithDeposit')[0];
    this.sessionKeys = PlainItem.named(runtime.metadata, 'QueuedKeys');
    this.vrfSwitches = keysNamed(runtime.metadata, 'NotFirstBlock');
  }

  static of(runtime: Runtime): Nimbus | undefined {
    return runtime.executor.has(CAN_AUTHOR) ? new Nimbus(runtime) : undefined;
  }

  /** Only the first block may come without the output of its author's VRF, whose key the sandbox does not have. */
  waiveVrf(storage: Overlay): void {
    for (const key of this.vrfSwitches) storage.set(undefined, key, undefined);
  }

  /** Where the runtime takes none of the keys, the first one lets the block fail with the runtime's own reason. */
  author(storage: Overlay, parent: Header, relayBlock: number): Uint8Array {
    let first: Uint8Array | undefined;
    for (const key of this.keys(storage)) {
      first ??= key;
      const input = concat(key, scale.integer(relayBlock, 4), encodeHeader(parent));
      if (this.runtime.ask(CAN_AUTHOR, input, storage.copy())[0]) return key;
    }
    if (first) return first;
    throw new PalletscopeError(
      'runtime-failed',
      "Nimbus has no author: there is no collator's key in MappingWithDeposit, and none among the session keys. Start from a genesis that has one.",
    );
  }

  private *keys(storage: Overlay): Generator<Uint8Array> {
    yield* this.mappedKeys(storage);
    for (const pair of itemsOf(this.sessionKeys.value(storage))) {
      const own = Object.entries(fieldsOf(itemsOf(pair)[1])).find(([name]) => name.includes('nimbus'))?.[1];
      if (own) yield parseAccount(own, PLAIN_FORMAT);
    }
  }

  private *mappedKeys(storage: Overlay): Generator<Uint8Array> {
    const hasher = this.mapping?.keys[0]?.hasher;
    if (!this.mapping || !hasher) return;
    const prefix = itemKey(this.mapping.prefix, this.mapping.name);
    let key = storage.nextKey(undefined, prefix);
    for (let count = 0; key?.startsWith(prefix) && count < MOST_ASKED; count++) {
      yield fromHex(`0x${key.slice(prefix.length)}`).subarray(HASHERS[hasher].length);
      key = storage.nextKey(undefined, key);
    }
  }
}
