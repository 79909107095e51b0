/** The storage values that lenses show, so that a block which changes none of them asks VS Code for nothing. */
import { window, type TextDocument } from 'vscode';
import type { Hex } from '../../base';
import { entryText, readEntry, type Connection } from '../../chain';
import { storageKey, type StorageItem } from '../../codec';

const COUNTED_ENTRIES = 100;

async function valueText(connection: Connection, item: StorageItem): Promise<string> {
  const { head, rpc, format } = connection;
  if (!item.keys.length)
    return `= ${entryText(await readEntry(connection, head, item), connection.display())}`;
  const request = [storageKey(item, [], format), COUNTED_ENTRIES + 1, null, head.hash];
  const { length } = await rpc.request<Hex[]>('state_getKeysPaged', request);
  return length > COUNTED_ENTRIES
    ? `more than ${COUNTED_ENTRIES} entries`
    : `${length} ${length === 1 ? 'entry' : 'entries'}`;
}

export class LensValues {
  /** A value is undefined while it is being read, and where it could not be. */
  private shown = new WeakMap<TextDocument, Map<StorageItem, string | undefined>>();
  private readonly outdated = new WeakSet<TextDocument>();

  async read(connection: Connection, document: TextDocument, item: StorageItem): Promise<string | undefined> {
    const values = this.shown.get(document) ?? new Map<StorageItem, string | undefined>();
    this.shown.set(document, values.set(item, undefined));
    const text = await valueText(connection, item).catch(() => undefined);
    values.set(item, text);
    return text;
  }

  /** Whether a lens of a visible editor shows something else than the head has. */
  async haveChanged(connection: Connection): Promise<boolean> {
    const checks = window.visibleTextEditors.map(async ({ document }) => {
      const shown = [...(this.shown.get(document) ?? [])];
      const now = await Promise.all(
        shown.map(([item]) => valueText(connection, item).catch(() => undefined)),
      );
      if (shown.some(([, text], at) => text !== now[at])) this.outdated.add(document);
      return this.outdated.has(document);
    });
    return (await Promise.all(checks)).includes(true);
  }

  /** To be called when VS Code takes new lenses. It may drop a request for that, so until then they stay outdated. */
  renewed(document: TextDocument): void {
    if (this.outdated.delete(document)) this.shown.delete(document);
  }

  /** For another runtime, whose items are others. */
  forget(): void {
    this.shown = new WeakMap();
  }
}
