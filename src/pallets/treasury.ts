import { named, type Hex } from '../base';
import { readOptional, type Entry } from '../chain';
import { bigintOf, fieldsOf, groupDigits, itemsOf, storagePrefix, textOf, variantOf } from '../codec';
import { isAny, isInt, itemOf, listOf, structOf } from './fit';
import { clockOf, ownClock, type Clock } from './clock';
import { group, type Reading, type Recogniser } from './reading';
import type { Row } from './row';

/** "modl", which starts the account of every pallet. */
const PALLET_ACCOUNT = '0x6d6f646c';

async function potRow(reading: Reading): Promise<Row> {
  const { connection, block, display } = reading;
  const id = textOf(reading.constant('PalletId') ?? reading.constant('ModuleId')).slice(2);
  const length = display.metadata.account.kind === 'account' ? display.metadata.account.length : 32;
  const account = (PALLET_ACCOUNT + id).padEnd(2 + length * 2, '0') as Hex;
  const free = bigintOf(
    fieldsOf(fieldsOf(await readOptional(connection, block, 'System', 'Account', [account])).data).free,
  );
  const balances = display.metadata.pallets.find(({ constants }) => named(constants, 'ExistentialDeposit'));
  const kept = bigintOf(balances && reading.constant('ExistentialDeposit', balances));
  const value = String(free > kept ? free - kept : 0n);
  const tooltip = "The treasury's free balance, less the existential deposit that it keeps.";
  return {
    id: 'pot',
    label: 'Pot',
    description: reading.amount(value),
    tooltip,
    icon: 'database',
    value,
    address: connection.addressOf(account),
  };
}

function proposalRow(reading: Reading, entry: Entry, isApproved: boolean, payday: number | undefined): Row {
  const { value, beneficiary } = fieldsOf(entry.value);
  const [index] = entry.keys;
  return {
    ...reading.entry(entry),
    label: `#${textOf(index)} to ${reading.who(beneficiary)}`,
    description: `${reading.amount(value)} · ${isApproved ? 'approved, paid in the next spend period' : 'proposed'}`,
    icon: isApproved ? 'pass' : 'circle-large-outline',
    address: textOf(beneficiary),
    waitsFor: isApproved ? payday : undefined,
    actions: isApproved
      ? reading.offer('Remove the approval', 'remove_approval', [index], reading.asRoot)
      : [
          ...reading.offer('Approve', 'approve_proposal', [index], reading.asRoot),
          ...reading.offer('Reject', 'reject_proposal', [index], reading.asRoot),
        ],
  };
}

function spendRow(reading: Reading, entry: Entry, clock: Clock): Row {
  const {
    amount,
    asset_kind: asset = null,
    beneficiary,
    valid_from: from,
    expire_at: until,
    status,
  } = fieldsOf(entry.value);
  const [state] = variantOf(status);
  const isPaid = state === 'Attempted';
  const [isEarly, isExpired] = [clock.next < Number(from), clock.next >= Number(until)];
  const phase = isPaid
    ? 'paid, to be checked'
    : isExpired
      ? 'expired'
      : isEarly
        ? `payable ${clock.until(Number(from))}`
        : `${state === 'Failed' ? 'payment failed' : 'payable'}, expires ${clock.until(Number(until))}`;
  return {
    ...reading.entry(entry),
    label: `#${textOf(entry.keys[0])} to ${reading.who(beneficiary)}`,
    // The amount is in the units of its asset, whichever that is.
    description: `${phase} · ${groupDigits(bigintOf(amount))}`,
    tooltip: `${state}. Valid from ${clock.unit} ${textOf(from)} until ${clock.unit} ${textOf(until)}.${asset === null ? '' : ` Asset: ${textOf(asset)}`}`,
    icon: isPaid ? 'pass' : isEarly ? 'watch' : 'credit-card',
    warning: !isPaid && (isExpired || state === 'Failed'),
    waitsFor: isEarly ? clock.waitsFor(Number(from)) : undefined,
    actions: [
      ...(isPaid || isExpired ? reading.offer('Check the status', 'check_status', entry.keys) : []),
      ...(isPaid || isExpired || isEarly ? [] : reading.offer('Pay out', 'payout', entry.keys)),
      ...(isPaid ? [] : reading.offer('Void', 'void_spend', entry.keys, reading.asRoot)),
    ],
  };
}

export const treasury: Recogniser = (pallet) => {
  const approvalsItem = itemOf(pallet, 'Approvals', [], listOf(isInt));
  const proposalsItem =
    approvalsItem && itemOf(pallet, 'Proposals', [isInt], structOf({ value: isInt, beneficiary: isAny }));
  const spendsItem = itemOf(
    pallet,
    'Spends',
    [isInt],
    structOf({ amount: isInt, beneficiary: isAny, valid_from: isInt, expire_at: isInt, status: isAny }),
  );
  const lastItem = itemOf(pallet, 'LastSpendPeriod', [], isInt);
  const misfit =
    (!proposalsItem && named(pallet.storage, 'Proposals')) ||
    (!spendsItem && named(pallet.storage, 'Spends'));
  const hasAccount = named(pallet.constants, 'PalletId') ?? named(pallet.constants, 'ModuleId');
  if ((!proposalsItem && !spendsItem) || misfit || !hasAccount) return undefined;

  return async (reading) => {
    const [pot, proposals, approvals, spends, last] = await Promise.all([
      potRow(reading),
      reading.all(proposalsItem),
      reading.one(approvalsItem),
      reading.all(spendsItem),
      reading.one(lastItem),
    ]);
    // This item came with the choice of what to count in, and its hook reads the block number before it.
    const clock = lastItem
      ? await clockOf(reading, Number(last ?? 0), () => ({ hookReads: storagePrefix(lastItem) }))
      : ownClock(reading);
    const period = Number(reading.constant('SpendPeriod') ?? 0);
    const seen = clock.seenByHooks;
    const started = last === null || last === undefined ? seen - (seen % period) : Number(last);
    const next = Math.max(started + period, seen + 1);
    const payday = period ? clock.hooksWaitFor(next) : undefined;
    const byIndex = (a: Entry, b: Entry): number => Number(a.keys[0]) - Number(b.keys[0]);
    const actions = [
      ...reading.offer('Spend', 'spend', [], reading.asRoot),
      ...reading.offer('Spend in the next spend period', 'spend_local', [], reading.asRoot),
      ...reading.offer('Propose a spend', 'propose_spend'),
    ];
    const periodRow: Row = {
      id: 'period',
      label: 'Next spend period',
      description: `${clock.until(next)}, at ${next}`,
      tooltip: clock.doubt,
      icon: 'watch',
      waitsFor: payday,
    };
    return reading.top({ description: pot.description, icon: 'briefcase', actions }, [
      { ...pot, actions },
      ...(period ? [periodRow] : []),
      ...group(
        'Proposals',
        'checklist',
        proposals
          .sort(byIndex)
          .map((entry) =>
            proposalRow(reading, entry, itemsOf(approvals).includes(entry.keys[0] ?? null), payday),
          ),
      ),
      ...group(
        'Spends',
        'credit-card',
        spends.sort(byIndex).map((entry) => spendRow(reading, entry, clock)),
      ),
    ]);
  };
};
