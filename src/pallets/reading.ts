import { named } from '../base';
import { readEntry, readPage, sortedAccounts, type Block, type Connection, type Entry } from '../chain';
import {
  bigintOf,
  decode,
  formatAmount,
  itemsOf,
  storageName,
  textOf,
  type Pallet,
  type StorageItem,
  type Value,
} from '../codec';
import { accountLabel, type DisplayContext } from '../display';
import type { Row, RowAction } from './row';

/** Of a larger map, the view shows this many. The generic view pages through all. */
export const MOST_ENTRIES = 1000;

/** One pallet at one block, and the words that its rows share. */
export class Reading {
  /** Rows about what could not be shown. */
  readonly remarks: Row[] = [];
  readonly display: DisplayContext;

  constructor(
    readonly connection: Connection,
    readonly block: Block,
    readonly pallet: Pallet,
  ) {
    this.display = connection.display(block.runtime.metadata);
  }

  /** The entries that decode. */
  async all(item: StorageItem | undefined): Promise<Entry[]> {
    if (!item) return [];
    const { entries, next } = item.keys.length
      ? await readPage(this.connection, this.block, item, { limit: MOST_ENTRIES })
      : { entries: [await readEntry(this.connection, this.block, item)], next: undefined };
    if (next)
      this.remarks.push({
        id: `more ${item.name}`,
        label: `Only the first ${MOST_ENTRIES} of ${item.name}`,
        description: 'All Pallets has the rest',
        icon: 'info',
      });
    for (const { key, problem, value } of entries.filter((entry) => entry.problem)) {
      this.remarks.push({
        id: key,
        label: `An entry of ${item.name} does not decode`,
        description: problem,
        value,
        warning: true,
      });
    }
    return entries.filter((entry) => !entry.problem);
  }

  async one(item: StorageItem | undefined): Promise<Value | undefined> {
    return (await this.all(item))[0]?.value;
  }

  constant(name: string, pallet = this.pallet): Value | undefined {
    const constant = named(pallet.constants, name);
    return constant && decode(constant.shape, constant.bytes, this.connection.format);
  }

  /** For an action that needs Root. */
  get asRoot(): Partial<RowAction> {
    return this.connection.isSandbox ? { origin: 'Root' } : { sudo: true };
  }

  /** An account's name; any other value, such as a location, as JSON. */
  who(value: Value | undefined): string {
    return typeof value === 'string' ? accountLabel(value, this.display) : textOf(value);
  }

  names(accounts: Value | undefined, joint = ', '): string {
    return itemsOf(accounts)
      .map((account) => this.who(account))
      .join(joint);
  }

  amount(value: Value | undefined): string {
    return formatAmount(bigintOf(value), this.display.token);
  }

  /** Accounts in the order that pallets demand. */
  sorted(accounts: Value | undefined): string[] {
    return sortedAccounts(this.connection, itemsOf(accounts)).map((account) =>
      this.connection.addressOf(account),
    );
  }

  /** The fields of the row for a storage entry. */
  entry({ item, key, keys, value }: Entry): Pick<Row, 'id' | 'value' | 'entry'> {
    return { id: key, value, entry: { storage: storageName(item), keys } };
  }

  /** Nothing where this generation lacks the call. Arguments go by position, and undefined leaves one open. */
  offer(
    title: string,
    name: string,
    args: (Value | undefined)[] = [],
    more: Partial<RowAction> = {},
  ): RowAction[] {
    const call = named(this.pallet.calls, name);
    const given =
      call?.fields.flatMap((field, at) =>
        args[at] === undefined ? [] : [[field.name ?? '', args[at]] as const],
      ) ?? [];
    return call
      ? [{ title, call: `${this.pallet.name}.${call.name}`, args: Object.fromEntries(given), ...more }]
      : [];
  }

  /** The pallet's own row. */
  top(row: Pick<Row, 'description' | 'icon' | 'warning' | 'actions'>, children: Row[]): Row {
    return {
      id: this.pallet.name,
      label: this.pallet.name,
      ...row,
      children: [...children, ...this.remarks],
    };
  }
}

/** A heading over some rows; nothing where there are none. */
export function group(label: string, icon: string, children: Row[]): Row[] {
  return children.length ? [{ id: label, label, description: String(children.length), icon, children }] : [];
}

/** Makes the pallet's row, if the pallet has the shape. */
export type Recogniser = (pallet: Pallet) => ((reading: Reading) => Promise<Row>) | undefined;
