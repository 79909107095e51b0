/** Tells what a reload, an upgrade or a restore has changed. */
import { window, workspace, type Uri } from 'vscode';
import { firstParagraph, plural } from '../../base';
import { reloadedFrom, upgradeSections, type Reloaded } from '../../operations';
import type { UpgradeChecks } from '../../sandbox';
import type { ReplayReport } from '../../session';
import type { Documents } from '../documents';
import { mention, notify } from '../ui/notify';

/** `verb` is what was done to the history, as in "Reloaded". */
export function replayHeadline(verb: string, { history }: ReplayReport): string {
  const entries = (history.network ?? [history]).flatMap((each) => each.entries);
  const kept = entries.filter(({ problem }) => problem).length;
  return `${verb}, and replayed ${plural(entries.length - kept, 'step')}.`;
}

function checkNews({ errors, notes = [] }: UpgradeChecks): string[] {
  const [first] = errors;
  const more = errors.length > 1 ? ` ${plural(errors.length - 1, 'more check')} failed.` : '';
  return first ? [`${first.name}: ${firstParagraph(first.docs).replace(/\.?$/, '.')}${more}`] : notes;
}

/** Writes the report as a document, tells a person of it, and gives the command's result. */
export function reportReload(
  documents: Documents,
  headline: string,
  report: ReplayReport & { readonly checks?: UpgradeChecks },
  isInteractive: boolean,
  onWritten?: (uri: Uri) => void,
): Reloaded {
  const { metadataChanges: changes, checks } = report;
  const result = reloadedFrom(report);
  const { changedSteps, metadataChanges: lines, notes = [] } = result;
  const steps = changedSteps.map(
    ({ step, title, before, after }) => `Step ${step}, ${title}\n  before: ${before}\n  now:    ${after}`,
  );
  const metadata = ['Metadata', ...(lines.length ? lines : ['Nothing changed.']).map((line) => `  ${line}`)];
  const sections = checks ? upgradeSections(checks, (file) => workspace.asRelativePath(file)) : [];
  const parts = [[headline, ...notes], ...sections, steps, changes ? metadata : []].filter(
    (part) => part.length,
  );
  const uri = documents.put(
    'reports',
    'Last reload.txt',
    () => `${parts.map((part) => part.join('\n')).join('\n\n')}\n`,
  );
  onWritten?.(uri);
  if (!isInteractive) return result;

  const { entries } = report.history;
  const kept = changedSteps.filter(({ step }) => entries[step - 1]?.problem).length;
  const isState = changedSteps.some(({ step }) => step > entries.length);
  const changed = changedSteps.length - kept - Number(isState);
  const warning = changes?.find(({ isWarning }) => isWarning);
  const news = [
    ...(checks ? checkNews(checks) : []),
    checks?.passed && checks.hasTryRuntime && 'Its checks passed.',
    ...notes,
    kept > 0 && `${plural(kept, 'step')} could not be replayed, and will be tried again on the next build.`,
    changed > 0 && `${plural(changed, 'step')} had another result.`,
    isState && 'The state differs.',
    lines.length > 0 && `${plural(lines.length, 'change')} in the metadata.`,
    warning && `${warning.text}.`,
  ].filter(Boolean);
  if (!news.length) mention(headline);
  else
    notify(
      checks?.errors.length ? 'error' : steps.length || notes.length || warning ? 'warning' : 'info',
      [headline, ...news].join(' '),
      {
        'Show Changes': () => window.showTextDocument(uri),
      },
    );
  return result;
}
