/** A chain spec's JSON, with the place of each part. */
import {
  fromHex,
  InputError,
  isHex,
  isObject,
  lineAt,
  locator,
  named,
  PalletscopeError,
  parseJsonFile,
  WrittenNumber,
  type Hex,
  type Path,
} from '../../base';
import { fromEntries, type Trie } from '../state/trie';

/** A node reads a spec's hex without its 0x too. */
function asHex(value: unknown): Hex | undefined {
  return typeof value === 'string' ? [value, `0x${value}`].find(isHex) : undefined;
}

/** A part of a spec's JSON. Its keys are found in any letter case. */
export class JsonPart {
  constructor(
    readonly value: unknown,
    readonly path: Path = [],
    /** The keys that were found in another spelling than a node's. */
    readonly respelt: [given: string, own: string][] = [],
  ) {}

  get keys(): string[] {
    return isObject(this.value) ? Object.keys(this.value) : [];
  }

  at(name: string): JsonPart {
    const fields = isObject(this.value) ? this.value : {};
    const key =
      named(
        this.keys.map((each) => ({ name: each })),
        name,
      )?.name ?? name;
    if (key !== name) this.respelt.push([key, name]);
    return new JsonPart(
      Object.hasOwn(fields, key) ? fields[key] : undefined,
      [...this.path, key],
      this.respelt,
    );
  }

  bytes(): Uint8Array {
    const hex = asHex(this.value);
    if (!hex) throw new InputError('0x and then hex digits are needed.', this.path);
    return fromHex(hex);
  }

  /** The fields of an object whose keys are hex. */
  entries(): [string, JsonPart][] {
    if (!isObject(this.value)) throw new InputError('an object of hex keys is needed.', this.path);
    return Object.entries(this.value).map(([key, value]) => {
      const hex = asHex(key);
      if (!hex) throw new InputError('this key is not hex.', [...this.path, key]);
      return [hex.slice(2).toLowerCase(), new JsonPart(value, [...this.path, key])];
    });
  }

  trie(): Trie {
    return fromEntries(this.entries().map(([key, value]) => [key, value.bytes()]));
  }
}

export class SpecText {
  readonly root: JsonPart;

  /** A number with a point or an exponent keeps that spelling, since a runtime takes it for no integer. */
  constructor(
    readonly text: string,
    readonly file: string,
  ) {
    const literal = (value: unknown, source: string): unknown =>
      (typeof value === 'number' || typeof value === 'bigint') && /[.e]/i.test(source)
        ? new WrittenNumber(source, value)
        : value;
    this.root = new JsonPart(parseJsonFile(text, file, literal));
  }

  errorAt(offset: number, message: string, cause?: unknown): PalletscopeError {
    return new PalletscopeError('bad-file', `${this.file}:${lineAt(this.text, offset)}: ${message}`, {
      cause,
    });
  }

  /** The error with its file and its line. */
  placed(error: InputError): PalletscopeError {
    return this.errorAt(locator(this.text)(error.path).offset, error.message, error);
  }
}
