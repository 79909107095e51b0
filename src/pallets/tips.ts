import { named, plural, shorten } from '../base';
import { readEntries, type Entry } from '../chain';
import { bigintOf, fieldsOf, itemsOf, textOf, type Value } from '../codec';
import { readableText } from '../display';
import { hasCalls, isAccount, isAny, isBytes, isInt, itemOf, listOf, structOf, tupleOf } from './fit';
import { ownClock, type Clock } from './clock';
import type { Reading, Recogniser } from './reading';
import type { Row } from './row';

/** The middle one, or the higher of the two in the middle, as the pallet pays it. */
function median(amounts: bigint[]): bigint | undefined {
  return amounts.toSorted((a, b) => Number(a - b))[amounts.length >> 1];
}

function tipRow(reading: Reading, entry: Entry, reasonBytes: Value | undefined, clock: Clock): Row {
  const { who, finder, deposit, closes, tips: given, reason } = fieldsOf(entry.value);
  const votes = itemsOf(given).map(itemsOf);
  const middle = median(votes.map(([, amount]) => bigintOf(amount)));
  const end = typeof closes === 'number' || typeof closes === 'string' ? Number(closes) : undefined;
  const isDue = end !== undefined && clock.next >= end;
  const phase =
    end === undefined ? 'waiting for tippers' : isDue ? 'ready to close' : `closes ${clock.until(end)}`;
  const text = typeof reasonBytes === 'string' ? (readableText(reasonBytes) ?? reasonBytes) : textOf(reason);
  const person = (id: string, label: string, account: Value | undefined, more = ''): Row => ({
    id,
    label,
    description: reading.who(account) + more,
    icon: 'account',
    address: textOf(account),
    value: account,
  });
  const tipperRows = votes.map(([tipper, amount]): Row => ({
    id: textOf(tipper),
    label: reading.who(tipper),
    description: reading.amount(amount),
    icon: 'thumbsup',
    address: textOf(tipper),
    value: amount,
  }));
  return {
    ...reading.entry(entry),
    label: shorten(text.replace(/\s+/g, ' '), 80),
    description: `${middle === undefined ? '' : `${reading.amount(String(middle))} `}for ${reading.who(who)} · ${phase}`,
    tooltip: text,
    icon: isDue ? 'pass' : 'comment',
    waitsFor: end === undefined || isDue ? undefined : clock.waitsFor(end),
    actions: [
      ...(isDue ? reading.offer('Close and pay', 'close_tip', entry.keys) : []),
      ...reading.offer('Tip', 'tip', entry.keys),
      ...reading.offer('Retract', 'retract_tip', entry.keys, { signer: textOf(finder) }),
      ...reading.offer('Slash', 'slash_tip', entry.keys, reading.asRoot),
    ],
    children: [
      person('beneficiary', 'Beneficiary', who),
      person('finder', 'Finder', finder, ` · deposit ${reading.amount(deposit)}`),
      ...(middle === undefined
        ? []
        : [
            {
              id: 'tippers',
              label: 'Tippers',
              description: `${votes.length} · median ${reading.amount(String(middle))}`,
              icon: 'organization',
              children: tipperRows,
            },
          ]),
    ],
  };
}

export const tips: Recogniser = (pallet) => {
  const tip = structOf({
    reason: isBytes,
    who: isAccount,
    finder: isAccount,
    deposit: isInt,
    closes: isAny,
    tips: listOf(tupleOf(isAccount, isInt)),
  });
  const [tipsItem, reasonsItem] = [itemOf(pallet, 'Tips', [isBytes], tip), named(pallet.storage, 'Reasons')];
  if (!tipsItem || !reasonsItem || !isBytes(reasonsItem.value) || !hasCalls(pallet, 'tip', 'close_tip'))
    return undefined;

  return async (reading) => {
    const [open, clock] = [await reading.all(tipsItem), ownClock(reading)];
    const reasons = await readEntries(
      reading.connection,
      reading.block,
      reasonsItem,
      open.map(({ value }) => [fieldsOf(value).reason]),
    );
    const actions = [
      ...reading.offer('Report something awesome', 'report_awesome'),
      ...reading.offer('Open a tip, as a tipper', 'tip_new'),
    ];
    const rows = open.map((entry, at) => tipRow(reading, entry, reasons[at]?.value, clock));
    return reading.top(
      { description: open.length ? plural(open.length, 'open tip') : 'no open tips', icon: 'gift', actions },
      rows,
    );
  };
};
