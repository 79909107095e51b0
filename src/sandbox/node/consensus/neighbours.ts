import type { Sent } from '../../../protocol';
import type { Overlay } from '../../state/overlay';
import type { Runtime } from '../../vm/runtime';

/** What a block takes from the other chains of its network. */
export interface Neighbours {
  /** The parachains that it has a channel to, and one from. */
  readonly siblings?: readonly number[];
  /** Its relay parent is no older than this block. */
  readonly relayBlock?: number;
  readonly downward?: readonly Sent[];
  /** A page by its sender. */
  readonly horizontal?: ReadonlyMap<number, Uint8Array>;
  /** Writes to the state that the block starts from, as a relay chain does for the parachain blocks that it includes. */
  readonly prepare?: (storage: Overlay, runtime: Runtime) => void;
}
