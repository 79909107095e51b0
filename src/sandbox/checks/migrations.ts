/** Runs an upgrade's migrations again through `TryRuntime`, on states that are thrown away. */
import { shorten } from '../../base';
import type { Format } from '../../codec';
import { readCheckError, type Failure, type Place } from '../../errors';
import {
  INITIALIZE,
  isBookkeeping,
  LAST_UPGRADE,
  TRY_RUNTIME_ERRORS,
  TRY_RUNTIME_LOGS,
  TRY_UPGRADE,
  UPGRADE_CHECKS,
  upgradeWeights,
} from '../../protocol';
import type { ListedEntries, UpgradeChecks } from '../checks-contract';
import type { LogLine } from '../contract';
import type { DebugOptions } from '../debug-contract';
import { BlockBuilder, type Base, type Block, type BlockStart, type Settings } from '../node/builder';
import { migrationCursorKey } from '../node/waiting';
import { Overlay } from '../state/overlay';
import { withEntry, type State } from '../state/state';
import { get } from '../state/trie';
import { guarded, orTrap, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { differingKeys, EntryLists } from './differences';
import { failureOf } from './invariants';
import { stacksOf, type Fault } from './lines';
import { ProvingOverlay } from './proving-overlay';

/** With their checks, and the decoding of the whole state, migrations may take this many time limits. */
const PATIENCE = 6;

/** `stage` is the check's function, where the runtime has told which. */
function checkFailure(fault: Fault, stack: Place[] | undefined, stage?: string): Failure {
  const known = stack
    ?.flatMap((place) => /::((?:pre|post)_upgrade)\b/.exec(place.function)?.[1] ?? [])
    .at(-1);
  const failure = failureOf('Upgrade.CheckFailed', fault, stack);
  return { ...failure, docs: `${stage ?? known ?? 'pre_upgrade or post_upgrade'} failed: ${failure.docs}` };
}

export class Migrations {
  private readonly start: BlockStart;

  /** `block` is the one that the new code made first. */
  constructor(
    private readonly block: Block,
    private readonly debug: DebugOptions,
    private readonly settings: Settings,
  ) {
    this.start = block.start as BlockStart;
  }

  /**
   * What `pre_upgrade` and `post_upgrade` object to. A storage version that is not the code's is left to the caller, who
   * may know the versions already: a build without logs does not tell them.
   */
  preAndPost(knowsVersions: boolean): { errors: Failure[]; versionsInCode: Map<string, number> } {
    const { runtime, state } = this.start;
    const logs: LogLine[] = [];
    const result = this.run(UPGRADE_CHECKS.preAndPost, new Overlay(state), runtime, (line) =>
      logs.push(line),
    );
    const versionsInCode = new Map<string, number>();
    for (const { message } of logs) {
      const { pallet, inCode = 0 } = TRY_RUNTIME_LOGS.otherVersion.exec(message)?.groups ?? {};
      if (pallet) versionsInCode.set(pallet, Number(inCode));
    }
    if (!(result instanceof Trap)) return { errors: [], versionsInCode };

    const { panic } = result;
    const isHeading = ({ message }: LogLine): boolean => TRY_RUNTIME_LOGS.severalErrors.test(message);
    const listed = logs.flatMap((line, at) =>
      line.target === 'try-runtime' && !isHeading(line) && logs.slice(0, at).some(isHeading)
        ? line.message
        : [],
    );
    const isReturned = /: (Other|Module|Token|Arithmetic)\(|: [A-Z]\w+$|: ".*"$/.test(panic.message);
    const isToldElsewhere = (printed: string): boolean =>
      TRY_RUNTIME_ERRORS.undecodable.test(printed) ||
      (TRY_RUNTIME_ERRORS.several.test(printed) && listed.length > 0) ||
      (TRY_RUNTIME_ERRORS.otherVersion.test(printed) && (knowsVersions || versionsInCode.size > 0));
    const faults: Fault[] = [
      ...[...listed, ...(isReturned ? [panic.message] : [])]
        .filter((printed) => !isToldElsewhere(printed))
        .map((printed) => ({ error: readCheckError(printed, runtime.metadata) })),
      ...(isReturned ? [] : [{ panic }]),
    ];
    const redo = (probed: Runtime): unknown =>
      this.run(UPGRADE_CHECKS.preAndPost, new Overlay(state), probed);
    const stacks = stacksOf(faults, redo, runtime, this.debug, this.settings);
    const errors = faults.map((fault, at) => checkFailure(fault, stacks[at]));
    const isUntold = !logs.length && TRY_RUNTIME_ERRORS.several.test(panic.message);
    const remedy = ' This build logs nothing. To see each error, build it without "disable-logging".';
    return {
      errors: isUntold ? errors.map((each) => ({ ...each, docs: each.docs + remedy })) : errors,
      versionsInCode,
    };
  }

  /** Runs them twice without their checks, whose reads no chain pays for. */
  weighAndRepeat(format: Format): Pick<UpgradeChecks, 'weight' | 'secondRun' | 'errors' | 'notes'> {
    const { runtime, state } = this.start;
    const first = new ProvingOverlay(state, runtime.version.stateVersion);
    const result = this.run(UPGRADE_CHECKS.none, first);
    if (result instanceof Trap) return { errors: [failureOf('Upgrade.MigrationFailed', result, undefined)] };
    const weight = { ...upgradeWeights(result), measuredProofSize: first.proofSize };

    // An older SDK notes the upgrade only in a block.
    const migrated = withEntry(first.state, undefined, LAST_UPGRADE, get(this.block.state.top, LAST_UPGRADE));
    const notes = this.leftOut(migrated, format);
    // A multi-block migration refuses to start while it is running.
    const cursor = migrationCursorKey(runtime);
    const second = new Overlay(cursor ? withEntry(migrated, undefined, cursor, undefined) : migrated);
    const again = this.run(UPGRADE_CHECKS.none, second);
    if (again instanceof Trap) {
      const failure = failureOf('Upgrade.NotIdempotent', again, undefined);
      return {
        weight,
        notes,
        errors: [{ ...failure, docs: `A second run of the migrations fails. ${failure.docs}` }],
      };
    }
    const secondRun = this.differences(migrated, second.state, format);
    return { weight, notes, ...(secondRun.length && { secondRun }), errors: [] };
  }

  /**
   * Some releases of the SDK, such as stable2503, run `SingleBlockMigrations` in a block and not in `TryRuntime`. A
   * block that starts on the `migrated` state then comes out otherwise than the upgrade's own.
   */
  private leftOut(migrated: State, format: Format): string[] {
    const { runtime, state, header } = this.start;
    const [real, tried] = [state, migrated].map((each) => {
      const storage = new Overlay(each);
      const start = (): unknown =>
        runtime.executor.call(INITIALIZE, header, { storage, logLevel: 'off', log: () => undefined });
      return orTrap(() => guarded(this.settings.timeLimit * PATIENCE, start)) instanceof Trap
        ? undefined
        : storage.state;
    });
    const items = real && tried ? this.differences(real, tried, format).map(({ storage }) => storage) : [];
    if (!items.length) return [];
    return [
      `A migration that changes ${shorten(items.join(', '), 300)} was not checked, weighed or repeated, since the runtime's TryRuntime API does not run it. An older SDK leaves SingleBlockMigrations out there: list it in Executive instead.`,
    ];
  }

  private differences(one: State, other: State, format: Format): ListedEntries[] {
    const changed = new EntryLists(this.start.runtime.metadata, format);
    for (const key of differingKeys(one, other)) if (!isBookkeeping(key)) changed.add(key);
    return changed.all;
  }

  private run(
    checks: Uint8Array,
    storage: Overlay,
    runtime = this.start.runtime,
    log: (line: LogLine) => void = () => undefined,
  ): Uint8Array | Trap {
    const call = (): Uint8Array =>
      runtime.executor.call(TRY_UPGRADE, checks, { storage, logLevel: 'error', log });
    return orTrap(() => guarded(this.settings.timeLimit * PATIENCE, call));
  }
}

/** Why a multi-block migration gets no further than `base`. With the feature, `pallet-migrations` panics at any failure. */
export function steppedFailure(base: Base, debug: DebugOptions, given: Settings): Failure | undefined {
  const { runtime } = base;
  const settings: Settings = { ...given, logLevel: 'off' };
  const make = (on: Runtime): unknown =>
    orTrap(() => new BlockBuilder({ ...base, runtime: on }, settings).seal());
  const result = make(runtime);
  if (!(result instanceof Trap)) return undefined;
  const { panic } = result;
  const stage = TRY_RUNTIME_ERRORS.steppedCheck.exec(panic.message)?.groups?.stage;
  const fault = stage ? { error: readCheckError(panic.message, runtime.metadata) } : { panic };
  const [stack] = stacksOf([fault], make, runtime, debug, settings);
  return stage
    ? checkFailure(fault, stack, `${stage.toLowerCase()}_upgrade`)
    : failureOf('Upgrade.MigrationFailed', fault, stack);
}
