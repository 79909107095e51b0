/** What became of the messages that each block sent. */
import type { Trace } from '../contract';
import type { BlockDeliveries, Delivery } from '../network-contract';
import type { Block } from '../node/builder';

/** By the block's header, which outlasts an edit of its state. */
const sent = new WeakMap<
  Block['header'],
  { readonly traces: readonly Trace[]; readonly ofHooks: Delivery[] }
>();

export function deliveriesOf({ header }: Block): BlockDeliveries | undefined {
  const { traces = [], ofHooks } = sent.get(header) ?? {};
  const pairs = traces.flatMap(({ index, deliveries }) => (deliveries ? [[index, deliveries] as const] : []));
  return ofHooks && { ofExtrinsics: Object.fromEntries(pairs) as BlockDeliveries['ofExtrinsics'], ofHooks };
}

/** The lists may still grow: an extrinsic's message may leave with a later block, and one message causes another. */
export function keepDeliveries({ header }: Block, traces: readonly Trace[], ofHooks: Delivery[]): void {
  if (traces.length || ofHooks.length) sent.set(header, { traces, ofHooks });
}
