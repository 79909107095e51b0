/** Puts each failure of ours in Problems: on the Rust that raised it, or else on its extrinsic's document. */
import {
  CodeAction,
  CodeActionKind,
  commands,
  languages,
  Location,
  Range,
  window,
  type Diagnostic,
  type Uri,
} from 'vscode';
import { inBackground, isObject, reportStray, setNewest, type Disposable } from '../../base';
import { senderText, targetOfHash, type Connection, type Outcome, type Submission } from '../../chain';
import type { Metadata } from '../../codec';
import { matchFailures } from '../../debug';
import type { Failure } from '../../errors';
import { failuresOfRun, isWorthRerun } from '../../operations';
import type { Delivery, RunTarget, TraceReport } from '../../sandbox';
import type { SourceIndex } from '../../rust';
import type { Checks } from '../checks/checks';
import type { Editor } from '../editor';
import type { Sources } from '../source/sources';
import { watchHookFailures, type HookFailures } from './hook-failures';
import { DEBUG_BUILD, marksOf, type Mark } from './marks';
import { WeightWarnings } from './weights';

const KEPT = 100;
/** Of an extrinsic with many errors, or many events. */
const SHOWN = { errors: 20, events: 200 };
/** In the place of a call: for a block that could not be made, and for what a block's hooks reported. */
const NO_BLOCK = 'no block';
const HOOKS = 'hooks';

interface Problem {
  /** The call whose next success clears it. */
  readonly call: string;
  marks: Mark[];
}

type Ended = Pick<Submission, 'request' | 'sent' | 'hash'> & { readonly outcome: Outcome };

/** An extrinsic or a block's hooks, with the errors that they had. */
interface Failed {
  readonly errors: readonly Failure[];
  readonly metadata: Metadata;
  readonly target: RunTarget;
  /** Of an extrinsic. */
  readonly outcome?: Outcome;
  /** For an error that names no call of its own. */
  readonly call: string;
  readonly occasionOf: (failure: Failure) => string;
  readonly document: { readonly name: string; readonly title: string; readonly content: object };
}

/** The call, and all calls inside it. */
function callsIn(value: unknown): string[] {
  if (typeof value !== 'object' || !value) return [];
  const own = isObject(value) && typeof value.call === 'string' && isObject(value.args) ? [value.call] : [];
  return [...own, ...Object.values(value).flatMap(callsIn)];
}

class Problems {
  private readonly collection = languages.createDiagnosticCollection('palletscope');
  private readonly problems = new Map<string, Problem>();
  /** Failures are placed one after another, so that a burst of them does not hold up the chain. */
  private placing: Promise<Problem | undefined> = Promise.resolve(undefined);
  private documents = 0;

  constructor(
    private readonly editor: Editor,
    private readonly sources: Sources,
  ) {
    editor.own(this.collection);
  }

  clear(calls?: readonly string[]): void {
    const { problems } = this;
    const cleared = [...problems].filter(([, { call }]) => !calls || calls.includes(call));
    for (const [key] of cleared) problems.delete(key);
    if (cleared.length) this.publish();
  }

  noteExtrinsic(connection: Connection, { request, sent, hash, outcome }: Ended): void {
    const { status, errors: all, events, ...rest } = outcome;
    // These stay marked for as long as they are broken, which `Checks` sees to.
    const errors = all.filter(({ kind, chain }) => kind !== 'invariant' && !chain);
    for (const delivery of outcome.deliveries ?? []) inBackground(this.noteDelivery(sent.call, delivery));
    // Where an error was handled, not every call inside has succeeded.
    const mayHaveHandled = (outcome.notes?.length ?? 0) > (outcome.wrongWeights?.length ?? 0);
    if (status === 'success' && this.problems.size) this.clear(mayHaveHandled ? [sent.call] : callsIn(sent));
    if (!errors.length) return;
    const when = outcome.block === undefined ? 'was refused' : `failed in block ${outcome.block}`;
    const sender = `${request.signer ? 'signed by ' : request.origin === undefined ? '' : 'from '}${senderText(request)}`;
    this.note(connection, {
      errors,
      metadata: connection.metadata,
      target: targetOfHash(connection, hash),
      outcome,
      call: sent.call,
      occasionOf: (failure) => `${failure.call ?? request.call} ${when}`,
      document: {
        name: request.call,
        title: `The extrinsic, ${sender}`,
        content: { status, errors, ...request, ...rest, events: events.slice(0, SHOWN.events) },
      },
    });
  }

  noteHooks(connection: Connection, { block, isMade, errors, events, metadata, target }: HookFailures): void {
    this.note(connection, {
      errors,
      metadata,
      target,
      call: isMade ? HOOKS : NO_BLOCK,
      occasionOf: () =>
        isMade ? `It failed in the hooks of block ${block}` : `Block ${block} could not be made`,
      document: {
        name: `block ${block}`,
        title: `Block ${block}`,
        content: { block, errors, events: events.slice(0, SHOWN.events) },
      },
    });
  }

  /** A message's errors are raised in its destination's block. */
  async noteDelivery(call: string, delivery: Delivery): Promise<void> {
    const { from, to, block, errors } = delivery;
    if (!errors.length || block === undefined) return;
    const connection = this.editor.chain.named(to).require();
    const { hash, runtime } = await connection.blockAt(block);
    this.note(connection, {
      errors,
      metadata: runtime.metadata,
      target: { block: hash },
      call,
      occasionOf: () => `A message of ${call} failed in block ${block} of ${to}`,
      document: { name: `message to ${to}`, title: `The message from ${from} to ${to}`, content: delivery },
    });
  }

