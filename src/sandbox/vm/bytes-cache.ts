/** Inputs that are longer are seldom asked for twice. */
const LONGEST = 128;
const SLOT_BITS = 10;

/**
 * Remembers a function's results for short runs of bytes, such as the storage keys that every block uses.
 * Finding one allocates nothing. An input has one slot, which it takes from whatever was there.
 */
export class BytesCache<T> {
  private readonly inputs = new DataView(new ArrayBuffer(LONGEST << SLOT_BITS));
  private readonly lengths = new Int16Array(1 << SLOT_BITS).fill(-1);
  private readonly results = new Array<T>(1 << SLOT_BITS);

  constructor(private readonly compute: (input: Buffer) => T) {}

  get(source: DataView, start: number, length: number): T {
    if (length > LONGEST) return this.compute(Buffer.from(source.buffer, source.byteOffset + start, length));
    const slot = slotOf(source, start, length);
    if (!this.holds(slot, source, start, length)) {
      const input = Buffer.from(source.buffer, source.byteOffset + start, length);
      // A time limit can stop this thread at any line, so the slot is empty until it is whole.
      this.lengths[slot] = -1;
      this.results[slot] = this.compute(input);
      new Uint8Array(this.inputs.buffer).set(input, slot * LONGEST);
      this.lengths[slot] = length;
    }
    return this.results[slot] as T;
  }

  private holds(slot: number, source: DataView, start: number, length: number): boolean {
    if (this.lengths[slot] !== length) return false;
    const kept = slot * LONGEST;
    let at = 0;
    for (; at + 4 <= length; at += 4)
      if (source.getInt32(start + at, true) !== this.inputs.getInt32(kept + at, true)) return false;
    for (; at < length; at++)
      if (source.getUint8(start + at) !== this.inputs.getUint8(kept + at)) return false;
    return true;
  }
}

/** A multiplicative hash, whose top bits are the best mixed. */
function slotOf(source: DataView, start: number, length: number): number {
  let hash = length;
  let at = 0;
  for (; at + 4 <= length; at += 4) hash = Math.imul(hash ^ source.getInt32(start + at, true), 0x9e3779b1);
  for (; at < length; at++) hash = Math.imul(hash ^ source.getUint8(start + at), 0x9e3779b1);
  return hash >>> (32 - SLOT_BITS);
}
