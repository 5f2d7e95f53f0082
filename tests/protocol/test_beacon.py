import pytest

from jurat_devnet.world import BALANCE, CONTRIBUTORS, World, address_of, key_of
from jurat_protocol.beacon.contributions import CommitValue, RevealValue, WrongOpening
from jurat_protocol.beacon.draws import draw
from jurat_protocol.beacon.queue import MAX_DRAWS_PER_BLOCK, REQUESTS
from jurat_protocol.beacon.rounds import OPEN_ROUND, RoundEnded
from jurat_protocol.beacon.seats import Restake, get_seated, get_stake_purse
from jurat_protocol.catalogue import duties_of
from jurat_protocol.errors import NotAllowed, WrongPhase
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.params import QUICK
from jurat_protocol.rulebooks import LATEST, RULEBOOKS
from jurat_protocol.values import DAY, RESERVE, SECOND, derive_id

PARAMS = QUICK.beacon
SEEDS = {}


@draw("test.draw")
def note_seed(_, subject, seed):
    assert subject not in SEEDS
    SEEDS[subject] = seed


@pytest.fixture
def world(monkeypatch):
    monkeypatch.setitem(RULEBOOKS, LATEST.version, LATEST.adding(note_seed))
    SEEDS.clear()
    return World.of(["alice"])


def request(world, number=0, within=DAY):
    subject = derive_id("test", number)
    note_seed.request(state := world.state, subject, within)
    world.backend.commit(list(state.changes()))
    return subject


def answer_of(world, name):
    [duty] = duties_of(world.state, address_of(name))
    return duty.answer(key_of(name))


def withhold(world, names):
    world.run_block(world.sign_duties())
    world.offline = set(names)
    world.do_duties()
    world.advance(PARAMS.reveal_period)
    world.offline = set()


def stake_of(world, name):
    return get_balance(world.state, get_stake_purse(address_of(name)))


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


def test_block_times_and_the_order_of_records_do_not_sway_a_seed(world):
    subject = request(world)
    world.do_duties()
    seed = SEEDS.pop(subject)
    other = World.of(["alice"])
    other.run_block(after=1_234)
    request(other)
    for _ in range(2):
        other.run_block(other.sign_duties()[::-1], after=777)
    assert SEEDS[subject] == seed


def test_one_absent_contributor_delays_a_round_and_pays_nothing(world):
    subject, world.offline = request(world), {"operator4"}
    world.do_duties()
    assert subject not in SEEDS
    world.advance(PARAMS.commit_period)
    world.do_duties()
    assert subject in SEEDS
    assert stake_of(world, "operator4") == PARAMS.stake


def test_half_of_the_contributors_cannot_make_a_seed(world):
    subject = request(world)
    withhold(world, CONTRIBUTORS[:2])
    assert subject not in SEEDS
    assert get_balance(world.state, RESERVE) == 2 * PARAMS.penalty
    world.do_duties()
    assert subject in SEEDS


def test_withholding_costs_stake_and_in_the_end_the_seat(world):
    for strike in (1, 2, 3):
        assert address_of("operator1") in get_seated(world.state)
        subject = request(world, strike)
        withhold(world, ["operator1"])
        assert subject in SEEDS
        assert stake_of(world, "operator1") == PARAMS.stake - strike * PARAMS.penalty
    assert address_of("operator1") not in get_seated(world.state)

    world.send("operator1", Restake())
    assert address_of("operator1") in get_seated(world.state)
    assert world.get_balance("operator1") == BALANCE - 2 * PARAMS.stake


def test_a_copied_commitment_cannot_be_opened(world):
    request(world)
    commit = answer_of(world, "operator1")
    world.send_all([("operator1", commit), ("operator2", commit)])
    world.run_block(world.sign_duties())
    with pytest.raises(WrongOpening):
        world.send("operator2", answer_of(world, "operator1"))


def test_outsiders_and_early_reveals_are_refused(world):
    request(world)
    with pytest.raises(NotAllowed):
        world.send("alice", CommitValue(1, bytes(32)))
    with pytest.raises(NotAllowed):
        world.send("alice", Restake())
    with pytest.raises(WrongPhase):
        world.send("operator1", RevealValue(1, bytes(32)))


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
