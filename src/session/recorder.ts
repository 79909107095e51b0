/** Turns the changes that the sandbox reports into the steps of its history. */
import { fromHex, inBackground, oneAtATime, slicer, type Hex } from '../base';
import {
  decodeEvents,
  decodeRemoval,
  decodeWrite,
  formOf,
  refusalIn,
  sudoCall,
  type Connection,
} from '../chain';
import type { CallValue, Format, Metadata, Value } from '../codec';
import { decodeExtrinsic, type DecodedExtrinsic } from '../protocol';
import type { ChainChange, TriedCalls } from '../sandbox';
import type { History, HistoryStep, StepPosition } from './history';
import { callResult } from './step-result';

/** Changes are read this much later, so that whoever made one gets the answer first. */
const DELAY_MS = 20;

/** A signed call that is refused for one of these would pass with a new signature, so it is no step. */
const SIGNATURE_REFUSAL = /^Invalid\.(Stale|Future|BadProof|AncientBirthBlock)$/;

/** Undefined for bytes that are no extrinsic of this runtime. */
export function stepOfExtrinsic(
  extrinsic: Hex,
  metadata: Metadata,
  format: Format,
): { step: HistoryStep; sent: CallValue } | undefined {
  const bytes = fromHex(extrinsic);
  let decoded: DecodedExtrinsic;
  try {
    decoded = decodeExtrinsic(bytes, metadata, format);
  } catch {
    return undefined;
  }
  const { signer, origin, call: sent, extensions } = decoded;
  if (origin !== undefined) return { step: { kind: 'call', request: { ...sent, origin }, form: {} }, sent };
  const isBare = signer === null && !Object.keys(extensions).length;
  const form = isBare ? {} : formOf(decoded, metadata);
  // A general transaction can be made again where the call authorizes itself, and no extension asks for anything.
  if (typeof signer !== 'string' && (signer !== null || form.extensions || form.mortal))
    return { step: { kind: 'extrinsic', extrinsic, title: sent.call }, sent };
  const inner = sent.call === sudoCall(metadata) ? (Object.values(sent.args)[0] as CallValue) : undefined;
  const request = inner ? { ...inner, signer, sudo: true } : { ...sent, signer };
  return { step: { kind: 'call', request, form }, sent };
}

export function positionsOf({ parent, calls, isOnPendingCode }: TriedCalls): (at: number) => StepPosition {
  const after = parent + Number(calls.some(({ trace }) => trace.index !== undefined));
  return (at) => ({
    before: parent,
    after,
    ...(at > 0 && { sameBlock: true }),
    ...(isOnPendingCode && { isOnPendingCode }),
  });
}

export class Recorder {
  /** A replay puts its own entries in the history. */
  isReplaying = false;
  private readonly queue: ChainChange[] = [];
  private timer?: NodeJS.Timeout;
  private metadata: Metadata;
  private readonly knownKeys = new Map<Hex, Value[]>();

  constructor(
    private readonly connection: Connection,
    readonly history: History,
  ) {
    this.metadata = connection.metadata;
    connection.changes.on((change) => {
      if (this.isReplaying && change.kind !== 'runtime') {
        if (change.kind === 'head')
          history.start = { ...history.start, time: change.time ?? history.start.time };
        return;
      }
      this.queue.push(change);
      this.timer ??= setTimeout(() => inBackground(this.readQueue()), DELAY_MS).unref();
    });
  }

  /** Tells the keys behind a raw key that is about to be written, since a hash may hide them. */
  noteKeys(raw: Hex, keys: Value[]): void {
    this.knownKeys.set(raw, keys);
  }

  /** Resolves once the history holds all that has happened so far. */
  async catchUp(): Promise<void> {
    // The worker answers in order, so every earlier change is in the queue by then. A dead one has no more.
    await this.connection.rpc.request('system_name').catch(() => undefined);
    await this.readQueue();
  }

  private readonly readQueue = oneAtATime(async () => {
    clearTimeout(this.timer);
    this.timer = undefined;
    const pause = slicer();
    for (const change of this.queue.splice(0)) {
      await pause();
      // One change that cannot be read must not take the later ones with it.
      const reading = this.read(change);
      inBackground(reading);
      await reading.catch(() => undefined);
    }
  });

  private async read(change: ChainChange): Promise<void> {
    const { history, connection } = this;
    switch (change.kind) {
      case 'runtime':
        this.metadata = await connection.runtimes.metadataOf(change, change.codeHash, change.metadata);
        return;
      case 'calls':
        return this.readCalls(change);
      case 'storage': {
        const { entries, block, funding } = change;
        if (!funding) return this.readWrites(entries, block);
        return history.add(
          { kind: 'fund', account: connection.addressOf(funding.account), amount: funding.amount },
          { before: block, after: block },
          { status: 'written' },
        );
      }
      case 'removal': {
        const { prefix, block } = change;
        const removal = decodeRemoval(this.metadata, connection.format, prefix, this.knownKeys.get(prefix));
        return history.add(
          { kind: 'removal', ...removal },
          { before: block, after: block },
          { status: 'written' },
        );
      }
      case 'upgrade': {
        const { block, id: hash, file } = change;
        const build = { file: file === connection.options.assets.bundledRuntime ? undefined : file, hash };
        return history.addUpgrade(build, block);
      }
      case 'migrated':
        return history.endMigration(change.block);
      case 'turn':
        return history.addTurn(change);
      case 'rewind':
        return history.rewind(change.block);
      case 'head':
        return history.moveTo(change.block, change.time);
    }
  }

  private async readWrites(entries: [Hex, Hex | null][], block: number): Promise<void> {
    const pause = slicer();
    for (const entry of entries) {
      await pause();
      const write = decodeWrite(this.metadata, this.connection.format, entry, this.knownKeys.get(entry[0]));
      this.history.add({ kind: 'write', ...write }, { before: block, after: block }, { status: 'written' });
    }
  }

  private async readCalls(tried: TriedCalls): Promise<void> {
    const { metadata, history } = this;
    const { format } = this.connection;
    const events = await decodeEvents(tried.events, metadata, format);
    const positionAt = positionsOf(tried);
    const pause = slicer();
    let count = 0;
    for (const { extrinsic, trace } of tried.calls) {
      await pause();
      // No block is the one that it was tried in, so a replay could only let it wait again.
      if (trace.hasWaited) continue;
      const { step, sent } = stepOfExtrinsic(extrinsic, metadata, format) ?? {};
      if (!step || !sent) {
        const title = 'an extrinsic that does not decode';
        if (trace.index !== undefined)
          history.add({ kind: 'extrinsic', extrinsic, title }, positionAt(count++), { status: 'unknown' });
        continue;
      }
      const isUnsigned = step.kind === 'call' && typeof step.request.signer !== 'string';
      if (!isUnsigned && SIGNATURE_REFUSAL.test(refusalIn(trace)?.name ?? '')) continue;
      history.add(step, positionAt(count++), callResult(metadata, format, sent, trace, events));
    }
  }
}
