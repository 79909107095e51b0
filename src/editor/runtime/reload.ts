/** Puts a rebuilt runtime in the place of the running one: on request, or when its file changes. */
import { basename } from 'node:path';
import { workspace } from 'vscode';
import { codeOf, inBackground, messageOf } from '../../base';
import {
  FailedCheckError,
  fieldsOfOperation,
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
import { runAsUser, type Args } from '../commands';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { notify, whenSlow } from '../ui/notify';
import { replayHeadline, reportReload } from './reload-report';

export function registerReload({ chain, commands, documents }: Editor, checks: Checks): void {
  const replay = async (args: Args, isInteractive: boolean): Promise<Reloaded> => {
    const context = commands.contextFor(args);
    const report = await whenSlow(
      'Reloading the runtime',
      (progress) => reloadRuntime({ ...context, ...progress }, args.runtime),
      true,
    );
    const result = reportReload(documents, replayHeadline('Reloaded', report), report, isInteractive);
    return withInvariantStatus(context, result);
  };
  const upgrade = async (args: Args, isInteractive: boolean): Promise<Upgraded> => {
    const context = commands.contextFor(args);
    const report = await whenSlow(
      'Upgrading the runtime',
      (progress) => upgradeRuntime({ ...context, ...progress }, args.runtime),
      true,
    ).catch((error: unknown) => {
      if (error instanceof FailedCheckError) checks.showRefusedUpgrade(error.failure);
      throw error;
    });
    const headline = `Upgraded in place, in block ${report.upgradedIn}.`;
    const result = reportReload(documents, headline, report, isInteractive, (uri) =>
      inBackground(checks.showUpgrade(report, uri)),
    );
    return withInvariantStatus(context, { ...result, checks: report.checks });
  };
  commands.register('reloadRuntime', fieldsOfOperation(reloadRuntimeOperation), ({ args, isInteractive }) =>
    replay(args, isInteractive),
  );
  commands.register('upgradeRuntime', fieldsOfOperation(upgradeRuntimeOperation), ({ args, isInteractive }) =>
    upgrade(args, isInteractive),
  );

  watchBuilds(chain, {
    async act(file) {
      const way = workspace.isTrusted ? setting('sandbox.onRebuild') : 'ask';
      const runners = chain.all.flatMap(({ name, sandbox }) =>
        sandbox?.source.history.builds.some((build) => build.file === file) ? [name] : [],
      );
      if (way === 'replay') await replay({ chain: runners[0] }, true);
      if (way === 'upgrade') for (const name of runners) await upgrade({ runtime: file, chain: name }, true);
      if (way === 'ask')
        notify('info', `${basename(file)} has changed.`, {
          'Reload and Replay': () => runAsUser('reloadRuntime'),
          'Upgrade in Place': () => runAsUser('upgradeRuntime', { runtime: file, chain: runners[0] }),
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
