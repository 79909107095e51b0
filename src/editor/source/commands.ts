/** The way from the chain to the Rust source, and back. */
import { join } from 'node:path';
import { InputError } from '../../base';
import { storageName, type Metadata } from '../../codec';
import { declarationOf, MEMBER_KINDS, type MemberKind, type Place } from '../../rust';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import type { StateNode } from '../state/nodes';
import type { Lenses } from '../ui/lenses';
import { pick } from '../ui/prompts';
import { searchable } from '../ui/value-prompts';
import { registerAnnotations } from './annotations';
import { newPallet } from './new-pallet';
import { showPlace, type Sources } from './sources';

function askMember({ pallets }: Metadata): Promise<{ kind: MemberKind; name: string }> {
  const choices = pallets.flatMap((pallet) =>
    MEMBER_KINDS.flatMap((kind) =>
      pallet[kind].map((member) => ({
        label: `${pallet.name}.${member.name}`,
        description: kind,
        value: { kind, name: `${pallet.name}.${member.name}` },
      })),
    ),
  );
  return pick(
    { title: 'Go to Declaration' },
    searchable('Search calls, storage, events and errors', choices),
  );
}

export function registerSource(
  editor: Editor,
  sources: Sources,
  lenses: Lenses,
  extensionPath: string,
): void {
  registerAnnotations(editor, sources, lenses);
  editor.commands.register('goToDeclaration', ['name', 'kind'], async ({ args, isInteractive }) => {
    const { metadata } = await editor.commands.connection(isInteractive);
    const { name, kind } = args.name === undefined && isInteractive ? await askMember(metadata) : args;
    if (typeof name !== 'string') throw new InputError('"Pallet" or "Pallet.name" is needed.', ['name']);
    const place = await declarationOf(sources.index, metadata, name, kind);
    await showPlace(place);
    return { file: place.file, line: place.line + 1 };
  });
  editor.commands.action<StateNode>('goToRowDeclaration', ({ subject: { item, declaration } }) =>
    runAsUser('goToDeclaration', item ? { name: storageName(item), kind: 'storage' } : { ...declaration }),
  );
  editor.commands.action<Place>('showPlace', showPlace);
  editor.commands.register('newPallet', ['name', 'runtime'], ({ args, isInteractive }) =>
    newPallet(
      sources.index,
      join(extensionPath, 'media', 'pallet-template'),
      args.name,
      isInteractive,
      args.runtime,
    ),
  );
}
