import { named, type Hex } from '../base';
import { readOptional, type Entry } from '../chain';
import { bigintOf, fieldsOf, groupDigits, itemsOf, textOf, variantOf } from '../codec';
import { isAny, isInt, itemOf, listOf, structOf } from './fit';
import { group, type Clock, type Reading, type Recogniser } from './reading';
import type { Row } from './row';

const ROOT = { sudo: true };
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
      ? reading.offer('Remove the approval', 'remove_approval', [index], ROOT)
      : [
          ...reading.offer('Approve', 'approve_proposal', [index], ROOT),
          ...reading.offer('Reject', 'reject_proposal', [index], ROOT),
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
  // A call runs in the next block.
  const [isEarly, isExpired] = [clock.now + 1 < Number(from), clock.now + 1 >= Number(until)];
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
    tooltip: `${state}. Valid from block ${textOf(from)} until block ${textOf(until)}.${asset === null ? '' : ` Asset: ${textOf(asset)}`}`,
    icon: isPaid ? 'pass' : isEarly ? 'watch' : 'credit-card',
    warning: !isPaid && (isExpired || state === 'Failed'),
    waitsFor: isEarly ? clock.waitsFor(Number(from)) : undefined,
    actions: [
      ...(isPaid || isExpired ? reading.offer('Check the status', 'check_status', entry.keys) : []),
      ...(isPaid || isExpired || isEarly ? [] : reading.offer('Pay out', 'payout', entry.keys)),
      ...(isPaid ? [] : reading.offer('Void', 'void_spend', entry.keys, ROOT)),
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
      reading.one(itemOf(pallet, 'LastSpendPeriod', [], isInt)),
    ]);
    const clock = await reading.clock(Number(last ?? 0));
    const period = Number(reading.constant('SpendPeriod') ?? 0);
    const next = clock.now + period - ((clock.now - Number(last ?? 0)) % period);
    const payday = period ? clock.waitsFor(next) : undefined;
    const byIndex = (a: Entry, b: Entry): number => Number(a.keys[0]) - Number(b.keys[0]);
    const actions = [
      ...reading.offer('Spend', 'spend', [], ROOT),
      ...reading.offer('Spend in the next spend period', 'spend_local', [], ROOT),
      ...reading.offer('Propose a spend', 'propose_spend'),
    ];
    const periodRow: Row = {
      id: 'period',
      label: 'Next spend period',
      description: `${clock.until(next)}, at ${next}`,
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
