/** Puts each failure of ours in Problems: on the Rust that raised it, or else on its extrinsic's document. */
import {
  commands,
  Diagnostic,
  DiagnosticRelatedInformation,
  languages,
  Location,
  Range,
  window,
  type Uri,
} from 'vscode';
import { firstParagraph, isObject, reportStray, type Disposable } from '../../base';
import { senderText, type Connection, type Outcome, type Submission } from '../../chain';
import type { Metadata } from '../../codec';
import { failureTitle, type Failure } from '../../errors';
import { failureSites } from '../../rust';
import type { Editor } from '../editor';
import { locationOf, type Sources } from '../source/sources';

const KEPT = 100;
/** Of an extrinsic with many errors, or many events. */
const SHOWN = { errors: 20, events: 200 };

interface Problem {
  /** The call whose next success clears it. */
  readonly call: string;
  marks: { uri: Uri; diagnostic: Diagnostic }[];
}

type Ended = Pick<Submission, 'request' | 'sent'> & { readonly outcome: Outcome };

/** The call, and all calls inside it. */
function callsIn(value: unknown): string[] {
  if (typeof value !== 'object' || !value) return [];
  const own = isObject(value) && typeof value.call === 'string' && isObject(value.args) ? [value.call] : [];
  return [...own, ...Object.values(value).flatMap(callsIn)];
}

class Problems {
  private readonly collection = languages.createDiagnosticCollection('palletscope');
  private readonly problems = new Map<string, Problem>();
  private latest?: Promise<Problem>;
  private documents = 0;

  constructor(
    private readonly editor: Editor,
    private readonly sources: Sources,
  ) {
    editor.own(this.collection);
  }

  clear(): void {
    this.problems.clear();
    this.publish();
  }

  note(ended: Ended, metadata: Metadata): void {
    const { outcome, sent } = ended;
    if (outcome.status === 'success' && this.problems.size) {
      // Where an error was handled, not every call inside has succeeded.
      const calls = outcome.notes ? [sent.call] : callsIn(sent);
      for (const [key, { call }] of this.problems) if (calls.includes(call)) this.problems.delete(key);
      this.publish();
    }
    if (!outcome.errors.length) return;
    const document = this.describe(ended);
    for (const failure of outcome.errors.slice(0, SHOWN.errors)) {
      const problem: Problem = { call: failure.call ?? sent.call, marks: [] };
      const key = `${problem.call} ${failure.name}`;
      this.problems.delete(key);
      this.problems.set(key, problem);
      if (this.problems.size > KEPT) this.problems.delete(this.problems.keys().next().value as string);
      this.latest = this.marks(ended, failure, metadata, document).then((marks) => {
        problem.marks = marks;
        this.publish();
        return problem;
      });
    }
  }

  async showLatest(): Promise<void> {
    const [mark] = (await this.latest)?.marks ?? [];
    if (mark) await window.showTextDocument(mark.uri, { selection: mark.diagnostic.range });
    else await commands.executeCommand('workbench.actions.view.problems');
  }

  private describe({ request, outcome }: Ended): (failure: Failure) => Location {
    const { status, errors, events, ...rest } = outcome;
    const text = JSON.stringify(
      { status, errors, ...request, ...rest, events: events.slice(0, SHOWN.events) },
      null,
      2,
    );
    const uri = this.editor.documents.put(
      'extrinsics',
      `${request.call} (${++this.documents}).json`,
      () => `${text}\n`,
    );
    return ({ name }) => {
      const field = `"name": ${JSON.stringify(name)}`;
      const before = text.slice(0, text.indexOf(field)).split('\n');
      const column = before.at(-1)?.length ?? 0;
      return new Location(
        uri,
        new Range(before.length - 1, column, before.length - 1, column + field.length),
      );
    };
  }

  private async marks(
    { request, outcome }: Ended,
    failure: Failure,
    metadata: Metadata,
    document: (failure: Failure) => Location,
  ): Promise<Problem['marks']> {
    const sites = await failureSites(this.sources.index, metadata, failure).catch(
      (error: unknown) => void reportStray(error),
    );
    const { places = [], isApproximate, declaration, call } = sites ?? {};
    const extrinsic = document(failure);
    const when = outcome.block === undefined ? 'was refused' : `failed in block ${outcome.block}`;
    const remark =
      places.length > 1
        ? ` This is one of ${places.length} places that can raise it.`
        : places.length && isApproximate
          ? ' The line that raised it was not found.'
          : '';
    const message = `${failureTitle(failure)}: ${firstParagraph(failure.docs)} (${failure.call ?? request.call} ${when}.)${remark}`;
    const related = [
      ...(declaration
        ? [new DiagnosticRelatedInformation(locationOf(declaration), `${failure.name} is declared here`)]
        : []),
      ...(call ? [new DiagnosticRelatedInformation(locationOf(call), `The call ${failure.call}`)] : []),
      ...(places.length
        ? [
            new DiagnosticRelatedInformation(
              extrinsic,
              `The extrinsic, ${request.signer ? 'signed by ' : request.origin === undefined ? '' : 'from '}${senderText(request)}`,
            ),
          ]
        : []),
    ];
    return (places.length ? places.map(locationOf) : [extrinsic]).map(({ uri, range }) => ({
      uri,
      diagnostic: Object.assign(new Diagnostic(range, message), {
        source: 'Palletscope',
        relatedInformation: related,
      }),
    }));
  }

  private publish(): void {
    this.collection.clear();
    this.collection.set(
      [...this.problems.values()].flatMap(({ marks }) =>
        marks.map(({ uri, diagnostic }): [Uri, Diagnostic[]] => [uri, [diagnostic]]),
      ),
    );
  }
}

export function registerProblems(editor: Editor, sources: Sources): void {
  const problems = new Problems(editor, sources);
  const watch = (connection: Connection): Disposable => {
    const noted = new WeakSet<Outcome>();
    return connection.submissions.on(({ request, sent, outcome }) => {
      if (!outcome || noted.has(outcome)) return;
      noted.add(outcome);
      problems.note({ request, sent, outcome }, connection.metadata);
    });
  };
  editor.chain.follow((connection, arrival) => {
    if (arrival !== 'reconnected') problems.clear();
    return [watch(connection)];
  });
  editor.chain.changes.on(() => editor.chain.connection ?? problems.clear());
  editor.commands.register('clearProblems', [], () => problems.clear());
  editor.commands.action('showProblem', () => problems.showLatest());
}
