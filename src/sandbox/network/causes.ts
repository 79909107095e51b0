/** Finds what sent a message: an extrinsic, another message, or neither, as with a hook. */
import { bareHex } from '../../base';
import { isAboutVersions } from '../../protocol';
import type { Trace } from '../contract';
import { mentions, type Ran } from './arrival';
import type { Message } from './parcel';

function copiesIn(value: string | null, hex: string): number {
  return value ? value.split(hex).length - 1 : 0;
}

/** Of one chain, while one piece of work lasts. A message may leave some blocks after it was sent. */
export class Causes {
  /** With the messages that each has been found to have sent. */
  private readonly extrinsics = new Map<Trace, string[]>();
  private readonly hops: Ran[] = [];
  private latest: readonly Ran[] = [];

  constructor(private readonly isRelayChain: boolean) {}

  /** For each new block. */
  add(traces: readonly Trace[], ran: readonly Ran[]): void {
    for (const trace of traces) if (trace.index !== undefined) this.extrinsics.set(trace, []);
    this.hops.push(...(this.latest = ran));
  }

  /** The message that caused it, or what stands for the extrinsic. Undefined for a hook's message. */
  causeOf(message: Message): Pick<Message, 'report' | 'hop'> | undefined {
    const hex = bareHex(message.bytes);
    for (const [trace, found] of this.extrinsics) {
      // Whichever queue it waits in, the extrinsic that sends it writes its bytes there.
      const written = trace.changes.reduce(
        (sum, [, before, after]) => sum + Math.max(0, copiesIn(after, hex) - copiesIn(before, hex)),
        0,
      );
      if (written <= found.filter((each) => each === hex).length) continue;
      found.push(hex);
      return { report: (trace.deliveries ??= []), hop: 0 };
    }
    const [hash] = message.ids;
    const saysSent = (wanted: Message) => (hop: Ran) =>
      hop.events.some((event) => /Sent$/.test(event.name) && mentions(event, wanted));
    const hop =
      this.hops.findLast(saysSent({ ...message, ids: hash ? [hash] : [] })) ??
      this.hops.findLast(saysSent(message));
    if (hop || isAboutVersions(message.program)) return hop?.message;
    // An older relay chain has no event for what it passes on.
    const reported = this.latest.filter((each) => each.message.report);
    return reported.length === 1 && this.isRelayChain ? reported[0]?.message : undefined;
  }
}
