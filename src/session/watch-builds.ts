import { codeOf, inBackground, oneAtATime, watchSettled, type Disposable } from '../base';
import type { ChainChange } from '../sandbox';
import { readBuild } from './build';
import type { History } from './history';
import type { RunningChain } from './running-chain';

/** A build may pause while it writes, so a failure counts only once the file has stayed the same for this long. */
const QUIET_MS = 1000;

export interface BuildListener {
  /** Puts the changed file to use. */
  act(file: string): Promise<unknown>;
  failed(error: unknown): void;
}

/** Watches the files that the chain's sandbox runs, through reloads and upgrades, until the chain is left. */
export function watchBuilds(chain: RunningChain, listener: BuildListener): void {
  const watches = new Map<string, Disposable>();
  const histories = (): History[] => chain.all.flatMap(({ sandbox }) => sandbox?.source.history ?? []);
  const watch = (file: string): Disposable => {
    let changes = 0;
    let quiet: NodeJS.Timeout | undefined;
    const act: () => Promise<void> = oneAtATime(async () => {
      const seen = changes;
      try {
        await chain.settled();
        if (watches.has(file)) await listener.act(file);
      } catch (error) {
        // What was to take this chain's place may never come.
        if (codeOf(error) === 'superseded') return inBackground(actIfOutdated());
        quiet = setTimeout(() => seen === changes && listener.failed(error), QUIET_MS);
      }
    });
    const actIfOutdated = async (): Promise<void> => {
      const seen = changes;
      await chain.settled();
      const history = histories().find(({ builds }) => builds.some((each) => each.file === file));
      const build = history?.builds.findLast((each) => each.file === file);
      const now = build && (await readBuild(file, chain.connectionOptions().assets).catch(() => undefined));
      if (now && now.hash !== build.hash && !history?.passedOver.has(now.hash) && seen === changes)
        await act();
    };
    // It may have been rebuilt while the chain was starting.
    inBackground(actIfOutdated());
    const watching = watchSettled(file, () => {
      changes++;
      void act();
    });
    return {
      dispose() {
        clearTimeout(quiet);
        watching.dispose();
      },
    };
  };
  const update = (): void => {
    const files = new Set(histories().flatMap(({ builds }) => builds.flatMap(({ file }) => file ?? [])));
    for (const [file, watching] of watches) if (!files.has(file) && watches.delete(file)) watching.dispose();
    for (const file of files) if (!watches.has(file)) watches.set(file, watch(file));
  };
  chain.changes.on(update);
  const onChange = ({ kind }: ChainChange): void => {
    if (kind === 'upgrade' || kind === 'rewind') inBackground(chain.histories().then(update));
  };
  chain.follow(() => chain.all.flatMap(({ connection }) => connection?.changes.on(onChange) ?? []));
}
