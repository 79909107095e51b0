import { megabytes, PalletscopeError } from '../../base';
import { scale } from '../../codec';

const PAGE = 65_536;
/** The runtime writes in the last bytes before each pointer. The first holds the size class. */
const HEADER = 8;
/** A node's limits: its default heap, and its largest single allocation. */
const HEAP_BYTES = 128 * 2 ** 20;
const LARGEST = 32 * 2 ** 20;

/** A runtime's memory, and the allocator that the host runs in it. */
export class Memory {
  private bytes: Buffer;
  private top: number;
  private readonly heapBase: number;
  private free: number[][] = [];
  /** The static variables as they were after instantiation. */
  private readonly variables: Uint8Array;

  constructor(
    private readonly memory: WebAssembly.Memory,
    heapBase: number,
    private readonly variablesStart = 0,
  ) {
    this.bytes = Buffer.from(memory.buffer);
    this.top = this.heapBase = Math.ceil(heapBase / 8) * 8;
    this.variables = new Uint8Array(this.bytes.subarray(variablesStart, heapBase));
  }

  /** Makes the memory fresh for the next call, which is far quicker than a new instance. */
  restore(): void {
    this.bytes.set(this.variables, this.variablesStart);
    this.bytes.fill(0, this.heapBase, this.top);
    this.top = this.heapBase;
    this.free = [];
  }

  allocate(size: number): number {
    if (size > LARGEST)
      throw new PalletscopeError(
        'runtime-failed',
        `The runtime ran out of memory: it asked for ${megabytes(size)} at once.`,
      );
    const order = size <= 8 ? 3 : 32 - Math.clz32(size - 1);
    let pointer = this.free[order]?.pop();
    if (pointer === undefined) {
      pointer = this.top + HEADER;
      const top = pointer + (1 << order);
      if (top - this.heapBase > HEAP_BYTES)
        throw new PalletscopeError(
          'runtime-failed',
          `The runtime ran out of memory: its heap has ${megabytes(HEAP_BYTES)}.`,
        );
      if (top > this.bytes.length) {
        this.memory.grow(Math.ceil((top - this.memory.buffer.byteLength) / PAGE) + 16);
        this.bytes = Buffer.from(this.memory.buffer);
      }
      this.top = top;
    }
    this.bytes[pointer - HEADER] = order;
    return pointer;
  }

  release(pointer: number): void {
    (this.free[this.bytes[pointer - HEADER] as number] ??= []).push(pointer);
  }

  /** A view, which the next allocation or call may change. */
  at(pointer: number, length: number): Buffer {
    if (pointer + length > this.bytes.length)
      throw new PalletscopeError('runtime-failed', 'The runtime passed a pointer outside its memory.');
    return this.bytes.subarray(pointer, pointer + length);
  }

  /** The view that a pointer and a length in one 64-bit number stand for. */
  view(span: bigint): Buffer {
    return this.at(Number(span & 0xffff_ffffn), Number(span >> 32n));
  }

  copy(span: bigint): Uint8Array {
    return new Uint8Array(this.view(span));
  }

  hex(span: bigint): string {
    const pointer = Number(span & 0xffff_ffffn);
    return this.bytes.toString('hex', pointer, pointer + Number(span >> 32n));
  }

  put(data: Uint8Array): number {
    const pointer = this.allocate(data.length);
    this.bytes.set(data, pointer);
    return pointer;
  }

  /** Writes the parts one after another, and returns their span. */
  give(...parts: Uint8Array[]): bigint {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const pointer = this.allocate(length);
    let at = pointer;
    for (const part of parts) {
      this.bytes.set(part, at);
      at += part.length;
    }
    return (BigInt(length) << 32n) | BigInt(pointer);
  }

  /** An `Option<Vec<u8>>`. */
  giveOptional(data: Uint8Array | undefined): bigint {
    return data ? this.give(SOME, scale.compact(data.length), data) : this.give(NONE);
  }
}

const NONE = Uint8Array.of(0);
const SOME = Uint8Array.of(1);
