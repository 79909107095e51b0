export type Path = readonly (string | number)[];

export function pathText(path: Path): string {
  const steps = path.map((step, at) => (typeof step === 'number' ? `[${step}]` : at ? `.${step}` : step));
  return (steps.length > 16 ? [...steps.slice(0, 8), '…', ...steps.slice(-8)] : steps).join('');
}

/** Why something failed. Code decides by this, and never by a message's words. */
export type ErrorCode =
  /** An argument or a value does not fit. */
  | 'bad-input'
  /** A file is missing, damaged, or not of the kind that is needed. */
  | 'bad-file'
  /** Bytes from a chain do not fit their type. */
  | 'undecodable'
  /** No chain is running or connected. */
  | 'no-chain'
  /** This chain, runtime or workspace cannot do it. */
  | 'unsupported'
  /** The state of that block is no longer kept. */
  | 'pruned'
  /** The node answered with an error. */
  | 'node-error'
  /** The socket or the worker has gone. */
  | 'contact-lost'
  | 'timeout'
  /** The runtime panicked or trapped outside an extrinsic. */
  | 'runtime-failed'
  /** Signing, or running a workspace's code, was not allowed. */
  | 'not-allowed'
  /** Another chain was asked for before this one was ready. */
  | 'superseded'
  | 'cancelled';

export class PalletscopeError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

export function codeOf(error: unknown): ErrorCode | undefined {
  return error instanceof PalletscopeError ? error.code : undefined;
}

/** A value that does not fit its type. `path` leads to it in the JSON as it was given. */
export class InputError extends PalletscopeError {
  constructor(
    readonly reason: string,
    readonly path: Path = [],
    options?: { cause?: unknown },
  ) {
    super('bad-input', path.length ? `${pathText(path)}: ${reason}` : reason, options);
  }
}

/** Runs `work` on a part of the input, so that its errors carry that part's place. */
export function within<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(error.reason, [step, ...error.path], { cause: error.cause })
      : error;
  }
}

export function messageOf(error: unknown): string {
  // Errors that cross a `vm` context are no instances of this context's Error.
  return typeof error === 'object' && error && 'message' in error ? String(error.message) : String(error);
}

/** An error's message as the end of another sentence, without its full stop. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(/\.$/, '');
}

/** `subject` names a file, or the code in one. */
export function notARuntime(subject: string, error: unknown): PalletscopeError {
  return new PalletscopeError('bad-file', `${subject} is not a runtime: ${causeOf(error)}.`, {
    cause: error,
  });
}

export function emptyFile(file: string): PalletscopeError {
  return new PalletscopeError(
    'bad-file',
    `${file} is empty. The command that was to write it may have failed: make the file again.`,
  );
}
