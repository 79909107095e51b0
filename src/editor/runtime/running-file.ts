/** Which file's code the sandbox runs now. */
import { inBackground, Signal } from '../../base';
import { isChainsOwn, type Build, type History, type RunningChain } from '../../session';

/** Undefined once a call has set other code, and for a fork's own. */
function presentBuild({ start, entries }: History): Build | undefined {
  for (const { step, problem, result } of entries.toReversed()) {
    if (problem) continue;
    if (step.kind === 'upgrade') return step.build;
    if (result.events?.some(({ name }) => /\.(CodeUpdated|ValidationFunctionStored)$/.test(name)))
      return undefined;
  }
  return isChainsOwn(start.build) ? undefined : start.build;
}

/** It does no work for a block. */
export class RunningFile {
  /** Fires each time that code is loaded, though it be the same again, and when the chain is left. */
  readonly changes = new Signal();
  /** Absent on a node. */
  build?: Build;

  constructor(chain: RunningChain) {
    const update = (): void => {
      this.build = chain.sandbox && presentBuild(chain.sandbox.source.history);
      this.changes.fire();
    };
    chain.changes.on(() => !chain.connection && update());
    chain.follow((connection) => {
      update();
      return [
        connection.changes.on(({ kind }) => {
          if (chain.sandbox && (kind === 'upgrade' || kind === 'rewind' || kind === 'runtime'))
            inBackground(chain.sandbox.source.recorder.catchUp().then(update));
        }),
      ];
    });
  }
}
