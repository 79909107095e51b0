/** Input beyond these is refused. docs/values.md lists them. */
export const LIMITS = {
  /** Levels of one value, or of one JSON file. */
  depth: 400,
  /** Elements of all the lists in one value. */
  items: 5_000_000,
  /** Digits of one number. */
  digits: 200,
  /** A scenario, a call document, a types file, a key file, or a file given as bytes. */
  fileBytes: 16 * 2 ** 20,
  /** A runtime, a chain spec, or a file to hash. */
  chainFileBytes: 256 * 2 ** 20,
  /** A runtime without its debug sections, and those sections. */
  unpackedWasmBytes: 50 * 2 ** 20,
  debugSectionBytes: 512 * 2 ** 20,
} as const;

export function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / 2 ** 20)} MB`;
}
