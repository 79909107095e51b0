/** Names errors where they appear: in a hover, in an inlay hint, in the terminal, and on request. */
import { basename } from 'node:path';
import {
  env,
  EventEmitter,
  Hover,
  InlayHint,
  languages,
  Range,
  TerminalLink,
  window,
  type MarkdownString,
  type Position,
  type TextDocument,
} from 'vscode';
import { firstParagraph, inBackground, messageOf, writeWhole } from '../../base';
import { failureTitle, findErrors, findIndices, type Found, type Naming } from '../../errors';
import { decodeErrorOperation, failuresOf, fieldsOfOperation, nameErrorsIn, perform } from '../../operations';
import { raiseSites, type Place } from '../../rust';
import type { ErrorResolver, NamedErrors } from '../../session';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { showPlace } from '../source/sources';
import { notify } from '../ui/notify';
import { input, pick } from '../ui/prompts';
import { commandLink, docsMarkdown, escapeMarkdown, markdown, oneLine } from '../ui/text';

/** Characters that are read on each side of the pointer, and of all the visible lines. */
const REACH = { hover: 1500, hints: 40_000 };
const SHOWN_SITES = 6;

function fileOf(document: TextDocument | undefined): string | undefined {
  return document?.uri.scheme === 'file' ? document.uri.fsPath : undefined;
}

function titleOf({ name, failure }: Naming): string {
  return failure ? failureTitle(failure) : name;
}

async function placesOf(
  { name, failure }: Naming,
  { locate }: NamedErrors,
): Promise<{ declaration?: Place; raises: Place[] }> {
  const [pallet = '', member = ''] = name.split(/\.| or /);
  const located = !failure || failure.kind === 'module' ? await locate?.(pallet) : undefined;
  const declaration = located?.pallet[failure ? 'errors' : 'events'].find(
    (each) => each.name === member,
  )?.place;
  return { declaration, raises: located && failure ? await raiseSites(located, member) : [] };
}

async function describe(naming: Naming, answer: NamedErrors): Promise<MarkdownString> {
  const { name, docs, failure, warning } = naming;
  const { declaration, raises } = await placesOf(naming, answer);
  const link = (title: string, place: Place): string => commandLink(title, 'palletscope.showPlace', place);
  const sites = raises
    .slice(0, SHOWN_SITES)
    .map((place) => link(`${basename(place.file)}:${place.line + 1}`, place));
  return markdown(
    [
      `**${escapeMarkdown(name)}**${failure ? '' : ' (event)'}${failure?.detail === undefined ? '' : ` ${escapeMarkdown(JSON.stringify(failure.detail))}`}`,
      docsMarkdown(docs),
      warning && `**Note:** ${escapeMarkdown(warning)}`,
      declaration &&
        [
          link('Declaration', declaration),
          ...(sites.length
            ? [`Raised at ${sites.join(', ')}${raises.length > sites.length ? ', …' : ''}`]
            : []),
        ].join(' · '),
      naming.found.what.kind !== 'protocol' && answer.origin && `*Named by ${escapeMarkdown(answer.origin)}*`,
    ],
    ['palletscope.showPlace'],
  );
}

/** The errors between two offsets, with offsets in the document. */
function findBetween(document: TextDocument, from: number, to: number, find = findErrors): Found[] {
  const range = new Range(document.positionAt(from), document.positionAt(to));
  const start = document.offsetAt(range.start);
  const text = document.getText(range);
  const isExcerpt = start > 0 || text.length >= to - start;
  return find(text, isExcerpt).map((found) => ({
    ...found,
    start: found.start + start,
    end: found.end + start,
  }));
}

async function hover(
  resolver: ErrorResolver,
  document: TextDocument,
  position: Position,
): Promise<Hover | undefined> {
  const offset = document.offsetAt(position);
  const isHere = ({ start, end }: Found): boolean => start <= offset && offset <= end;
  let found = findBetween(document, Math.max(0, offset - REACH.hover), offset + REACH.hover).filter(isHere);
  const active = window.activeTextEditor;
  if (
    !found.length &&
    active?.document === document &&
    active.selection.isSingleLine &&
    active.selection.contains(position)
  ) {
    const [start, end] = [active.selection.start, active.selection.end].map((each) =>
      document.offsetAt(each),
    ) as [number, number];
    found =
      end - start < REACH.hover
        ? findErrors(document.getText(active.selection)).map((each) => ({ ...each, start, end }))
        : [];
  }
  if (!found.length) return undefined;
  try {
    const answer = await resolver.name(found, fileOf(document));
    const [naming] = answer.namings;
    return (
      naming &&
      new Hover(
        await describe(naming, answer),
        new Range(document.positionAt(naming.found.start), document.positionAt(naming.found.end)),
      )
    );
  } catch (error) {
    return new Hover(markdown([escapeMarkdown(messageOf(error))]));
  }
}

