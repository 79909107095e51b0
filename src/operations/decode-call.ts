import { InputError } from '../base';
import { decodePasted, pastedNotes } from '../chain';
import type { CallValue, Value } from '../codec';
import type { Operation } from './operation';

export interface DecodedCall extends CallValue {
  /** There for a whole extrinsic; null where that is not signed. */
  signer?: Value;
  notes?: string[];
}

export const decodeCallOperation: Operation<{ hex: string }, DecodedCall> = {
  fields: ['hex'],
  run: ({ chain }, { hex }) =>
    chain.use(({ metadata, format }) => {
      if (typeof hex !== 'string') throw new InputError("a call's or an extrinsic's hex is needed.", ['hex']);
      const pasted = decodePasted(hex, metadata, format);
      const [{ call, signer }, notes] = [pasted, pastedNotes(pasted)];
      return { ...call, ...(signer !== undefined && { signer }), ...(notes.length && { notes }) };
    }),
};
