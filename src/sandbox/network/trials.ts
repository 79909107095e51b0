/**
 * Runs a message again, in blocks that are thrown away, for what its events do not tell: with the logs on, or with
 * an instruction added that makes the runtime report it.
 */
import { encode, fieldsOf, variantOf, type Value } from '../../codec';
import { chainLocation, programOf, reportOperand, responseIn, type Instruction } from '../../protocol';
import type { LogLine } from '../contract';
import type { Block } from '../node/builder';
import { buildArrival, ranIn, type Ran } from './arrival';
import type { Member } from './member';
import { messageOfBytes, type Message, type Parcel } from './parcel';

/** A message's time at its destination. */
export interface Journey {
  readonly to: Member;
  /** What arrived with it, in the block after `parent`. */
  readonly load: readonly Parcel[];
  readonly parent: Block;
  /** The blocks that were made since, and the last of them in which the queue got anywhere. */
  blocks: number;
  lastProgress?: number;
}

export function isPayment([name]: Instruction): boolean {
  return /^(BuyExecution|PayFees|UnpaidExecution)$/.test(name);
}

export class Trials {
  readonly version: string;

  /** It ran in the block after the destination's head, which took `load`. */
  constructor(
    private readonly ran: Ran,
    private readonly journey: Journey,
    private readonly load: readonly Parcel[],
  ) {
    [this.version] = variantOf(ran.message.program);
  }

  /** Where the message came from, as its destination sees it. */
  sender(): Value {
    const { to, load } = this.journey;
    const from = load.find(({ messages }) => messages.includes(this.ran.message))?.from;
    return chainLocation(this.version, to.paraId === undefined ? 0 : 1, from);
  }

  /** All that the runtime logs while it runs the message. */
  logs(): LogLine[] {
    const { to } = this.journey;
    const [first, last] = this.ran.span;
    const settings = { ...to.sandbox.settings, logLevel: 'trace', onLog: () => undefined } as const;
    return buildArrival(to.baseWith(this.load), settings).logs.flatMap(([events, line]) =>
      events >= first && events <= last ? line : [],
    );
  }

  /** With these instructions in its place. Undefined where its version lacks one, or it does not run. */
  run(instructions: readonly Instruction[]): (Ran & { readonly block: Block }) | undefined {
    const { to, load, parent, blocks } = this.journey;
    const message = this.messageOf(instructions);
    if (!message) return undefined;
    const replaced = (each: Message): Message => (each === this.ran.message ? message : each);
    const changed = load.map((parcel) => ({ ...parcel, messages: parcel.messages.map(replaced) }));
    const settings = { ...to.sandbox.settings, logLevel: 'off', onLog: () => undefined } as const;
    for (let [count, before] = [0, parent]; count < blocks; count++) {
      const arrival = buildArrival(to.baseWith(count ? [] : changed, before), settings);
      const [ran] = ranIn(arrival, [message], to.format);
      if (ran) return { ...ran, block: arrival.block };
      before = arrival.block;
    }
    return undefined;
  }

  /** `write` gets the operand of an instruction that reports. Gives the response, if the runtime could send it. */
  report(write: (operand: Value) => readonly Instruction[]): Value | undefined {
    const block = this.run(write(reportOperand(this.sender())))?.block;
    return (block ? this.journey.to.sentIn(block) : [])
      .flatMap(({ messages }) => messages.map(({ program }) => responseIn(program)))
      .find(Boolean);
  }

  private messageOf(instructions: readonly Instruction[]): Message | undefined {
    const { to } = this.journey;
    const shape = to.xcmShape();
    // The added instruction weighs something too.
    const unlimited = instructions.map(([name, operand]): Instruction =>
      'weight_limit' in fieldsOf(operand)
        ? [name, { ...fieldsOf(operand), weight_limit: 'Unlimited' }]
        : [name, operand],
    );
    try {
      return (
        shape &&
        messageOfBytes(encode(shape, programOf(this.version, unlimited), to.format), shape, to.format)
      );
    } catch {
      return undefined;
    }
  }
}
