/** An `advance` that expects something of its blocks: of their hooks, and of the calls that were scheduled. */
import { plural, type Hex } from '../base';
import { advanceStretch, readBlock, type BlockReport, type Connection } from '../chain';
import type { ChainEvent } from '../display';
import { failuresIn, panicFailure, type Failure } from '../errors';
import type { Context } from '../operations';
import { KEPT_BLOCKS, type Panic } from '../sandbox';
import { isExpectedEvent, judgeOutcome, type StepVerdict } from './judge';
import type { Expected } from './resolve';

/** So many blocks are made before they are read, which must be before their state is pruned. */
const BLOCKS_AT_ONCE = KEPT_BLOCKS / 8;
/** Of the events and errors that are not the expected ones, so many are kept for the report. */
const MOST_OTHERS = 100;

/** What happened in any number of blocks, as far as the verdict needs it. */
class Happened {
  readonly events: ChainEvent[] = [];
  readonly errors: Failure[] = [];
  readonly problems: string[] = [];
  private matched = 0;

  constructor(private readonly expected: Expected) {}

  add({ metadata, allEvents, problem, number, deliveries = [] }: BlockReport): void {
    for (const { errors } of deliveries) this.addErrors(errors);
    if (problem && !this.problems.length) this.problems.push(`In block ${number}: ${problem}`);
    for (const { name, data } of allEvents) {
      const [event, next] = [{ name, data }, this.expected.events[this.matched]];
      const isNext = isExpectedEvent(next, event);
      if (isNext) this.matched++;
      const room = name === next?.name ? 2 * MOST_OTHERS : MOST_OTHERS;
      if (isNext || this.events.length - this.matched < room) this.events.push(event);
      this.addErrors(failuresIn(metadata, event));
    }
  }

  private addErrors(failures: readonly Failure[]): void {
    for (const failure of failures)
      if (!this.errors.some(({ name }) => name === failure.name)) this.errors.push(failure);
  }
}

async function readSince(connection: Connection, first: number, happened: Happened): Promise<void> {
  for (let number = first; number <= connection.head.number; number++) {
    const hash = await connection.rpc.request<Hex>('chain_getBlockHash', [number]);
    happened.add(await readBlock(connection, hash));
  }
}

export function advanceExpecting(
  { chain, signal, stay: given }: Context,
  blocks: number,
  expected: Expected,
): Promise<StepVerdict> {
  const happened = new Happened(expected);
  /** Resolves to the blocks that it made; to all that are left where a panic, as expected, has ended them. */
  const stretch = async (connection: Connection, left: number): Promise<number> => {
    const first = connection.head.number + 1;
    let panic: Panic | undefined;
    const listening = connection.changes.on((change) => {
      if (change.kind === 'noBlock') ({ panic } = change);
    });
    try {
      return await advanceStretch(connection, Math.min(left, BLOCKS_AT_ONCE));
    } catch (error) {
      const failure = panic && panicFailure(panic);
      if (!failure || failure.name !== expected.error) throw error;
      happened.errors.push(failure);
      return left;
    } finally {
      listening.dispose();
      await readSince(connection, first, happened);
    }
  };
  const advance = async (stay: number): Promise<StepVerdict> => {
    let left = blocks;
    while (left > 0 && !signal?.aborted)
      left -= await chain.use((connection) => stretch(connection, left), stay);
    if (left > 0) return { passed: false, isSkipped: true, message: 'Cancelled.' };
    const { events, errors, problems } = happened;
    const status = problems.length ? 'unknown' : errors.length ? 'failed' : 'success';
    const subject = `Advancing ${plural(blocks, 'block')}`;
    return judgeOutcome(subject, expected, { status, events, errors, notes: problems });
  };
  return chain.inTurn('control', advance, { stay: given, signal });
}
