export type Path = readonly (string | number)[];

export function pathText(path: Path): string {
  const steps = path.map((step, at) => (typeof step === 'number' ? `[${step}]` : at ? `.${step}` : step));
  return (steps.length > 16 ? [...steps.slice(0, 8), '…', ...steps.slice(-8)] : steps).join('');
}

/** A value that does not fit its type. `path` leads to it in the JSON as it was given. */
export class InputError extends Error {
  constructor(
    readonly reason: string,
    readonly path: Path = [],
  ) {
    super(path.length ? `${pathText(path)}: ${reason}` : reason);
  }
}

/** Runs `work` on a part of the input, so that its errors carry that part's place. */
export function within<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.reason, [step, ...error.path]) : error;
  }
}

/** Bytes that do not fit their type. */
export class DecodeError extends Error {}

/** Metadata before v14 named a type that nothing defines. */
export function unknownTypeReason(name: string): string {
  return `the type "${name}" is not defined. Add it to the types file.`;
}

export function unknownTypeIn(message: string): string | undefined {
  return /the type "([^"]+)" is not defined/.exec(message)?.[1];
}

export function messageOf(error: unknown): string {
  // Errors that cross a `vm` context are no instances of this context's Error.
  return typeof error === 'object' && error && 'message' in error ? String(error.message) : String(error);
}
