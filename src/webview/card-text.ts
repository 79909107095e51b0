/** A card in words, for a screen reader and for the clipboard. */
import type { Card, CardStatus, Line } from './messages';

const WORDS: Partial<Record<CardStatus, string>> = {
  success: 'succeeded',
  failed: 'failed',
  rejected: 'refused',
  unknown: 'result unknown',
  kept: 'not replayed',
};

const PREVIEW_WORDS: Partial<Record<CardStatus, string>> = {
  success: 'would succeed',
  failed: 'would fail',
  rejected: 'would be refused',
};

export function wordOf({ status, isDropped, isPreview }: Card): string {
  if (isDropped) return 'block dropped';
  return (isPreview ? PREVIEW_WORDS[status] : undefined) ?? WORDS[status] ?? '';
}

function lineText({ label, exactLabel = label, text, exact = text, raw }: Line): string {
  const isNews = raw && raw !== exact.replaceAll('_', '');
  return `  ${exactLabel && `${exactLabel}: `}${exact}${isNews ? ` (${raw})` : ''}`;
}

/** No amount in it is rounded. */
export function cardText(card: Card): string {
  const { title, place, sender, stage, failures = [], warnings = [], notes = [], sections = [] } = card;
  return [
    [title, wordOf(card), place, sender, stage].filter(Boolean).join(' · '),
    ...failures.map((failure) => `${failure.title} ${failure.docs}`.trim()),
    ...warnings.map((warning) => `Warning: ${warning}`),
    ...notes,
    ...sections.flatMap((section) => [section.title, ...section.lines.map(lineText)]),
  ].join('\n');
}
