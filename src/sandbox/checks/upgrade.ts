/** All that can be told of an upgrade in place, once its migrations have run. It changes nothing. */
import { PalletscopeError, plural, shorten } from '../../base';
import { groupDigits } from '../../codec';
import type { Failure } from '../../errors';
import { TRY_RUNTIME_LOGS } from '../../protocol';
import type { ListedEntries, UpgradeChecks } from '../checks-contract';
import type { DebugOptions } from '../debug-contract';
import { WalkTooLong } from '../fork/upstream';
import type { BlockStart } from '../node/builder';
import { metadataIfReadable } from '../node/code';
import type { Sandbox } from '../node/sandbox';
import { isMigrating } from '../node/waiting';
import { Overlay } from '../state/overlay';
import { patiently } from '../vm/guard';
import { hasTryRuntime } from './builds';
import { undecodable } from './decoding';
import { Invariants, siteInSandbox } from './invariants';
import { Migrations, steppedFailure } from './migrations';
import type { TryState } from './try-state';
import { storageVersions } from './versions';

function failure(name: string, docs: string): Failure {
  return { kind: 'invariant', name: `Upgrade.${name}`, docs };
}

function entriesOf({ storage, count }: ListedEntries): string {
  return `${plural(count, 'value')} of ${storage}`;
}

function overweight(weight: UpgradeChecks['weight']): Failure[] {
  if (!weight) return [];
  const { used, limit, measuredProofSize } = weight;
  const rows = [
    ['a time of', used.ref_time, limit.ref_time, 'picoseconds'],
    ['a proof size of', used.proof_size, limit.proof_size, 'bytes'],
    ['a measured proof of', String(measuredProofSize), limit.proof_size, 'bytes'],
  ] as const;
  return rows
    .filter(([, own, most]) => BigInt(most) > 0n && BigInt(own) > BigInt(most))
    .map(([what, own, most, unit]) =>
      failure(
        'Overweight',
        `The migrations have ${what} ${groupDigits(own)} ${unit}, and a block has room for ${groupDigits(most)}. Spread them over several blocks.`,
      ),
    );
}

export function checkUpgrade(sandbox: Sandbox, debug: DebugOptions): UpgradeChecks {
  const { lastUpgrade, settings } = sandbox;
  if (!lastUpgrade) throw new PalletscopeError('unsupported', 'The sandbox has not been upgraded in place.');
  const { parent, block } = lastUpgrade;
  const { head } = sandbox.blocks;
  const start = block.start as BlockStart;
  const { runtime } = start;
  const format = { ss58Prefix: debug.ss58Prefix };
  const before = { metadata: metadataIfReadable(sandbox.code, parent), state: parent.state };
  const after = { metadata: runtime.metadata, state: head.state };
  const isUnfinished = isMigrating(runtime, new Overlay(head.state));
  const versions = storageVersions(before, after, start, settings);
  const errors: Failure[] = [];
  const notes = isUnfinished
    ? ['A multi-block migration has not ended, so stored values and invariants were not checked.']
    : [];
  let tried: Pick<UpgradeChecks, 'weight' | 'secondRun'> = {};
  let decoding: ReturnType<TryState['decodeAll']> = { logs: [], hasFailed: false };
  let broken: Failure[] = [];

  let isWhole = true as boolean;
  /** A fork's state may be too large for a check, and the others are still worth having. */
  const ifInReach = <T>(checks: string, check: () => T): T | undefined => {
    try {
      return patiently(check);
    } catch (error) {
      if (!(error instanceof WalkTooLong)) throw error;
      isWhole = false;
      notes.push(`${checks} could not be checked. ${error.message}`);
      return undefined;
    }
  };

  if (hasTryRuntime(runtime)) {
    const migrations = new Migrations(block, debug, settings);
    const weighed = ifInReach('The weight and a second run', () => migrations.weighAndRepeat(format));
    const { errors: failures = [], notes: unchecked = [], ...measured } = weighed ?? {};
    const knowsVersions = versions.some(({ inCode }) => inCode !== undefined);
    const { errors: objections = [], versionsInCode } =
      ifInReach('pre_upgrade and post_upgrade', () => migrations.preAndPost(knowsVersions)) ?? {};
    const stepped = isUnfinished ? steppedFailure(sandbox.baseOn(), debug, settings) : undefined;
    tried = measured;
    notes.push(...unchecked);
    errors.push(...objections, ...failures, ...(stepped ? [stepped] : []), ...overweight(tried.weight));
    for (const version of versions) {
      const inCode = versionsInCode?.get(version.pallet) ?? version.inCode;
      if (inCode === undefined) continue;
      version.inCode = inCode;
      // The SDK compares them in the first block, too early for a multi-block migration.
      if (version.after !== inCode && !isUnfinished)
        errors.push(
          failure(
            'StorageVersion',
            `The storage version of ${version.pallet} is ${version.after} on the chain, and ${inCode} in its code. A migration is missing, or does not set it.`,
          ),
        );
    }
    if (tried.secondRun?.length) {
      const changed = shorten(tried.secondRun.map(entriesOf).join(', '), 300);
      const remedy = 'Guard the migration by a storage version, as VersionedMigration does.';
      errors.push(failure('NotIdempotent', `A second run of the migrations changes ${changed}. ${remedy}`));
    }
    if (!isUnfinished) {
      const site = siteInSandbox(sandbox, head);
      const invariants = new Invariants(site, runtime, debug, settings);
      broken =
        ifInReach('Invariants', () => invariants.broken().map((each) => invariants.failure(each))) ?? [];
      decoding = isWhole ? ifInReach('Bounds', () => invariants.tryState.decodeAll(site)) : undefined;
      if (!decoding && isWhole)
        notes.push('The runtime did not decode its whole state in time, so bounds were not checked.');
    }
  }

  const lists = isUnfinished
    ? []
    : (ifInReach('Stored values', () => undecodable(before, after, decoding?.logs ?? [], format)) ?? []);
  for (const list of lists) {
    const verb = list.count === 1 ? 'no longer decodes' : 'no longer decode';
    errors.push(failure('Undecodable', `${entriesOf(list)} ${verb}. ${list.problem}`));
  }
  if (
    decoding?.hasFailed &&
    !lists.length &&
    !decoding.logs.some(({ message }) => TRY_RUNTIME_LOGS.undecodable.test(message))
  )
    errors.push(
      failure(
        'Undecodable',
        'The runtime cannot decode a stored value, and logs nothing of which. It may be longer than a new bound.',
      ),
    );
  errors.push(...broken);
  return {
    passed: !errors.length && !isUnfinished && isWhole,
    errors,
    hasTryRuntime: hasTryRuntime(runtime),
    storageVersions: versions,
    ...(lists.length && { undecodable: lists }),
    ...tried,
    ...(notes.length && { notes }),
  };
}
