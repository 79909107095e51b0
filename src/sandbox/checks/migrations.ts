/** Runs an upgrade's migrations again through `TryRuntime`, on states that are thrown away. */
import type { Format } from '../../codec';
import { readCheckError, type Failure, type Place } from '../../errors';
import {
  isBookkeeping,
  LAST_UPGRADE,
  TRY_RUNTIME_ERRORS,
  TRY_RUNTIME_LOGS,
  TRY_UPGRADE,
  UPGRADE_CHECKS,
  upgradeWeights,
} from '../../protocol';
import type { UpgradeChecks } from '../checks-contract';
import type { LogLine } from '../contract';
import type { DebugOptions } from '../debug-contract';
import { BlockBuilder, type Base, type Block, type BlockStart, type Settings } from '../node/builder';
import { migrationCursorKey } from '../node/waiting';
import { Overlay } from '../state/overlay';
import { withEntry } from '../state/state';
import { get } from '../state/trie';
import { guarded, orTrap, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { differingKeys, EntryLists } from './differences';
import { failureOf } from './invariants';
import { stacksOf, type Fault } from './lines';
import { ProvingOverlay } from './proof-size';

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

  /** What `pre_upgrade` and `post_upgrade` object to. A storage version that is not the code's is left to the caller. */
  preAndPost(): { errors: Failure[]; versionsInCode: Map<string, number> } {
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
      (TRY_RUNTIME_ERRORS.otherVersion.test(printed) && versionsInCode.size > 0);
    const faults: Fault[] = [
      ...[...listed, ...(isReturned ? [panic.message] : [])]
        .filter((printed) => !isToldElsewhere(printed))
        .map((printed) => ({ error: readCheckError(printed, runtime.metadata) })),
      ...(isReturned ? [] : [{ panic }]),
    ];
    const redo = (probed: Runtime): unknown =>
      this.run(UPGRADE_CHECKS.preAndPost, new Overlay(state), probed);
    const stacks = stacksOf(faults, redo, runtime, this.debug, this.settings);
    return { errors: faults.map((fault, at) => checkFailure(fault, stacks[at])), versionsInCode };
  }

  /** Runs them twice without their checks, whose reads no chain pays for. */
  weighAndRepeat(format: Format): Pick<UpgradeChecks, 'weight' | 'secondRun' | 'errors'> {
    const { runtime, state } = this.start;
    const first = new ProvingOverlay(state);
    const result = this.run(UPGRADE_CHECKS.none, first);
    if (result instanceof Trap) return { errors: [failureOf('Upgrade.MigrationFailed', result, undefined)] };
    const weight = { ...upgradeWeights(result), measuredProofSize: first.proofSize };

    // An older SDK notes the upgrade only in a block.
    const migrated = withEntry(first.state, undefined, LAST_UPGRADE, get(this.block.state.top, LAST_UPGRADE));
    // A multi-block migration refuses to start while it is running.
    const cursor = migrationCursorKey(runtime);
    const second = new Overlay(cursor ? withEntry(migrated, undefined, cursor, undefined) : migrated);
    const again = this.run(UPGRADE_CHECKS.none, second);
    if (again instanceof Trap) {
      const failure = failureOf('Upgrade.NotIdempotent', again, undefined);
      return {
        weight,
        errors: [{ ...failure, docs: `A second run of the migrations fails. ${failure.docs}` }],
      };
    }
    const changed = new EntryLists(runtime.metadata, format);
    for (const key of differingKeys(migrated, second.state)) if (!isBookkeeping(key)) changed.add(key);
    return { weight, ...(changed.all.length && { secondRun: changed.all }), errors: [] };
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
