/** Brings back the sandbox of an earlier window. */
import { messageOf, plural } from '../../base';
import { restoreSandbox, restoreSandboxOperation } from '../../operations';
import type { RunningChain, SavedHistories, SavedHistory } from '../../session';
import { runAsUser, setContext } from '../commands';
import type { Editor } from '../editor';
import { workspaceFolders } from '../settings';
import { notify, whenSlow } from '../ui/notify';
import { pick, type Choice } from '../ui/prompts';
import { showViews } from './commands';
import { replayHeadline, reportReload } from './reload-report';

function describeSaved({ specName, start, entries, height, others }: SavedHistory): string {
  if (others) {
    const names = [start, ...others.map((each) => each.start)].map(({ member }) => member?.name);
    const steps = others.reduce((sum, each) => sum + each.entries.length, entries.length);
    return `a network of ${names.join(', ')}, with ${plural(steps, 'step')}`;
  }
  const fork = start.fork ? `, forked at block ${start.fork.block}` : '';
  return `${specName}${fork}, with ${plural(entries.length, 'step')} up to block ${height}`;
}

async function askWhich(saved: SavedHistories, running: string | undefined): Promise<string | undefined> {
  const ids = (await saved.ids()).filter((id) => id !== running);
  if (ids.length < 2) return ids[0];
  const choices: Choice<string>[] = [];
  for (const id of ids) {
    const choice = await saved.read(id).then(
      (history) => ({
        label: describeSaved(history),
        description: new Date(history.savedAt).toLocaleString(),
        detail: history.start.build.file,
        icon: 'history',
      }),
      (error: unknown) => ({
        label: 'A history that cannot be read',
        detail: messageOf(error),
        icon: 'warning',
      }),
    );
    choices.push({ ...choice, value: id });
  }
  return pick({ title: 'Restore a Sandbox' }, { placeholder: 'Which sandbox?', choices });
}

/** Only windows without a folder share their storage. */
function runsInAnotherWindow({ owner }: SavedHistory): boolean {
  try {
    // Signal 0 only asks whether the process is there.
    return !workspaceFolders().length && !!owner && process.kill(owner, 0);
  } catch {
    return false;
  }
}

export function warnUnsaved(error: unknown): void {
  notify(
    'warning',
    `The sandbox's history cannot be saved, so it ends with this window. "Save as Scenario" keeps it. ${messageOf(error)}`,
  );
}

/** The sandbox that ran when the window closed. */
export async function lastRunning(
  saved: SavedHistories,
  chain: RunningChain,
): Promise<SavedHistory | undefined> {
  const [id] = (await saved.ids()).filter((each) => each !== chain.sandbox?.source.history.id);
  if (!id) return undefined;
  setContext('canRestore', true);
  const last = await saved.read(id).catch((error: unknown) => notify('warning', messageOf(error)));
  return last?.wasRunning && !runsInAnotherWindow(last) ? last : undefined;
}

export async function offerToRestore(saved: SavedHistories, chain: RunningChain): Promise<void> {
  const last = await lastRunning(saved, chain);
  if (!last) return;
  const { id } = last;
  notify('info', `A sandbox was running when this workspace was closed: ${describeSaved(last)}.`, {
    'Restore It': () => runAsUser('restoreSandbox', { id }),
    'Not Now': () => saved.decline(id),
  });
}

export function registerRestore({ chain, commands, documents }: Editor, saved: SavedHistories): void {
  commands.register('restoreSandbox', restoreSandboxOperation.fields, async ({ args, isInteractive }) => {
    const id =
      args.id ?? (isInteractive ? await askWhich(saved, chain.sandbox?.source.history.id) : undefined);
    const report = await whenSlow(
      'Restoring the sandbox',
      (progress) => restoreSandbox({ ...commands.context, ...progress }, id),
      true,
    );
    if (isInteractive) await showViews();
    return reportReload(documents, replayHeadline('Restored', report), report, isInteractive);
  });
  saved.left.on(() => setContext('canRestore', true));
}
