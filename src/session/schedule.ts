import { PalletscopeError } from '../base';
import { Turns, type TurnKind } from './turns';

interface Coming {
  readonly done: Promise<unknown>;
  readonly controller: AbortController;
  /** The `stay` when this has come, has failed or was aborted. */
  readonly stay: Promise<number>;
}

/** When work on a chain may run. The chains of a network share one. */
export class Schedule {
  /** Counts the chains that have had this place. A reload or a reconnect leaves it as it is. */
  stay = 0;
  private readonly working = new Set<Promise<unknown>>();
  private readonly turns = new Turns();
  /** Set while another connection is on its way. Aborting it makes sure that that one is never used. */
  private next?: Coming;
  /** Those that are on their way and no longer wanted. They hold a worker or a socket until they have ended. */
  private readonly arriving = new Set<Promise<unknown>>();

  get isBeingReplaced(): boolean {
    return !!this.next;
  }

  /** The `stay` of the chain that is on its way, once it has come or has failed. */
  get comingStay(): Promise<number> | undefined {
    return this.next?.stay;
  }

  /** Resolves once no other connection is on its way. */
  async settled(): Promise<void> {
    while (this.next) await this.next.done;
  }

  /**
   * Runs `work` after any start or reload that is under way. A reload waits for it, so it must
   * not call `run`. What goes on from earlier work gives that work's `stay`, and so never reaches another chain.
   */
  async run<T>(work: () => T | Promise<T>, stay?: number): Promise<T> {
    while (this.next) await this.next.done;
    if (stay !== undefined && stay !== this.stay)
      throw new PalletscopeError(
        'superseded',
        'The chain that this was meant for has been left, so it was not done.',
      );
    const result = Promise.resolve(work());
    this.working.add(result);
    return result.finally(() => this.working.delete(result));
  }

  /**
   * Runs `work` after the changes that were asked for before it. It gets the `stay` of the chain that it was asked
   * of: the one in use, or the one that is on its way.
   */
  inTurn<T>(
    kind: TurnKind,
    work: (stay: number) => Promise<T>,
    { stay, signal }: { stay?: number; signal?: AbortSignal },
  ): Promise<T> {
    return this.turns.take(kind, stay ?? this.comingStay ?? this.stay, work, signal);
  }

  /** Resolves once all work that `run` has begun has ended. */
  async idle(): Promise<void> {
    await Promise.allSettled(this.working);
  }

  /** Runs `work`, which is to call `adopt`, in place of any like it. The chain in use carries on until then. */
  replace<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    this.abortNext();
    const controller = new AbortController();
    const result = work(controller.signal);
    const done: Promise<unknown> = result
      .catch(() => undefined)
      .then(() => {
        this.arriving.delete(done);
        if (this.next?.done === done) this.next = undefined;
      });
    this.arriving.add(done);
    const aborted = new Promise((resolve) => controller.signal.addEventListener('abort', resolve));
    this.next = { done, controller, stay: Promise.race([done, aborted]).then(() => this.stay) };
    return done.then(() => result);
  }

  /** Like `replace`, but it takes its turn. */
  async replaceInTurn<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    while (this.next) await this.next.done;
    return this.replace(work);
  }

  /** The chain has been left, for another or for none. */
  leave(): void {
    this.turns.leaveAllBefore(++this.stay);
  }

  /** Resolves once nothing that was on its way holds a worker or a socket. */
  async abort(): Promise<void> {
    this.abortNext();
    await Promise.all(this.arriving);
  }

  private abortNext(): void {
    this.next?.controller.abort(
      new PalletscopeError('superseded', 'Another chain was asked for before this one was ready.'),
    );
    this.next = undefined;
  }
}
