/**
 * The storage for a run in which a carrier, such as Sudo, dispatches a call. The carrier runs on a scratch state,
 * where it has been given all that it needs. Just before it dispatches, the block's true state takes that one's
 * place, and just after, that state is taken back. So the call sees nothing of the carrier, and leaves nothing of it.
 */
import { PalletscopeError } from '../../../base';
import { EVENTS, TRANSACTION_LEVEL } from '../../../protocol';
import { Overlay, type Meter, type Observer } from '../../state/overlay';
import type { ChildKey, State } from '../../state/state';

/** What a carrier does around its call, as the host sees it. */
export interface Signs {
  /**
   * Entries that the carrier reads in this order, and what it is told that they hold. The handover follows the last.
   * Without any, it comes with the first storage transaction after the events were cleared.
   */
  readonly lent: readonly { readonly prefix: string; readonly value: Uint8Array }[];
  /** Reads outside a storage transaction are not the carrier's, but an extension's. */
  readonly isReadInTransaction?: boolean;
  /** How many storage transactions the carrier's own wrappers open after the handover. */
  readonly wrappers: number;
  /** Whether this event record ends the call. Without it, the end of the call's storage transaction does. */
  readonly isEnding?: (record: Uint8Array) => boolean;
  /** The carrier's own tidying, between the call and that event, is under these prefixes. */
  readonly ignored?: readonly string[];
}

export class Handover extends Overlay {
  stage: 'carrier' | 'call' | 'ended' = 'carrier';
  /** The true state after the call, and the event that ended it. */
  outcome?: { readonly state: State; readonly record?: Uint8Array };
  private lentCount = 0;
  private areEventsCleared = false;
  /** The depth of storage transactions that the call is dispatched at. */
  private callDepth = 0;

  constructor(
    private readonly block: Overlay,
    scratch: State,
    private readonly signs: Signs,
    private readonly observeCall: Observer,
    private readonly callMeter?: Meter,
  ) {
    super(block.base, block.remote);
    this.reset(scratch);
  }

  override get(space: ChildKey, key: string): Uint8Array | undefined {
    const { lent, isReadInTransaction } = this.signs;
    const next = this.stage === 'carrier' && space === undefined ? lent[this.lentCount] : undefined;
    if (!next || !key.startsWith(next.prefix) || (isReadInTransaction && !this.depth))
      return this.isIgnored(space, key) ? undefined : super.get(space, key);
    if (++this.lentCount === lent.length) this.handOver();
    return next.value;
  }

  override set(space: ChildKey, key: string, value: Uint8Array | undefined): void {
    this.areEventsCleared ||= space === undefined && key === EVENTS && !value;
    if (!this.isIgnored(space, key)) super.set(space, key, value);
  }

  override append(key: string, item: Uint8Array): void {
    if (
      this.stage === 'call' &&
      key === EVENTS &&
      this.depth <= this.callDepth &&
      this.signs.isEnding?.(item)
    ) {
      this.takeBack(item);
      throw new PalletscopeError('superseded', 'The rest of the carrier is not needed.');
    }
    super.append(key, item);
  }

  override begin(): void {
    if (this.stage === 'carrier' && !this.signs.lent.length && this.areEventsCleared) this.handOver();
    if (this.stage === 'call' && this.depth === this.callDepth) this.meter = this.callMeter;
    super.begin();
  }

  override end(keep: boolean): void {
    super.end(keep);
    if (this.depth <= this.callDepth) this.meter = undefined;
    if (this.stage === 'call' && !this.signs.isEnding && this.depth <= this.callDepth) this.takeBack();
  }

  private isIgnored(space: ChildKey, key: string): boolean {
    const isCarrier = this.stage === 'call' && this.depth <= this.callDepth && space === undefined;
    return isCarrier && !!this.signs.ignored?.some((prefix) => key.startsWith(prefix));
  }

  private handOver(): void {
    this.stage = 'call';
    this.callDepth = this.depth + this.signs.wrappers;
    this.goBack(this.block.state);
    this.observer = (access, space, key) => this.observeCall(access, space, key, this.depth > this.callDepth);
  }

  private takeBack(record?: Uint8Array): void {
    this.stage = 'ended';
    this.observer = undefined;
    const level = super.get(undefined, TRANSACTION_LEVEL);
    super.set(undefined, TRANSACTION_LEVEL, undefined);
    this.outcome = { state: this.state, record };
    super.set(undefined, TRANSACTION_LEVEL, level);
  }
}
