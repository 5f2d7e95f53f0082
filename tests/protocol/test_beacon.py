from itertools import permutations

import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, CONTRIBUTORS, address_of, key_of
from jurat_protocol.beacon import sharing
from jurat_protocol.beacon.contributors import LAST_HEARD, UnprovenContribution, compute_context
from jurat_protocol.beacon.keys import derive_beacon_secret
from jurat_protocol.beacon.queue import MAX_DRAWS_PER_BLOCK, REQUESTS
from jurat_protocol.beacon.rounds import OPEN_ROUND, RoundEnded, WrongOpening
from jurat_protocol.beacon.seats import Restake, admit_contributor, dismiss_contributor, get_seated
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.ledger.accounts import ACCOUNTS, LATER_KEYS
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.legacy.beacon import CommitValue
from jurat_protocol.signatures import CURVE_ORDER, hash_to_scalar
from jurat_protocol.transition import apply
from jurat_protocol.values import DAY, RESERVE, SECOND
from tests.protocol.draws import PARAMS, SEEDS, answer_of, found, request, stake_of


@pytest.fixture
def world(monkeypatch):
    """After its first round, so that the contributors have keys."""
    world = found(monkeypatch)
    assert world.sign_duties() == []
    request(world, "first")
    world.do_duties()
    SEEDS.clear()
    world.events.clear()
    return world


def change(world, action, *arguments):
    action(state := world.state, *arguments)
    world.backend.commit(list(state.changes()))


def withhold(world, names):
    world.run_block(world.sign_duties())
    world.offline = set(names)
    world.do_duties()
    world.advance(PARAMS.reveal_period)
    world.offline = set()


def recover(state, name):
    account, key = address_of(name), key_of(f"new {name}").address
    LATER_KEYS.put(state, key, account)
    ACCOUNTS.put(state, account, replace(ACCOUNTS.require(state, account), key=key))


def test_the_beacon_runs_only_while_a_draw_waits(world):
    assert world.sign_duties() == []
    first, second = request(world, 1), request(world, 2)
    world.do_duties()
    assert SEEDS[first] != SEEDS[second]
    assert len(world.get_events(RoundEnded)) == 1
    assert OPEN_ROUND.get(world.state, b"") is None


def test_a_draw_never_uses_a_round_whose_reveals_have_begun(world):
    early = request(world, 1)
    world.run_block(world.sign_duties())
    late = request(world, 2)
    world.run_block(world.sign_duties())
    assert list(SEEDS) == [early]
    world.do_duties()
    assert list(SEEDS) == [early, late]


def test_whoever_reveals_in_whatever_order_and_at_whatever_time_the_seed_is_the_same(world):
    subject, seeds = request(world), set()
    world.run_block(world.sign_duties())
    for delay, reveals in enumerate(permutations(world.sign_duties(), 3)):
        apply(world.backend, world.tip, world.tip.head.time_ns + delay * 10**7, reveals)
        seeds.add(SEEDS.pop(subject))
    assert len(seeds) == 1 and None not in seeds


def test_one_absent_contributor_delays_nothing_pays_nothing_and_shows_as_unheard(world):
    subject, world.offline, before = request(world), {"operator1"}, world.state.time
    world.do_duties()
    assert SEEDS[subject]
    world.advance(PARAMS.reveal_period)
    assert stake_of(world, "operator1") == PARAMS.stake
    heard = [LAST_HEARD.require(world.state, address_of(name)).time for name in CONTRIBUTORS]
    assert heard[0] <= before < min(heard[1:])


def test_one_who_comes_too_late_to_be_needed_is_heard_once(world):
    request(world)
    world.run_block(world.sign_duties())
    late, world.offline = answer_of(world, "operator4"), {"operator4"}
    world.do_duties()
    world.send("operator4", late)
    assert LAST_HEARD.require(world.state, address_of("operator4")).time == world.state.time
    with pytest.raises(AlreadyDone):
        world.send("operator4", late)


def test_silence_buys_a_stall_and_no_second_round(world):
    subject = request(world)
    withhold(world, CONTRIBUTORS[:2])
    stalled = OPEN_ROUND.require(world.state, b"")
    world.advance(10 * PARAMS.reveal_period)
    assert not SEEDS and OPEN_ROUND.get(world.state, b"") == stalled
    assert get_balance(world.state, RESERVE) == 2 * PARAMS.penalty
    world.do_duties()
    assert SEEDS[subject]
    assert [each.round for each in world.get_events(RoundEnded)] == [stalled.number]


def test_a_round_that_stays_silent_ends_with_its_draws_and_later_ones_are_served(world):
    lost = request(world, 1)
    withhold(world, CONTRIBUTORS[:2])
    later = request(world, 2, within=2 * DAY)
    world.advance(DAY)
    world.do_duties()
    assert SEEDS[lost] is None and SEEDS[later]


