/** The checks of an upgrade as lines of text, for the editor's report and for the command line. */
import { plural } from '../base';
import { groupDigits } from '../codec';
import type { ListedEntries, UpgradeChecks } from '../sandbox';
import { checkText } from './check-lines';

/** A solochain has the largest u64 as its limit. */
const NO_LIMIT = 2n ** 63n;

function share(used: string | number, limit: string, text: (amount: bigint) => string): string {
  const [own, most] = [BigInt(used), BigInt(limit)];
  if (most >= NO_LIMIT || !most) return `${text(own)}, and a block has no limit`;
  return `${text(own)} of a block's ${text(most)} (${Number((own * 1000n) / most) / 10}%)`;
}

function weightLines({ used, limit, measuredProofSize }: NonNullable<UpgradeChecks['weight']>): string[] {
  const time = (picoseconds: bigint): string => `${Number(picoseconds / 1_000_000n) / 1000} ms`;
  const size = (bytes: bigint): string => `${groupDigits(String(bytes))} bytes`;
  return [
    `Time: ${share(used.ref_time, limit.ref_time, time)}`,
    `Proof size, as returned: ${share(used.proof_size, limit.proof_size, size)}`,
    `Proof size, as measured: ${share(measuredProofSize, limit.proof_size, size)}`,
  ];
}

function versionLines({ storageVersions }: UpgradeChecks): string[] {
  const width = Math.max(...storageVersions.map(({ pallet }) => pallet.length));
  return storageVersions.map(({ pallet, before, after, inCode = after }) => {
    const change = before === after ? `${after}` : `${before ?? 'new'} → ${after}`;
    return `${pallet.padEnd(width)}  ${change}${inCode === after ? '' : `, but ${inCode} in its code`}`;
  });
}

function entryLines({ storage, count, keys }: ListedEntries): string[] {
  const listed = keys.flatMap((key) =>
    typeof key === 'string' ? key : key.length ? key.map((each) => JSON.stringify(each)).join(', ') : [],
  );
  const rest = count > keys.length ? [`and ${groupDigits(count - keys.length)} more`] : [];
  return [`${storage}: ${plural(count, 'value')}`, ...[...listed, ...rest].map((line) => `  ${line}`)];
}

/** Each section is a heading, and its lines. */
export function upgradeSections(checks: UpgradeChecks, pathOf?: (file: string) => string): string[][] {
  const { errors, weight, secondRun = [], undecodable = [], hasTryRuntime, notes = [] } = checks;
  const unchecked =
    'This build lacks the feature "try-runtime", so pre_upgrade, post_upgrade and try_state did not run.';
  return Object.entries({
    Checks: [
      ...errors.map((failure) => `FAIL ${checkText(failure, pathOf)}`),
      ...notes,
      ...(checks.passed ? [hasTryRuntime ? 'All passed.' : 'No stored value has stopped decoding.'] : []),
      ...(hasTryRuntime ? [] : [unchecked]),
    ],
    'Weight of the migrations': weight ? weightLines(weight) : [],
    'Changed again by a second run': secondRun.flatMap(entryLines),
    'No longer decodes': undecodable.flatMap(entryLines),
    'Storage versions': versionLines(checks),
  }).flatMap(([heading, lines]) => (lines.length ? [[heading, ...lines.map((line) => `  ${line}`)]] : []));
}
