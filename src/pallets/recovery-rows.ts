/** What both generations of the recovery pallet show alike. */
import { plural } from '../base';
import type { Entry } from '../chain';
import { itemsOf, textOf, type Value } from '../codec';
import type { Clock } from './clock';
import { group, type Reading } from './reading';
import type { Row, RowAction } from './row';

export interface Attempt {
  readonly entry: Entry;
  readonly lost: Value | undefined;
  readonly heir: Value | undefined;
  readonly friends: Value | undefined;
  readonly approved: Value[];
  readonly needed: number;
  readonly started: number;
  readonly delay: number;
  readonly approve: (signers: Partial<RowAction>) => RowAction[];
  readonly finish: RowAction[];
  readonly others: RowAction[];
}

/** One account signs; several are offered. */
export function signedByOneOf(accounts: Value[]): Partial<RowAction> {
  return accounts.length === 1 ? { signer: textOf(accounts[0]) } : { signers: accounts.map(textOf) };
}

export function setupText(
  reading: Reading,
  clock: Clock,
  needed: Value | undefined,
  friends: Value | undefined,
  delay: Value | undefined,
): string {
  return `${textOf(needed)} of ${reading.names(friends)} · delay ${plural(Number(delay), clock.unit)}`;
}

export function attemptRow(reading: Reading, clock: Clock, attempt: Attempt): Row {
  const { approved, needed, started } = attempt;
  const waiting = itemsOf(attempt.friends).filter((friend) => !approved.includes(friend));
  const due = started + attempt.delay;
  const [hasVotes, isDue] = [approved.length >= needed, clock.next >= due];
  const joint = waiting.length === needed - approved.length ? ' and ' : ' or ';
  const phases = [
    `${approved.length} of ${needed}`,
    ...(hasVotes ? [] : [`waiting for ${reading.names(waiting, joint)}`]),
    ...(isDue ? (hasVotes ? ['claimable now'] : []) : [`claimable ${clock.until(due)}`]),
  ];
  return {
    ...reading.entry(attempt.entry),
    label: `${reading.who(attempt.lost)} → ${reading.who(attempt.heir)}`,
    description: phases.join(', '),
    tooltip:
      `Started in ${clock.unit} ${started}. Approved by: ${reading.names(approved) || 'nobody yet'}. ${clock.doubt ?? ''}`.trim(),
    icon: hasVotes && isDue ? 'pass' : 'watch',
    waitsFor: isDue ? undefined : clock.waitsFor(due),
    actions: [
      ...(hasVotes ? (isDue ? attempt.finish : []) : attempt.approve(signedByOneOf(waiting))),
      ...attempt.others,
    ],
  };
}

export function controlRow(
  reading: Reading,
  entry: Entry,
  heir: Value | undefined,
  lost: Value | undefined,
  actions: RowAction[],
): Row {
  return {
    ...reading.entry(entry),
    label: `${reading.who(heir)} controls ${reading.who(lost)}`,
    icon: 'unlock',
    address: textOf(lost),
    actions,
  };
}

export function recoveryTop(
  reading: Reading,
  actions: RowAction[],
  setups: Row[],
  attempts: Row[],
  controls: Row[],
): Row {
  const counts = [
    `${setups.length} set up`,
    ...(attempts.length ? [plural(attempts.length, 'attempt')] : []),
    ...(controls.length ? [`${controls.length} recovered`] : []),
  ];
  const isEmpty = !setups.length && !attempts.length && !controls.length;
  return reading.top({ description: isEmpty ? 'not set up' : counts.join(' · '), icon: 'shield', actions }, [
    ...group('Recoverable', 'shield', setups),
    ...group('Attempts', 'history', attempts),
    ...group('Recovered', 'unlock', controls),
  ]);
}
