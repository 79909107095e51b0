/** Errors that are printed as their encoding. */
import { fromHex, isHex } from '../base';
import { validityErrorOf } from '../protocol';
import { validityFailure, variantFailure } from './dispatch';
import { DISPATCH } from './explanations';
import type { Found, Matcher } from './found';

type What = Found['what'];

function dispatchError(bytes: Uint8Array): What | undefined {
  const [name, entry] = Object.entries(DISPATCH)[bytes[0] ?? -1] ?? [];
  if (name === 'Module') {
    const fits = bytes.length === 3 || bytes.length === 6;
    return fits ? { kind: 'index', pallet: bytes[1] as number, error: bytes.subarray(2) } : undefined;
  }
  const inner = typeof entry === 'object' ? Object.keys(entry)[bytes[1] ?? -1] : undefined;
  const fits = typeof entry === 'object' ? inner && bytes.length === 2 : bytes.length === 1;
  return name && fits ? { kind: 'protocol', failure: variantFailure(name, inner) } : undefined;
}

/** An `ApplyExtrinsicResult`, as `system_dryRun` gives it, a `DispatchResult`, or a bare `DispatchError`. */
function decodeError(bytes: Uint8Array): What | undefined {
  const [first, second = 0] = bytes;
  if (first === 0 && second === 1) return dispatchError(bytes.subarray(2));
  if (first !== 1 || bytes.length < 3) return dispatchError(bytes);
  if (second > 1) return dispatchError(bytes.subarray(1));
  const invalidity = validityErrorOf(Uint8Array.of(...bytes, 0));
  const fits =
    invalidity &&
    !invalidity.variant.startsWith('#') &&
    bytes.length === (invalidity.custom === undefined ? 3 : 4);
  return fits ? { kind: 'protocol', failure: validityFailure(invalidity) } : undefined;
}

/** Short hex could be anything, so it counts only where it is all there is. */
export const encodedError: Matcher = (tokens, at) => {
  const token = tokens[at];
  const alone = tokens.length === 1;
  if (!token || token.text.length > 18 || !isHex(token.text) || (!alone && token.text.length < 14))
    return undefined;
  const what = decodeError(fromHex(token.text));
  return (
    what && {
      start: token.start,
      end: token.end,
      what: what.kind === 'index' ? { ...what, tentative: !alone } : what,
    }
  );
};
