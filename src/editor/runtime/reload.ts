/** Puts a rebuilt runtime in the place of the running one: on request, or when its file changes. */
import { basename } from 'node:path';
import { workspace } from 'vscode';
import { codeOf, messageOf } from '../../base';
import {
  reloadRuntime,
  reloadRuntimeOperation,
  upgradeRuntime,
  upgradeRuntimeOperation,
  type Reloaded,
} from '../../operations';
import { watchBuilds } from '../../session';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { notify, whenSlow } from '../ui/notify';
import { replayHeadline, reportReload } from './reload-report';

export function registerReload({ chain, commands, documents }: Editor): void {
  const replay = async (runtime: unknown, isInteractive: boolean): Promise<Reloaded> => {
    const report = await whenSlow(
      'Reloading the runtime',
      (progress) => reloadRuntime({ ...commands.context, ...progress }, runtime),
      true,
    );
    return reportReload(documents, replayHeadline('Reloaded', report), report, isInteractive);
  };
  const upgrade = async (runtime: unknown, isInteractive: boolean): Promise<Reloaded> => {
    const report = await whenSlow(
      'Upgrading the runtime',
      (progress) => upgradeRuntime({ ...commands.context, ...progress }, runtime),
      true,
    );
    return reportReload(
      documents,
      `Upgraded in place, in block ${report.upgradedIn}.`,
      report,
      isInteractive,
    );
  };
  commands.register('reloadRuntime', reloadRuntimeOperation.fields, ({ args, isInteractive }) =>
    replay(args.runtime, isInteractive),
  );
  commands.register('upgradeRuntime', upgradeRuntimeOperation.fields, ({ args, isInteractive }) =>
    upgrade(args.runtime, isInteractive),
  );

  watchBuilds(chain, {
    async act(file) {
      const way = workspace.isTrusted ? setting('sandbox.onRebuild') : 'ask';
      if (way === 'replay') await replay(undefined, true);
      if (way === 'upgrade') await upgrade(file, true);
      if (way === 'ask')
        notify('info', `${basename(file)} has changed.`, {
          'Reload and Replay': () => runAsUser('reloadRuntime'),
          'Upgrade in Place': () => runAsUser('upgradeRuntime', { runtime: file }),
        });
    },
    failed(error) {
      if (codeOf(error) !== 'cancelled')
        notify(
          'error',
          `The rebuilt runtime was not loaded, so the chain still runs the old code. ${messageOf(error)}`,
        );
    },
  });
}
