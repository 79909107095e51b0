/**
 * Says which call inside an extrinsic each error belongs to. A call that holds others reports on them
 * after they have run, so its events are read from the last to the first.
 */
import {
  fieldsOf,
  findCall,
  itemsOf,
  palletNamed,
  type CallValue,
  type Metadata,
  type Value,
} from '../../codec';
import { fieldParts } from '../../display';
import type { Failure } from '../../errors';

/** An event that reports a call's result, or that marks the end of an item of a batch. */
export interface Report {
  readonly name: string;
  readonly data: Value;
  readonly failures: Failure[];
}

const BATCH_END = /\.Batch(Completed|CompletedWithErrors|Interrupted)$/;
const ITEM_END = /\.Item(Completed|Failed)$/;

export function isBatchEvent(name: string): boolean {
  return BATCH_END.test(name) || ITEM_END.test(name);
}

function palletOf(name: string): string {
  return name.slice(0, name.indexOf('.'));
}

export class FailedCallFinder {
  readonly notes: string[] = [];
  private left: Report[] = [];
  /** How many batches around the call at hand mark no ends of their items, as old ones do not. */
  private unmarkedBatches = 0;

  constructor(private readonly metadata: Metadata) {}

  /** For the error that the extrinsic itself returned. */
  returned(call: CallValue, failures: Failure[]): void {
    for (const failure of failures) failure.call = this.source(call, failure);
  }

  /** For the errors in the events of an extrinsic that returned no error. */
  reported(call: CallValue, reports: readonly Report[]): void {
    this.left = [...reports];
    this.visit(call);
  }

  private inner(call: CallValue): { calls: CallValue[]; isList: boolean } {
    const parts = fieldParts(findCall(this.metadata.pallets, call.call)[1].fields, call.args, undefined);
    const list = parts.find(({ shape }) => shape.kind === 'list' && shape.item.kind === 'call');
    const calls = list
      ? itemsOf(list.value)
      : parts.filter(({ shape }) => shape.kind === 'call').map(({ value }) => value);
    return { calls: calls as CallValue[], isList: !!list };
  }

  /** The innermost call that an error which `call` returned can be traced to. */
  private source(call: CallValue, failure: Failure): string {
    const { calls, isList } = this.inner(call);
    const isOwn = (name: string): boolean =>
      failure.kind === 'module' && palletOf(failure.name) === palletOf(name);
    // A wrapper that reports its inner call's result in an event fails only for reasons of its own.
    const passesOn =
      isList ||
      /\.(as_derivative|as_recovered|with_weight|if_else|dispatch_as_fallible|as_multi_threshold_1)$/.test(
        call.call,
      );
    if (!calls.length || !passesOn || isOwn(call.call)) return call.call;
    // Of `if_else`, the error is the fallback's.
    const sources = [
      ...new Set((isList ? calls : calls.slice(-1)).map((each) => this.source(each, failure))),
    ];
    const likely = sources.some(isOwn) ? sources.filter(isOwn) : sources;
    if (likely.length === 1) return likely[0] as string;
    this.notes.push(`${call.call} leaves no trace of which call failed. It is one of: ${likely.join(', ')}.`);
    return call.call;
  }

  /** `call` returned no error, and the last of its reports is on top. */
  private visit(call: CallValue): void {
    const { calls, isList } = this.inner(call);
    const top = this.left.at(-1);
    if (isList && top && BATCH_END.test(top.name))
      return this.visitBatch(call, calls, this.left.pop() as Report);
    const last = calls.at(-1);
    if (!last || isList) return this.claimRest(call);
    if (!top || isBatchEvent(top.name) || palletOf(top.name) !== palletOf(call.call)) return this.visit(last);
    this.left.pop();
    if (top.failures.length) this.returned(last, top.failures);
    else this.visit(top.name.endsWith('.IfElseMainSuccess') ? (calls[0] as CallValue) : last);
  }

  private visitBatch(batch: CallValue, calls: CallValue[], end: Report): void {
    const fail = (at: number, { failures }: Report): void => {
      const call = calls[at] as CallValue;
      this.returned(call, failures);
      this.notes.unshift(`Call ${at + 1} of ${calls.length} in ${batch.call} failed: ${call.call}.`);
    };
    const stop = end.failures.length
      ? Number(fieldsOf(end.data).index ?? itemsOf(end.data)[0])
      : calls.length;
    if (stop < calls.length) fail(stop, end);
    const pallet = palletNamed(this.metadata, palletOf(batch.call));
    const unmarked = Number(!pallet?.events.some(({ name }) => ITEM_END.test(`.${name}`)));
    this.unmarkedBatches += unmarked;
    for (let at = Math.min(stop, calls.length) - 1; at >= 0; at--) {
      const item = ITEM_END.test(this.left.at(-1)?.name ?? '') ? this.left.pop() : undefined;
      if (item?.failures.length) fail(at, item);
      else this.visit(calls[at] as CallValue);
    }
    this.unmarkedBatches -= unmarked;
  }

  /** A call that holds no others may still report errors, as one that runs a stored call does. */
  private claimRest(call: CallValue): void {
    // Without marks, another pallet's report may be that of an earlier item.
    const isOwn = ({ name }: Report): boolean =>
      this.unmarkedBatches ? palletOf(name) === palletOf(call.call) : !ITEM_END.test(name);
    while (this.left.length && isOwn(this.left.at(-1) as Report)) {
      for (const failure of this.left.pop()?.failures ?? []) failure.call = call.call;
    }
  }
}
