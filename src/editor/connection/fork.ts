/** Asks what to fork, and shows a fork's long walks. */
import { basename } from 'node:path';
import { ProgressLocation, window, workspace } from 'vscode';
import { blockFrom, type Disposable } from '../../base';
import type { Connection } from '../../chain';
import type { StartArgument } from '../../operations';
import type { Walk } from '../../sandbox';
import { builtRuntimes } from '../runtime/choice';
import { input, pick, type Choice } from '../ui/prompts';
import { plain } from '../ui/text';
import { askFile } from '../ui/value-prompts';
import { askUrl } from './address';

const TITLE = 'Fork a Chain';
/** A walk that has asked for nothing in this time has ended. */
const QUIET_MS = 3000;

async function askCode(): Promise<string | undefined> {
  const choices: Choice<() => string | undefined | Promise<string>>[] = [
    { label: "The chain's own code", icon: 'repo-forked', value: () => undefined },
    ...(await builtRuntimes()).map((file) => ({
      label: basename(file),
      detail: workspace.asRelativePath(file),
      icon: 'file-binary',
      group: 'in its place, with its migrations',
      value: () => file,
    })),
    { label: 'Another file…', icon: 'folder-opened', group: '', value: () => askFile('A runtime') },
  ];
  return (await pick({ title: TITLE }, { placeholder: 'Which code should the fork run?', choices }))();
}

export async function askFork(): Promise<StartArgument> {
  const fork = await askUrl(TITLE);
  const at = await input(
    { title: TITLE },
    {
      prompt: 'The number or hash of the block to go on from. Leave it empty for the latest',
      parse: (text) => (text.trim() ? blockFrom(text, 'at') : undefined),
    },
  );
  return { fork, at, runtime: await askCode() };
}

/** Names what is going through a large map of the node's, and offers to cancel it. */
export function showWalks({ fork }: Connection): Disposable[] {
  if (!fork) return [];
  let show: ((walk: Walk) => void) | undefined;
  let end: (() => void) | undefined;
  let quiet: NodeJS.Timeout | undefined;
  const finish = (): void => {
    clearTimeout(quiet);
    end?.();
    show = end = undefined;
    fork.link.resume();
  };
  const begin = (): void => {
    const ended = new Promise<void>((resolve) => (end = resolve));
    const options = {
      location: ProgressLocation.Notification,
      title: 'Fetching from the node',
      cancellable: true,
    };
    void window.withProgress(options, (progress, token) => {
      show = ({ by, storage, entries }) =>
        progress.report({
          message: plain(
            `${by} is going through ${storage}: ${entries.toLocaleString('en')} entries so far.`,
          ),
        });
      token.onCancellationRequested(() => fork.link.cancel());
      return ended;
    });
  };
  const listening = fork.link.walks.on((walk) => {
    if (!end) begin();
    show?.(walk);
    clearTimeout(quiet);
    quiet = setTimeout(function wait() {
      if (fork.link.isWaiting) quiet = setTimeout(wait, QUIET_MS);
      else finish();
    }, QUIET_MS);
  });
  return [listening, { dispose: finish }];
}
