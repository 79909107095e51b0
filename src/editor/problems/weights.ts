/** Puts each weight that proved too low in Problems, on the line that gives it. */
import { Diagnostic, DiagnosticSeverity, languages } from 'vscode';
import { oneAtATime, reportStray, setNewest, type Disposable } from '../../base';
import type { Connection, FoundWeight } from '../../chain';
import { weightPlace, type SourceIndex } from '../../rust';
import { locationOf } from '../source/sources';

const KEPT = 100;

export class WeightWarnings implements Disposable {
  private readonly collection = languages.createDiagnosticCollection('palletscope-weights');
  /** The latest for each call. */
  private readonly wrong = new Map<string, FoundWeight>();
  private readonly place = oneAtATime(() => this.publish());

  constructor(private readonly index: () => SourceIndex) {}

  watch(connection: Connection): Disposable[] {
    return [
      // The trace of an old block may be of an earlier build.
      connection.wrongWeights.on((found) => found.metadata === connection.metadata && this.note(found)),
      connection.upgrades.on(() => this.clear()),
    ];
  }

  clear(): void {
    this.wrong.clear();
    this.collection.clear();
  }

  /** Finds the lines again, as after an edit. */
  refresh(): void {
    if (this.wrong.size) this.place().catch(reportStray);
  }

  dispose(): void {
    this.wrong.clear();
    this.collection.dispose();
  }

  /** A later call that costs less leaves the warning, since the weight must cover the dearest. */
  private note(found: FoundWeight): void {
    const { call, note } = found.wrong;
    if (!call || this.wrong.get(call)?.wrong.note === note) return;
    setNewest(this.wrong, call, found, KEPT);
    this.refresh();
  }

  private async publish(): Promise<void> {
    const placed = [];
    for (const [name, { metadata }] of [...this.wrong])
      placed.push({ name, place: await weightPlace(this.index(), metadata, name) });
    this.collection.clear();
    this.collection.set(
      placed.flatMap(({ name, place }) => {
        const note = this.wrong.get(name)?.wrong.note;
        if (!place || !note) return [];
        const { uri, range } = locationOf(place);
        const diagnostic = new Diagnostic(range, note, DiagnosticSeverity.Warning);
        return [[uri, [Object.assign(diagnostic, { source: 'Palletscope' })]]];
      }),
    );
  }
}