async function hints(resolver: ErrorResolver, document: TextDocument, range: Range): Promise<InlayHint[]> {
  const from = document.offsetAt(range.start);
  const to = Math.min(document.offsetAt(range.end) + 1, from + REACH.hints);
  const found = setting('errors.inlayHints') ? findBetween(document, from, to, findIndices) : [];
  const { namings = [], catalog } = found.length
    ? await resolver.name(found, fileOf(document)).catch((): Partial<NamedErrors> => ({}))
    : {};
  // A text that already carries the right name needs no hint.
  const isNews = ({ found: { what }, warning, name }: Naming): boolean =>
    !!catalog && !name.startsWith('#') && (what.kind !== 'index' || !what.claimed || !!warning);
  return namings.filter(isNews).map((naming) =>
    Object.assign(new InlayHint(document.positionAt(naming.found.end), oneLine(titleOf(naming), 80)), {
      paddingLeft: true,
    }),
  );
}

async function tell(answer: NamedErrors, namings = answer.namings): Promise<void> {
  const choices = namings.map((value) => ({
    label: titleOf(value),
    detail: firstParagraph(value.docs),
    value,
  }));
  const naming =
    namings.length > 1
      ? await pick({ title: 'Decode Error' }, { placeholder: `${namings.length} errors`, choices })
      : namings[0];
  if (!naming) return notify('info', 'There is no Substrate error in this text.');
  const { declaration } = await placesOf(naming, answer);
  const parts = [
    `${titleOf(naming)}: ${firstParagraph(naming.docs)}`,
    naming.warning,
    answer.origin && `Named by ${answer.origin}.`,
  ];
  notify(
    'info',
    parts.filter(Boolean).join(' '),
    declaration ? { 'Go to Declaration': () => showPlace(declaration) } : {},
  );
}

class ErrorLink extends TerminalLink {
  constructor(
    readonly naming: Naming,
    readonly answer: NamedErrors,
  ) {
    super(naming.found.start, naming.found.end - naming.found.start, oneLine(titleOf(naming)));
  }
}

async function textAtHand(): Promise<string> {
  const active = window.activeTextEditor;
  const selected = active?.document.getText(active.selection);
  if (selected) return selected;
  const copied = await env.clipboard.readText().then(undefined, () => '');
  if (findErrors(copied.slice(0, REACH.hints)).length) return copied;
  return input(
    { title: 'Decode Error' },
    {
      prompt: 'Paste an error, as any tool printed it',
      placeholder: '{"Module":{"index":8,"error":1}}',
      parse: (text) => text,
    },
  );
}

export function registerErrors(editor: Editor, lastChainFile: string): void {
  const resolver = editor.session.errorResolver;
  const changes = new EventEmitter<void>();
  editor.chain.changes.on(() => changes.fire());
  editor.chain.follow((connection) => {
    // It names errors when there is no chain.
    const remember = (): void =>
      inBackground(writeWhole(lastChainFile, connection.head.runtime.metadataBytes));
    remember();
    return [connection.upgrades.on(remember), connection.upgrades.on(() => changes.fire())];
  });
  editor.own(
    changes,
    languages.registerHoverProvider('*', {
      provideHover: (document, position) => hover(resolver, document, position),
    }),
    languages.registerInlayHintsProvider('*', {
      onDidChangeInlayHints: changes.event,
      provideInlayHints: (document, range) => hints(resolver, document, range),
    }),
    window.registerTerminalLinkProvider({
      async provideTerminalLinks({ line }) {
        const answer = await resolver.name(findErrors(line.slice(0, REACH.hints), true));
        return answer.namings.map((naming) => new ErrorLink(naming, answer));
      },
      handleTerminalLink: ({ naming, answer }: ErrorLink) => tell(answer, [naming]),
    }),
  );
  const { commands } = editor;
  commands.register(
    'decodeError',
    fieldsOfOperation(decodeErrorOperation),
    async ({ args, isInteractive }) => {
      if (!isInteractive) return perform(decodeErrorOperation, commands.context, args);
      const file = args.text === undefined ? fileOf(window.activeTextEditor?.document) : undefined;
      const answer = await nameErrorsIn(commands.context, args.text ?? (await textAtHand()), file);
      await tell(answer);
      return failuresOf(answer);
    },
  );
}
