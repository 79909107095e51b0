import { InputError } from '../base';
import { findErrors, type Failure } from '../errors';
import type { NamedErrors } from '../session';
import type { Context, Operation } from './operation';

export function failuresOf({ namings }: NamedErrors): Failure[] {
  return namings.flatMap(({ failure, warning }) =>
    failure ? { ...failure, docs: warning ? `${failure.docs}\n\n${warning}` : failure.docs } : [],
  );
}

/** `file` is the one that the text is from. */
export async function nameErrorsIn(
  { session, chain }: Context,
  text: unknown,
  file?: string,
): Promise<NamedErrors> {
  if (typeof text !== 'string') throw new InputError('the text with the error is needed.', ['text']);
  await chain.settled();
  return session.errorResolver.name(findErrors(text), file);
}

export const decodeErrorOperation: Operation<{ text: string }, Failure[]> = {
  fields: ['text'],
  run: async (context, { text }) => failuresOf(await nameErrorsIn(context, text)),
};
