/** Errors that are printed as a sentence, with neither their name nor their code. */
import { POOL_ERRORS } from '../protocol';
import { codeFailure, variantFailure } from './dispatch';
import type { Failure } from './failure';
import { ERROR_WORD, isBenchmarkError } from './find-names';
import { protocol, type Matcher } from './found';
import { follows, phraseAt, tokenize, type Token } from './tokens';

/** How the SDK prints each `DispatchError`, and then how subxt's sentence starts, where that is another. */
const DISPATCH_SENTENCES: Record<string, string[]> = {
  CannotLookup: ['Cannot lookup', 'Failed to lookup some data'],
  BadOrigin: ['Bad origin'],
  ConsumerRemaining: ['Consumer remaining', 'At least one consumer is remaining'],
  NoProviders: ['No providers', 'There are no providers so the account'],
  TooManyConsumers: ['Too many consumers', 'There are too many consumers so the account'],
  Exhausted: ['Resources exhausted', 'Resources exhausted, e.g. attempt to read'],
  Corruption: ['State corrupt', 'The state is corrupt; this is generally'],
  Unavailable: ['Resource unavailable', 'Some resource (e.g. a preimage) is unavailable'],
  RootNotAllowed: ['Root not allowed', 'Root origin is not allowed'],
  'Token.FundsUnavailable': ['Funds are unavailable'],
  'Token.OnlyProvider': [
    'Account that must exist would die',
    'Some part of the balance gives the only provider',
  ],
  'Token.BelowMinimum': ['Account cannot exist with the funds that would be given'],
  'Token.CannotCreate': ['Account cannot be created'],
  'Token.UnknownAsset': ['The asset in question is unknown'],
  'Token.Frozen': ['Funds exist but are frozen'],
  'Token.Unsupported': ['Operation is not supported by the asset'],
  'Token.CannotCreateHold': [
    'Account cannot be created for recording amount on hold',
    'Account cannot be created for a held balance',
  ],
  'Token.NotExpendable': [
    'Account that is desired to remain would die',
    'Withdrawal would cause unwanted loss of account',
  ],
  'Token.Blocked': ['Account cannot receive the assets'],
  'Arithmetic.Underflow': ['An underflow would occur'],
  'Arithmetic.Overflow': ['An overflow would occur'],
  'Arithmetic.DivisionByZero': ['Division by zero'],
  'Transactional.LimitReached': ['Too many transactional layers have been spawned'],
  'Transactional.NoLayer': ['A transactional layer was expected'],
};

/** What the pool itself says, in a node's log and in an author's error, and then what the RPC says. */
const POOL_SENTENCES: Partial<Record<keyof typeof POOL_ERRORS, string[]>> = {
  banned: ['Transaction temporarily Banned', POOL_ERRORS.banned.message],
  imported: ['Already imported', POOL_ERRORS.imported.message],
  priority: ['Too low priority', POOL_ERRORS.priority.message],
  cycle: ['Transaction with cyclic dependency'],
  dropped: ["Transaction couldn't enter the pool because of the limit"],
  unactionable: ['Transaction cannot be propagated and the local node'],
  noTags: ['Transaction does not provide any tags'],
  noFuture: [POOL_ERRORS.noFuture.message],
};

interface Sentence {
  readonly words: string[];
  readonly failure: Failure;
  readonly code?: number;
}

/** Any program could print a sentence of so few words. */
const FEW_WORDS = 4;
/** Those that name what only a chain has. */
const OWN_WORDS = /^(origin|funds|consumers?|transaction|priority|overflow|underflow)$/;
const CHAIN_WORD = /^(pool|txpool|arithmetic|token)$|dispatch|extrinsic/;

const SENTENCES = new Map<string, Sentence[]>();
for (const each of [
  ...Object.entries(DISPATCH_SENTENCES).flatMap(([name, texts]) => {
    const [outer = '', inner] = name.split('.');
    return texts.map((text) => ({ text, failure: variantFailure(outer, inner) }));
  }),
  ...Object.entries(POOL_SENTENCES).flatMap(([kind, texts]) => {
    const { code } = POOL_ERRORS[kind as keyof typeof POOL_ERRORS];
    return texts.map((text) => ({ text, failure: codeFailure(code), code }));
  }),
].sort((a, b) => b.text.length - a.text.length)) {
  const words = tokenize(each.text).map(({ word }) => word);
  SENTENCES.set(words[0] ?? '', [...(SENTENCES.get(words[0] ?? '') ?? []), { ...each, words }]);
}

function isMeant(tokens: readonly Token[], at: number, { words, code }: Sentence): boolean {
  // With its code beside it, it is found by that.
  if (code && tokens.slice(Math.max(0, at - 10), at + 10).some(({ text }) => text === String(code)))
    return false;
  if (words.length > FEW_WORDS || tokens.length === words.length) return true;
  if (!/^[A-Z]/.test(tokens[at]?.text ?? '')) return false;
  const isOwn = words.some((word) => OWN_WORDS.test(word));
  const hasNumbers = code === POOL_ERRORS.priority.code && tokens[at + words.length]?.kind === 'open';
  return (
    hasNumbers ||
    isBenchmarkError(tokens, at) ||
    follows(tokens, at, 8, CHAIN_WORD) ||
    (isOwn && (words.length > 2 || follows(tokens, at, 4, ERROR_WORD)))
  );
}

export const sentence: Matcher = (tokens, at) => {
  const head = tokens[at] as Token;
  for (const each of SENTENCES.get(head.word) ?? []) {
    const last = phraseAt(tokens, at, each.words);
    if (last) return isMeant(tokens, at, each) ? protocol(head, last, each.failure) : undefined;
  }
  return undefined;
};
