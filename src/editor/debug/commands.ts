/** The commands that trace and debug. */
import { join } from 'node:path';
import type { Uri } from 'vscode';
import { checkedCall, perform, runTrace, TRACE_FIELDS, traceOperation } from '../../operations';
import type { Args } from '../commands';
import type { Editor } from '../editor';
import { askBlock } from '../state/storage-prompts';
import type { CallSender } from '../submit/sender';
import { whenSlow } from '../ui/notify';
import type { DebugSessions } from './sessions';

const DEBUG_FIELDS = [...TRACE_FIELDS, 'scenario', 'stopOnEntry', 'stopOnFailure'];

function namesNothing({ block, hash, call, scenario }: Args): boolean {
  return [block, hash, call, scenario].every((each) => each === undefined);
}

export function registerDebugging(
  editor: Editor,
  sessions: DebugSessions,
  sender: CallSender,
  root: Uri,
): void {
  const { commands, session } = editor;
  commands.register('trace', [...TRACE_FIELDS, 'chain'], async ({ args, isInteractive }) => {
    if (!isInteractive) return perform(traceOperation, commands.context, args);
    const connection = await commands.connection();
    const block = namesNothing(args)
      ? await askBlock({ title: 'Show Trace' }, connection, 'Which block?')
      : args.block;
    // The tab's Debug is of the same run, wherever the chain has moved by then.
    const hashOf = async (at: unknown): Promise<string> => (await connection.blockAt(at)).hash;
    const argument = {
      ...args,
      ...(block !== undefined && { block: await hashOf(block) }),
      ...(args.call !== undefined && { at: await hashOf(args.at) }),
    };
    const [{ showTrace }, trace] = await Promise.all([
      import('./trace-view'),
      whenSlow('Tracing', () => runTrace(commands.context, argument)),
    ]);
    return showTrace(editor, root, trace, { ...argument, chain: connection.member?.name });
  });

  commands.register('debug', [...DEBUG_FIELDS, 'chain'], async ({ args, isInteractive }) => {
    const isWhole = args.call === undefined ? !namesNothing(args) : args.args !== undefined;
    if (isWhole || !isInteractive) return sessions.start(args);
    return sender.ask('Debug a Call', args, async (given) => {
      const { request } = (await checkedCall(commands.context, given)).call;
      return sessions.start({ ...args, ...request });
    });
  });

  commands.register('debugSample', [], () => {
    const { samples, bundledRuntime } = session.environment.assets;
    return sessions.start({
      scenario: join(samples, 'erc20.scenario.json'),
      runtime: bundledRuntime,
      stopOnEntry: true,
    });
  });
}
