/** Follows one extrinsic from the pool to its end. It is sent once, whatever happens. */
import { duration, messageOf, PalletscopeError, Signal, toHex, type Disposable, type Hex } from '../../base';
import { fieldsOf, textOf, variantOf, type CallValue, type Metadata, type Value } from '../../codec';
import { codeFailure, poolFailure, reasonInRefusal, validityFailure, type Failure } from '../../errors';
import { extrinsicHash, MORTAL_BLOCKS, POOL_ERRORS } from '../../protocol';
import { DEV_SUBSCRIPTIONS, type Trace } from '../../sandbox';
import type { Connection } from '../connection';
import { withNotes, type Outcome, type Submission } from '../outcome';
import { ForkError, NodeError } from '../rpc';
import { readBlock } from './block';
import { rejected, withUnsignedAdvice } from './outcomes';
import { dryRunExtrinsic } from './preview';
import { noteSeen } from './seen';
import { refusalIn, withTrace } from './trace';

type WatchProgress = Pick<Submission, 'stage' | 'blockHash' | 'outcome'>;

const LEGACY_HINT =
  ' On a chain before metadata v14 this usually means a type mismatch: check Address and LookupSource in the types file.';

const watches = new WeakMap<Connection, Set<Watch>>();

/** The extrinsics of ours that are still followed. */
export function openWatches(connection: Connection): Set<Watch> {
  const open = watches.get(connection) ?? new Set();
  watches.set(connection, open);
  return open;
}

/** How the SDK's entry points panic on an argument that does not decode. */
function isUndecodableInput({ kind, detail }: Failure): boolean {
  return kind === 'panic' && textOf(fieldsOf(detail).message).startsWith('Bad input data');
}

