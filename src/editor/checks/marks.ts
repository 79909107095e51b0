/** Puts failed checks in Problems: on their Rust line, or else in their report. */
import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { Diagnostic, DiagnosticRelatedInformation, languages, Location, Range, Uri, window } from 'vscode';
import { firstParagraph, type Disposable } from '../../base';
import type { Failure, Place } from '../../errors';

export interface FailedCheck {
  readonly failure: Failure;
  /** As in "Broken by Erc20.transfer in block 3". */
  readonly occasion: string;
  /** Where it goes if its stack has no file of this machine. */
  readonly otherwise: Location;
}

/** A pallet that two groups have is marked by the first. */
const GROUPS = ['watch', 'command', 'upgrade'] as const;

type Group = (typeof GROUPS)[number];

/** The line without its indentation. */
function locationOf({ file, line = 1 }: Place): Location | undefined {
  if (!file || !isAbsolute(file) || !existsSync(file)) return undefined;
  const text = readFileSync(file, 'utf8').split('\n')[line - 1] ?? '';
  const start = text.length - text.trimStart().length;
  return new Location(Uri.file(file), new Range(line - 1, start, line - 1, text.trimEnd().length));
}

function markOf({ failure, occasion, otherwise }: FailedCheck): [Uri, Diagnostic[]] {
  const [first, ...callers] = failure.stack ?? [];
  const { uri, range } = (first && locationOf(first)) ?? otherwise;
  const diagnostic = new Diagnostic(range, `${failure.name}: ${firstParagraph(failure.docs)} (${occasion}.)`);
  diagnostic.source = 'Palletscope';
  diagnostic.relatedInformation = callers.flatMap((place) => {
    const location = locationOf(place);
    return location ? new DiagnosticRelatedInformation(location, `Called from ${place.function}`) : [];
  });
  return [uri, [diagnostic]];
}

export class CheckMarks implements Disposable {
  private readonly collection = languages.createDiagnosticCollection('palletscope.checks');
  private readonly groups = new Map<Group, readonly FailedCheck[]>();

  set(group: Group, checks: readonly FailedCheck[]): void {
    this.groups.set(group, checks);
    const shown: FailedCheck[] = [];
    for (const each of GROUPS) {
      const earlier = new Set(shown.map(({ failure }) => failure.name));
      shown.push(...(this.groups.get(each) ?? []).filter(({ failure }) => !earlier.has(failure.name)));
    }
    this.collection.clear();
    this.collection.set(shown.map(markOf));
  }

  /** Takes out what an earlier look at the invariants had found. */
  forgetInvariants(): void {
    const kept = this.groups.get('upgrade')?.filter(({ failure }) => !failure.name.endsWith('.try_state'));
    this.groups.delete('command');
    this.set('upgrade', kept ?? []);
  }

  clear(): void {
    this.groups.clear();
    this.collection.clear();
  }

  async show(check: FailedCheck): Promise<void> {
    const [uri, [diagnostic]] = markOf(check);
    await window.showTextDocument(uri, { selection: diagnostic?.range });
  }

  dispose(): void {
    this.collection.dispose();
  }
}
