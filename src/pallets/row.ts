import type { Block, Connection } from '../chain';
import type { Fields, Pallet, Value } from '../codec';

/** A pallet that is shown in its own terms. */
export interface PalletView {
  readonly kind: 'erc20' | 'treasury' | 'tips' | 'recovery';
  readonly pallet: Pallet;
  /** The pallet's row at a block: its `description` is the headline figure. */
  load(connection: Connection, block: Block): Promise<Row>;
}

/** A line of the tree. All text is plain. */
export interface Row {
  /** Unique among its siblings, and the same from block to block. */
  readonly id: string;
  readonly label: string;
  readonly description?: string;
  readonly tooltip?: string;
  /** A codicon's name. */
  readonly icon?: string;
  readonly warning?: boolean;
  /** The exact value behind the row. It is what gets copied, and a change to it marks the row. */
  readonly value?: Value;
  /** The storage entry that holds the value, for pinning and editing. */
  readonly entry?: { readonly storage: string; readonly keys: Value[] };
  /** The account that the row is about. */
  readonly address?: string;
  /** The block of this chain that the row waits for. */
  readonly waitsFor?: number;
  /** The likeliest first. */
  readonly actions?: readonly RowAction[];
  readonly children?: readonly Row[];
}

/** A call that makes sense in a row's state. The user is asked for what it leaves open. */
export interface RowAction {
  readonly title: string;
  readonly call: string;
  readonly args: Fields;
  readonly signer?: string;
  readonly sudo?: boolean;
  readonly origin?: Value;
  /** The accounts that may sign, where the state narrows them to several. They are offered first. */
  readonly signers?: readonly string[];
  /** Turns the arguments as they were entered into those to send, as when friends must be sorted. */
  readonly tidy?: (args: Fields) => Fields;
}
