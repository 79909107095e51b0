import { button, disclosure, element, icon } from './dom';
import type { Card, CardStatus, EventLine, Line, ToExtension } from './messages';

type Send = (message: ToExtension) => void;

const STATUS: Record<CardStatus, { icon: string; word: string }> = {
  success: { icon: 'pass', word: 'succeeded' },
  failed: { icon: 'error', word: 'failed' },
  rejected: { icon: 'circle-slash', word: 'refused' },
  unknown: { icon: 'question', word: 'result unknown' },
  pending: { icon: 'clock', word: '' },
  kept: { icon: 'debug-pause', word: 'not replayed' },
  info: { icon: 'symbol-event', word: '' },
};

const PREVIEW_WORDS: Partial<Record<CardStatus, string>> = {
  success: 'would succeed',
  failed: 'would fail',
  rejected: 'would be refused',
};

function line(own: Line | EventLine, send: Send): HTMLElement {
  const event = 'docs' in own ? own : undefined;
  const parts = [
    element('span', 'label', own.label),
    ' ',
    Object.assign(element('span', 'value', own.text), { title: own.exact ?? '' }),
  ];
  const className = `line${event?.isRoutine ? ' routine' : ''}${event?.isError ? ' bad' : ''}`;
  if (!own.children?.length && !event) return element('div', `${className} leaf`, ...parts);
  return disclosure(className, parts, () => [
    event?.docs && element('p', 'docs', event.docs),
    ...(own.children ?? []).map((child) => line(child, send)),
    event &&
      button('Go to declaration', () => send({ type: 'declaration', kind: 'events', name: own.label })),
  ]);
}

function content(card: Card, send: Send): (HTMLElement | false)[] {
  const { id, sections = [], failures = [] } = card;
  return [
    ...sections.map(({ title, lines }) => {
      const isRoutine = lines.every((each) => 'isRoutine' in each && each.isRoutine);
      return element(
        'section',
        isRoutine ? 'routine' : '',
        element('h3', '', title),
        ...lines.map((each) => line(each, send)),
      );
    }),
    element(
      'p',
      'buttons',
      !!card.canRerun && button('Show Trace', () => send({ type: 'trace', id })),
      !!card.canRerun &&
        button(card.status === 'info' ? 'Debug This Block' : 'Debug This Call', () =>
          send({ type: 'debug', id }),
        ),
      !!card.canRerun &&
        !!card.isInBlock &&
        button('Trace Its Block', () => send({ type: 'traceBlock', id })),
      button('Open as JSON', () => send({ type: 'json', id })),
      card.status !== 'info' && button('Edit and resend', () => send({ type: 'edit', id })),
      ...failures
        .filter(({ hasSource }) => hasSource)
        .map(({ name }) =>
          button(`Go to ${name}`, () => send({ type: 'declaration', kind: 'errors', name })),
        ),
    ),
  ];
}

export function renderCard(card: Card, send: Send): HTMLElement {
  const { status, title, facts, failures = [], notes = [] } = card;
  const word = card.isDropped
    ? 'block dropped'
    : card.isPreview
      ? (PREVIEW_WORDS[status] ?? STATUS[status].word)
      : STATUS[status].word;
  const summary = [
    element(
      'span',
      'head',
      icon(card.isPreview ? 'eye' : STATUS[status].icon),
      element('span', 'title', title),
      ' ',
      element('span', 'word', word),
    ),
    element('span', 'facts', facts.join(' · ')),
    ...failures.map((failure) =>
      element(
        'span',
        'failure',
        element('strong', '', failure.title),
        failure.call && failure.call !== title && ` in ${failure.call}`,
        ' ',
        element('span', 'docs', failure.docs),
      ),
    ),
    ...notes.map((note) => element('span', 'facts', note)),
  ];
  const className = `card ${status}${card.isDropped ? ' dropped' : ''}${card.isPreview ? ' preview' : ''}`;
  return card.sections
    ? disclosure(className, summary, () => content(card, send))
    : element('div', status === 'kept' ? className : `${className} note`, ...summary);
}
