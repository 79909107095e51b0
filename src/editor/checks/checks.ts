/** The command "Check Invariants", the checks after every block, and what an upgrade's checks have found. */
import { Location, Position, workspace, type Uri } from 'vscode';
import { firstParagraph, inBackground, oneAtATime, plural, type Disposable } from '../../base';
import { breachText, causeText, type Failure } from '../../errors';
import {
  checkInvariantsOperation,
  checkText,
  InvariantWatch,
  perform,
  type InvariantsResult,
  type UpgradeReport,
} from '../../operations';
import { declarationOf } from '../../rust';
import type { InvariantStatus } from '../../sandbox';
import { runAsUser, runBuiltIn } from '../commands';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { locationOf, type Sources } from '../source/sources';
import { mention, notify, whenSlow } from '../ui/notify';
import { CheckMarks, type FailedCheck } from './marks';

const SETTING = 'palletscope.sandbox.invariants';

export class Checks {
  private readonly marks = new CheckMarks();
  private watch?: InvariantWatch;
  /** What was last said of checks that do not run, or may mislead. */
  private warned = '';

  constructor(
    private readonly editor: Editor,
    private readonly sources: Sources,
  ) {
    const { chain, commands } = editor;
    editor.own(
      this.marks,
      workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SETTING) && this.update()),
    );
    commands.register('checkInvariants', ['runtime', 'chain'], async ({ args, isInteractive }) => {
      if (isInteractive) await commands.connection();
      const result = await whenSlow('Checking invariants', () =>
        perform(checkInvariantsOperation, commands.context, args),
      );
      this.showResult(result, isInteractive);
      // It may have come after the build that the checks after every block were lacking.
      this.update();
      return result;
    });
    chain.follow((connection, arrival) => {
      if (arrival === 'reconnected') return [];
      this.clear();
      this.warned = '';
      const listening = this.listen();
      this.update();
      return [listening, connection.upgrades.on(() => this.update())];
    });
    chain.changes.on(() => chain.connection ?? this.clear());
  }

  clear(): void {
    this.marks.clear();
  }

  /** `report` is the document that tells of the upgrade. */
  async showUpgrade({ checks, connection, upgradedIn }: UpgradeReport, report: Uri): Promise<void> {
    const { undecodable = [], storageVersions, errors } = checks;
    // Each of these errors stands for one row of its list, in order.
    const subjects: Record<string, string[]> = {
      'Upgrade.Undecodable': undecodable.map(({ storage }) => storage),
      'Upgrade.StorageVersion': storageVersions.flatMap(({ pallet, after, inCode = after }) =>
        after === inCode ? [] : pallet,
      ),
    };
    const failed: FailedCheck[] = [];
    for (const failure of errors) {
      const subject = subjects[failure.name]?.shift();
      const declared =
        subject &&
        (await declarationOf(this.sources.index, connection.metadata, subject, 'storage').catch(
          () => undefined,
        ));
      const otherwise = declared ? locationOf(declared) : new Location(report, new Position(0, 0));
      failed.push({ failure, occasion: `Found by the upgrade in block ${upgradedIn}`, otherwise });
    }
    if (connection !== this.editor.chain.connection) return;
    this.marks.set('command', []);
    this.marks.set('upgrade', failed);
  }

  showRefusedUpgrade(failure: Failure): void {
    this.marks.set('upgrade', [
      { failure, occasion: 'It stopped the upgrade', otherwise: this.documentOf([failure])(0) },
    ]);
  }

  private listen(): Disposable {
    this.watch = InvariantWatch.of(this.editor.commands.context.chain);
    // A chain that the views come back to may have had a breach meanwhile.
    if (this.watch.status.broken.length) inBackground(this.markBreaches());
    return this.watch.statuses.on((status) => {
      this.tell(status);
      inBackground(this.markBreaches());
    });
  }

  private update(): void {
    if (this.watch) inBackground(this.watch.update(this.editor.commands.context));
  }

  /** For a failure whose source is not at hand. */
  private documentOf(failures: readonly Failure[]): (at: number) => Location {
    const text = failures.map((failure) => `${checkText(failure).replaceAll('\n', ' ')}\n`).join('');
    const uri = this.editor.documents.put('reports', 'Broken invariants.txt', () => text);
    return (at) => new Location(uri, new Position(at, 0));
  }

  private showResult({ errors, notes = [] }: InvariantsResult, isInteractive: boolean): void {
    const occasion = `Checked at block ${this.editor.chain.connection?.head.number}`;
    const locate = this.documentOf(errors);
    const failed = errors.map((failure, at) => ({ failure, occasion, otherwise: locate(at) }));
    this.marks.forgetInvariants();
    this.marks.set('command', failed);
    const [first] = failed;
    if (!isInteractive) return;
    if (!first) {
      const headline = 'All invariants hold.';
      return notes.length ? notify('warning', [headline, ...notes].join(' ')) : mention(headline);
    }
    const more = failed.length > 1 ? ` (and ${plural(failed.length - 1, 'more pallet')})` : '';
    const headline = `An invariant does not hold. ${first.failure.name}: ${firstParagraph(first.failure.docs)}${more}`;
    notify('error', [headline, ...notes].join(' '), { 'Show Problem': () => this.marks.show(first) });
  }

  private readonly markBreaches = oneAtATime(async () => {
    const { watch } = this;
    if (!watch) return;
    const { status } = watch;
    const breaches = await watch.withLines(this.editor.commands.context, status.broken);
    if (status !== watch.status) return;
    const locate = this.documentOf(breaches.map(({ failure }) => failure));
    if (!status.problem) this.marks.forgetInvariants();
    this.marks.set(
      'watch',
      breaches.map((breach, at) => ({
        failure: breach.failure,
        occasion: causeText(breach),
        otherwise: locate(at),
      })),
    );
  });

  /** A call has its card, and an upgrade its report. */
  private tell({ fresh, problem }: InvariantStatus): void {
    const breach = fresh.find(({ cause }) => cause.kind !== 'call' && cause.kind !== 'upgrade');
    if (breach)
      notify('error', `An invariant does not hold. ${breachText(breach)}`, {
        'Show Problems': () => runBuiltIn('workbench.actions.view.problems'),
      });
    if (problem && problem !== this.warned && setting('sandbox.invariants'))
      notify('warning', problem, { 'Check Invariants': () => runAsUser('checkInvariants') });
    this.warned = problem ?? '';
  }
}
