import { fieldsOf, itemsOf, textOf, type Fields } from '../codec';
import { askedBy, clockOf, ownClock } from './clock';
import { isAccount, isInt, itemOf, listOf, structOf } from './fit';
import type { Recogniser } from './reading';
import { attemptRow, controlRow, recoveryTop, setupText } from './recovery-rows';
import type { Row } from './row';

/** Metadata before v14 is read with polkadot-js's definitions, which spell fields their own way. */
const DELAYS = ['delay_period', 'delayPeriod'];

export const classicRecovery: Recogniser = (pallet) => {
  const friends = listOf(isAccount);
  const delayName = DELAYS.find((name) =>
    itemOf(pallet, 'Recoverable', [isAccount], structOf({ [name]: isInt })),
  );
  const setupsItem = itemOf(pallet, 'Recoverable', [isAccount], structOf({ friends, threshold: isInt }));
  const attemptsItem = itemOf(
    pallet,
    'ActiveRecoveries',
    [isAccount, isAccount],
    structOf({ created: isInt, friends }),
  );
  const proxiesItem = itemOf(pallet, 'Proxy', [isAccount], isAccount);
  if (!delayName || !setupsItem || !attemptsItem || !proxiesItem) return undefined;

  return async (reading) => {
    const [setups, attempts, proxies] = await Promise.all([
      reading.all(setupsItem),
      reading.all(attemptsItem),
      reading.all(proxiesItem),
    ]);
    const noted = Math.max(0, ...attempts.map(({ value }) => Number(fieldsOf(value).created)));
    // Starting an attempt notes the block number. Anyone can, who has not yet.
    const first = setups[0]?.keys[0];
    const newcomer = reading.connection.accounts
      .map(({ account }) => reading.connection.addressOf(account))
      .find((address) => !attempts.some(({ keys }) => keys[1] === address));
    const [start] = reading.offer('', 'initiate_recovery', [first], { signer: newcomer });
    const clock = first ? await clockOf(reading, noted, () => askedBy(reading, start)) : ownClock(reading);
    const setupRows = setups.map((entry): Row => {
      const setup = fieldsOf(entry.value);
      const address = textOf(entry.keys[0]);
      return {
        ...reading.entry(entry),
        label: reading.who(address),
        description: setupText(reading, clock, setup.threshold, setup.friends, setup[delayName]),
        icon: 'account',
        address,
        actions: [
          ...reading.offer('Start recovering this account', 'initiate_recovery', [address]),
          ...(attempts.some(({ keys }) => keys[0] === address)
            ? []
            : reading.offer('Remove the setup', 'remove_recovery', [], { signer: address })),
        ],
      };
    });
    const attemptRows = attempts.map((entry): Row => {
      const [lost, rescuer] = entry.keys.map(textOf);
      const setup = fieldsOf(setups.find(({ keys }) => keys[0] === lost)?.value);
      const { created, friends: vouched } = fieldsOf(entry.value);
      const close = reading.offer('Close, and take the deposit', 'close_recovery', [rescuer], {
        signer: lost,
      });
      const row = attemptRow(reading, clock, {
        entry,
        lost,
        heir: rescuer,
        friends: setup.friends,
        approved: itemsOf(vouched),
        needed: Number(setup.threshold ?? 0),
        started: Number(created),
        delay: Number(setup[delayName] ?? 0),
        approve: (signers) => reading.offer('Vouch', 'vouch_recovery', [lost, rescuer], signers),
        finish: reading.offer('Claim', 'claim_recovery', [lost], { signer: rescuer }),
        others: close,
      });
      const isClaimed = proxies.some(({ keys, value }) => keys[0] === rescuer && value === lost);
      return isClaimed
        ? { ...row, description: 'claimed, to be closed', waitsFor: undefined, actions: close }
        : row;
    });
    const controlRows = proxies.map((entry) => {
      const signer = textOf(entry.keys[0]);
      return controlRow(reading, entry, signer, entry.value, [
        ...reading.offer('Act as the recovered account', 'as_recovered', [entry.value], { signer }),
        ...reading.offer('Give up control', 'cancel_recovered', [entry.value], { signer }),
      ]);
    });
    const tidy = (args: Fields): Fields => ({ ...args, friends: reading.sorted(args.friends) });
    return recoveryTop(
      reading,
      reading.offer('Set up recovery', 'create_recovery', [], { tidy }),
      setupRows,
      attemptRows,
      controlRows,
    );
  };
};
