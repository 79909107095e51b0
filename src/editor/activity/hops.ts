/** The hops of a card: each message's program, and what it did at its destination. */
import { shorten } from '../../base';
import { textOf } from '../../codec';
import { partsOf, type DisplayContext, type Part } from '../../display';
import { xcmShape } from '../../protocol';
import type { Delivery } from '../../sandbox';
import type { Line, Section } from '../../webview/messages';
import { linesOf, Writer } from './lines';

/** Of a chain in the network, by its name. */
export type DisplayOf = (chain: string) => DisplayContext | undefined;

const MOST_HOPS = 20;
const WORDS = { success: 'delivered', failed: 'failed', undelivered: 'not delivered' };

function hopText({ from, to, block, status }: Delivery): string {
  return `${from} → ${to}${block === undefined ? '' : ` #${block}`} ${WORDS[status]}`;
}

function programLines({ message, errors }: Delivery, sender: DisplayContext | undefined): Line[] {
  const shape = sender && xcmShape(sender.metadata);
  const [program] =
    shape && typeof message !== 'string' ? partsOf({ label: '', shape, value: message }, sender) : [];
  if (!sender || !program) return [{ label: 'message', text: shorten(textOf(message), 200) }];
  const writer = new Writer(sender);
  return linesOf(partsOf(program, sender), (instruction: Part) => ({
    ...writer.part(instruction),
    isError: errors.some((failure) => String(failure.instruction?.index) === instruction.label),
  }));
}

/** One line for all of them. */
export function routeText(deliveries: readonly Delivery[]): string {
  const more = deliveries.length > 4 ? [`${deliveries.length - 4} more`] : [];
  return [...deliveries.slice(0, 4).map(hopText), ...more].join(' · ');
}

/** Those that went wrong are never among the ones left out. */
export function hopSections(deliveries: readonly Delivery[], displayOf: DisplayOf): Section[] {
  const wrong = deliveries.filter(({ status }) => status !== 'success').slice(0, MOST_HOPS);
  return deliveries.flatMap((delivery, hop) => {
    if (hop >= MOST_HOPS && !wrong.includes(delivery)) return [];
    const destination = displayOf(delivery.to);
    const writer = destination && new Writer(destination);
    const program = {
      title: `Message ${hopText(delivery)}`,
      lines: programLines(delivery, displayOf(delivery.from)),
    };
    if (!writer || delivery.block === undefined) return program;
    const lines = linesOf(delivery.events, (event) => writer.event(event));
    return [program, { title: `Its events on ${delivery.to}`, lines, hop: { at: hop, chain: delivery.to } }];
  });
}
