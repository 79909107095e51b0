/** Puts a rebuilt runtime in the place of the running one. */
import { unwatchFile, watchFile, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { window, workspace } from 'vscode';
import { messageOf, PalletscopeError, plural, type Disposable } from '../../base';
import type { ChainSummary, Connection } from '../../chain';
import type { Metadata } from '../../codec';
import type { Difference } from '../../scenario';
import { metadataChanges } from '../../session';
import { SandboxSetup } from '../control/commands';
import type { Origin } from '../session';
import { setting } from '../settings';
import { mention, notify, showError, whenSlow } from '../ui/notify';
import { runAsUser, type Workbench } from '../workbench';

/** Polling sees a file whose folder was removed and made again, and one that the editor's watcher excludes. */
const POLL_MS = 200;

export type Reloaded = ChainSummary & { metadataChanges: string[]; changedSteps: Difference[] };

function sandboxOf({ session }: Workbench): [Connection, Extract<Origin, { kind: 'sandbox' }>] {
  const { connection, origin } = session;
  if (!connection || origin?.kind !== 'sandbox')
    throw new PalletscopeError('no-chain', 'There is no sandbox to reload. Start one first.');
  return [connection, origin];
}

function report(
  workbench: Workbench,
  headline: string,
  before: Metadata,
  connection: Connection,
  changedSteps: Difference[],
  tell: boolean,
): Reloaded {
  const changes = metadataChanges(before, connection.metadata);
  const lines = changes.map(({ text, isWarning }) => `${isWarning ? 'Warning: ' : ''}${text}.`);
  const steps = changedSteps.map(
    ({ step, title, before: was, after }) => `Step ${step}, ${title}\n  before: ${was}\n  now:    ${after}`,
  );
  const text = [
    headline,
    '',
    'Metadata',
    ...(lines.length ? lines : ['Nothing changed.']).map((line) => `  ${line}`),
    ...(steps.length ? ['', ...steps] : []),
    '',
  ].join('\n');
  const uri = workbench.documents.put('reports', 'Last reload.txt', () => text);
  const counts = [
    ...(steps.length ? [`${plural(steps.length, 'step')} went otherwise`] : []),
    ...(lines.length ? [`${plural(lines.length, 'change')} in the metadata`] : []),
  ];
  const warning = changes.find(({ isWarning }) => isWarning);
  if (tell && counts.length)
    notify(
      steps.length || warning ? 'warning' : 'info',
      `${headline} ${counts.join(', ')}. ${warning ? `${warning.text}.` : ''}`,
      { 'Show Changes': () => window.showTextDocument(uri) },
    );
  else if (tell) mention(headline);
  return { ...connection.summary, metadataChanges: lines, changedSteps };
}

/** Starts `file`, or the same file again, and replays the history on it. This also restores a sandbox that has died. */
export async function replay(
  workbench: Workbench,
  file: string | undefined,
  tell: boolean,
): Promise<Reloaded> {
  const [old, { options, history }] = sandboxOf(workbench);
  const setup = workbench.use(SandboxSetup);
  const { mode, port } = setup;
  let differences: Difference[] = [];
  const connection = await whenSlow('Reloading the runtime', (progress) =>
    workbench.session.startSandbox(file && file !== options.file ? { file } : options, async (fresh) => {
      differences = await history.replay(fresh, (done) => progress(done / history.deeds.length));
    }),
  );
  await setup.setMode(connection, mode);
  if (port) await setup.serve(connection, port);
  return report(
    workbench,
    `Reloaded, and replayed ${plural(history.deeds.length, 'step')}.`,
    old.metadata,
    connection,
    differences,
    tell,
  );
}

export async function upgrade(
  workbench: Workbench,
  given: string | undefined,
  tell: boolean,
): Promise<Reloaded> {
  const [connection, { options }] = sandboxOf(workbench);
  const before = connection.metadata;
  await whenSlow('Upgrading the runtime', () =>
    connection.dev(
      'dev_upgradeRuntime',
      { file: given ?? options.file ?? workbench.assets.bundledRuntime },
      '',
    ),
  );
  await connection.sync(true);
  return report(
    workbench,
    `Upgraded in place, in block ${connection.head.number}.`,
    before,
    connection,
    [],
    tell,
  );
}

/** Acts once the file has changed and then stayed the same for one look. */
export function watchRuntime(workbench: Workbench, file: string): Disposable {
  let settling: NodeJS.Timeout | undefined;
  const act = async (): Promise<void> => {
    const way = workspace.isTrusted ? setting('sandbox.onRebuild') : 'ask';
    if (way === 'replay') await replay(workbench, undefined, true);
    if (way === 'upgrade') await upgrade(workbench, undefined, true);
    if (way === 'ask')
      notify('info', `${basename(file)} has changed.`, {
        'Reload and Replay': () => runAsUser('reloadRuntime'),
        'Upgrade in Place': () => runAsUser('upgradeRuntime'),
      });
  };
  const failed = (error: unknown): void => {
    // A build that is still writing will change the file again, and a later reload may have overtaken this one.
    if (/incomplete|neither wasm|Another chain/.test(messageOf(error))) workbench.log.warn(messageOf(error));
    else
      showError(
        new PalletscopeError(
          'no-chain',
          `The rebuilt runtime was not loaded, and the chain carries on. ${messageOf(error)}`,
        ),
      );
  };
  const changed = ({ size }: Stats): void => {
    clearTimeout(settling);
    if (size) settling = setTimeout(() => void act().catch(failed), POLL_MS * 1.5);
  };
  watchFile(file, { interval: POLL_MS, persistent: false }, changed);
  return {
    dispose() {
      clearTimeout(settling);
      unwatchFile(file, changed);
    },
  };
}
