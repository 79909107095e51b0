import { keccakP } from '@noble/hashes/sha3.js';
import { concat, utf8 } from '../../../base';
import { scale } from '../../../codec';

/** The bytes of STROBE-128's state that data passes through. */
const RATE = 166;
/** The flags of its operations. */
const OPERATIONS = { meta: 0x12, data: 0x02, squeeze: 0x07 };

/** A Merlin transcript that gives one challenge. */
export class Transcript {
  private readonly state = new Uint8Array(200);
  private position = 0;
  private start = 0;

  constructor(label: string) {
    this.state.set(concat(Uint8Array.of(1, RATE + 2, 1, 0, 1, 96), utf8('STROBEv1.0.2')));
    keccakP(new Uint32Array(this.state.buffer));
    this.operate(OPERATIONS.meta, utf8('Merlin v1.0'));
    this.append('dom-sep', utf8(label));
  }

  append(label: string, message: Uint8Array): this {
    this.operate(OPERATIONS.meta, concat(utf8(label), scale.integer(message.length, 4)));
    this.operate(OPERATIONS.data, message);
    return this;
  }

  /** 64 bytes. */
  challenge(label: string): Uint8Array {
    this.operate(OPERATIONS.meta, concat(utf8(label), scale.integer(64, 4)));
    this.operate(OPERATIONS.squeeze, new Uint8Array());
    if (this.position) this.permute();
    return this.state.slice(0, 64);
  }

  private operate(flags: number, data: Uint8Array): void {
    const previous = this.start;
    this.start = this.position + 1;
    for (const byte of concat(Uint8Array.of(previous, flags), data)) {
      this.mix(this.position++, byte);
      if (this.position === RATE) this.permute();
    }
  }

  private permute(): void {
    this.mix(this.position, this.start);
    this.mix(this.position + 1, 0x04);
    this.mix(RATE + 1, 0x80);
    keccakP(new Uint32Array(this.state.buffer));
    this.position = this.start = 0;
  }

  private mix(at: number, byte: number): void {
    this.state[at] = (this.state[at] as number) ^ byte;
  }
}
