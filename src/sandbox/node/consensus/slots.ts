/** Aura and BABE, under which each block claims a slot. */
import type { Hex } from '../../../base';
import { itemsOf, Reader } from '../../../codec';
import { slotDigest, type Engine } from '../../../protocol';
import type { Overlay } from '../../state/overlay';
import { NO_INPUT, type Runtime } from '../../vm/runtime';
import { numberIn, PlainItem } from '../stored-values';

/** The function whose answer starts with the slot's duration. */
const DURATIONS: [Engine, string][] = [
  ['aura', 'AuraApi_slot_duration'],
  ['BABE', 'BabeApi_configuration'],
];

export class Slots {
  private readonly disabled: PlainItem;

  private constructor(
    private readonly runtime: Runtime,
    private readonly engine: Engine,
    /** In milliseconds. */
    readonly duration: number,
  ) {
    this.disabled = PlainItem.named(runtime.metadata, 'DisabledValidators');
  }

  static of(runtime: Runtime, storage: Overlay): Slots | undefined {
    for (const [engine, name] of DURATIONS) {
      const duration = runtime.executor.has(name) && numberIn(runtime.ask(name, NO_INPUT, storage));
      if (duration) return new Slots(runtime, engine, duration);
    }
    return undefined;
  }

  /** A disabled validator may not make a block. Under Aura its slot stays empty, so the time moves on by `step`. */
  claim(storage: Overlay, earliest: number, step: number): { time: number; digest: Hex } {
    const disabled = itemsOf(this.disabled.value(storage)).map((each) => Number(itemsOf(each)[0] ?? each));
    const slotAt = (time: number): number => Math.floor(time / this.duration);
    let [time, authority] = [earliest, 0];
    if (this.engine === 'BABE') while (disabled.includes(authority)) authority++;
    else if (disabled.length) {
      const count = new Reader(this.runtime.ask('AuraApi_authorities', NO_INPUT, storage)).count();
      for (let left = count; left && disabled.includes(slotAt(time) % count); left--) time += step;
    }
    return { time, digest: slotDigest(this.engine, slotAt(time), authority) };
  }
}
