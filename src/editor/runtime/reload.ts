/** Puts a rebuilt runtime in the place of the running one: on request, or when its file changes. */
import { basename } from 'node:path';
import { workspace } from 'vscode';
import { codeOf, inBackground, messageOf } from '../../base';
import {
  FailedCheckError,
  reloadRuntime,
  reloadRuntimeOperation,
  upgradeRuntime,
  upgradeRuntimeOperation,
  withInvariantStatus,
  type Reloaded,
  type Upgraded,
} from '../../operations';
import { watchBuilds } from '../../session';
import type { Checks } from '../checks/checks';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { notify, whenSlow } from '../ui/notify';
import { replayHeadline, reportReload } from './reload-report';

export function registerReload({ chain, commands, documents }: Editor, checks: Checks): void {
  const replay = async (runtime: unknown, isInteractive: boolean): Promise<Reloaded> => {
    const report = await whenSlow(
      'Reloading the runtime',
      (progress) => reloadRuntime({ ...commands.context, ...progress }, runtime),
      true,
    );
    const result = reportReload(documents, replayHeadline('Reloaded', report), report, isInteractive);
    return withInvariantStatus(commands.context, result);
  };
  const upgrade = async (runtime: unknown, isInteractive: boolean): Promise<Upgraded> => {
    const report = await whenSlow(
      'Upgrading the runtime',
      (progress) => upgradeRuntime({ ...commands.context, ...progress }, runtime),
      true,
    ).catch((error: unknown) => {
      if (error instanceof FailedCheckError) checks.showRefusedUpgrade(error.failure);
      throw error;
    });
    const headline = `Upgraded in place, in block ${report.upgradedIn}.`;
    const result = reportReload(documents, headline, report, isInteractive, (uri) =>
      inBackground(checks.showUpgrade(report, uri)),
    );
    return withInvariantStatus(commands.context, { ...result, checks: report.checks });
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
