/** A JSON number with a point or an exponent, where that spelling matters. */
export class WrittenNumber {
  constructor(
    readonly text: string,
    readonly value: number | bigint,
  ) {}

  toString(): string {
    return this.text;
  }

  toJSON(): number | string {
    return typeof this.value === 'bigint' ? String(this.value) : this.value;
  }
}

/** Anything else stays as it is. */
export function plainNumber(value: unknown): unknown {
  return value instanceof WrittenNumber ? value.value : value;
}
