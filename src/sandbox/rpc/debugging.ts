/** The owner's methods that run something again with probes. */
import { PalletscopeError, toHex, type Hex } from '../../base';
import { KEPT_BLOCKS } from '../contract';
import type { DebugMethods, RunTarget } from '../debug-contract';
import { mayHaveLines } from '../rerun/builds';
import { cover } from '../rerun/coverage';
import { Debugger } from '../rerun/debugger';
import { duringLongRuns } from '../vm/meanwhile';
import type { Rerun } from '../rerun/reruns';
import { Run, Subjects } from '../rerun/run';
import { rerunInSandbox, rerunOnNode, runsSince } from '../rerun/targets';
import { traceOf } from '../rerun/tracing';
import { rerunWithWorkers } from '../rerun/worker-runs';
import type { Settings } from '../node/builder';
import { descriptionOf } from '../node/journal';
import { patiently } from '../vm/guard';
import type { Service } from './handler';
import { workersOf } from './offchain';
import { sandboxOf, type PortState } from './owner';
import { keyParam } from './params';

const MOST_BLOCKS = 32;

/** They belong to the worker, so that one can outlast the chain that it was started on. */
const sessions = new Map<number, Debugger>();
const interrupted = new Set<number>();
let opened = 0;

export function debugService(state: PortState): Service {
  const reading = <T>(work: (settings: Settings) => T): T =>
    state.remote ? state.remote.reading(state.settings, work) : patiently(() => work(state.settings));
  const rerunOf = (target: RunTarget): Rerun => {
    if (state.remote) return rerunOnNode(state.remote, target);
    const sandbox = sandboxOf(state);
    const workers = workersOf(sandbox);
    return workers ? rerunWithWorkers(sandbox, workers, target) : rerunInSandbox(sandbox, target);
  };
  const runOf = (target: RunTarget, subjects: Subjects, settings: Settings): Run =>
    new Run(rerunOf(target), subjects, settings);
  const inSession = <T>(id: number, work: (session: Debugger, settings: Settings) => T): T => {
    const session = sessions.get(id);
    if (!session) throw new PalletscopeError('cancelled', 'The debug session has ended.');
    return reading((settings) => work(session, settings));
  };

  const methods: DebugMethods = {
    dev_trace(given, options, failuresOnly) {
      // A worker's failure is none of its block's.
      const target = failuresOnly && 'block' in given ? { worker: false, ...given } : given;
      return reading((settings) => traceOf(runOf(target, new Subjects(options), settings), failuresOnly));
    },
    dev_describeBuild: (on, options) =>
      reading((settings) => {
        const { described } = runOf({ extrinsic: '0x', on }, new Subjects(options), settings).subject.program;
        const { specName, transactionVersion } = described.version;
        return { ...descriptionOf(described), specName, transactionVersion };
      }),
    dev_hasDebugInfo(hash) {
      const sandbox = sandboxOf(state);
      const block = sandbox.blocks.lookUp(hash);
      return !!block && mayHaveLines(block.start?.runtime ?? sandbox.code.at(block));
    },
    dev_rolledBackBlocks(from, to) {
      const { blocks } = sandboxOf(state);
      const hashes: Hex[] = [];
      for (
        let number = to;
        number >= Math.max(from, to - KEPT_BLOCKS) && hashes.length < MOST_BLOCKS;
        number--
      ) {
        const hash = blocks.hashAt(number);
        if (hash && blocks.find(hash)?.hasRollback) hashes.unshift(hash);
      }
      return hashes;
    },
    dev_runsSince: (cursor) => runsSince(sandboxOf(state), cursor),
    dev_cover(targets, options) {
      const subjects = new Subjects(options);
      return cover(
        targets.map((target) => runOf(target, subjects, state.settings)),
        subjects,
      );
    },
    dev_openDebugger(options) {
      sessions.set(++opened, new Debugger(new Subjects(options)));
      return opened;
    },
    dev_debugAdd: (id, targets) =>
      inSession(id, (session, settings) => {
        for (const target of targets) session.add(runOf(target, session.subjects, settings));
        return session.subjects.report;
      }),
    dev_debugBreakpoints: (id, all, stopOnFailure) =>
      inSession(id, (session) => session.setBreakpoints(all, stopOnFailure)),
    dev_debugMove(id, motion) {
      interrupted.delete(id);
      const stop = duringLongRuns(() => {
        if (interrupted.has(id)) throw new PalletscopeError('cancelled', 'The motion was interrupted.');
      });
      try {
        return inSession(id, (session) => session.move(motion));
      } finally {
        stop();
      }
    },
    dev_debugInterrupt(id) {
      interrupted.add(id);
      return null;
    },
    dev_debugLocals: (id, frame) => inSession(id, ({ snapshot }) => snapshot.locals(frame)),
    dev_debugParts: (id, reference, from, count) =>
      inSession(id, ({ snapshot }) => snapshot.parts(reference, from, count)),
    dev_debugEvaluate: (id, frame, expression) =>
      inSession(id, ({ snapshot }) => snapshot.evaluate(frame, expression)),
    dev_debugRead: (id, keys) =>
      inSession(id, ({ snapshot }) =>
        keys
          .map((key) => snapshot.storage.get(undefined, keyParam(key)))
          .map((value) => (value ? toHex(value) : null)),
      ),
    dev_debugKeys: (id, prefix, most) =>
      inSession(id, ({ snapshot: { storage } }) => {
        const [start, keys] = [keyParam(prefix), [] as Hex[]];
        for (
          let key = storage.nextKey(undefined, start);
          key?.startsWith(start);
          key = storage.nextKey(undefined, key)
        )
          if (keys.push(`0x${key}`) >= most) break;
        return keys;
      }),
    dev_closeDebugger(id) {
      sessions.delete(id);
      interrupted.delete(id);
      return null;
    },
  };
  return { methods: { ...methods }, subscriptions: {} };
}
