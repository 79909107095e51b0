/** What becomes of the pool in a reload. */
import { fromHex, messageOf, plural } from '../base';
import { orNothing, submit, untilSent, type Connection, type Outcome } from '../chain';
import { extrinsicHash } from '../protocol';
import type { PoolContent } from '../sandbox';
import { stepOfExtrinsic } from './recorder';
import type { RunningChain } from './running-chain';
import type { Opened, SandboxSource } from './source';

function refused(note: string): Outcome {
  return { status: 'rejected', events: [], errors: [], notes: [note] };
}

/** Sends what waited in the old pool again, by name. One that the new runtime lacks is kept for the next. Gives notes. */
export async function carryOver(
  chain: RunningChain,
  old: Connection,
  { connection, source }: Opened<SandboxSource>,
  { ready, future }: PoolContent,
): Promise<string[]> {
  for (const extrinsic of ready) {
    const { step } = stepOfExtrinsic(extrinsic, old.metadata, old.format) ?? {};
    if (step?.kind !== 'call') {
      await connection.rpc.request('author_submitExtrinsic', [extrinsic]).catch(orNothing);
      continue;
    }
    const { outcome } = await untilSent((onSent) =>
      submit(connection, step.request, { forge: step.form, onSent }),
    ).catch((error: unknown) => {
      const { height } = source.history;
      source.history.add(step, { before: height, after: height }, { status: 'waiting' }, messageOf(error));
      const note = `The sandbox was reloaded while it waited, and the new runtime cannot take it: ${messageOf(error)} It is kept in the history, and tried again on the next build.`;
      return { outcome: Promise.resolve(refused(note)) };
    });
    chain.carriedOver.set(extrinsicHash(fromHex(extrinsic)), outcome);
  }
  // With the next nonce, one of these would run though what it waited for never has.
  const note = 'It waited for an earlier transaction, and was dropped when the sandbox was reloaded.';
  for (const extrinsic of future)
    chain.carriedOver.set(extrinsicHash(fromHex(extrinsic)), Promise.resolve(refused(note)));
  return future.length
    ? [`Dropped ${plural(future.length, 'transaction')} that waited for an earlier one.`]
    : [];
}
