/** Makes a run of the offchain workers again. It gets the answers that it first got, and nothing leaves the sandbox. */
import { InputError } from '../../base';
import type { RunTarget } from '../debug-contract';
import type { Sandbox } from '../node/sandbox';
import { LOCAL_STORAGE } from '../offchain-contract';
import type { Exchange } from '../offchain/exchange';
import { OffchainRun, workerTimeLimit, type Outside } from '../offchain/run';
import type { Workers } from '../offchain/workers';
import { orTrap, Trap } from '../vm/guard';
import type { Rerun } from './reruns';
import { rerunInSandbox } from './targets';

type Made = NonNullable<ReturnType<Workers['runAfter']>>;

/** Another build may ask for other things, or in another order. */
function outsideOf({ exchanges, report }: Made): Outside {
  const unused = new Set(exchanges);
  return {
    send(_, request) {
      const isSame = ({ request: { method, url } }: Exchange): boolean =>
        method === request.method && url === request.url;
      const known = [...unused].find(isSame) ?? exchanges.findLast(isSame);
      if (known) unused.delete(known);
      const error = 'The first run did not make this request, and nothing is sent again.';
      return known ?? { request, source: 'nowhere', answer: { error }, waited: 0 };
    },
    submit(index) {
      const { status, refusal } = report.transactions[index] ?? {};
      return status === 'refused' ? refusal?.message : undefined;
    },
  };
}

function workerRerun(made: Made): Rerun {
  const prepare: Rerun['prepare'] = (runtime, settings) => (watcher) => {
    watcher.part('worker');
    const run = new OffchainRun(made.start, outsideOf(made), {
      log: (line) => watcher.log(line),
      access: (kind, key, value) => watcher.access(kind, LOCAL_STORAGE, key, () => value),
    });
    run.call(runtime, { ...settings, timeLimit: workerTimeLimit(settings.timeLimit) });
    if (run.panic) throw new Trap(run.panic);
    return {};
  };
  return { runtime: made.runtime, block: made.report.block, notes: made.report.notes, prepare };
}

/** A whole block is followed by its workers' run, unless that never ends or is of the code that the block has set. */
export function rerunWithWorkers(sandbox: Sandbox, workers: Workers, target: RunTarget): Rerun {
  const own = rerunInSandbox(sandbox, target);
  if (!('block' in target) || target.index !== undefined || target.worker === false) return own;
  const block = sandbox.blocks.require(target.block);
  const made = workers.runAfter(block);
  if (target.worker) {
    if (made) return workerRerun(made);
    const why = workers.describe(block).run?.notes ?? [];
    throw new InputError([`no offchain worker ran after block ${block.number}.`, ...why].join(' '), [
      'worker',
    ]);
  }
  if (!made || made.isOverrun || made.runtime !== own.runtime) return own;
  const after = workerRerun(made);
  const prepare: Rerun['prepare'] = (...given) => {
    const [first, second] = [own.prepare(...given), after.prepare(...given)];
    return (watcher) => {
      const ending = first(watcher);
      // The watcher has seen a worker's panic, which leaves the block as it is.
      const ended = orTrap(() => second(watcher));
      if (ended instanceof Trap && ended.panic.isTimeout) throw ended;
      return ending;
    };
  };
  return { ...own, notes: after.notes, prepare };
}
