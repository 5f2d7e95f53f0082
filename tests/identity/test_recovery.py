import pytest
from msgspec.structs import replace

from jurat_devnet.world import World, address_of, key_of
from jurat_node.home import Home
from jurat_node.service.duties import get_answers
from jurat_node.wallet.keystore import Keystore
from jurat_node.wallet.wallet import Wallet
from jurat_protocol.catalogue import check_invariants, duties_of
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import NotAllowed, WrongPhase
from jurat_protocol.governance.motions import Grant, Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.identity.joining import Join
from jurat_protocol.juries.ballots import BallotRevealed
from jurat_protocol.ledger.accounts import AccountFrozen
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params import QUICK
from jurat_protocol.recovery.guardians import ChooseGuardians, InvalidGuardians
from jurat_protocol.recovery.moves import (
    CompleteRecovery,
    KeyInUse,
    ObjectToMove,
    RaiseAlarm,
    WithdrawAlarm,
)
from jurat_protocol.reviews.model import Rating
from jurat_protocol.values import CREDIT, SECOND, digest
from tests.court.support import contest, decide, enlist_reviewers, get_reviewers, sign_rating

GUARDIANS = ("bob", "carol", "dave")
ALICE, FRESH = address_of("alice"), address_of("fresh")
DELAY = 5 * SECOND
PARAMS = replace(QUICK, identity=replace(QUICK.identity, recovery_delay=DELAY))
CHOICE = ChooseGuardians(tuple(map(address_of, GUARDIANS)), 2)
PAYMENT = Transfer(address_of("bob"), 1)


@pytest.fixture
def world():
    world = World.of(["alice", *GUARDIANS], [f"juror{n}" for n in range(12)], PARAMS)
    world.send("alice", CHOICE)
    yield world
    check_invariants(world.state)


def approve(world, guardians, account=ALICE, key=FRESH):
    world.send_all((name, RaiseAlarm(account, key)) for name in guardians)


def test_k_guardians_freeze_and_fewer_do_not(world):
    world.send("bob", RaiseAlarm(ALICE))
    world.send("alice", PAYMENT)
    with pytest.raises(NotAllowed):
        world.send("juror0", RaiseAlarm(ALICE))
    world.send("carol", RaiseAlarm(ALICE))
    assert not passes_gate(world.state, ALICE)
    with pytest.raises(AccountFrozen):
        world.send("alice", PAYMENT)
    world.send("bob", WithdrawAlarm(ALICE))
    world.send("alice", PAYMENT)


def test_the_account_moves_after_the_delay_and_the_old_key_is_dead(world):
    before = world.get_balance("alice")
    world.send("bob", Transfer(FRESH, 7))
    world.sponsor("fresh")
    approve(world, GUARDIANS[:2])
    assert [duty.kind for duty in duties_of(world.state, ALICE)] == [ObjectToMove.kind]
    with pytest.raises(WrongPhase):
        world.send("fresh", CompleteRecovery(ALICE))
    world.advance(DELAY)
    with pytest.raises(NotAllowed):
        world.send("thief", CompleteRecovery(ALICE))
    world.send("fresh", CompleteRecovery(ALICE))

    [receipt] = world.run_block([world.sign("alice", PAYMENT, key_of("alice"))]).receipts
    assert receipt.code == "key_replaced"
    world.send("alice", PAYMENT)
    world.send("bob", Transfer(FRESH, 10))
    assert world.get_balance("alice") == before + 7 - 1 + 10
    assert passes_gate(world.state, ALICE)


def test_after_an_objection_it_takes_all_the_guardians(world):
    approve(world, GUARDIANS[:2])
    world.send("alice", ObjectToMove())
    approve(world, GUARDIANS[:2])
    world.advance(DELAY)
    with pytest.raises(WrongPhase):
        world.send("fresh", CompleteRecovery(ALICE))
    with pytest.raises(AccountFrozen):
        world.send("alice", PAYMENT)
    approve(world, GUARDIANS[2:])
    with pytest.raises(NotAllowed):
        world.send("alice", ObjectToMove())
    world.advance(DELAY)
    world.send("fresh", CompleteRecovery(ALICE))


def test_a_freeze_stops_a_thief_from_dismissing_the_guardians(world):
    world.send("alice", ChooseGuardians((), 0))
    approve(world, GUARDIANS[:2])
    world.advance(DELAY)
    world.send("fresh", CompleteRecovery(ALICE))
    world.send("alice", ChooseGuardians((), 0))
    world.advance(DELAY)
    with pytest.raises(NotAllowed):
        world.send("bob", RaiseAlarm(ALICE))


