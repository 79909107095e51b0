/** What the rows of Chain State offer. */
import { PalletscopeError } from '../../base';
import { query, type Connection } from '../../chain';
import { storageName, textOf } from '../../codec';
import type { Row, RowAction } from '../../pallets';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import type { CallSender } from '../submit/sender';
import { copyText } from '../ui/notify';
import { pick, type Choice } from '../ui/prompts';
import { knownRows } from './known';
import { StateNode } from './nodes';
import type { Pins } from './pins';
import type { StateTree } from './tree';

/** How many entries of a map a comparison or a JSON document holds. */
export const DOCUMENT_ENTRIES = 1000;

function offers(rows: readonly Row[], path: string[] = []): Choice<RowAction>[] {
  return rows.flatMap((row) => {
    const own = path.length && row.children && !row.entry ? path : [...path, row.label];
    const actions = (path.length && !row.entry?.keys.length ? [] : (row.actions ?? [])).map((value) => ({
      label: value.title,
      description: own.join(' › '),
      group: own[0],
      value,
    }));
    return [...actions, ...offers(row.children ?? [], own)];
  });
}

export function registerRowActions(editor: Editor, tree: StateTree, pins: Pins, sender: CallSender): void {
  const { chain, documents } = editor;
  editor.commands.action<StateNode>('copyValue', ({ subject }) => copyText(textOf(subject.value), 'value'));
  editor.commands.action<StateNode>('copyRawKey', ({ subject }) => copyText(subject.rawKey ?? '', 'raw key'));
  editor.commands.action<StateNode>('openValue', async ({ subject: { value, item }, appearance }) => {
    const connection = chain.connection as Connection;
    const block = tree.blockOf(connection);
    const content =
      value !== undefined || !item
        ? value
        : await query(connection, { storage: storageName(item), at: block.hash, limit: DOCUMENT_ENTRIES });
    await documents.showJson(
      'values',
      `${item ? storageName(item) : appearance.label} at ${block.number}`,
      content,
    );
  });
  editor.commands.action<StateNode>('unpin', (node) => pins.remove(node));
  editor.commands.action<StateNode>('addRowType', ({ subject }) =>
    runAsUser('addType', { name: subject.unknownType }),
  );
  editor.commands.action<StateNode>('advanceToRow', ({ subject }) =>
    runAsUser('advance', { blocks: Math.max(0, (subject.waitsFor ?? 0) - chain.require().head.number) }),
  );
  editor.commands.action<StateNode>(
    'showAllEntries',
    ({ subject }) => subject.item && tree.reveal(subject.item, []),
  );
  editor.commands.action<string>('showMore', (storage) => {
    const { keys, pages } = tree.maps.get(storage) ?? { keys: [], pages: 1 };
    tree.maps.set(storage, { keys, pages: pages + 1 });
    tree.refresh();
  });
  editor.commands.register('palletActions', [], async ({ target: row }) => {
    const connection = await editor.commands.connection();
    const own = row instanceof StateNode ? row.subject.actions : undefined;
    const choices =
      own?.map((value) => ({ label: value.title, description: value.call, value })) ??
      offers(await knownRows({ connection }, connection.head));
    if (!choices.length)
      throw new PalletscopeError(
        'unsupported',
        'This chain has no erc20, treasury, tips or recovery pallet. Use "Submit Extrinsic" for any call.',
      );
    // Always a choice first, since an action with nothing left to ask is sent at once.
    return sender.enter(
      'submit',
      await pick(
        { title: row instanceof StateNode ? row.appearance.label : 'Pallet Actions' },
        { placeholder: 'What do you want to do?', choices },
      ),
    );
  });
}
