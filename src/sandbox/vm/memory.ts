import { endianness } from 'node:os';
import { megabytes, PalletscopeError } from '../../base';
import { scale } from '../../codec';
import { BytesCache } from './bytes-cache';

const PAGE = 65_536;
/** The runtime writes in the last bytes before each pointer. The first holds the size class. */
const HEADER = 8;
/** A node's limits: its default heap, and its largest single allocation. */
const HEAP_PAGES = 2048;
const LARGEST = 32 * 2 ** 20;
/** Pointers come from wasm as signed numbers, so none may reach 2 GB. */
const MEMORY_END = 2 ** 31 - 32 * PAGE;

/** A span is a pointer and a length in one 64-bit number. Arithmetic on a bigint allocates, and this does not. */
const SPAN = new BigUint64Array(1);
const HALVES = new Uint32Array(SPAN.buffer);
const [POINTER, LENGTH] = endianness() === 'LE' ? [0, 1] : [1, 0];

function pointerOf(span: bigint): number {
  SPAN[0] = span;
  return HALVES[POINTER] as number;
}

function lengthOf(span: bigint): number {
  SPAN[0] = span;
  return HALVES[LENGTH] as number;
}

function spanOf(pointer: number, length: number): bigint {
  HALVES[POINTER] = pointer;
  HALVES[LENGTH] = length;
  return SPAN[0] as bigint;
}

const hexes = new BytesCache((bytes) => bytes.toString('hex'));

/** A runtime's memory, and the allocator that the host runs in it. */
export class Memory {
  /** While it is set, what is freed is filled with this byte, and is used again only once half of the heap is gone. */
  poison?: number;
  private bytes: Uint8Array;
  private words: DataView;
  private top: number;
  private readonly heapBase: number;
  private heapEnd = 0;
  private free: number[][] = [];
  /** The static variables as they were after instantiation. */
  private readonly variables: Uint8Array;

  constructor(
    private readonly memory: WebAssembly.Memory,
    heapBase: number,
    private readonly variablesStart = 0,
  ) {
    this.bytes = new Uint8Array(memory.buffer);
    this.words = new DataView(memory.buffer);
    this.top = this.heapBase = Math.ceil(heapBase / 8) * 8;
    this.variables = this.bytes.slice(variablesStart, heapBase);
    this.limitHeap();
  }

  /** As on a node, the pages come on top of those that the static data takes. */
  limitHeap(pages = HEAP_PAGES): void {
    this.heapEnd = Math.min((Math.ceil(this.heapBase / PAGE) + pages) * PAGE, MEMORY_END);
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
    const isSparing = this.poison !== undefined && this.top + size < this.heapEnd / 2;
    let pointer = isSparing ? undefined : this.free[order]?.pop();
    if (pointer === undefined) {
      pointer = this.top + HEADER;
      const top = pointer + (1 << order);
      if (top > this.heapEnd)
        throw new PalletscopeError(
          'runtime-failed',
          `The runtime ran out of memory: its heap has ${megabytes(Math.floor((this.heapEnd - this.heapBase) / PAGE) * PAGE)}.`,
        );
      if (top > this.bytes.length) {
        this.memory.grow(Math.ceil((top - this.memory.buffer.byteLength) / PAGE) + 16);
        this.bytes = new Uint8Array(this.memory.buffer);
        this.words = new DataView(this.memory.buffer);
      }
      this.top = top;
    }
    this.bytes[pointer - HEADER] = order;
    return pointer;
  }

  release(pointer: number): void {
    const order = this.bytes[pointer - HEADER] as number;
    if (this.poison !== undefined) this.bytes.fill(this.poison, pointer, pointer + (1 << order));
    (this.free[order] ??= []).push(pointer);
  }

  isOnHeap(pointer: number): boolean {
    return pointer >= this.heapBase && pointer < this.top;
  }

  /** A copy of all that is in use. */
  freeze(): Pick<Memory, 'peek' | 'isOnHeap'> {
    const [{ heapBase, top }, bytes] = [this, Buffer.from(this.at(0, this.top))];
    return {
      peek: (pointer, length) =>
        pointer >= 0 && pointer + length <= top ? bytes.subarray(pointer, pointer + length) : undefined,
      isOnHeap: (pointer) => pointer >= heapBase && pointer < top,
    };
  }

  /** A view, or undefined where it would reach outside the memory. */
  peek(pointer: number, length: number): Buffer | undefined {
    return pointer >= 0 && pointer + length <= this.bytes.length ? this.at(pointer, length) : undefined;
  }

  /** A view, which the next allocation or call may change. */
  at(pointer: number, length: number): Buffer {
    this.check(pointer, length);
    return Buffer.from(this.bytes.buffer, pointer, length);
  }

  view(span: bigint): Buffer {
    return this.at(pointerOf(span), lengthOf(span));
  }

  copy(span: bigint): Uint8Array {
    const pointer = pointerOf(span);
    const length = lengthOf(span);
    this.check(pointer, length);
    return this.bytes.slice(pointer, pointer + length);
  }

  /** What the cache's function makes of a span's bytes. */
  through<T>(cache: BytesCache<T>, span: bigint): T {
    const pointer = pointerOf(span);
    const length = lengthOf(span);
    this.check(pointer, length);
    return cache.get(this.words, pointer, length);
  }

  hex(span: bigint): string {
    return this.through(hexes, span);
  }

  put(data: Uint8Array): number {
    const pointer = this.allocate(data.length);
    this.bytes.set(data, pointer);
    return pointer;
  }

  /** Writes the data, and returns its span. */
  give(data: Uint8Array): bigint {
    return spanOf(this.put(data), data.length);
  }

  /** An `Option<Vec<u8>>`. */
  giveOptional(data: Uint8Array | undefined): bigint {
    if (!data) return this.give(NONE);
    const prefix = scale.compact(data.length);
    const length = 1 + prefix.length + data.length;
    const pointer = this.allocate(length);
    this.bytes[pointer] = 1;
    this.bytes.set(prefix, pointer + 1);
    this.bytes.set(data, pointer + 1 + prefix.length);
    return spanOf(pointer, length);
  }

  private check(pointer: number, length: number): void {
    if (pointer < 0 || pointer + length > this.bytes.length)
      throw new PalletscopeError('runtime-failed', 'The runtime passed a pointer outside its memory.');
  }
}

const NONE = Uint8Array.of(0);