export class Watch {
  readonly hash: Hex;
  readonly progress = new Signal<WatchProgress>();
  /** Known once it is in a block or has ended. A block without finality does not hold it up. */
  readonly outcome: Promise<Outcome>;
  /** Whether it took its nonce; undefined while it is in the pool. */
  landed?: boolean;
  private settle!: (outcome: Outcome) => void;
  private last: WatchProgress = { stage: 'signing' };
  private work = Promise.resolve();
  private readonly held: Disposable[] = [];
  private ended = false;
  private isFuture = false;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly connection: Connection,
    private readonly extrinsic: Uint8Array,
    private readonly call: CallValue,
    private readonly isForged: boolean,
  ) {
    this.hash = extrinsicHash(extrinsic);
    this.outcome = new Promise((resolve) => (this.settle = resolve));
  }

  /** Resolves once the pool has taken it or refused it. It rejects where a fork lacks the state to try it on. */
  async send(): Promise<void> {
    const { connection } = this;
    const { rpc, heads, lost } = connection;
    let [height, blocks] = [connection.head.number, 0];
    openWatches(connection).add(this);
    this.held.push(
      lost.on((reason) => this.inOrder(() => this.giveUp(reason))),
      connection.changes.on(({ kind }) => kind === 'mode' && this.waitForBlock()),
      // An edit or a rewind announces a head too, but makes no block.
      heads.on(({ number }) => {
        const added = Math.max(0, number - height);
        height = number;
        if (!added || this.landed !== undefined) return;
        blocks += added;
        if (blocks >= 2 * MORTAL_BLOCKS && this.last.stage !== 'signing')
          this.waitOnly(0, `No block took it in ${blocks} blocks.`);
        else this.waitForBlock();
      }),
    );
    try {
      const method = this.isForged ? DEV_SUBSCRIPTIONS.forged : 'author_submitAndWatchExtrinsic';
      const stop = await rpc.subscribe<Value>(
        method,
        [toHex(this.extrinsic)],
        'author_unwatchExtrinsic',
        (status) => this.hear(status),
      );
      if (this.ended) stop();
      else this.held.push({ dispose: () => stop() });
      this.waitForBlock();
    } catch (error) {
      this.landed = false;
      if (error instanceof ForkError) {
        this.end({ status: 'rejected', events: [], errors: [], notes: [error.message] });
        throw error;
      }
      this.inOrder(async () =>
        error instanceof NodeError ? this.end(await this.refusal(error)) : this.giveUp(messageOf(error)),
      );
    }
  }

  private hear(status: Value): void {
    const [name, payload] = variantOf(status);
    if (name === 'inBlock' || name === 'finalized') {
      this.landed = true;
      this.inOrder(() => this.inBlock(payload as Hex, name));
    } else if (name === 'invalid' || name === 'dropped' || name === 'usurped') {
      this.landed = name === 'usurped';
      this.inOrder(async () =>
        this.end(
          name === 'invalid'
            ? await this.explained(poolFailure('Invalid'))
            : rejected(poolFailure(name === 'dropped' ? 'Dropped' : 'Usurped'), this.call),
        ),
      );
    } else if (name === 'finalityTimeout') {
      this.inOrder(() => this.release());
    } else if (name === 'retracted') {
      this.landed = undefined;
      this.waitForBlock();
      this.inOrder(() => this.announce({ stage: 'retracted' }));
    } else if ((name === 'ready' || name === 'future') && this.landed === undefined) {
      this.isFuture = name === 'future';
      this.waitForBlock();
      this.inOrder(() => this.announce({ stage: 'ready' }));
    }
  }

  /** Starts the waiting anew. Only the pool's word, or a block, is a reason to. */
  private waitForBlock(): void {
    const { timeouts, isSandbox, identity, blockMode } = this.connection;
    const earlier = 'It needs another transaction before it, such as one with a lower nonce';
    if (this.isFuture && isSandbox && blockMode === 'instant')
      return this.waitOnly(timeouts.earlierInSandbox, () => this.dropFuture(earlier));
    if (this.isFuture && !isSandbox && !identity.isLive)
      return this.waitOnly(
        timeouts.earlierOnNode,
        `${earlier}, and none came in ${duration(timeouts.earlierOnNode)}.`,
      );
    const limit = isSandbox
      ? timeouts.blockByHand + (typeof blockMode === 'number' ? blockMode : 0)
      : timeouts.block;
    this.waitOnly(limit, `It waited for a block, and ${identity.name} made none in ${duration(limit)}.`);
  }

  /** `then` is what to do, or the reason for giving up, if it is still in the pool after this time. */
  private waitOnly(milliseconds: number, then: string | (() => Promise<void>)): void {
    clearTimeout(this.timer);
    const end = (): void | Promise<void> => {
      if (this.landed === undefined) return typeof then === 'string' ? this.giveUp(then) : then();
    };
    if (!this.ended && this.landed === undefined)
      this.timer = setTimeout(() => this.inOrder(end), milliseconds);
  }

  /** The sandbox lets go of it on request, so that it is known never to run. */
  private async dropFuture(reason: string): Promise<void> {
    if (!(await this.connection.dev('dev_dropFuture', this.hash))) return;
    this.landed = false;
    const outcome = rejected(validityFailure({ group: 'Invalid', variant: 'Future' }), this.call);
    this.end(withNotes(outcome, [`${reason}, and none came. It was taken out of the pool.`]));
  }

  /** Stages take time, and must be announced in the order they were heard. */
  private inOrder(step: () => void | Promise<void>): void {
    this.work = this.work
      .then(() => (this.ended ? undefined : step()))
      .catch((error: unknown) => this.giveUp(messageOf(error)));
  }

  private announce(step: WatchProgress): void {
    this.last = step;
    this.progress.fire(step);
    if (step.outcome) this.settle(step.outcome);
  }

  private async inBlock(blockHash: Hex, stage: 'inBlock' | 'finalized'): Promise<void> {
    const outcome =
      (this.last.blockHash === blockHash && this.last.outcome) || (await this.outcomeIn(blockHash));
    this.announce({ stage, blockHash, outcome });
    if (stage === 'finalized') this.release();
  }

  private async outcomeIn(blockHash: Hex): Promise<Outcome> {
    const { connection } = this;
    const [report, trace] = await Promise.all([
      readBlock(connection, blockHash),
      connection.isSandbox ? connection.dev('dev_extrinsicTrace', this.hash) : null,
    ]);
    // What is read next must see this block.
    if (connection.head.number <= report.number && connection.head.hash !== blockHash)
      await connection.sync();
    const outcome = report.extrinsics.findLast(({ hash }) => hash === this.hash)?.outcome;
    if (!outcome)
      throw new PalletscopeError(
        'node-error',
        `The node said that it is in block ${report.number}, but that block does not hold it.`,
      );
    return trace ? this.traced(outcome, trace, report.metadata, report.parentHash) : outcome;
  }

  private traced(outcome: Outcome, trace: Trace, metadata: Metadata, parent: Hex): Promise<Outcome> {
    const { connection, extrinsic, call } = this;
    return withTrace(connection, outcome, trace, { metadata, extrinsic, call, parent });
  }

  private async refusal({ rpcCode: code, message }: NodeError): Promise<Outcome> {
    const failure = reasonInRefusal(`${code}: ${message}`) ?? codeFailure(code, message);
    if (code !== POOL_ERRORS.verification.code) return rejected(failure, this.call);
    return this.connection.metadata.version < 14
      ? rejected({ ...failure, docs: failure.docs + LEGACY_HINT }, this.call)
      : this.explained(failure);
  }

  /** A node does not say why it let go of an extrinsic, but running it here shows. */
  private async explained(vague: Failure): Promise<Outcome> {
    const { connection } = this;
    try {
      const trace = connection.isSandbox ? await connection.dev('dev_extrinsicTrace', this.hash) : null;
      const refusal = trace && refusalIn(trace);
      if (refusal)
        return await this.traced(
          rejected(refusal, this.call),
          trace,
          connection.metadata,
          connection.head.hash,
        );
      await connection.sync();
      const dryRun = await dryRunExtrinsic(connection, connection.head, this.extrinsic, this.call);
      // A panic of the runtime's entry point only says that the bytes do not decode, as the code did.
      const undecodable = dryRun.errors.some(isUndecodableInput);
      return dryRun.status === 'rejected' && !undecodable ? dryRun : rejected(vague, this.call);
    } catch (error) {
      return {
        ...rejected(vague, this.call),
        notes: [`It could not be run here to find out more: ${messageOf(error)}`],
      };
    }
  }

  private giveUp(reason: string): void {
    if (this.last.outcome) return this.release();
    const known = this.landed
      ? 'It got into a block, but its result was not read.'
      : 'It may still get into a block. It will not be sent again.';
    this.landed ??= false;
    this.end({ status: 'unknown', events: [], errors: [], notes: [`${reason} ${known}`] });
  }

  private end(outcome: Outcome): void {
    const { connection, hash, extrinsic } = this;
    if (outcome.status === 'rejected')
      noteSeen(connection, hash, { extrinsic: toHex(extrinsic), on: connection.head.hash, isRefused: true });
    this.announce({
      stage: 'ended',
      outcome: { ...withUnsignedAdvice(outcome, this.extrinsic), hash: this.hash },
    });
    this.release();
  }

  private release(): void {
    this.ended = true;
    clearTimeout(this.timer);
    openWatches(this.connection).delete(this);
    for (const each of this.held.splice(0)) each.dispose();
  }
}
