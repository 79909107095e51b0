/** `call`: it puts a call into the pool. `control`: it makes or drops blocks, or changes the state or the code. */
export type TurnKind = 'call' | 'control';

/** Keeps changes to a chain in the order that they were asked for. Only calls go side by side. */
export class Turns {
  private readonly calls = new Set<Promise<unknown>>();
  private lastControl: Promise<unknown> = Promise.resolve();

  take<T>(kind: TurnKind, work: () => Promise<T>): Promise<T> {
    const earlier = kind === 'call' ? this.lastControl : Promise.all([this.lastControl, ...this.calls]);
    const result = earlier.then(work);
    const ended: Promise<unknown> = result.catch(() => undefined).then(() => this.calls.delete(ended));
    if (kind === 'call') this.calls.add(ended);
    else this.lastControl = ended;
    return result;
  }
}
