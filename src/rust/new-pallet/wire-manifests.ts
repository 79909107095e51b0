/** Makes the new pallet a member of the workspace, and a dependency of the runtime. */
import { posix } from 'node:path';
import { tableAt, wordsOf } from '../cargo';
import { dependencyLine, pathFrom, sharesDependencies } from './dependencies';
import { mostly } from './habits';
import type { Manifest } from './manifest';
import type { Style } from './style';

function covers(pattern: string, path: string): boolean {
  const marks: Record<string, string> = {
    '**/': '(.*/)?',
    '**': '.*',
    '*': '[^/]*',
    '?': '[^/]',
    '[!': '[^',
  };
  const source = posix
    .join(pattern, '.')
    .replace(/\*\*\/?|\[!|[*?.+^$(){}|\\]/g, (mark) => marks[mark] ?? `\\${mark}`);
  return new RegExp(`^${source}$`).test(path);
}

function addMember(root: Manifest, list: 'members' | 'default-members', folder: string): void {
  const members = wordsOf(tableAt(root.data, 'workspace')[list]);
  const path = pathFrom(root.folder, folder);
  const isKin = (member: string): boolean => posix.dirname(posix.normalize(member)) === posix.dirname(path);
  if (members.some((member) => covers(member, path))) return;
  // Default members without a pallet among them are meant to be only what is shipped.
  if (list === 'default-members' && !members.some(isKin)) return;
  const lead = mostly(members, (member) => member.startsWith('./')) ? './' : '';
  root.addToArray(`workspace.${list}`, lead + path, isKin);
}

/** Gives what is left to do by hand. */
export function wireManifests(name: string, folder: string, style: Style): string[] {
  const { root, runtime, pallets } = style;
  const isKin = (key: string): boolean => pallets.some((each) => each.key === key);
  const used = runtime.dependencies('dependencies', root).filter(({ key }) => isKin(key));
  const pathFields = (manifest: Manifest, table: string): Record<string, unknown> => {
    const local = manifest.dependencies(table).filter((each) => each.folder);
    const path = pathFrom(manifest.folder, folder);
    const hasDot =
      mostly(local, ({ fields }) => String(fields.path).startsWith('./')) && !path.startsWith('.');
    return { path: hasDot ? `./${path}` : path, 'default-features': false };
  };
  const isShared = used.length ? mostly(used, (each) => each.isShared) : sharesDependencies(style);
  if (root) {
    addMember(root, 'members', folder);
    addMember(root, 'default-members', folder);
  }
  if (root && isShared) {
    const table = 'workspace.dependencies';
    root.addToTable(table, name, dependencyLine(name, pathFields(root, table), [root]), isKin);
  }
  const fields = root && isShared ? { workspace: true } : pathFields(runtime, 'dependencies');
  runtime.addToTable(
    'dependencies',
    name,
    dependencyLine(name, fields, [runtime], used.length ? isKin : undefined),
    isKin,
  );

  const passOn = (feature: string): boolean =>
    runtime.addToArray(`features.${feature}`, `${name}/${feature}`, (value) =>
      isKin(value.replace(/\??\/.*/, '')),
    );
  passOn('runtime-benchmarks');
  passOn('try-runtime');
  return passOn('std')
    ? []
    : [`The runtime has no feature "std". Turn on "${name}/std" wherever it is built for the host.`];
}
