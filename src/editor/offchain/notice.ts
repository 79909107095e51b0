/** Says once that offchain workers are off, where a pallet of the workspace has one. */
import { workspace, type Memento } from 'vscode';
import { inBackground } from '../../base';
import type { Connection } from '../../chain';
import { palletWithWorker } from '../../rust';
import { runsWorkers } from '../../session';
import type { Editor } from '../editor';
import { setting } from '../settings';
import type { Sources } from '../source/sources';
import { notify } from '../ui/notify';
import { turnWorkersOn } from './setting';

const SAID = 'saidWorkersAreOff';

export function noticeWorkers(editor: Editor, sources: Sources, workspaceState: Memento): void {
  const isDue = (connection: Connection): boolean =>
    connection === editor.chain.connection &&
    connection.isSandbox &&
    !runsWorkers(connection) &&
    workspace.isTrusted &&
    !!workspace.workspaceFolders &&
    !setting('sandbox.offchain') &&
    !workspaceState.get(SAID);
  const look = async (connection: Connection): Promise<void> => {
    const pallet = isDue(connection) && (await palletWithWorker(sources.index, connection.metadata));
    if (!pallet || !isDue(connection)) return;
    await workspaceState.update(SAID, true);
    notify(
      'info',
      `${pallet} has an offchain worker. The sandbox runs workers only with the setting palletscope.sandbox.offchain, which is off.`,
      { 'Turn On': () => turnWorkersOn(editor) },
    );
  };
  editor.chain.follow((connection) => {
    inBackground(look(connection));
    return [];
  });
}