def test_the_new_key_must_be_unused(world):
    for used in ("alice", "dave"):
        with pytest.raises(KeyInUse):
            approve(world, ["bob"], key=address_of(used))
    approve(world, GUARDIANS[:2])
    world.send("bob", Transfer(FRESH, 10 * CREDIT))
    world.send("fresh", Join())
    world.advance(DELAY)
    with pytest.raises(KeyInUse):
        world.send("fresh", CompleteRecovery(ALICE))


@pytest.mark.parametrize(
    ("names", "threshold"), [(["bob", "bob"], 1), (["alice"], 1), (["bob"], 0), (["bob"], 2)]
)
def test_senseless_guardians_are_refused(world, names, threshold):
    with pytest.raises(InvalidGuardians):
        world.send("alice", ChooseGuardians(tuple(map(address_of, names)), threshold))


def test_seats_and_sealed_ballots_follow_the_account(world):
    case = world.send("alice", PublishClaim("The bridge opened in 1932.", bond=100 * CREDIT))
    world.send("bob", FileChallenge(case, "It opened in 1933."))
    world.do_duties()
    voted, waiting = world.get_seated(case)[:2]
    choice = world.get_panel(case).summons.choices[0]
    world.vote(case, [choice])
    for name in (voted, waiting):
        world.send(name, CHOICE)
        approve(world, GUARDIANS, address_of(name), address_of(f"new {name}"))
    world.advance(DELAY)
    for name in (voted, waiting):
        world.send(f"new {name}", CompleteRecovery(address_of(name)))
    world.vote(case, [choice] * 20)
    revealed = {event.juror for event in world.get_events(BallotRevealed)}
    assert {address_of(voted), address_of(waiting)} <= revealed


def test_a_node_reveals_with_the_old_key_what_was_committed_before_the_move(world, tmp_path):
    operator, keystore = address_of("operator2"), Keystore(Home(tmp_path))
    for name in ("operator2", "fresh"):
        keystore.add(name, digest("world key", name))
    wallet = Wallet(keystore, lambda: world.state)
    world.send("operator2", CHOICE)
    case = world.send("alice", PublishClaim("The bridge opened in 1932.", bond=100 * CREDIT))
    world.send("bob", FileChallenge(case, "It opened in 1933."))
    for _ in ("keys", "dealings"):
        world.run_block(world.sign_duties())
    approve(world, GUARDIANS, operator)
    world.advance(DELAY)
    world.send("fresh", CompleteRecovery(operator))

    answers = list(get_answers(world.state, wallet, operator))
    assert sorted(each.kind for each in answers) == ["beacon.keys", "beacon.share"]
    world.send_all(("operator2", each) for each in answers)
    assert duties_of(world.state, operator) == []


def move(world, name):
    world.send(name, CHOICE)
    approve(world, GUARDIANS, address_of(name))
    world.advance(DELAY)
    world.send("fresh", CompleteRecovery(address_of(name)))


def test_a_replaced_key_is_given_no_more_assessments_to_review(world):
    reviewers = ("operator1", "operator2", "operator3")
    enlist_reviewers(world, reviewers)
    move(world, "operator3")
    case = contest(world)
    juror, *_ = decide(world, case, "refute")
    assert sorted(get_reviewers(world, world.get_panel(case), juror)) == list(reviewers[:2])


def test_a_rating_is_refused_from_the_key_that_an_account_moved_to(world):
    move(world, "operator3")
    enlist_reviewers(world, ("operator1", "operator2"))
    case = contest(world)
    juror, *_ = decide(world, case, "refute")
    with pytest.raises(NotAllowed, match="would name its reviewer"):
        world.send(
            "fresh", sign_rating(world, world.get_panel(case), juror, "operator1", Rating.YES)
        )


def test_a_grant_to_the_new_key_reaches_the_account(world):
    world.send("bob", Transfer(address_of("erin"), 10 * CREDIT))
    world.send("erin", Join())  # The deposit fills the reserve.
    world.sponsor("fresh")
    move(world, "juror0")
    before = world.get_balance("juror0")
    world.send("operator1", Propose("For the test.", Motion(grants=(Grant(FRESH, CREDIT),))))
    world.advance(PARAMS.governance.delay)
    assert world.get_balance("juror0") == before + CREDIT
