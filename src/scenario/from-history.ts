/** A sandbox's history as a scenario, with the results as its expectations. */
import { basename, dirname, extname, relative, sep } from 'node:path';
import { PalletscopeError } from '../base';
import { isRoutine, type SigningForm, type StorageWrite } from '../chain';
import type { Fields } from '../codec';
import { MOST_BLOCKS } from '../operations';
import { historyStepTitle, type Build, type CallStep, type History, type HistoryEntry } from '../session';
import { SCENARIO_VERSION } from './format';
import { jsonWithNames } from './names-in-json';

export interface WrittenScenario {
  readonly text: string;
  /** Builds that no file holds any more, by the paths at which the scenario expects them. */
  readonly builds: Map<string, Uint8Array>;
  readonly notes: string[];
}

function callStep({ request, form }: CallStep, { result, actual }: HistoryEntry): Fields {
  const [failure] = result.errors ?? [];
  const events = (result.events ?? [])
    .filter((event) => !isRoutine(event))
    .map(({ name, data }) => (data === null ? name : { name, data }));
  const expect = { ...(failure && { error: failure.name }), ...(events.length && { events }) };
  const { scheme, mortal, extensions } = form;
  return {
    ...request,
    ...(actual.sameBlock && { sameBlock: true }),
    ...((scheme ?? mortal ?? extensions) && { signing: { scheme, mortal, extensions } as Fields }),
    ...(Object.keys(expect).length && { expect }),
  };
}

function writeStep({ storage, keys, value }: StorageWrite): Fields {
  return {
    storage,
    ...(keys.length && { keys }),
    ...(value === undefined ? { remove: true } : { set: value }),
  };
}

interface Surroundings {
  /** Makes addresses readable. */
  readonly nameOf: (address: string) => string | undefined;
  /** The builds whose files still hold them. */
  readonly inTheirFiles: readonly Build[];
  readonly formFor: (form: SigningForm) => SigningForm;
  /** Where they are checked after every block: true, or the path of the build that does it. */
  readonly invariants?: boolean | string;
}

export function scenarioFrom(
  history: History,
  file: string,
  { nameOf, inTheirFiles, formFor, invariants }: Surroundings,
): WrittenScenario {
  const [builds, notes] = [new Map<string, Uint8Array>(), [] as string[]];
  const fromFile = (path: string): string => relative(dirname(file), path).replaceAll(sep, '/');
  const pathOf = (build: Build): string => {
    let path = build.file;
    const bytes = history.kept(build)?.bytes;
    if (bytes && (!path || !history.followsItsFile(build) || !inTheirFiles.includes(build))) {
      path = `${file.replace(/(\.scenario)?\.json$/i, '')}.${build.hash.slice(0, 8)}${extname(path ?? '') || '.wasm'}`;
      if (!builds.has(path))
        notes.push(
          `A build that the history ran has no file of its own, so it was written as ${basename(path)}.`,
        );
      builds.set(path, bytes);
    }
    return fromFile(path ?? '');
  };

  const { build, preset, time } = history.start;
  const chain = build.file && { [/\.json$/i.test(build.file) ? 'spec' : 'runtime']: pathOf(build) };
  const steps: Fields[] = [];
  let height = 0;
  const reach = (block: number): void => {
    for (; height < block; height = Math.min(block, height + MOST_BLOCKS))
      steps.push({ advance: Math.min(block - height, MOST_BLOCKS) });
  };
  for (const [at, entry] of history.entries.entries()) {
    const { step, actual, problem } = entry;
    const title = `Step ${at + 1}, ${historyStepTitle(step)},`;
    if (problem) {
      notes.push(`${title} is left out, because this build cannot do it: ${problem}`);
      continue;
    }
    if (step.kind === 'extrinsic')
      throw new PalletscopeError(
        'unsupported',
        `${title} is in a form of transaction that a scenario cannot hold. Rewind to block ${actual.before}, and save again.`,
      );
    if (entry.isUnfinished)
      notes.push(
        `${title} had its migration cut short. A scenario runs it to its end, so the later steps may come in later blocks, and meet another state.`,
      );
    const isDelayed = actual.isOnPendingCode && !actual.sameBlock;
    if (isDelayed)
      notes.push(
        `${title} was in the first block of new code. A scenario lets that block go by, so the step comes one block later, as do those that follow it without a gap.`,
      );
    reach(actual.before);
    if (!actual.sameBlock || height < actual.after)
      height += actual.after - actual.before + (entry.migrationBlocks ?? 0) + Number(!!isDelayed);
    if (step.kind === 'call') steps.push(callStep({ ...step, form: formFor(step.form) }, entry));
    else if (step.kind === 'write') steps.push(writeStep(step));
    else if (step.kind === 'removal') steps.push({ ...writeStep(step), remove: 'all' });
    else if (step.kind === 'fund') steps.push({ fund: step.account, amount: step.amount });
    else steps.push({ upgrade: pathOf(step.build) });
  }
  reach(history.height);
  const checks = invariants && { invariants: invariants === true || fromFile(invariants) };
  const text = jsonWithNames({ version: SCENARIO_VERSION, ...chain, preset, time, ...checks, steps }, nameOf);
  return { text, builds, notes };
}
