/** The way from the chain to the Rust source, and back. */
import { join } from 'node:path';
import { Position, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import { named, PalletscopeError } from '../../base';
import { storageName, type Metadata } from '../../codec';
import { MEMBER_KINDS, palletNameProblem, planPallet, type MemberKind, type Place } from '../../rust';
import type { StateNode } from '../state/nodes';
import { Cancelled } from '../ui/notify';
import { input, pick } from '../ui/prompts';
import { searchable } from '../ui/value-prompts';
import { runAsUser, type Workbench } from '../workbench';
import { registerAnnotations } from './annotations';
import { showPlace, Sources } from './sources';

async function declarationOf(
  workbench: Workbench,
  metadata: Metadata,
  qualified: string,
  kind: unknown,
): Promise<Place> {
  const [palletName = '', name] = qualified.split('.');
  const pallet = named(metadata.pallets, palletName);
  const source = pallet && (await workbench.use(Sources).index.locate(pallet))?.pallet;
  if (!source)
    throw new PalletscopeError(
      'unsupported',
      `The source of ${palletName} was not found. Open the runtime's workspace; for the SDK's pallets, run "cargo fetch" in it.`,
    );
  const members = MEMBER_KINDS.filter((each) => kind === undefined || each === kind).flatMap(
    (each) => source[each],
  );
  const place = name === undefined ? (source.place ?? members[0]?.place) : named(members, name)?.place;
  if (!place)
    throw new PalletscopeError(
      'unsupported',
      `The source of ${palletName} does not declare ${name}. The chain may run another version of it.`,
    );
  return place;
}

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

async function newPallet(workbench: Workbench, given: unknown, ask: boolean): Promise<{ files: string[] }> {
  const parse = (text: string): string => {
    const problem = palletNameProblem(text);
    if (problem) throw new PalletscopeError('bad-input', problem);
    return text;
  };
  const name =
    typeof given === 'string'
      ? given
      : ask
        ? await input(
            { title: 'New Pallet' },
            { prompt: "The pallet's name", placeholder: 'proof-of-existence', parse },
          )
        : '';
  const changes = await planPallet(
    workbench.use(Sources).index,
    name,
    join(workbench.context.extensionPath, 'media', 'pallet-template'),
  );
  const edit = new WorkspaceEdit();
  for (const change of changes) {
    const uri = Uri.file(change.file);
    // VS Code shows its preview if any edit needs confirming, and leaves those unticked, so only an empty one does.
    if (change.kind === 'create')
      edit.createFile(
        uri,
        { contents: Buffer.from(change.text) },
        { label: 'The new pallet', needsConfirmation: false },
      );
    else
      edit.insert(uri, new Position(change.line, change.column), change.text, {
        label: 'Wire it into the runtime',
        needsConfirmation: false,
      });
  }
  const files = [...new Set(changes.map(({ file }) => file))];
  if (ask)
    edit.insert(Uri.file(files.at(-1) as string), new Position(0, 0), '', {
      label: 'Review the edits, and then choose Apply',
      needsConfirmation: true,
    });
  if (!(await workspace.applyEdit(edit, { isRefactoring: true })))
    throw ask ? new Cancelled() : new PalletscopeError('cancelled', 'VS Code did not apply the edits.');
  await Promise.all(
    files.map((file) => workspace.openTextDocument(file).then((document) => document.save())),
  );
  if (ask) await window.showTextDocument(Uri.file(files.find((file) => file.endsWith('lib.rs')) as string));
  return { files };
}

export function registerSource(workbench: Workbench): void {
  registerAnnotations(workbench);
  workbench.command('goToDeclaration', ['name', 'kind'], async (args, ask) => {
    const { metadata } = await workbench.chain(ask);
    const { name, kind } = args.name === undefined && ask ? await askMember(metadata) : args;
    if (typeof name !== 'string')
      throw new PalletscopeError('bad-input', 'name: "Pallet" or "Pallet.name" is needed.');
    const place = await declarationOf(workbench, metadata, name, kind);
    await showPlace(place);
    return { file: place.file, line: place.line + 1 };
  });
  workbench.action<StateNode>('goToRowDeclaration', ({ subject: { item, declaration } }) =>
    runAsUser('goToDeclaration', item ? { name: storageName(item), kind: 'storage' } : { ...declaration }),
  );
  workbench.action<Place>('showPlace', showPlace);
  workbench.command('newPallet', ['name'], ({ name }, ask) => newPallet(workbench, name, ask));
}
