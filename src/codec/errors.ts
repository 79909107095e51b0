import { PalletscopeError } from '../base';

/** Bytes that do not fit their type. */
export class DecodeError extends PalletscopeError {
  constructor(message: string) {
    super('undecodable', message);
  }
}

/** Metadata before v14 named a type that nothing defines. */
export class UnknownTypeError extends DecodeError {
  constructor(readonly typeName: string) {
    super(`the type "${typeName}" is not defined. Add it to the types file.`);
  }
}

/** The undefined type that caused an error, if one did. */
export function unknownTypeOf(error: unknown): string | undefined {
  if (error instanceof UnknownTypeError) return error.typeName;
  return error instanceof Error ? unknownTypeOf(error.cause) : undefined;
}

/** The cause of an `InputError` for a field that is not given. */
export class MissingField extends Error {}
