/** Plans a new pallet: its files, and the edits that wire it into a runtime. Nothing is written here. */
import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { PalletscopeError } from '../../base';
import { rustName } from '../cargo';
import type { SourceIndex } from '../workspace';
import type { FileChange } from './changes';
import { crateManifest } from './crate-manifest';
import { crateSource } from './crate-source';
import { namesOf, type Names } from './names';
import { sdkOf } from './sdk';
import { styleOf, type Style } from './style';
import { palletTargets, targetNamed, type PalletTarget } from './targets';
import { wireManifests } from './wire-manifests';
import { wireRuntime } from './wire-runtime';

export interface PalletPlan {
  readonly changes: FileChange[];
  /** What was left out, and what is left to do by hand. */
  readonly notes: string[];
}

const EARLY =
  "The pallet is written for the SDK's stable releases, and the runtime's FRAME has an earlier version, so the pallet and its mock may need changes.";

async function refuseTakenCrate(
  index: SourceIndex,
  names: Names,
  folder: string,
  style: Style,
): Promise<void> {
  const { root, runtime } = style;
  const crates = (await index.workspaceCrates()).filter((crate) =>
    crate.folder.startsWith(join((root ?? runtime).folder, sep)),
  );
  const declared = [
    ...runtime.dependencies('dependencies', root),
    ...(root?.dependencies('workspace.dependencies') ?? []),
  ];
  const taken = [...crates.map(({ name }) => name), ...declared.map(({ key }) => rustName(key))];
  if (taken.includes(names.crate))
    throw new PalletscopeError(
      'bad-input',
      `The workspace has a pallet ${names.type} already. Choose another name.`,
    );
  if (existsSync(folder))
    throw new PalletscopeError('bad-input', `${folder} is there already. Remove it, or choose another name.`);
}

/** Without a `target`, the workspace must have only one runtime. */
export async function planPallet(
  index: SourceIndex,
  given: string,
  templateFolder: string,
  target?: PalletTarget,
): Promise<PalletPlan> {
  const names = namesOf(given);
  target ??= targetNamed(await palletTargets(index), undefined);
  const style = await styleOf(index, target.folder);
  const folder = join(style.parent, style.prefix + names.short);
  await refuseTakenCrate(index, names, folder, style);
  const sdk = await sdkOf(style);
  const { needsOwnEvent } = sdk;
  await setImmediate();
  const { text: manifest, frameKey } = crateManifest(names.package, folder, style, sdk);
  const files: [string, string][] = [
    ['Cargo.toml', manifest],
    ...crateSource(names, style, { frameKey, needsOwnEvent }, templateFolder),
  ];
  await setImmediate();
  const manifestNotes = wireManifests(names.package, folder, style);
  const { changes, notes } = await wireRuntime(index, target, { names, style, needsOwnEvent });
  return {
    changes: [
      ...files.map(([name, text]): FileChange => ({
        kind: 'create',
        file: join(folder, name),
        text: text.replaceAll('\n', style.lineEnd),
      })),
      ...[...new Set([style.root, style.runtime])].flatMap((each) => each?.changes() ?? []),
      ...changes,
    ],
    notes: [...notes, ...manifestNotes, ...(sdk.isEarly ? [EARLY] : [])],
  };
}