def test_withholding_costs_stake_and_in_the_end_the_seat(world):
    for strike in (1, 2, 3):
        assert address_of("operator1") in get_seated(world.state)
        subject = request(world, strike)
        withhold(world, CONTRIBUTORS[:2])
        world.do_duties()
        assert SEEDS[subject]
        assert stake_of(world, "operator1") == PARAMS.stake - strike * PARAMS.penalty
    assert address_of("operator1") not in get_seated(world.state)

    world.send("operator1", Restake())
    assert address_of("operator1") in get_seated(world.state)
    assert world.get_balance("operator1") == BALANCE - 2 * PARAMS.stake


def test_the_first_to_publish_keys_cannot_make_a_seed_alone(monkeypatch):
    world = found(monkeypatch)
    subject, world.offline = request(world), set(CONTRIBUTORS[1:])
    for is_served in (False, True):
        world.do_duties()
        world.advance(PARAMS.commit_period)
        world.do_duties()
        assert (subject in SEEDS) == is_served
        world.offline = {"operator4"}


def test_a_single_contributor_makes_seeds_before_and_after_a_recovery(monkeypatch):
    world = found(monkeypatch, contributors=1)
    first = request(world, 1)
    world.do_duties()
    change(world, recover, "operator1")
    second = request(world, 2)
    world.do_duties()
    assert SEEDS[first] and SEEDS[second]


def test_one_who_leaves_serves_the_open_round_and_one_who_joins_serves_the_next(world):
    subject = request(world, 1)
    world.run_block(world.sign_duties())
    change(world, dismiss_contributor, address_of("operator1"))
    change(world, admit_contributor, address_of("alice"))
    world.send("alice", Restake())
    world.offline = {"operator2"}
    world.do_duties()
    later = request(world, 2)
    world.do_duties()
    assert SEEDS[subject] and SEEDS[later]


def test_a_copied_key_dealing_or_share_is_refused(monkeypatch):
    world = found(monkeypatch)
    request(world)
    for refusal in (UnprovenContribution, UnprovenContribution, WrongOpening):
        with pytest.raises(refusal):
            world.send("operator2", answer_of(world, "operator1"))
        world.run_block(world.sign_duties())


def test_a_dealing_that_cancels_another_is_refused(world, monkeypatch):
    request(world)
    first, current = answer_of(world, "operator1"), OPEN_ROUND.require(world.state, b"")
    network = world.state.network
    secret = derive_beacon_secret(network, key_of("operator1"))
    context = compute_context(network, current.number, address_of("operator1"))

    def negate_the_first(domain, *parts):
        if domain != "dealing coefficient":
            return hash_to_scalar(domain, *parts)
        theirs = hash_to_scalar(domain, secret, context, *parts[2:])
        return (CURVE_ORDER - int.from_bytes(theirs)).to_bytes(32)

    world.send("operator1", first)
    monkeypatch.setattr(sharing, "hash_to_scalar", negate_the_first)
    with pytest.raises(UnprovenContribution, match="cancels"):
        world.send("operator2", answer_of(world, "operator2"))


def test_outsiders_repeats_and_records_out_of_turn_are_refused(world):
    request(world)
    dealing = answer_of(world, "operator1")
    world.send("operator1", dealing)
    for name, payload, refusal in (
        ("alice", dealing, NotAllowed),
        ("alice", Restake(), NotAllowed),
        ("operator1", dealing, AlreadyDone),
        ("operator2", replace(dealing, round=dealing.round + 1), WrongPhase),
        ("operator2", CommitValue(dealing.round, bytes(32)), WrongPhase),
    ):
        with pytest.raises(refusal):
            world.send(name, payload)


def test_a_round_serves_all_its_draws_over_several_blocks_and_gives_up_none(world):
    subjects = [request(world, n, within=SECOND) for n in range(3 * MAX_DRAWS_PER_BLOCK + 1)]
    world.do_duties()
    for blocks in (1, 2, 3):
        assert list(SEEDS) == subjects[: blocks * MAX_DRAWS_PER_BLOCK]
        world.run_block(after=SECOND)
    assert list(SEEDS) == subjects and None not in SEEDS.values()
    assert len(world.get_events(RoundEnded)) == 1


def test_a_round_that_ends_behind_a_backlog_adds_nothing_to_the_block(world):
    subjects = [request(world, n) for n in range(3 * MAX_DRAWS_PER_BLOCK)]
    world.run_block(world.sign_duties())
    late = request(world, -1)
    world.do_duties()
    assert len(world.get_events(RoundEnded)) == 2
    assert list(SEEDS) == subjects
    world.run_block()
    assert SEEDS[late] is not None


def test_a_draw_that_was_given_up_is_not_served_when_the_beacon_returns(world):
    lost, patient = request(world, 1, within=SECOND), request(world, 2)
    world.advance(SECOND)
    assert list(SEEDS) == [lost]
    world.do_duties()
    assert SEEDS[lost] is None and SEEDS[patient] is not None
    assert REQUESTS.under(world.state, b"") == []


def test_no_round_runs_for_a_draw_that_was_given_up(world):
    subject = request(world, within=SECOND)
    for _ in range(2):
        world.advance(PARAMS.commit_period)
    assert (SEEDS, OPEN_ROUND.get(world.state, b"")) == ({subject: None}, None)
