/** The steps of a trace as people read them. */
import { basename } from 'node:path';
import { firstParagraph, shorten } from '../base';
import { decodeEntry, entryLabel, entryText } from '../chain';
import { groupDigits, textOf } from '../codec';
import { eventParts, summarizeAll, type DisplayContext } from '../display';
import { failureTitle, type Place } from '../errors';
import { anyItemOfKey } from '../protocol';
import type { RawStep } from '../sandbox';
import { placesOf, type RunTrace } from './trace';

export interface StepText {
  readonly label: string;
  readonly text: string;
  /** The value in full, where `text` is a summary. */
  readonly exact?: string;
}

const LONGEST = 2000;

export function placeText({ file, line }: Pick<Place, 'file' | 'line'>): string {
  return file === undefined ? '' : `${basename(file)}:${line}`;
}

export function stepText(trace: RunTrace, raw: RawStep, display: DisplayContext): StepText | undefined {
  const step = trace.decode(raw);
  const { metadata, connection, report } = trace;
  if (raw.kind === 'fail') {
    const failure = report.failures[raw.failure]?.failure;
    return failure && { label: failureTitle(failure), text: shorten(firstParagraph(failure.docs), LONGEST) };
  }
  if (step?.kind === 'log') return { label: '', text: shorten(step.text, LONGEST) };
  if (step?.kind === 'event') {
    const exact = shorten(textOf(step.data), LONGEST);
    const isDecoded = step.name.includes('.');
    return {
      label: step.name,
      text: isDecoded ? summarizeAll(eventParts(metadata, step), display) : exact,
      exact,
    };
  }
  if (!step || !('storage' in step) || !('key' in raw)) return undefined;
  const item = raw.child || raw.isLocal ? undefined : anyItemOfKey(metadata, raw.key);
  const entry = item && decodeEntry(item, raw.key, raw.value ?? null, connection.format);
  const label = entry
    ? entryLabel(entry, display)
    : shorten([step.storage, ...step.keys.map(textOf)].join(' '), 200);
  if (raw.length !== undefined) return { label, text: `${groupDigits(raw.length)} bytes` };
  if (!raw.value && raw.kind === 'write') return { label, text: 'removed' };
  const exact = step.value === undefined ? undefined : shorten(textOf(step.value), LONGEST);
  return { label, text: entry ? entryText(entry, display) : shorten(raw.value ?? 'not stored', 200), exact };
}

/** How many steps are printed before a failure. */
const ENDING_STEPS = 8;
const ENDING_CALLERS = 6;

/** The steps up to the last failure, or else the last of all, and where that failure was raised. */
export function traceEnding(trace: RunTrace, pathOf: (file: string) => string): string[] {
  const display = trace.connection.display(trace.metadata);
  const steps = trace.steps.filter(({ kind }) => kind !== 'part' && kind !== 'call');
  const end = steps.findLastIndex(({ kind }) => kind === 'fail') + 1 || steps.length;
  const where = ({ file, line }: Place): string => (file === undefined ? '' : ` (${pathOf(file)}:${line})`);
  const lines = steps.slice(Math.max(0, end - ENDING_STEPS), end).flatMap((raw) => {
    const { label = '', text = '' } = stepText(trace, raw, display) ?? {};
    const places = placesOf(trace.framesOf(raw));
    const isOwn = trace.framesOf(raw).some(({ kind }) => kind === 'own');
    const parts = [label, raw.kind === 'fail' ? '' : shorten(text, 160)]
      .filter(Boolean)
      .join(raw.kind === 'event' ? ' ' : ' = ');
    const line = `${raw.kind.padEnd(5)} ${parts}${'undone' in raw ? ', rolled back' : ''}`;
    if (raw.kind !== 'fail') return line + (isOwn && places[0] ? ` (${placeText(places[0])})` : '');
    const callers = isOwn ? trace.framesOf(raw).filter(({ kind }) => kind === 'own') : places.slice(0, 1);
    return [
      line,
      ...callers.slice(0, ENDING_CALLERS).map((place) => `      in ${place.function}${where(place)}`),
    ];
  });
  return [...(end > ENDING_STEPS ? ['…'] : []), ...lines, ...trace.report.notes];
}
