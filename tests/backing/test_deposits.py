import pytest
from msgspec.structs import replace

from jurat_devnet.world import CONTRIBUTORS, address_of, key_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.errors import AlreadyDone, BrokenInvariant, NotAllowed, WrongPhase
from jurat_protocol.ledger.money import get_balance, get_supply, issue
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.recovery.guardians import ChooseGuardians
from jurat_protocol.recovery.moves import CompleteRecovery, RaiseAlarm
from jurat_protocol.values import CREDIT, HOUR, MAX_AMOUNT, RESERVE
from jurat_protocol.vault.books import Deposit, get_deposited
from jurat_protocol.vault.deposits import DEPOSIT_REPORTS, ReportDeposit, count_deposits
from jurat_protocol.vault.reports import MAX_CORRECTIONS, TooManyCorrections
from jurat_protocol.vault.withdrawals import Withdraw
from tests.backing.support import ALICE, BRIDGES, VALIDATORS, change_validators, make_backed


def report(world, names, amount=77, number=0, to=ALICE):
    world.send_all((name, ReportDeposit(Deposit(number, ALICE, to, amount))) for name in names)


def test_three_of_four_mint_once(world):
    report(world, BRIDGES[:2])
    assert world.get_balance("alice") == 0
    with pytest.raises(AlreadyDone, match="made this report"):
        report(world, BRIDGES[:1])
    report(world, BRIDGES[2:3])
    with pytest.raises(AlreadyDone, match="agreed on deposit 0"):
        report(world, BRIDGES[3:])
    assert world.get_balance("alice") == get_supply(world.state) == 77
    assert DEPOSIT_REPORTS.list_filed(world.state, 0) == []


def test_power_counts_and_exactly_two_thirds_is_too_little():
    powers = zip(VALIDATORS, (3, 1, 1, 1), strict=True)
    world = make_backed(tuple(replace(each, power=power) for each, power in powers))
    report(world, BRIDGES[:2])
    assert get_supply(world.state) == 0
    report(world, BRIDGES[2:3])
    assert get_supply(world.state) == 77


@pytest.mark.parametrize("name", ["stranger", CONTRIBUTORS[0]])
def test_only_bridge_keys_report(world, name):
    with pytest.raises(NotAllowed):
        report(world, [name])


def test_a_number_that_comes_back_with_another_amount_is_minted_as_it_ends_up(world):
    report(world, BRIDGES[:2], 77)
    report(world, BRIDGES[2:], 5)
    assert get_supply(world.state) == 0
    report(world, BRIDGES[:1], 5)
    assert get_supply(world.state) == 5


def test_a_disagreement_holds_up_later_deposits_and_nothing_else(world):
    world.fund(["bob"], CREDIT)
    report(world, BRIDGES[:2], 1, number=1)
    report(world, BRIDGES[2:], 2, number=1)
    report(world, BRIDGES, 10, number=2)
    world.send("bob", Transfer(address_of("carol"), 5))
    assert (world.get_balance("alice"), world.get_balance("carol")) == (0, 5)
    report(world, BRIDGES[2:3], 1, number=1)
    assert world.get_balance("alice") == 11


def test_what_one_key_can_put_on_the_log_is_bounded(world):
    with pytest.raises(WrongPhase, match="too early"):
        report(world, BRIDGES[:1], number=DEPOSIT_REPORTS.window)
    world.run_block(after=HOUR - world.tip.head.time % HOUR)
    for amount in range(MAX_CORRECTIONS + 1):
        report(world, BRIDGES[:1], amount)
    with pytest.raises(TooManyCorrections):
        report(world, BRIDGES[:1], 1_000)
    world.run_block(after=HOUR)
    report(world, BRIDGES[:3], 1_000)
    assert get_supply(world.state) == 1_000


def test_more_deposits_than_the_window_are_all_minted(world):
    world.fund(["alice"] * (2 * DEPOSIT_REPORTS.window + 1), 1)
    assert world.get_balance("alice") == 2 * DEPOSIT_REPORTS.window + 1


def test_no_deposit_is_refused_whoever_it_is_for(world):
    world.send("alice", ChooseGuardians((address_of("bob"), address_of("carol")), 2))
    world.send_all((name, RaiseAlarm(ALICE, address_of("fresh"))) for name in ("bob", "carol"))
    world.fund(["alice"], 1)
    world.advance(world.state.params.identity.recovery_delay)
    world.send("fresh", CompleteRecovery(ALICE))
    world.fund(["alice", "fresh", "stranger"], 10)
    world.fund(["bob"], 0)
    world.vault.deposit(bytes(20), 7)
    world.fund(["carol"], MAX_AMOUNT - 38)
    assert [world.get_balance(name) for name in ("alice", "fresh", "stranger")] == [21, 0, 10]
    assert (get_balance(world.state, RESERVE), get_supply(world.state)) == (7, MAX_AMOUNT)
    assert world.get_key("alice") is key_of("fresh")


def test_a_quorums_lie_beyond_the_largest_supply_breaks_nothing(world):
    world.fund(["bob"], 1)
    report(world, BRIDGES, MAX_AMOUNT, number=1)
    assert count_deposits(world.state) == 1
    world.fund(["alice"], 2)
    assert get_supply(world.state) == 3


def test_the_totals_outgrow_a_machine_word(world):
    amount = MAX_AMOUNT // 2
    while get_deposited(world.state) < 2**64:
        world.fund(["alice"], amount)
        world.send("alice", Withdraw(ALICE, amount - CREDIT))
    assert get_supply(world.state) == count_deposits(world.state) * CREDIT


def test_reports_are_weighed_again_when_the_validators_change(world):
    report(world, BRIDGES[:2])
    change_validators(world, remove=CONTRIBUTORS[2:])
    assert get_supply(world.state) == 77
    with pytest.raises(NotAllowed):
        report(world, BRIDGES[3:], number=1)


def test_a_credit_from_anywhere_else_breaks_an_invariant(world):
    issue(state := world.state, ALICE, 1)
    with pytest.raises(BrokenInvariant, match="a supply of 1 units is backed by 0"):
        check_invariants(state)
