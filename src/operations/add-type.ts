import { existsSync } from 'node:fs';
import { applyEdits, modify } from 'jsonc-parser';
import { InputError, isObject, LIMITS, PalletscopeError, readText, writeWhole } from '../base';
import { readTypesFile, type ChainSummary } from '../chain';
import type { NodeSource } from '../session';
import { connectOperation } from './connect';
import type { Context, Operation } from './operation';

const NEW_FILE = 'types.json';

export interface AddTypeArgument {
  name: string;
  /** Another type's name, or a definition in polkadot-js's notation. */
  definition: unknown;
}

/** The node that a type can be added for. */
export function nodeForTypes({ session, chain: { source } }: Context): NodeSource {
  if (source?.kind !== 'node')
    throw new PalletscopeError('unsupported', 'A type is added while a node is connected.');
  if (!source.types && !session.folder)
    throw new PalletscopeError(
      'unsupported',
      'Open a folder to hold the types file, or set palletscope.node.types.',
    );
  return source;
}

/** Defines a type that metadata before v14 only names, and reads the chain again with it. */
export const addTypeOperation: Operation<AddTypeArgument, ChainSummary> = {
  fields: ['name', 'definition'],
  async run(context, { name, definition }) {
    const { session } = context;
    const { url, types } = nodeForTypes(context);
    if (typeof name !== 'string' || !name.trim())
      throw new InputError("the type's name is needed.", ['name']);
    if (!isObject(definition) && (typeof definition !== 'string' || !definition.trim()))
      throw new InputError('write a type such as u32, or a struct such as {"owner": "AccountId"}.', [
        'definition',
      ]);
    const file = types ?? session.pathOf(NEW_FILE, 'types');
    // A file that does not parse is reported, not edited.
    const path = existsSync(file) ? readTypesFile(file).path : [];
    const text = existsSync(file) ? readText(file, LIMITS.fileBytes) : '{}\n';
    const edits = modify(text, [...path, name], definition, {
      formattingOptions: { insertSpaces: true, tabSize: 2 },
    });
    await writeWhole(file, applyEdits(text, edits));
    if (!types) await session.environment.workspace?.useTypesFile(NEW_FILE);
    return connectOperation.run(context, { url, types: file });
  },
};
