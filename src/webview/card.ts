import { cardText, wordOf } from './card-text';
import { button, disclosure, element, icon } from './dom';
import type { Card, CardStatus, EventLine, Line, ToExtension, Wording } from './messages';

export type Send = (message: ToExtension) => void;

const ICONS: Record<CardStatus, string> = {
  success: 'pass',
  failed: 'error',
  rejected: 'circle-slash',
  unknown: 'question',
  pending: 'clock',
  kept: 'debug-pause',
  info: 'symbol-event',
};

function worded(className: string, { text, exact }: Wording, raw?: string): HTMLElement {
  const node = element('span', className, text);
  node.title = [exact, raw].filter(Boolean).join('\n');
  if (exact) node.dataset.exact = exact;
  return node;
}

function line(own: Line | EventLine, send: Send): HTMLElement {
  const event = 'docs' in own ? own : undefined;
  const parts = [
    worded('label', { text: own.label, exact: own.exactLabel }),
    ' ',
    worded('value', own, own.raw),
  ];
  const className = `line${event?.isRoutine ? ' routine' : ''}${own.isError ? ' bad' : ''}`;
  if (!own.children?.length && !event) return element('div', `${className} leaf`, ...parts);
  return disclosure(className, parts, () => [
    event?.docs && element('p', 'docs', event.docs),
    ...(own.children ?? []).map((child) => line(child, send)),
    event &&
      button('Go to declaration', () => send({ type: 'declaration', kind: 'events', name: own.label })),
  ]);
}

function content(card: Card, send: Send): HTMLElement[] {
  const { id, worker, sections = [], failures = [] } = card;
  const subject = worker ? 'Run' : card.status === 'info' ? 'Block' : 'Call';
  return [
    element(
      'p',
      'buttons',
      ...(worker?.refusedHosts ?? []).map((host) =>
        button(`Allow ${host}`, () => send({ type: 'allow', id, host })),
      ),
      !!card.canRerun && button('Show Trace', () => send({ type: 'trace', id })),
      !!card.canRerun && button(`Debug This ${subject}`, () => send({ type: 'debug', id })),
      !!card.canRerun &&
        !!card.isInBlock &&
        button('Trace Its Block', () => send({ type: 'traceBlock', id })),
      button('Copy', () => send({ type: 'copy', text: cardText(card) })),
      button('Open as JSON', () => send({ type: 'json', id })),
      subject === 'Call' && button('Edit and resend', () => send({ type: 'edit', id })),
      ...failures
        .filter(({ hasSource }) => hasSource)
        .map(({ name }) =>
          button(`Go to ${name}`, () => send({ type: 'declaration', kind: 'errors', name })),
        ),
    ),
    ...sections.map(({ title, lines, hop }) => {
      const isRoutine = lines.every((each) => 'isRoutine' in each && each.isRoutine);
      return element(
        'section',
        isRoutine ? 'routine' : '',
        element('h3', '', title),
        ...lines.map((each) => line(each, send)),
        hop &&
          element(
            'p',
            'buttons',
            button(`Show ${hop.chain}`, () => send({ type: 'hop', id, at: hop.at, action: 'show' })),
            button('Trace Its Arrival', () => send({ type: 'hop', id, at: hop.at, action: 'trace' })),
            button('Debug Its Arrival', () => send({ type: 'hop', id, at: hop.at, action: 'debug' })),
          ),
      );
    }),
  ];
}

/** The style sheet sets these one under the other, or in columns. */
function headline(card: Card): HTMLElement[] {
  const { status, title, place, sender, gist, stage, failures = [], warnings = [], notes = [] } = card;
  // A column may cut any of them off.
  const cell = (className: string, text?: string): HTMLElement | undefined =>
    text ? Object.assign(element('span', className, text), { title: text }) : undefined;
  const facts = [
    cell('place', place),
    cell('sender', sender),
    gist?.text ? worded('gist', { text: gist.text, exact: gist.exact ?? gist.text }) : undefined,
    cell('stage', stage),
  ].filter((fact) => !!fact);
  return [
    element(
      'span',
      'head',
      icon(card.isPreview ? 'eye' : card.worker ? 'server-process' : ICONS[status]),
      cell('title', title),
      ' ',
      element('span', 'word', wordOf(card)),
    ),
    element('span', 'facts', ...facts.flatMap((fact, at) => [at > 0 && element('span', 'dot', ' · '), fact])),
    ...(card.route ? [element('span', 'remark', card.route)] : []),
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
    ...warnings.map((warning) =>
      element('span', 'remark warning', element('strong', '', 'Warning'), ' ', warning),
    ),
    ...notes.map((note) => element('span', 'remark', note)),
  ];
}

function classOf({ status, isDropped, isPreview }: Card): string {
  return `${status}${isDropped ? ' dropped' : ''}${isPreview ? ' preview' : ''}`;
}

/** With `select`, it is a row whose details are shown elsewhere. Without, it unfolds. */
export function renderCard(card: Card, send: Send, select?: () => void): HTMLElement {
  const className = `card ${classOf(card)}`;
  if (!card.sections)
    return element(
      'div',
      card.title ? className : `${className} note`,
      element('div', 'row', ...headline(card)),
    );
  if (select)
    return element(
      'div',
      className,
      Object.assign(element('button', 'row', ...headline(card)), { onclick: select }),
    );
  const details = disclosure(className, headline(card), () => content(card, send));
  details.firstElementChild?.classList.add('row');
  return details;
}

/** All of a card, for the pane beside the list. */
export function renderDetails(card: Card, send: Send): HTMLElement {
  return element(
    'div',
    classOf(card),
    element('div', 'row', ...headline(card)),
    element('div', 'inside', ...content(card, send)),
  );
}
