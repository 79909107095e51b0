/** `call`: it puts a call into the pool. `control`: it makes or drops blocks, or changes the state or the code. */
export type TurnKind = 'call' | 'control';

interface Turn {
  readonly kind: TurnKind;
  readonly begin: () => void;
  stay?: number;
}

/** Keeps changes to a chain in the order that they were asked for. Only calls go side by side. */
export class Turns {
  private readonly waiting = new Set<Turn>();
  private readonly running = new Set<Turn>();

  /** `stay` names the chain that `work` is for. If `signal` aborts before the turn has come, it is not run. */
  async take<T>(
    kind: TurnKind,
    stay: number | Promise<number>,
    work: (stay: number) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    signal?.throwIfAborted();
    let wake = (): void => undefined;
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const turn: Turn = { kind, begin: wake };
    signal?.addEventListener('abort', wake);
    this.waiting.add(turn);
    this.beginNext();
    try {
      await woken;
      signal?.throwIfAborted();
      return await work((turn.stay = await stay));
    } finally {
      signal?.removeEventListener('abort', wake);
      for (const turns of [this.waiting, this.running]) turns.delete(turn);
      this.beginNext();
    }
  }

  /** Work on a chain that has been left, such as a call that waits for a person's consent, holds nothing up. */
  leaveAllBefore(stay: number): void {
    for (const turn of this.running) if ((turn.stay ?? stay) < stay) this.running.delete(turn);
    this.beginNext();
  }

  private beginNext(): void {
    for (const turn of this.waiting) {
      const [other] = this.running;
      if (other && (other.kind === 'control' || turn.kind === 'control')) return;
      this.waiting.delete(turn);
      this.running.add(turn);
      turn.begin();
    }
  }
}
