/** The debug adapter, driven as an editor drives it. */
import { PassThrough } from 'node:stream';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { DebugAdapter } from '../../src/debug/adapter/adapter';
import { launchDebugger } from '../../src/scenario';

/** `prepare` sets breakpoints. It resolves at the first stop, or at the end, which is then `first`. */
export async function debugOn(chain, configuration, prepare = async () => {}) {
  const context = { session: chain.session, chain: chain.running };
  const adapter = new DebugAdapter({
    complete: (given) => given,
    launch: (given, signal) => launchDebugger({ ...context, signal }, given),
    asText: (text) => text,
  });
  const [requests, answers] = [new PassThrough(), new PassThrough()];
  adapter.setRunAsServer(true);
  adapter.start(requests, answers);
  const client = new DebugClient('node', '', 'palletscope');
  client.connect(answers, requests);
  const ask = async (command, args = {}) => (await client.send(command, args)).body;

  const session = {
    ask,
    output: [],
    /** Resolves to the stop with its frames, or to nothing at the end. */
    async go(command) {
      const event = new Promise((resolve) => {
        for (const name of ['stopped', 'terminated']) client.removeAllListeners(name).once(name, resolve);
      });
      await (session.continued = ask(command, { threadId: 1 }));
      const { body } = await event;
      if (!body?.reason) return undefined;
      const { stackFrames: frames } = await ask('stackTrace', { threadId: 1 });
      return (session.stop = { ...body, frames, file: frames[0]?.source?.path, line: frames[0]?.line });
    },
    /** All of one file's, each a place with its condition and the like. */
    async breakAt(...places) {
      const source = { path: places[0].file };
      const breakpoints = places.flatMap((place) => (place.line ? { ...place, file: undefined } : []));
      return (await ask('setBreakpoints', { source, breakpoints })).breakpoints;
    },
    async scope(name, frame = 0) {
      const { scopes } = await ask('scopes', { frameId: session.stop.frames[frame].id });
      return scopes.find((scope) => scope.name === name);
    },
    /** By name. */
    async parts({ variablesReference }, range = {}) {
      const { variables } = await ask('variables', { variablesReference, ...range });
      return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
    },
    async values(scope, frame = 0) {
      const parts = await session.parts(await session.scope(scope, frame));
      return Object.fromEntries(Object.values(parts).map(({ name, value }) => [name, value]));
    },
    evaluate: async (expression, frame = 0) =>
      (await ask('evaluate', { expression, frameId: session.stop.frames[frame].id })).result,
    end: () => ask('disconnect'),
  };
  client.on('output', ({ body }) => session.output.push(body.output.trimEnd()));
  await ask('initialize', { adapterID: 'palletscope', pathFormat: 'path' });
  await ask('launch', configuration);
  await prepare(session);
  return Object.assign(session, { first: await session.go('configurationDone') });
}
