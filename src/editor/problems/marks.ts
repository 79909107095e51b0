/** Where a failure is marked: on the line that raised it, or else on those that can have. */
import { Diagnostic, DiagnosticRelatedInformation, Uri, type Location } from 'vscode';
import { firstParagraph, reportStray } from '../../base';
import type { Metadata } from '../../codec';
import { failureTitle, type Failure } from '../../errors';
import { failureSites, type Place, type SourceIndex } from '../../rust';
import type { BuildReport, FoundFailure, Frame } from '../../sandbox';
import { locationOf } from '../source/sources';

export interface Mark {
  readonly uri: Uri;
  readonly diagnostic: Diagnostic;
}

export interface Marked {
  readonly failure: Failure;
  readonly metadata: Metadata;
  /** As in "Erc20.transfer failed in block 3". */
  readonly occasion: string;
  /** Its document, and what that is called as a related place. */
  readonly document: Location;
  readonly documentTitle: string;
  /** What running it again has shown. */
  readonly rerun?: BuildReport & { readonly found?: FoundFailure };
}

/** The code of a diagnostic whose line a debug build would settle. It is a link, and has a quick fix. */
export const DEBUG_BUILD = {
  value: 'Build for Debugging',
  target: Uri.parse('command:palletscope.buildForDebugging'),
};

const MOST_CALLERS = 12;

/** The line without its indentation. */
function placeOf(index: SourceIndex, { file = '', line = 1 }: Frame): Place {
  let text = '';
  try {
    text = index.text(file).split('\n')[line - 1] ?? '';
  } catch {
    // The whole line is marked.
  }
  return { file, line: line - 1, column: text.length - text.trimStart().length, length: text.trim().length };
}

export async function marksOf(index: SourceIndex, marked: Marked): Promise<Mark[]> {
  const { failure, metadata, occasion, document, documentTitle, rerun } = marked;
  const { stack = [], functions } = rerun?.found ?? {};
  const sites = await failureSites(index, metadata, failure, functions).catch(
    (error: unknown) => void reportStray(error),
  );
  const { places: guessed = [], deeper = [], isApproximate, declaration, call } = sites ?? {};

  const at = stack.findIndex(({ kind }) => kind === 'own');
  const raising = stack[at]?.isHere ? stack[at] : undefined;
  const places = raising ? [placeOf(index, raising)] : guessed;
  // A panic tells its own line.
  const isGuess = !raising && places.length > 0 && (failure.kind !== 'panic' || isApproximate);
  const isMerged = !!raising && !!rerun?.isOptimised && failure.kind !== 'panic';
  const remark = isMerged
    ? 'The build is optimised, so the line may be off.'
    : !isGuess
      ? ''
      : isApproximate
        ? 'The line that raised it was not found.'
        : places.length > 1
          ? `This is a guess from the source: one of ${places.length} places that can raise it.`
          : 'This line is a guess from the source.';
  const notes = raising || isGuess || at >= 0 ? (rerun?.notes ?? []) : [];
  const message = [
    `${failureTitle(failure)}: ${firstParagraph(failure.docs)} (${occasion}.)`,
    remark,
    ...notes,
  ];

  const relate = (place: Place | undefined, text: string): DiagnosticRelatedInformation[] =>
    place ? [new DiagnosticRelatedInformation(locationOf(place), text)] : [];
  const callers = raising ? stack.slice(at + 1).filter(({ kind, isHere }) => isHere && kind === 'own') : [];
  const related = [
    ...callers
      .slice(0, MOST_CALLERS)
      .flatMap((frame) => relate(placeOf(index, frame), `Called from ${frame.function}`)),
    ...relate(declaration, `${failure.name} is declared here`),
    ...deeper.slice(0, MOST_CALLERS).flatMap((place) => relate(place, `${failure.name} can be raised here`)),
    ...relate(call, `The call ${failure.call}`),
    ...(places.length ? [new DiagnosticRelatedInformation(document, documentTitle)] : []),
  ];
  return (places.length ? places.map(locationOf) : [document]).map(({ uri, range }) => ({
    uri,
    diagnostic: Object.assign(new Diagnostic(range, message.filter(Boolean).join(' ')), {
      source: 'Palletscope',
      relatedInformation: related,
      code: isMerged || (isGuess && !rerun?.hasLines) ? DEBUG_BUILD : undefined,
    }),
  }));
}
