/** The commands that read storage. */
import type { Uri } from 'vscode';
import { firstParagraph, InputError } from '../../base';
import { methodGroups, readRaw, type Block, type Connection } from '../../chain';
import {
  describeFields,
  findMember,
  normalKeys,
  storageKey,
  storageName,
  textOf,
  type StorageItem,
  type Value,
} from '../../codec';
import {
  callRuntimeOperation,
  decodeKeyOperation,
  fieldsOfOperation,
  parseRawKey,
  perform,
  queryOperation,
} from '../../operations';
import { holdsCode } from '../../protocol';
import { runAsUser, runBuiltIn, type Args, type Invocation } from '../commands';
import type { Editor } from '../editor';
import type { CallSender } from '../submit/sender';
import { input, inSteps, pickThen, type Frame } from '../ui/prompts';
import { askAll, questionOf, searchable } from '../ui/value-prompts';
import { StateNode } from './nodes';
import type { Pins } from './pins';
import { DOCUMENT_ENTRIES, registerRowActions } from './row-commands';
import { askBlock, askItemThen, askKeys, askPrefix } from './storage-prompts';
import { StateTree } from './tree';

/** Asks for the method, where it is not given, and for its arguments. */
async function askRuntimeCall(connection: Connection, block: Block, { method, args }: Args): Promise<Args> {
  const groups = methodGroups(block.runtime.metadata);
  const askArguments = async (name: unknown, frame: Frame): Promise<Args> => {
    const [, { inputs }] = findMember(groups, ({ methods }) => methods, name, 'runtime API or view function');
    if (args !== undefined) return { method: name, args };
    const answers = await askAll({ ...frame, title: String(name) }, connection, inputs.map(questionOf));
    return {
      method: name,
      args: Object.fromEntries(inputs.map((field, at) => [field.name ?? '', answers[at]])),
    };
  };
  // The operation says why there is nothing to call.
  if (!groups.length) return { method: '' };
  if (method !== undefined) return askArguments(method, { title: '' });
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
    askArguments,
  );
}

export function registerState(editor: Editor, pins: Pins, sender: CallSender): void {
  const { commands, documents } = editor;
  const tree = new StateTree(editor, pins);
  registerRowActions(editor, tree, pins, sender);

  /** The item and keys of a row, or else those that are given or, of a person, asked for. */
  const subjectOf = async (
    title: string,
    connection: Connection,
    { args, isInteractive, target }: Invocation,
    askRest: typeof askPrefix,
  ): Promise<[StorageItem, Value[]]> => {
    const { item: own, keys = args.keys ?? (isInteractive ? undefined : []) } =
      target instanceof StateNode ? target.subject : {};
    const storage = own ? storageName(own) : (args.storage ?? (isInteractive ? undefined : null));
    return askItemThen(title, tree.blockOf(connection).runtime.metadata, storage, async (item, frame) => {
      if (keys === undefined) return [item, await askRest(frame, connection, item)];
      storageKey(item, keys, connection.format);
      return [item, normalKeys(item, keys as unknown[], connection.format)];
    });
  };

  commands.operation('query', queryOperation, {
    async ask(args) {
      const connection = await commands.connection();
      if (args.at !== undefined) tree.showAt(await connection.blockAt(args.at));
      const [item, keys] = await subjectOf(
        'Find Storage',
        connection,
        { args, isInteractive: true },
        askPrefix,
      );
      await tree.reveal(item, keys);
      return { ...args, storage: storageName(item), keys, at: tree.pastBlock?.hash };
    },
  });
  commands.action<StateNode>('lookUpKey', ({ subject }) =>
    runAsUser('query', { storage: subject.item && storageName(subject.item) }),
  );
  commands.registerInViews('pin', ['storage', 'keys'], async (invocation) => {
    const connection = await commands.connection(invocation.isInteractive);
    const [item, keys] = await subjectOf('Pin Storage', connection, invocation, askKeys);
    if (keys.length < item.keys.length)
      throw new InputError(`a pin is one entry, and one of ${storageName(item)} has ${item.keys.length}.`, [
        'keys',
      ]);
    if (holdsCode(item))
      throw new InputError('the code is too large to be read at every block.', ['storage']);
    await pins.add({ specName: connection.head.runtime.specName, storage: storageName(item), keys });
  });
  commands.registerInViews('viewAtBlock', ['at'], async ({ args: { at }, isInteractive }) => {
    const connection = await commands.connection(isInteractive);
    const block = await connection.blockAt(
      at ??
        (isInteractive ? await askBlock({ title: 'View State at Block' }, connection, 'Which block?') : ''),
    );
    await readRaw(connection, block, ['0x']);
    tree.showAt(block);
  });
  commands.register('followLatest', [], () => tree.showAt(undefined));
  commands.registerInViews('compare', ['storage', 'keys', 'from', 'to'], async (invocation) => {
    const { args, isInteractive } = invocation;
    const connection = await commands.connection(isInteractive);
    const [item, keys] = await subjectOf('Compare at Two Blocks', connection, invocation, askPrefix);
    const storage = storageName(item);
    const ends = [
      args.from ?? Math.max(0, connection.head.number - 1),
      args.to ?? connection.head.number,
    ].map((end) => textOf(end as Value));
    const steps = ['From which block?', 'To which block?'].map(
      (prompt, at) => async (frame: Frame) =>
        (ends[at] = await askBlock(frame, connection, prompt, ends[at])),
    );
    if (isInteractive && args.from === undefined) await inSteps({ title: `Compare ${storage}` }, steps);
    const side = async (at: string): Promise<Uri> =>
      documents.putJson(
        'values',
        `${storage} at ${at}`,
        await perform(queryOperation, commands.context, { storage, keys, at, limit: DOCUMENT_ENTRIES }),
      );
    await runBuiltIn(
      'vscode.diff',
      ...(await Promise.all(ends.map(side))),
      `${storage}: #${ends[0]} ↔ #${ends[1]}`,
    );
  });
  commands.register('decodeKey', fieldsOfOperation(decodeKeyOperation), async ({ args, isInteractive }) => {
    let { key } = args;
    if (isInteractive) {
      const connection = await commands.connection();
      const parse = (text: unknown): ReturnType<typeof parseRawKey> =>
        parseRawKey(text, tree.blockOf(connection).runtime.metadata, connection.format);
      const describe = ({ item, keys }: ReturnType<typeof parse>): string =>
        `${storageName(item)} ${JSON.stringify(keys)}`;
      const parsed =
        key === undefined
          ? await input({ title: 'Decode Storage Key' }, { prompt: 'A raw storage key', parse, describe })
          : parse(key);
      await tree.reveal(parsed.item, parsed.keys);
      ({ key } = parsed);
    }
    return perform(decodeKeyOperation, commands.context, {
      ...args,
      key,
      at: args.at ?? (args.chain === undefined ? tree.pastBlock?.hash : undefined),
    });
  });
  commands.register(
    'callRuntime',
    fieldsOfOperation(callRuntimeOperation),
    async ({ args, isInteractive }) => {
      if (!isInteractive) return perform(callRuntimeOperation, commands.context, args);
      const connection = await commands.connection();
      const block = await connection.blockAt(args.at ?? tree.pastBlock?.hash);
      const call = await askRuntimeCall(connection, block, args);
      const result = await perform(callRuntimeOperation, commands.context, { ...call, at: block.hash });
      await documents.showJson('values', `${String(call.method)} at ${block.number}`, result);
      return result;
    },
  );
}
