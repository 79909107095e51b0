/** Tells what a reload, an upgrade or a restore has changed. */
import { window } from 'vscode';
import { plural } from '../../base';
import { reloadedFrom, type Reloaded } from '../../operations';
import type { ReplayReport } from '../../session';
import type { Documents } from '../documents';
import { mention, notify } from '../ui/notify';

/** `verb` is what was done to the history, as in "Reloaded". */
export function replayHeadline(verb: string, { history: { entries } }: ReplayReport): string {
  const kept = entries.filter(({ problem }) => problem).length;
  return `${verb}, and replayed ${plural(entries.length - kept, 'step')}.`;
}

/** Writes the report as a document, tells a person of it, and gives the command's result. */
export function reportReload(
  documents: Documents,
  headline: string,
  report: ReplayReport,
  isInteractive: boolean,
): Reloaded {
  const changes = report.metadataChanges;
  const result = reloadedFrom(report);
  const { changedSteps, metadataChanges: lines, notes = [] } = result;
  const steps = changedSteps.map(
    ({ step, title, before, after }) => `Step ${step}, ${title}\n  before: ${before}\n  now:    ${after}`,
  );
  const metadata = ['Metadata', ...(lines.length ? lines : ['Nothing changed.']).map((line) => `  ${line}`)];
  const parts = [[headline, ...notes], steps, changes ? metadata : []].filter((part) => part.length);
  const uri = documents.put(
    'reports',
    'Last reload.txt',
    () => `${parts.map((part) => part.join('\n')).join('\n\n')}\n`,
  );
  if (!isInteractive) return result;

  const { entries } = report.history;
  const kept = changedSteps.filter(({ step }) => entries[step - 1]?.problem).length;
  const isState = changedSteps.some(({ step }) => step > entries.length);
  const changed = changedSteps.length - kept - Number(isState);
  const warning = changes?.find(({ isWarning }) => isWarning);
  const news = [
    ...notes,
    kept > 0 && `${plural(kept, 'step')} could not be replayed, and will be tried again on the next build.`,
    changed > 0 && `${plural(changed, 'step')} had another result.`,
    isState && 'The state differs.',
    lines.length > 0 && `${plural(lines.length, 'change')} in the metadata.`,
    warning && `${warning.text}.`,
  ].filter(Boolean);
  if (!news.length) mention(headline);
  else
    notify(steps.length || notes.length || warning ? 'warning' : 'info', [headline, ...news].join(' '), {
      'Show Changes': () => window.showTextDocument(uri),
    });
  return result;
}