  async showLatest(): Promise<void> {
    const [mark] = (await this.placing)?.marks ?? [];
    if (mark) await window.showTextDocument(mark.uri, { selection: mark.diagnostic.range });
    else await commands.executeCommand('workbench.actions.view.problems');
  }

  /** Whoever has loaded the sample outside its workspace sees its failures in the source that came with it. */
  get index(): SourceIndex {
    const builds = this.editor.chain.sandbox?.source.history.builds;
    return (builds?.every(({ file }) => !file) && this.sources.openSample) || this.sources.index;
  }

  private note(connection: Connection, failed: Failed): void {
    const { problems } = this;
    const errors = failed.errors.slice(0, SHOWN.errors);
    const keyOf = ({ call = failed.call, name }: Failure): string => `${call} ${name}`;
    // One extrinsic may fail with one error on several lines, and each of those is marked.
    const own = new Map(
      errors.map((failure): [string, Problem] => [
        keyOf(failure),
        { call: failure.call ?? failed.call, marks: [] },
      ]),
    );
    for (const [key, problem] of own) setNewest(problems, key, problem, KEPT);
    const place = async (): Promise<Problem | undefined> => {
      if (![...own].some(([key, problem]) => problems.get(key) === problem)) return undefined;
      const { metadata, occasionOf, document } = failed;
      const report = await this.rerun(connection, failed);
      // A block's extrinsics may have failed with the same error as its hooks.
      const raised = report?.failures.filter(({ isInHooks }) => failed.call !== HOOKS || isInHooks) ?? [];
      const [found, locate] = [matchFailures(failed.errors, raised), this.describe(document)];
      for (const [at, failure] of errors.entries()) {
        const marks = await marksOf(this.index, {
          failure,
          metadata,
          occasion: occasionOf(failure),
          document: locate(failure),
          documentTitle: document.title,
          rerun: report && { ...report, found: found[at] },
        });
        const known = own.get(keyOf(failure))?.marks ?? [];
        const isKnown = ({ uri, diagnostic }: Mark): boolean =>
          known.some(
            (other) => String(other.uri) === String(uri) && other.diagnostic.range.isEqual(diagnostic.range),
          );
        known.push(...marks.filter((mark) => !isKnown(mark)));
      }
      this.publish();
      return [...own.values()].at(-1);
    };
    this.placing = this.placing.then(place).catch((error: unknown) => void reportStray(error));
  }

  /** Only where there may be a source to mark. */
  private async rerun(
    connection: Connection,
    { errors, target, metadata, outcome }: Failed,
  ): Promise<Omit<TraceReport, 'pages'> | undefined> {
    if (!errors.some(isWorthRerun) || metadata.version < 14) return undefined;
    try {
      const isDebugBuild =
        connection.isSandbox && (await connection.dev('dev_hasDebugInfo', connection.head.hash));
      if (!isDebugBuild && !(await this.index.hasRust())) return undefined;
      return await failuresOfRun(this.editor.session, connection, target, outcome);
    } catch (error) {
      if (connection.rpc.isOpen) reportStray(error);
      return undefined;
    }
  }

  private describe({ name: title, content }: Failed['document']): (failure: Failure) => Location {
    const text = JSON.stringify(content, null, 2);
    const uri = this.editor.documents.put(
      'extrinsics',
      `${title} (${++this.documents}).json`,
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

  private publish(): void {
    this.collection.clear();
    this.collection.set(
      [...this.problems.values()].flatMap(({ marks }) =>
        marks.map(({ uri, diagnostic }): [Uri, Diagnostic[]] => [uri, [diagnostic]]),
      ),
    );
  }
}

function debugBuildFixes(diagnostics: readonly Diagnostic[]): CodeAction[] {
  const guesses = diagnostics.filter(
    ({ code }) => typeof code === 'object' && code.value === DEBUG_BUILD.value,
  );
  const title = 'Build for Debugging, to get the exact line';
  const fix = { diagnostics: guesses, command: { title, command: 'palletscope.buildForDebugging' } };
  return guesses.length ? [Object.assign(new CodeAction(title, CodeActionKind.QuickFix), fix)] : [];
}

export function registerProblems(editor: Editor, sources: Sources, checks: Checks): void {
  const problems = new Problems(editor, sources);
  const weights = new WeightWarnings(() => problems.index);
  const clear = (): void => {
    problems.clear();
    weights.clear();
  };
  editor.own(
    weights,
    sources.changes.on(() => weights.refresh()),
  );
  const watch = (connection: Connection): Disposable[] => {
    const noted = new WeakSet<Outcome>();
    let failedBlock = Infinity;
    return [
      connection.submissions.on(({ request, sent, hash, outcome }) => {
        if (!outcome || noted.has(outcome)) return;
        noted.add(outcome);
        problems.noteExtrinsic(connection, { request, sent, hash, outcome });
      }),
      ...weights.watch(connection),
      ...watchHookFailures(connection, (failures) => {
        if (!failures.isMade) failedBlock = failures.block;
        problems.noteHooks(connection, failures);
      }),
      connection.heads.on(({ number }) => number >= failedBlock && problems.clear([NO_BLOCK])),
    ];
  };
  editor.chain.follow((connection, arrival) => {
    if (arrival === 'new' || arrival === 'reloaded') clear();
    return watch(connection);
  });
  editor.chain.changes.on(() => editor.chain.connection ?? clear());
  editor.commands.register('clearProblems', [], () => {
    clear();
    checks.clear();
  });
  editor.commands.action('showProblem', () => problems.showLatest());
  editor.own(
    languages.registerCodeActionsProvider(
      { language: 'rust' },
      { provideCodeActions: (_document, _range, { diagnostics }) => debugBuildFixes(diagnostics) },
      { providedCodeActionKinds: [CodeActionKind.QuickFix] },
    ),
  );
}
