/** Counts how often each line of the workspace's pallets runs. */
import type { Pallet } from '../../codec';
import type { CoveredLines } from '../debug-contract';
import { Failures } from './failures';
import type { Run, Subject, Subjects } from './run';
import type { Line } from './sites';

/** Lines that only close a block have code where values are dropped, which no one writes a test for. */
const CLOSING = /^[\s)\]};,]*(\/\/.*)?$/;

/** A pallet's code is its crate, or where that holds a runtime or other pallets too, its module. */
function isOfPallet({ path }: Pallet, { routine }: Line): boolean {
  const root = path.at(-1) === 'pallet' ? path.slice(0, -1) : path;
  return root.length > 0 && root.every((name, at) => routine.name.path[at] === name);
}

function coverableLines({ program, sources }: Subject): { pallets: Pallet[]; lines: Line[] } {
  const { pallets } = program.described.metadata;
  const own = new Set<Pallet>();
  const lines = [...sources.ownFiles].flatMap(([file, all]) => {
    const here = pallets.filter((pallet) => all.some((line) => isOfPallet(pallet, line)));
    for (const pallet of here) own.add(pallet);
    const text = sources.text(file);
    const isClosing = ({ line, cleansUp, callsOthers }: Line): boolean =>
      text ? CLOSING.test(text[line - 1] ?? '') : cleansUp && !callsOthers;
    return here.length ? all.filter((line) => !isClosing(line)) : [];
  });
  return { pallets: [...own], lines };
}

export function cover(runs: Iterable<Run>, subjects: Subjects): CoveredLines {
  const counts = new Map<Line, number>();
  const raised = new Set<string>();
  const doubts = new Set<string>();
  for (const run of runs) {
    const watcher = run.watcher();
    const failures = new Failures(run.subject, watcher);
    const ending = run.watch(watcher, failures, {
      line: ({ line }) => void counts.set(line, (counts.get(line) ?? 0) + 1),
    });
    for (const { failure } of failures.found) raised.add(failure.name);
    for (const doubt of [...run.doubts(watcher, ending), ...failures.notes]) doubts.add(doubt);
  }

  const files = new Map<string, Map<number, number>>();
  const errors = new Set<string>();
  for (const subject of subjects.all) {
    const { pallets, lines } = coverableLines(subject);
    for (const pallet of pallets) for (const { name } of pallet.errors) errors.add(`${pallet.name}.${name}`);
    // A closure runs as a part of the line that it is written on.
    const byFunction = new Map<string, { file: string; line: number; count: number }>();
    for (const each of lines) {
      const [{ file }, { line, name }] = [subject.sources.locate(each.file), each];
      const key = `${file}:${line} ${name}`;
      byFunction.set(key, { file, line, count: (byFunction.get(key)?.count ?? 0) + (counts.get(each) ?? 0) });
    }
    for (const { file, line, count } of byFunction.values()) {
      const known = files.get(file) ?? new Map<number, number>();
      files.set(file, known.set(line, Math.max(count, known.get(line) ?? 0)));
    }
  }
  const { hasLines, notes } = subjects.report;
  return {
    files: [...files].map(([file, lines]) => ({ file, lines: [...lines] })),
    errors: [...errors],
    raised: [...raised],
    hasLines,
    notes: [...doubts, ...notes],
  };
}
