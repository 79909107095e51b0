import { named, plural } from '../base';
import { bigintOf, groupDigits, storageName, textOf, type StorageItem } from '../codec';
import { fits, isAccount, isInt, tupleOf } from './fit';
import { group, MOST_ENTRIES, type Recogniser } from './reading';
import type { Row, RowAction } from './row';

/** The only candidate, or else the one whose name says so. */
function pick(items: StorageItem[], name: RegExp): StorageItem | undefined {
  return items.length === 1 ? items[0] : items.find((item) => name.test(item.name));
}

function share(held: bigint, supply: bigint): string {
  if (!supply) return '';
  const hundredths = Number((held * 10_000n) / supply);
  return held && !hundredths ? ' · <0.01%' : ` · ${hundredths / 100}%`;
}

export const erc20: Recogniser = (pallet) => {
  const { storage, calls } = pallet;
  const supplyItem = pick(
    storage.filter((item) => fits(item, [], isInt)),
    /supply|issuance/i,
  );
  const balanceItem = pick(
    storage.filter((item) => fits(item, [isAccount], isInt)),
    /balance/i,
  );
  const pairs = storage.filter(
    (item) => fits(item, [isAccount, isAccount], isInt) || fits(item, [tupleOf(isAccount, isAccount)], isInt),
  );
  const allowanceItem = pick(pairs, /allowance|approv/i);
  const [to, amount, extra] = named(calls, 'transfer')?.fields ?? [];
  if (
    !supplyItem ||
    !balanceItem ||
    !allowanceItem ||
    !to ||
    !amount ||
    extra ||
    !isAccount(to.shape) ||
    !isInt(amount.shape)
  )
    return undefined;

  return async (reading) => {
    const [total, balances, allowances, minted] = await Promise.all([
      reading.one(supplyItem),
      reading.all(balanceItem),
      reading.all(allowanceItem),
      reading.one(
        storage.find((item) => /init/i.test(item.name) && fits(item, [], ({ kind }) => kind === 'bool')),
      ),
    ]);
    const supply = bigintOf(total);
    const holders = balances
      .map((entry) => ({ entry, held: bigintOf(entry.value) }))
      .filter(({ held }) => held)
      .sort((a, b) => Number(b.held - a.held));
    const sum = holders.reduce((all, { held }) => all + held, 0n);
    const isFresh = minted === undefined ? !supply : !minted;
    const isOff = sum !== supply && balances.length < MOST_ENTRIES;
    const spending = (signer?: string): RowAction[] => [
      ...reading.offer('Transfer', 'transfer', [], { signer }),
      ...reading.offer('Approve a spender', 'approve', [], { signer }),
    ];
    const actions = isFresh
      ? reading.offer('Mint the supply', 'init')
      : [...spending(), ...reading.offer('Spend an allowance', 'transfer_from')];

    const holderRows = holders.map(({ entry, held }): Row => {
      const address = textOf(entry.keys[0]);
      return {
        ...reading.entry(entry),
        label: reading.who(address),
        description: groupDigits(held) + share(held, supply),
        icon: 'account',
        address,
        actions: spending(address),
      };
    });
    const allowanceRows = allowances
      .filter(({ value }) => bigintOf(value))
      .map((entry): Row => {
        const [owner, spender] = entry.keys.flat().map(textOf);
        return {
          ...reading.entry(entry),
          label: `${reading.who(owner)} → ${reading.who(spender)}`,
          description: groupDigits(bigintOf(entry.value)),
          icon: 'arrow-right',
          actions: [
            ...reading.offer('Spend this allowance', 'transfer_from', [owner], { signer: spender }),
            ...reading.offer('Change this allowance', 'approve', [spender], { signer: owner }),
          ],
        };
      });
    const mismatch: Row = {
      id: 'mismatch',
      label: 'Balances do not add up',
      description: `they total ${groupDigits(sum)}, and the supply is ${groupDigits(supply)}`,
      warning: true,
    };
    const description =
      isFresh && !sum
        ? 'not minted yet'
        : `supply ${groupDigits(supply)} · ${plural(holders.length, 'holder')}`;
    return reading.top({ description, icon: 'symbol-numeric', warning: isOff, actions }, [
      {
        id: 'supply',
        label: 'Total supply',
        description: groupDigits(supply),
        icon: 'pie-chart',
        value: total,
        entry: { storage: storageName(supplyItem), keys: [] },
        actions,
      },
      ...(isOff ? [mismatch] : []),
      ...group('Holders', 'organization', holderRows),
      ...group('Allowances', 'key', allowanceRows),
    ]);
  };
};
