/** Coverage in VS Code's own view of it. */
import { FileCoverage, Position, StatementCoverage, Uri, workspace, type TestRun } from 'vscode';
import type { Coverage } from '../../debug';
import { runAsUser } from '../commands';
import { notify } from '../ui/notify';
import { terminalText } from '../ui/text';

const details = new WeakMap<FileCoverage, StatementCoverage[]>();

export function linesOf(file: FileCoverage): StatementCoverage[] {
  return details.get(file) ?? [];
}

export function showCoverage(run: TestRun, coverage: Coverage): void {
  const { files, unraised, notes, hasLines } = coverage;
  for (const { file, lines } of files) {
    const statements = lines.map(([line, count]) => new StatementCoverage(count, new Position(line - 1, 0)));
    const covered = FileCoverage.fromDetails(Uri.file(file), statements);
    details.set(covered, statements);
    run.addCoverage(covered);
  }
  run.appendOutput(terminalText(coverage.summary((file) => workspace.asRelativePath(file))));
  if (notes.size)
    notify(
      'warning',
      [...notes].join(' '),
      hasLines ? {} : { 'Build for Debugging': () => runAsUser('buildForDebugging') },
    );
  if (unraised.length) notify('info', `No scenario raised ${unraised.join(', ')}.`);
}
