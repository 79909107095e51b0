import type { Connection, DevCaller } from '../chain';
import type { DebugOptions, RunTarget } from '../sandbox';

/** A debug session in the worker, and the way to it. */
export class Debuggee {
  /** What the user has to know before the first stop. */
  readonly notes = new Set<string>();
  /** How a scenario ended, for when the debugger gets there. */
  verdict?: string;

  static async open(connection: Connection, options: DebugOptions): Promise<Debuggee> {
    const worker = await connection.holdWorker();
    try {
      return new Debuggee(connection, worker, await worker.dev('dev_openDebugger', options));
    } catch (error) {
      await worker.close();
      throw error;
    }
  }

  /** `connection` may have been closed since, and still names accounts and reads metadata. */
  private constructor(
    readonly connection: Connection,
    private readonly worker: Awaited<ReturnType<Connection['holdWorker']>>,
    readonly session: number,
  ) {}

  get dev(): DevCaller {
    return this.worker.dev;
  }

  /** Resolves to the reason once the worker or the node has gone. */
  get ended(): Promise<string> {
    return this.worker.ended;
  }

  /** They may be of another chain of its network. */
  async add(targets: RunTarget[], connection = this.connection): Promise<void> {
    const { notes } = await (await connection.dryRunner())('dev_debugAdd', this.session, targets);
    for (const note of notes) this.notes.add(note);
  }

  /** Ends a motion that is under way. */
  async interrupt(): Promise<void> {
    await this.dev('dev_debugInterrupt', this.session).catch(() => undefined);
  }

  async close(): Promise<void> {
    await this.interrupt();
    await this.dev('dev_closeDebugger', this.session).catch(() => undefined);
    await this.worker.close();
  }
}
