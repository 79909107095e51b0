/** The rewritten recovery pallet, in which an account has several groups of friends. */
import type { Entry } from '../chain';
import { fieldsOf, itemsOf, textOf, type Fields } from '../codec';
import { askedBy, clockOf, ownClock } from './clock';
import { isAccount, isInt, itemOf, listOf, structOf, tupleOf } from './fit';
import type { Recogniser } from './reading';
import { attemptRow, controlRow, recoveryTop, setupText, signedByOneOf } from './recovery-rows';
import type { Row } from './row';

/** Approvals are a bit for each friend, in words of this many. */
const WORD_BITS = 16;

function groupsIn(entry: Entry | undefined): Fields[] {
  return itemsOf(itemsOf(entry?.value)[0]).map(fieldsOf);
}

export const groupRecovery: Recogniser = (pallet) => {
  const friendGroup = structOf({
    friends: listOf(isAccount),
    friends_needed: isInt,
    inheritor: isAccount,
    inheritance_delay: isInt,
  });
  const setupsItem = itemOf(pallet, 'FriendGroups', [isAccount], tupleOf(listOf(friendGroup)));
  const attemptsItem = itemOf(
    pallet,
    'Attempt',
    [isAccount, isInt],
    tupleOf(structOf({ init_block: isInt, approvals: listOf(isInt) })),
  );
  const heirsItem = itemOf(pallet, 'Inheritor', [isAccount], tupleOf(isInt, isAccount));
  if (!setupsItem || !attemptsItem || !heirsItem) return undefined;

  return async (reading) => {
    const [setups, attempts, heirs] = await Promise.all([
      reading.all(setupsItem),
      reading.all(attemptsItem),
      reading.all(heirsItem),
    ]);
    const noted = Math.max(0, ...attempts.map(({ value }) => Number(fieldsOf(itemsOf(value)[0]).init_block)));
    // Finishing an attempt reads the block number, whether or not the time has come, and so does starting one.
    const [setup, attempt] = [setups.find((entry) => groupsIn(entry).length), attempts[0]];
    const friend = { signer: textOf(itemsOf(groupsIn(setup)[0]?.friends)[0]) };
    const [probe] = attempt
      ? reading.offer('', 'finish_attempt', attempt.keys, friend)
      : reading.offer('', 'initiate_attempt', [setup?.keys[0], 0], friend);
    const clock = setup ? await clockOf(reading, noted, () => askedBy(reading, probe)) : ownClock(reading);
    const setupRows = setups.flatMap((entry) =>
      groupsIn(entry).map((group, index): Row => {
        const address = textOf(entry.keys[0]);
        const isUnderWay = attempts.some(({ keys }) => keys[0] === address && keys[1] === index);
        return {
          ...reading.entry(entry),
          id: `${entry.key} ${index}`,
          label: `${reading.who(address)} → ${reading.who(group.inheritor)}`,
          description: setupText(
            reading,
            clock,
            group.friends_needed,
            group.friends,
            group.inheritance_delay,
          ),
          icon: 'account',
          address,
          actions: isUnderWay
            ? []
            : reading.offer(
                'Start recovering this account',
                'initiate_attempt',
                [address, index],
                signedByOneOf(itemsOf(group.friends)),
              ),
        };
      }),
    );
    const attemptRows = attempts.map((entry) => {
      const [lost, index] = entry.keys;
      const group = groupsIn(setups.find(({ keys }) => keys[0] === lost))[Number(index)] ?? {};
      const { init_block: started, approvals } = fieldsOf(itemsOf(entry.value)[0]);
      const hasApproved = (at: number): boolean =>
        ((Number(itemsOf(approvals)[Math.floor(at / WORD_BITS)]) >> (at % WORD_BITS)) & 1) === 1;
      const owner = { signer: textOf(lost) };
      return attemptRow(reading, clock, {
        entry,
        lost,
        heir: group.inheritor,
        friends: group.friends,
        approved: itemsOf(group.friends).filter((_, at) => hasApproved(at)),
        needed: Number(group.friends_needed ?? 0),
        started: Number(started),
        delay: Number(group.inheritance_delay ?? 0),
        approve: (signers) => reading.offer('Approve', 'approve_attempt', entry.keys, signers),
        finish: reading.offer('Finish', 'finish_attempt', entry.keys),
        others: [
          ...reading.offer('Cancel', 'cancel_attempt', entry.keys, owner),
          ...reading.offer('Slash', 'slash_attempt', [index], owner),
        ],
      });
    });
    const controlRows = heirs.map((entry) => {
      const [[lost], heir] = [entry.keys, itemsOf(entry.value)[1]];
      return controlRow(reading, entry, heir, lost, [
        ...reading.offer('Act as the recovered account', 'control_inherited_account', [lost], {
          signer: textOf(heir),
        }),
        ...reading.offer('Take control back', 'revoke_inheritor', [], { signer: textOf(lost) }),
      ]);
    });
    const tidy = (args: Fields): Fields => ({
      ...args,
      friend_groups: itemsOf(args.friend_groups)
        .map(fieldsOf)
        .map((group) => ({ ...group, friends: reading.sorted(group.friends) })),
    });
    return recoveryTop(
      reading,
      reading.offer('Set up recovery', 'set_friend_groups', [], { tidy }),
      setupRows,
      attemptRows,
      controlRows,
    );
  };
};
