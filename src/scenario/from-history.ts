/** A sandbox's history as a scenario, with the results as its expectations. */
import { basename, dirname, extname, relative, sep } from 'node:path';
import { PalletscopeError } from '../base';
import { isPlainUrl, isRoutine, shownUrl, type SigningForm, type StorageWrite } from '../chain';
import type { Fields } from '../codec';
import { MOST_BLOCKS } from '../operations';
import {
  historyStepTitle,
  inTurns,
  leftOutOfArgument,
  offchainArgument,
  type Build,
  type CallStep,
  type History,
  type HistoryEntry,
  type Turn,
} from '../session';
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

export interface ChainToSave {
  readonly history: History;
  /** By their addresses. */
  readonly names: ReadonlyMap<string, string>;
  /** The builds whose files still hold them. */
  readonly inTheirFiles: readonly Build[];
  readonly formFor: (form: SigningForm) => SigningForm;
  /** Where they are checked after every block: true, or the path of the build that does it. */
  readonly invariants?: boolean | string;
}

/** Writes one chain's part. */
class ChainWriter {
  private height: number;
  private written = 0;

  constructor(
    private readonly chain: ChainToSave,
    private readonly file: string,
    private readonly result: Omit<WrittenScenario, 'text'> & { readonly steps: Fields[] },
  ) {
    this.height = chain.history.start.fork?.first ?? 0;
  }

  /** The fields that start it. */
  start(): Record<string, unknown> {
    const { history, invariants } = this.chain;
    const { build, preset, time, fork, offchain, member } = history.start;
    if (fork && !isPlainUrl(fork.url))
      this.result.notes.push(
        `The node's address may hold a key, so only ${shownUrl(fork.url)} was written. Add the rest where the file is yours alone.`,
      );
    for (const note of offchain ? leftOutOfArgument(offchain) : [])
      this.result.notes.push(member ? `${member.name}: ${note}` : note);
    return {
      ...(fork && { fork: shownUrl(fork.url), at: fork.hash }),
      ...(build.file && { [/\.json$/i.test(build.file) ? 'spec' : 'runtime']: this.pathOf(build) }),
      preset,
      paraId: member?.paraId,
      time,
      ...(offchain && { offchain: offchainArgument(offchain) }),
      ...(invariants && { invariants: invariants === true || this.fromFile(invariants) }),
    };
  }

  /** The blocks before a turn are deliveries, which a run makes again. */
  write({
    from = this.height,
    to,
    entries,
  }: Pick<Turn, 'to' | 'entries'> & { readonly from?: number }): void {
    this.height = Math.max(this.height, from);
    for (; this.written < entries; this.written++) this.writeEntry(this.written);
    this.reach(to);
  }

  private add(step: Fields): void {
    const { member } = this.chain.history.start;
    this.result.steps.push(member ? { chain: member.name, ...step } : step);
  }

  private reach(block: number): void {
    for (; this.height < block; this.height = Math.min(block, this.height + MOST_BLOCKS))
      this.add({ advance: Math.min(block - this.height, MOST_BLOCKS) });
  }

  private writeEntry(at: number): void {
    const { history, formFor } = this.chain;
    const { notes } = this.result;
    const entry = history.entries[at] as HistoryEntry;
    const { step, problem } = entry;
    const { member } = history.start;
    // Turns are in the blocks that were planned.
    const actual = member ? entry.planned : entry.actual;
    const title = `Step ${at + 1}${member ? ` of ${member.name}` : ''}, ${historyStepTitle(step)},`;
    if (problem) return void notes.push(`${title} is left out, because this build cannot do it: ${problem}`);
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
    this.reach(actual.before);
    if (!actual.sameBlock || this.height < actual.after)
      this.height += actual.after - actual.before + (entry.migrationBlocks ?? 0) + Number(!!isDelayed);
    if (step.kind === 'call') this.add(callStep({ ...step, form: formFor(step.form) }, entry));
    else if (step.kind === 'write') this.add(writeStep(step));
    else if (step.kind === 'removal') this.add({ ...writeStep(step), remove: 'all' });
    else if (step.kind === 'fund') this.add({ fund: step.account, amount: step.amount });
    else this.add({ upgrade: this.pathOf(step.build) });
  }

  private fromFile(path: string): string {
    return relative(dirname(this.file), path).replaceAll(sep, '/');
  }

  private pathOf(build: Build): string {
    const { history, inTheirFiles } = this.chain;
    const { builds, notes } = this.result;
    let path = build.file;
    const bytes = history.kept(build)?.bytes;
    if (bytes && (!path || !history.followsItsFile(build) || !inTheirFiles.includes(build))) {
      path = `${this.file.replace(/(\.scenario)?\.json$/i, '')}.${build.hash.slice(0, 8)}${extname(path ?? '') || '.wasm'}`;
      if (!builds.has(path))
        notes.push(
          `A build that the history ran has no file of its own, so it was written as ${basename(path)}.`,
        );
      builds.set(path, bytes);
    }
    return this.fromFile(path ?? '');
  }
}

/** `chains` are a sandbox alone, or all of a network. */
export function scenarioFrom(chains: readonly ChainToSave[], file: string): WrittenScenario {
  const result = { builds: new Map<string, Uint8Array>(), notes: [] as string[], steps: [] as Fields[] };
  const writers = new Map(chains.map((chain) => [chain.history, new ChainWriter(chain, file, result)]));
  const starts = [...writers].map(([{ start }, writer]) => [start.member?.name, writer.start()] as const);
  const [[name, only] = []] = starts;
  const top = name === undefined ? only : { chains: Object.fromEntries(starts) as unknown };
  for (const [history, turn] of inTurns([...writers.keys()], 'height')) writers.get(history)?.write(turn);
  const { steps, builds, notes } = result;
  const names = new Map(chains.flatMap((chain) => [...chain.names]));
  // Only a step reads a name as its address. A server's answer has to stay as it was.
  const named: unknown = JSON.parse(jsonWithNames(steps, (address) => names.get(address)));
  const text = `${JSON.stringify({ version: SCENARIO_VERSION, ...top, steps: named }, null, 2)}\n`;
  return { text, builds, notes };
}
