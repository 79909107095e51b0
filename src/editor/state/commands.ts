/** The commands that read storage. */
import { commands, env } from 'vscode';
import { firstParagraph, isHex, PalletscopeError, type Hex } from '../../base';
import {
  callRuntime,
  decodeEntry,
  methodGroups,
  query,
  readRaw,
  type Connection,
  type QueryResult,
} from '../../chain';
import {
  decodeStorageKey,
  describeFields,
  findMember,
  itemOfKey,
  normalKeys,
  storageKey,
  storageName,
  textOf,
  type StorageItem,
  type Value,
} from '../../codec';
import type { Row, RowAction } from '../../pallets';
import { enterCall } from '../submit/commands';
import { mention } from '../ui/notify';
import { input, inSteps, pick, pickThen, type Choice, type Frame } from '../ui/prompts';
import { askAll, questionOf, searchable } from '../ui/value-prompts';
import { runAsUser, type Workbench } from '../workbench';
import { knownRows } from './known';
import { StateNode } from './nodes';
import { Pins } from './pins';
import { askBlock, askItemThen, askKeys, askPrefix } from './storage-prompts';
import { StateTree } from './tree';

/** How many entries of a map a comparison or a JSON document holds. */
const DOCUMENT_ENTRIES = 1000;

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

function registerRowActions(workbench: Workbench, tree: StateTree): void {
  const { session, documents } = workbench;
  const copy = async (text: string, what: string): Promise<void> => {
    await env.clipboard.writeText(text);
    mention(`Copied the ${what}.`);
  };
  workbench.action<StateNode>('copyValue', ({ subject }) => copy(textOf(subject.value), 'value'));
  workbench.action<StateNode>('copyRawKey', ({ subject }) => copy(subject.rawKey ?? '', 'raw key'));
  workbench.action<StateNode>('openValue', async ({ subject: { value, item }, appearance }) => {
    const connection = session.connection as Connection;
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
  workbench.action<StateNode>('unpin', (node) => workbench.use(Pins).remove(node));
  workbench.action<StateNode>('addRowType', ({ subject }) =>
    runAsUser('addType', { name: subject.unknownType }),
  );
  workbench.action<StateNode>('advanceToRow', ({ subject }) =>
    runAsUser('advance', { blocks: Math.max(0, (subject.waitsFor ?? 0) - session.require().head.number) }),
  );
  workbench.action<StateNode>(
    'showAllEntries',
    ({ subject }) => subject.item && tree.reveal(subject.item, []),
  );
  workbench.action<string>('showMore', (storage) => {
    const { keys, pages } = tree.maps.get(storage) ?? { keys: [], pages: 1 };
    tree.maps.set(storage, { keys, pages: pages + 1 });
    tree.refresh();
  });
  workbench.command('palletActions', [], async (_, __, row) => {
    const connection = await workbench.chain(true);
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
    return enterCall(
      workbench,
      'submit',
      await pick(
        { title: row instanceof StateNode ? row.appearance.label : 'Pallet Actions' },
        { placeholder: 'What do you want to do?', choices },
      ),
    );
  });
}

async function callMethod(
  workbench: Workbench,
  connection: Connection,
  tree: StateTree,
  method: unknown,
): Promise<Value> {
  const block = tree.blockOf(connection);
  const groups = methodGroups(block.runtime.metadata);
  const run = async (name: unknown, frame: Frame): Promise<Value> => {
    const [, { inputs }] = findMember(groups, ({ methods }) => methods, name, 'runtime API or view function');
    const answers = await askAll({ ...frame, title: String(name) }, connection, inputs.map(questionOf));
    const result = await callRuntime(
      connection,
      block,
      name,
      Object.fromEntries(inputs.map((field, at) => [field.name, answers[at]])),
    );
    await workbench.documents.showJson('values', `${String(name)} at ${block.number}`, result);
    return result;
  };
  if (method !== undefined) return run(method, { title: '' });
  if (!groups.length) return callRuntime(connection, block, '');
  const choices = groups.flatMap((group) =>
    group.methods.map(({ name, inputs, docs, id }) => ({
      label: `${group.name}.${name}`,
      description: `(${describeFields(inputs)})`,
      detail: firstParagraph(docs),
      group: id ? 'view functions' : 'runtime APIs',
      value: `${group.name}.${name}`,
    })),
  );
  return pickThen(
    { title: 'Call Runtime API' },
    searchable('Search runtime APIs and view functions', choices),
    run,
  );
}

export function registerState(workbench: Workbench): void {
  const tree = workbench.use(StateTree);
  registerRowActions(workbench, tree);

  /** The item and keys of a row, or else those that are given or asked for. */
  const subjectOf = async (
    title: string,
    connection: Connection,
    args: Record<string, unknown>,
    row: unknown,
    askRest: typeof askPrefix,
  ): Promise<[StorageItem, Value[]]> => {
    const { item: own, keys = args.keys } = row instanceof StateNode ? row.subject : {};
    return askItemThen(
      title,
      tree.blockOf(connection).runtime.metadata,
      own ? storageName(own) : args.storage,
      async (item, frame) => {
        if (keys === undefined) return [item, await askRest(frame, connection, item)];
        storageKey(item, keys, connection.format);
        return [item, normalKeys(item, keys as unknown[], connection.format)];
      },
    );
  };

  workbench.command(
    'query',
    ['storage', 'keys', 'at', 'limit', 'after'],
    async (args, ask): Promise<QueryResult> => {
      const connection = await workbench.chain(ask);
      if (!ask) return query(connection, args);
      if (args.at !== undefined) tree.showAt(await connection.blockAt(args.at));
      const [item, keys] = await subjectOf('Find Storage', connection, args, undefined, askPrefix);
      await tree.reveal(item, keys);
      return query(connection, {
        ...args,
        storage: storageName(item),
        keys,
        at: tree.blockOf(connection).hash,
      });
    },
  );
  workbench.action<StateNode>('lookUpKey', ({ subject }) =>
    runAsUser('query', { storage: subject.item && storageName(subject.item) }),
  );
  workbench.command('pin', ['storage', 'keys'], async (args, ask, row) => {
    const connection = await workbench.chain(ask);
    const [item, keys] = await subjectOf(
      'Pin Storage',
      connection,
      ask ? args : { storage: null, keys: [], ...args },
      row,
      askKeys,
    );
    if (keys.length < item.keys.length)
      throw new PalletscopeError(
        'bad-input',
        `keys: a pin is one entry, and one of ${storageName(item)} has ${item.keys.length}.`,
      );
    await workbench
      .use(Pins)
      .add({ specName: connection.head.runtime.specName, storage: storageName(item), keys });
  });
  workbench.command('viewAtBlock', ['at'], async ({ at }, ask) => {
    const connection = await workbench.chain(ask);
    const block = await connection.blockAt(
      at ?? (ask ? await askBlock({ title: 'View State at Block' }, connection, 'Which block?') : ''),
    );
    await readRaw(connection, block, ['0x']);
    tree.showAt(block);
  });
  workbench.command('followLatest', [], () => tree.showAt(undefined));
  workbench.command('compare', ['storage', 'keys', 'from', 'to'], async (args, ask, row) => {
    const connection = await workbench.chain(ask);
    const [item, keys] = await subjectOf(
      'Compare at Two Blocks',
      connection,
      ask ? args : { storage: null, keys: [], ...args },
      row,
      askPrefix,
    );
    const ends = [
      args.from ?? Math.max(0, connection.head.number - 1),
      args.to ?? connection.head.number,
    ].map((end) => textOf(end as Value));
    const steps = ['From which block?', 'To which block?'].map(
      (prompt, at) => async (frame: Frame) =>
        (ends[at] = await askBlock(frame, connection, prompt, ends[at])),
    );
    if (ask && args.from === undefined) await inSteps({ title: `Compare ${storageName(item)}` }, steps);
    const storage = storageName(item);
    const sides = await Promise.all(
      ends.map(async (at) =>
        workbench.documents.putJson(
          'values',
          `${storage} at ${at}`,
          await query(connection, { storage, keys, at, limit: DOCUMENT_ENTRIES }),
        ),
      ),
    );
    await commands.executeCommand('vscode.diff', ...sides, `${storage}: #${ends[0]} ↔ #${ends[1]}`);
  });
  workbench.command('decodeKey', ['key'], async ({ key: given }, ask) => {
    const connection = await workbench.chain(ask);
    const block = tree.blockOf(connection);
    const parse = (text: unknown): { item: StorageItem; key: Hex; keys: Value[] } => {
      const key = String(text).trim().toLowerCase();
      const item = isHex(key) && itemOfKey(block.runtime.metadata, key);
      if (!item)
        throw new PalletscopeError(
          'bad-input',
          "This is no key of this runtime's storage. A key is hex, and starts with the 32 bytes of a pallet's and an item's names.",
        );
      return { item, key, keys: decodeStorageKey(item, key, connection.format) };
    };
    const describe = ({ item, keys }: ReturnType<typeof parse>): string =>
      `${storageName(item)} ${JSON.stringify(keys)}`;
    const { item, key, keys } =
      given === undefined && ask
        ? await input({ title: 'Decode Storage Key' }, { prompt: 'A raw storage key', parse, describe })
        : parse(given);
    if (ask) await tree.reveal(item, keys);
    const [raw = null] = keys.length === item.keys.length ? await readRaw(connection, block, [key]) : [];
    return {
      storage: storageName(item),
      keys,
      ...(raw && { value: decodeEntry(item, key, raw, connection.format).value }),
    };
  });
  workbench.command('callRuntime', ['method', 'args', 'at'], async ({ method, args, at }, ask) => {
    const connection = await workbench.chain(ask);
    return ask
      ? callMethod(workbench, connection, tree, method)
      : callRuntime(connection, await connection.blockAt(at), method, args);
  });
}
