use crate::{mock::*, Allowance, BalanceOf, Error, Event};
use frame_support::{assert_noop, assert_ok};

const OWNER: u64 = 1;
const SPENDER: u64 = 2;
const RECEIVER: u64 = 3;

fn with_supply(test: impl FnOnce()) {
	run(|| {
		assert_ok!(Erc20::init(RuntimeOrigin::signed(OWNER), 1000));
		test()
	})
}

#[test]
fn the_supply_is_minted_once() {
	with_supply(|| {
		assert_eq!(BalanceOf::<Test>::get(OWNER), 1000);
		assert_noop!(Erc20::init(RuntimeOrigin::signed(SPENDER), 1), Error::<Test>::AlreadyInitialized);
	})
}

#[test]
fn a_transfer_needs_the_funds() {
	with_supply(|| {
		assert_noop!(
			Erc20::transfer(RuntimeOrigin::signed(OWNER), RECEIVER, 1001),
			Error::<Test>::InsufficientFunds
		);
		assert_ok!(Erc20::transfer(RuntimeOrigin::signed(OWNER), RECEIVER, 1000));
		System::assert_last_event(Event::Transfer { from: OWNER, to: RECEIVER, value: 1000 }.into());
	})
}

#[test]
fn a_transfer_to_oneself_mints_nothing() {
	with_supply(|| {
		assert_ok!(Erc20::transfer(RuntimeOrigin::signed(OWNER), OWNER, 400));
		assert_eq!(BalanceOf::<Test>::get(OWNER), 1000);
	})
}

#[test]
fn spending_uses_up_the_allowance() {
	with_supply(|| {
		assert_ok!(Erc20::approve(RuntimeOrigin::signed(OWNER), SPENDER, 200));
		assert_ok!(Erc20::transfer_from(RuntimeOrigin::signed(SPENDER), OWNER, RECEIVER, 100));
		assert_eq!(Allowance::<Test>::get((OWNER, SPENDER)), 100);
		assert_noop!(
			Erc20::transfer_from(RuntimeOrigin::signed(SPENDER), OWNER, RECEIVER, 150),
			Error::<Test>::InsufficientApprovedFunds
		);
	})
}
