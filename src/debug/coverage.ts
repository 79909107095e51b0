/** The lines of the workspace's pallets that scenarios ran, and the errors that they raised. */
import { plural } from '../base';
import type { CoveredLines } from '../sandbox';

export interface FileCoverage {
  readonly file: string;
  /** By rising line, with how often each ran. */
  readonly lines: readonly (readonly [line: number, count: number])[];
}

export class Coverage {
  /** Some build had debug information. */
  hasLines = false;
  readonly notes = new Set<string>();
  private readonly counts = new Map<string, Map<number, number>>();
  private readonly errors = new Set<string>();
  private readonly raised = new Set<string>();

  add({ files, errors, raised, notes, hasLines }: CoveredLines): void {
    for (const { file, lines } of files) {
      const counts = this.counts.get(file) ?? new Map<number, number>();
      this.counts.set(file, counts);
      for (const [line, count] of lines) counts.set(line, (counts.get(line) ?? 0) + count);
    }
    this.hasLines ||= hasLines;
    for (const name of errors) this.errors.add(name);
    for (const name of raised) this.raised.add(name);
    for (const note of notes) this.notes.add(note);
    if (hasLines && !files.length)
      this.notes.add("None of the runtime's pallets is in its own workspace, so there is no line to cover.");
  }

  get files(): FileCoverage[] {
    return [...this.counts]
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([file, counts]) => ({ file, lines: [...counts].sort(([a], [b]) => a - b) }));
  }

  /** Those of the workspace's pallets. */
  get unraised(): string[] {
    return [...this.errors].filter((name) => !this.raised.has(name));
  }

  /** For a person. */
  summary(pathOf: (file: string) => string): string[] {
    const { files, unraised, errors, notes } = this;
    const ofFile = ({ file, lines }: FileCoverage): string => {
      const ran = ranIn(lines);
      return `${String(Math.floor((100 * ran) / lines.length)).padStart(3)}%  ${ran} of ${plural(lines.length, 'line')}  ${pathOf(file)}`;
    };
    const ofErrors = unraised.length
      ? ['Errors that no scenario raised:', ...unraised.map((name) => `  ${name}`)]
      : ['Every error of these pallets was raised.'];
    return [...files.map(ofFile), ...(errors.size ? ofErrors : []), ...notes];
  }

  get lcov(): string {
    const record = ({ file, lines }: FileCoverage): string[] => [
      'TN:',
      // A line break in a recorded path would start a record of its own.
      `SF:${file.replace(/[\r\n]/g, ' ')}`,
      ...lines.map(([line, count]) => `DA:${line},${count}`),
      `LF:${lines.length}`,
      `LH:${ranIn(lines)}`,
      'end_of_record',
    ];
    return this.files
      .flatMap(record)
      .map((line) => `${line}\n`)
      .join('');
  }
}

function ranIn(lines: FileCoverage['lines']): number {
  return lines.filter(([, count]) => count).length;
}
