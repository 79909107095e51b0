/** Has a sandbox check its invariants after every block, where a setting or a scenario asks for that. */
import { checkedStats, codeOf, messageOf, Signal, turnTaker } from '../base';
import type { ChainSummary, Connection } from '../chain';
import { breachText, type Breach, type Failure } from '../errors';
import { featureCommand, MissingFeatureError } from '../protocol';
import { INVARIANT_SUBSCRIPTION, type InvariantStatus, type WatchOptions } from '../sandbox';
import type { InvariantsWanted, RunningChain } from '../session';
import { outdatedNotes } from './check-invariants';
import { withCheckLines } from './check-lines';
import { debugOptions } from './debug-options';
import { buildWithFeature } from './feature-build';
import { contextFor, type Context } from './operation';

export interface CheckedSummary extends ChainSummary {
  /** The invariants that it has broken, where they are checked after every block. */
  errors?: Failure[];
}

const UNWATCHED: InvariantStatus = { broken: [], fresh: [], notes: [] };

const watches = new WeakMap<RunningChain, InvariantWatch>();

export class InvariantWatch {
  readonly statuses = new Signal<InvariantStatus>();
  /** Set while no build has the feature. */
  missing?: MissingFeatureError;
  private told?: { readonly connection: Connection; readonly status: InvariantStatus };
  /** A scenario's wish, which holds until its chain is left. */
  private forced?: { readonly stay: number; readonly wanted: InvariantsWanted };
  private applied?: {
    readonly connection: Connection;
    readonly wanted: InvariantsWanted;
    readonly runtime: unknown;
  };
  private readonly inTurn = turnTaker();

  static of(chain: RunningChain): InvariantWatch {
    const watch = watches.get(chain) ?? new InvariantWatch(chain);
    watches.set(chain, watch);
    return watch;
  }

  private constructor(private readonly chain: RunningChain) {}

  get status(): InvariantStatus {
    return this.told && this.told.connection === this.chain.connection ? this.told.status : UNWATCHED;
  }

  force(wanted: InvariantsWanted): void {
    this.forced = { stay: this.chain.stay, wanted };
  }

  wanted({ session }: Context): InvariantsWanted {
    const { forced } = this;
    return forced?.stay === this.chain.stay
      ? forced.wanted
      : (session.environment.sandboxSettings().invariants ?? false);
  }

  /** Brings the sandbox in line with what is wanted now. It waits for a reload, so it must not be called within `use`. */
  async update(context: Context): Promise<void> {
    if (!this.wanted(context) && !this.applied?.wanted) return;
    return this.inTurn(() => this.apply(context));
  }

  /** Gives the result of `work`, and the invariants that broke meanwhile, with their lines. */
  async during<T>(context: Context, work: () => Promise<T>): Promise<[T, Breach[]]> {
    await this.update(context);
    const fresh: Breach[] = [];
    const listening = this.statuses.on((status) => fresh.push(...status.fresh));
    const result = await work().finally(() => listening.dispose());
    return [result, await this.withLines(context, fresh)];
  }

  async withLines(
    { session, chain: { connection } }: Context,
    breaches: readonly Breach[],
  ): Promise<Breach[]> {
    if (!connection || !breaches.length) return [...breaches];
    const failures = await withCheckLines(
      session,
      connection.metadata,
      breaches.map(({ failure }) => failure),
    );
    return breaches.map((breach, at) => ({ ...breach, failure: failures[at] as Failure }));
  }

  /** Adds what is broken, or that nothing was checked. */
  addTo<T extends ChainSummary>(summary: T, fresh: readonly Breach[]): T & CheckedSummary {
    const { broken, problem, notes: remarks } = this.status;
    const breaches = new Set([...fresh, ...broken].map(breachText));
    const notes = [...(summary.notes ?? []), ...(problem ? [problem] : []), ...remarks, ...breaches];
    return {
      ...summary,
      ...(notes.length && { notes }),
      ...(fresh.length && { errors: fresh.map(({ failure }) => failure) }),
    };
  }

  private async apply(context: Context): Promise<void> {
    const { chain } = this;
    await chain.settled();
    const [connection, wanted, { applied, status }] = [chain.answering, this.wanted(context), this];
    if (!connection?.isSandbox) return;
    const { runtime } = connection.head;
    const isSame = applied?.connection === connection;
    // A build that was lacking or outdated may have come since.
    if (
      isSame &&
      applied.wanted === wanted &&
      applied.runtime === runtime &&
      !status.problem &&
      !status.notes.length
    )
      return;
    const tell = (told: InvariantStatus): void => {
      this.told = { connection, status: told };
      if (connection === chain.connection) this.statuses.fire(told);
    };
    try {
      const { open, close } = INVARIANT_SUBSCRIPTION;
      if (!isSame) await connection.rpc.subscribe(open, [], close, tell);
      this.applied = { connection, wanted: false, runtime };
      await connection.dev(
        'dev_watchInvariants',
        wanted ? await this.optionsFor(context, connection, wanted) : null,
      );
      this.applied = { connection, wanted, runtime };
      // The status comes after that answer.
      await connection.sync();
      if (!wanted) tell(UNWATCHED);
    } catch (error) {
      // Whatever needed this will find the sandbox gone, or replaced.
      if (connection.rpc.isOpen) throw error;
    }
  }

  private async optionsFor(
    context: Context,
    connection: Connection,
    wanted: true | string,
  ): Promise<WatchOptions> {
    const { session } = context;
    const given = wanted === true ? undefined : session.pathOf(wanted, 'invariants');
    if (given) checkedStats(given, Infinity);
    const { workspace, assets } = session.environment;
    const remedy = workspace
      ? 'Run "Check Invariants", which offers to make that build.'
      : `Build it with "${featureCommand('try-runtime')}", and give that wasm as "invariants".`;
    let lacking = `${given ?? 'The runtime'} was built without the feature "try-runtime". ${remedy}`;
    let build: string | undefined;
    this.missing = undefined;
    try {
      const found = await buildWithFeature(context, 'try-runtime', given);
      if (found && found !== assets.bundledChecksBuild)
        workspace?.requireTrust("run the workspace's try-runtime build");
      build = found;
    } catch (error) {
      if (error instanceof MissingFeatureError) this.missing = error;
      else if (codeOf(error) === 'not-allowed') lacking = messageOf(error);
      else throw error;
    }
    return {
      build,
      isFallback: true,
      debug: await debugOptions(session, connection, build),
      lacking,
      notes: await outdatedNotes(context, build),
    };
  }
}

/** Runs `work`, which changes the chain, and adds what the checks after its blocks have found. */
export async function withInvariants<T extends ChainSummary>(
  context: Context,
  work: () => Promise<T>,
): Promise<T & CheckedSummary> {
  const watch = InvariantWatch.of(context.chain);
  return watch.addTo(...(await watch.during(context, work)));
}

/** For a chain that has just been started, reloaded or upgraded: adds how its invariants stand. */
export async function withInvariantStatus<T extends ChainSummary>(
  given: Context,
  summary: T,
): Promise<T & CheckedSummary> {
  const context = contextFor(given);
  const watch = InvariantWatch.of(context.chain);
  await watch.update(context);
  return watch.addTo(summary, await watch.withLines(context, watch.status.broken));
}
