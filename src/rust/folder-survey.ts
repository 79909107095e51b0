/** One walk through the open folders, and through their links, for the places that may hold a runtime. */
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { SKIPPED } from './cargo';

export interface Survey {
  /** Folders in which Cargo is run: each has a lock file, or a configuration of its own. */
  readonly projects: string[];
  readonly targets: string[];
  readonly jsonFiles: string[];
}

/** A link may lead to a whole disk, so the walk goes only this far below one. */
const LEVELS_BELOW_LINK = 5;

export async function surveyFolders(roots: readonly string[]): Promise<Survey> {
  const survey: Survey = { projects: [], targets: [], jsonFiles: [] };
  const seen = new Set<string>();
  const links: { path: string; name: string; parent: string; levels: number }[] = [];

  const enter = async (path: string, name: string, real: string, levels: number): Promise<void> => {
    if (name === 'target') survey.targets.push(path);
    else if (!SKIPPED.test(name) && levels > 0) await walk(path, real, levels - 1);
  };
  const walk = async (folder: string, real: string, levels: number): Promise<void> => {
    if (seen.has(real)) return;
    seen.add(real);
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
    // Cargo marks its output, whatever the folder's name.
    if (has('CACHEDIR.TAG') && !has('Cargo.toml')) return void survey.targets.push(folder);
    if (has('Cargo.lock') || has('.cargo')) survey.projects.push(folder);
    for (const entry of entries) {
      const { name } = entry;
      const path = join(folder, name);
      if (entry.isSymbolicLink()) links.push({ path, name, parent: real, levels });
      else if (entry.isDirectory()) await enter(path, name, join(real, name), levels);
      else if (entry.isFile() && /\.json$/i.test(name)) survey.jsonFiles.push(path);
    }
  };

  for (const root of roots) await walk(root, await realpath(root).catch(() => root), Infinity);
  // Links come last, so that a file is known by its own path where it has one here. The list grows meanwhile.
  for (const { path, name, parent, levels } of links) {
    const found = await Promise.all([realpath(path), stat(path)]).catch(() => undefined);
    if (!found) continue;
    const [real, stats] = found;
    const leadsUp = join(parent, sep).startsWith(join(real, sep));
    if (stats.isFile() && /\.json$/i.test(name)) survey.jsonFiles.push(path);
    else if (stats.isDirectory() && !leadsUp)
      await enter(path, name, real, Math.min(levels, LEVELS_BELOW_LINK));
  }
  return survey;
}
