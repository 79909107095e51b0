/** An XCM `Outcome` that is not complete. */
import { foldName } from '../base';
import { xcmFailure } from './dispatch';
import { protocol, type Matcher } from './found';
import { follows, type Token } from './tokens';
import { XCM_ERRORS } from './xcm';

const BY_FOLDED_NAME = new Map(XCM_ERRORS.map((name) => [foldName(name), name]));
/** Those that other errors are called too. */
const SHARED =
  /^(Overflow|Unimplemented|BadOrigin|Transport|Trap|NoPermission|LockError|ExportError|AssetNotFound|FailedToDecode|InvalidLocation|NameMismatch|VersionIncompatible|PalletNotFound|UnknownClaim)$/;
/** The words that stand between an outcome and its error. */
const BETWEEN = /^(used|weight|reftime|proofsize|error|instructionerror|index|type|value|kind)$/;
const REACH = 32;

export const xcmOutcome: Matcher = (tokens, at) => {
  const head = tokens[at] as Token;
  const name = head.word === 'incomplete' ? 'Incomplete' : head.word === 'error' ? 'Error' : undefined;
  if (!name) return undefined;
  const after = tokens.slice(at + 1, at + 1 + REACH);
  const place = after.findIndex(({ word }) => word && !BETWEEN.test(word));
  const [last, between] = [after[place], after.slice(0, Math.max(0, place))];
  const error = last && BY_FOLDED_NAME.get(last.word);
  const depth = between.reduce(
    (sum, { kind }) => sum + Number(kind === 'open') - Number(kind === 'close'),
    0,
  );
  const isNamedOutcome = follows(tokens, at, 4, /outcome|attempted/);
  if (!error || (depth < 1 && !(isNamedOutcome && place === 0))) return undefined;
  // `{error: {badOrigin: null}}` is a field that holds another error.
  const isVariant = head.text === 'Error' || isNamedOutcome || between.some(({ word }) => word === 'error');
  const isSure = isNamedOutcome || between.some(({ word }) => /^(instruction)?error$/.test(word));
  if (name === 'Error' && (!isVariant || (SHARED.test(error) && !isSure))) return undefined;
  const failure = xcmFailure({ [name]: { error } });
  return failure && protocol(head, last, failure);
};
