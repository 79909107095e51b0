/** Finds errors in any text, by their structure. The work is linear in the text's length. */
import { foldName, megabytes, PalletscopeError } from '../base';
import type { Catalog } from './catalog';
import { lookUp, moduleFailure, namedFailure } from './dispatch';
import type { Failure } from './failure';
import { encodedError } from './find-hex';
import { eventIndex, indexFields, indexPair, printedLines } from './find-indices';
import {
  bareName,
  dispatchName,
  moduleName,
  nameFields,
  poolCode,
  sectionName,
  validityName,
} from './find-names';
import { sentence } from './find-sentences';
import { xcmOutcome } from './find-xcm';
import type { Found, Matcher } from './found';
import { withoutLinePrefixes } from './line-prefixes';
import { tokenize } from './tokens';

export const LONGEST_TEXT = 2 ** 20;

const INDEX_MATCHERS = [indexFields, indexPair, printedLines, eventIndex, encodedError];
const MATCHERS = [
  ...INDEX_MATCHERS,
  poolCode,
  validityName,
  xcmOutcome,
  sentence,
  dispatchName,
  nameFields,
  moduleName,
  sectionName,
  bareName,
];

/** Spares a second reading of text that has neither the field of an index nor an XCM outcome. */
const MAY_SPAN_LINES = /index\W{1,8}\d|\bincomplete\b/i;

function findIn(text: string, matchers: readonly Matcher[]): Found[] {
  const tokens = tokenize(text);
  const found: Found[] = [];
  let readTo = 0;
  tokens.forEach((token, at) => {
    if (token.start < readTo || token.kind === 'open' || token.kind === 'close') return;
    for (const matcher of matchers) {
      const match = matcher(tokens, at);
      if (!match) continue;
      found.push(match);
      // Only the runtime can tell whether a name is one, so what follows it is read as well.
      if (match.what.kind !== 'name') readTo = match.end;
      break;
    }
  });
  return found;
}

/** Adds those of `others` that touch none of `found`. Both are in the order of the text. */
function withOthers(found: readonly Found[], others: readonly Found[]): Found[] {
  let next = 0;
  const added = others.filter(({ start, end }) => {
    while ((found[next]?.end ?? Infinity) <= start) next++;
    return (found[next]?.start ?? Infinity) >= end;
  });
  return [...found, ...added].sort((a, b) => a.start - b.start);
}

/** `isExcerpt` says that the text is cut from a longer one, so that short hex in it is not all there is. */
export function findErrors(text: string, isExcerpt = false, matchers = MATCHERS): Found[] {
  if (text.length > LONGEST_TEXT) {
    throw new PalletscopeError(
      'bad-input',
      `The text has more than ${megabytes(LONGEST_TEXT)}, which is the limit. Select the part with the error.`,
    );
  }
  const whole = isExcerpt ? `${text}\n_` : text;
  const found = findIn(whole, matchers);
  const bare = MAY_SPAN_LINES.test(text) ? withoutLinePrefixes(whole) : whole;
  return bare === whole ? found : withOthers(found, findIn(bare, [indexFields, xcmOutcome]));
}

/** Only what is printed as numbers. It is quick where there is none. */
export function findIndices(text: string, isExcerpt = false): Found[] {
  const found = /error|index|module|0x/i.test(text) ? findErrors(text, isExcerpt, INDEX_MATCHERS) : [];
  return found.filter(({ what }) => what.kind === 'index' || what.kind === 'event');
}

/** Something found, with its name in one runtime. */
export interface Naming {
  readonly found: Found;
  readonly name: string;
  readonly docs: string;
  /** Absent for an event. */
  readonly failure?: Failure;
  /** Set where the text names it differently. */
  readonly warning?: string;
}

function nameOne(found: Found, catalog: Catalog | undefined): Naming | undefined {
  const { what } = found;
  if (what.kind === 'event') return { ...lookUp(catalog, 'events', what.pallet, what.event), found };
  const failure =
    what.kind === 'protocol'
      ? what.failure
      : what.kind === 'name'
        ? namedFailure(catalog, what.pallet, what.error)
        : moduleFailure(catalog, what.pallet, what.error);
  if (!failure || (what.kind === 'index' && what.tentative && failure.name.includes('#'))) return undefined;
  const claimed = what.kind === 'index' && catalog ? what.claimed : undefined;
  const agrees =
    !claimed || failure.name.split(/\.| or /).some((part) => foldName(part) === foldName(claimed));
  const warning = agrees
    ? undefined
    : `The text calls it ${claimed}, so it probably comes from another runtime.`;
  return { found, name: failure.name, docs: failure.docs, failure, warning };
}

/** Leaves out what the runtime shows to be no error, and what lies inside another. */
export function nameErrors(found: readonly Found[], catalog: Catalog | undefined): Naming[] {
  const namings: Naming[] = [];
  for (const each of found) {
    const naming = each.end > (namings.at(-1)?.found.end ?? -1) ? nameOne(each, catalog) : undefined;
    if (naming) namings.push(naming);
  }
  return namings;
}

/** Whether naming these takes a runtime. */
export function needsCatalog(found: readonly Found[]): boolean {
  return found.some(({ what }) => what.kind !== 'protocol');
}

/** From the error that a node answered a submission with. */
export function reasonInRefusal(message: string): Failure | undefined {
  return nameErrors(findErrors(message.slice(0, 2000)), undefined).find(
    ({ failure }) => failure?.kind === 'validity',
  )?.failure;
}
