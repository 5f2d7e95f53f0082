import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, World, address_of, key_of, name_of
from jurat_protocol.beacon.rounds import WrongOpening
from jurat_protocol.catalogue import check_invariants, duties_of
from jurat_protocol.errors import AlreadyDone, WrongPhase
from jurat_protocol.juries import pools
from jurat_protocol.juries.ballots import ASSESSMENTS, NotSeated, Recuse, RevealBallot
from jurat_protocol.juries.model import ABSTAIN, TIE, Phase, Purpose, Reservation, Summons
from jurat_protocol.juries.panels import convene
from jurat_protocol.juries.pools import Pool
from jurat_protocol.juries.sampling import draw_members
from jurat_protocol.juries.sealing import ENVELOPES, derive_salt
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params.juries import PanelTerms
from jurat_protocol.rulebooks import LATEST, RULEBOOKS
from jurat_protocol.values import CREDIT, DAY, HOUR, RESERVE, derive_id

CASE, POOL, EXPERTS = derive_id("case"), Pool(derive_id("pool")), Pool(derive_id("experts"))
MEMBERS = [f"member{n}" for n in range(8)]
TERMS = PanelTerms(3, bench=2, max_draws=2, draw_period=HOUR, seal_period=HOUR, reveal_period=HOUR)
DECISIONS = []
TEST = Purpose("test", on_closed=lambda _, panel: DECISIONS.append(panel.decision))
SUMMONS = Summons(
    TEST.name, CASE, ("yes", "no"), TERMS, POOL.id, juror_bond=CREDIT, needs_assessment=True
)


@pytest.fixture
def world(monkeypatch):
    monkeypatch.setitem(RULEBOOKS, LATEST.version, LATEST.adding(TEST))
    DECISIONS.clear()
    world = World.of([*MEMBERS, "outsider"])
    change(world, lambda state: [POOL.add(state, address_of(name)) for name in MEMBERS])
    yield world
    check_invariants(world.state)


def change(world, action):
    action(state := world.state)
    world.backend.commit(list(state.changes()))


def summon(world, **changes):
    change(world, lambda state: convene(state, replace(SUMMONS, **changes)))
    world.do_duties()
    return world.get_seated(CASE)


def reveal_of(world, voter, salt_of=None):
    panel = world.get_panel(CASE)
    salt = derive_salt(world.state.network, panel, key_of(salt_of or voter))
    return RevealBallot(panel.id, address_of(voter), salt)


def test_a_majority_decides_and_every_voter_gets_their_bond_back(world):
    jury = summon(world)
    assert [world.get_balance(name) for name in jury] == [BALANCE - CREDIT] * 3
    world.vote(CASE, ["yes", "no", "yes"], "Ünïcode reasons 🧾")
    assert DECISIONS == ["yes"]
    assert [world.get_balance(name) for name in jury] == [BALANCE] * 3
    key = world.get_panel(CASE).id + address_of(jury[0])
    assert ASSESSMENTS.get(world.state, key) == "Ünïcode reasons 🧾"


def test_anyone_can_recompute_the_draw_from_the_seed(world):
    jury, panel = summon(world), world.get_panel(CASE)
    lineup = draw_members(world.state, panel.pools[-1], panel.seed, 5, lambda _: True)
    assert lineup == [*map(address_of, jury), *panel.bench]


def read_pool(world, frozen):
    return [frozen.get_member(world.state, slot) for slot in range(frozen.size)]


def count_history(world):
    return len(pools._SET_ASIDE.under(world.state, POOL.id))


def leave(world, names):
    change(world, lambda state: [POOL.remove(state, address_of(name)) for name in names])


def test_what_a_pool_held_is_swept_but_not_what_a_later_freeze_needs(world, monkeypatch):
    monkeypatch.setattr(pools, "MAX_SWEPT_AT_ONCE", 2)
    change(world, POOL.freeze)
    leave(world, MEMBERS[-3:])
    world.advance(13 * DAY)
    later = POOL.peek(world.state)
    change(world, POOL.freeze)
    leave(world, MEMBERS[4:5])
    assert count_history(world) == 4
    world.advance(DAY)
    for _ in range(2):
        world.run_block()
    assert count_history(world) == 1
    assert read_pool(world, later) == [*map(address_of, MEMBERS[:5])]
    world.advance(14 * DAY)
    assert count_history(world) == 0 and not pools._SWEEPS.under(world.state, b"")


def test_a_sweep_waits_for_a_draw_that_has_no_seed_and_for_a_hold(world):
    summons = replace(SUMMONS, terms=replace(TERMS, draw_period=30 * DAY))
    change(world, lambda state: convene(state, summons))
    leave(world, MEMBERS[:2])
    world.advance(15 * DAY)
    assert read_pool(world, world.get_panel(CASE).pools[-1]) == [*map(address_of, MEMBERS)]
    change(world, lambda state: POOL.hold(state, CASE))
    world.do_duties()
    assert world.get_seated(CASE)
    world.advance(HOUR)
    assert count_history(world) > 0
    change(world, lambda state: POOL.release(state, CASE))
    world.advance(HOUR)
    assert count_history(world) == 0


def test_joining_after_the_pool_is_frozen_wins_no_seat(world):
    change(world, lambda state: convene(state, replace(SUMMONS, terms=replace(TERMS, bench=20))))
    change(world, lambda state: POOL.add(state, address_of("outsider")))
    world.do_duties()
    assert {*world.get_seated(CASE), *map(name_of, world.get_panel(CASE).bench)} == set(MEMBERS)


def test_reserved_seats_go_to_the_narrower_pool_as_far_as_it_reaches(world):
    change(world, lambda state: EXPERTS.add(state, address_of("outsider")))
    jury = summon(world, reservations=(Reservation(EXPERTS.id, 2),))
    assert jury[0] == "outsider"
    assert len(jury) == 3


def test_a_member_who_cannot_post_the_bond_is_passed_over(world):
    world.send_all((name, Transfer(address_of("outsider"), BALANCE)) for name in MEMBERS[3:])
    assert sorted(summon(world)) == MEMBERS[:3]


def test_a_sealed_ballot_shows_nothing_and_cannot_be_opened_or_changed_early(world):
    voter, *_ = summon(world)
    raw = world.sign(voter, world.make_ballot(voter, CASE, "yes", "A secret reason."))
    assert b"secret" not in raw
    world.run_block([raw])
    with pytest.raises(WrongPhase):
        world.send(voter, reveal_of(world, voter))
    with pytest.raises(AlreadyDone):
        world.send(voter, world.make_ballot(voter, CASE, "no", "Second thoughts."))
    with pytest.raises(NotSeated):
        world.send("outsider", world.make_ballot("outsider", CASE, "no", "Me too."))


def test_a_copied_commitment_is_worthless(world):
    honest, copier, third = summon(world)
    ballot = world.make_ballot(honest, CASE, "yes", "My own work.")
    world.send_all([(honest, ballot), (copier, ballot)])
    world.vote(CASE, ["yes"])

    with pytest.raises(WrongOpening):
        world.send(copier, reveal_of(world, copier, salt_of=honest))
    world.advance(TERMS.reveal_period)
    assert world.get_panel(CASE).count_votes() == (2, 0)
    balances = [world.get_balance(name) for name in (honest, copier, third)]
    assert balances == [BALANCE, BALANCE - CREDIT, BALANCE]


def test_a_withheld_ballot_leaves_the_state_with_its_seat(world):
    world.offline = {summon(world)[0]}
    world.vote(CASE, ["no"] * 3)
    assert len(ENVELOPES.under(world.state, b"")) == 1
    world.advance(TERMS.reveal_period)
    assert ENVELOPES.under(world.state, b"") == []


def test_anyone_who_holds_the_opening_may_reveal(world):
    jury = summon(world)
    world.offline = {jury[0]}
    world.vote(CASE, ["no"] * 3)
    assert DECISIONS == []
    world.send("outsider", reveal_of(world, jury[0]))
    assert DECISIONS == ["no"]


def test_a_silent_juror_forfeits_and_the_first_alternate_gets_a_full_period(world):
    *_, silent = summon(world)
    alternate = name_of(world.get_panel(CASE).bench[0])
    [duty] = duties_of(world.state, address_of(silent))
    assert (duty.kind, duty.subject, duty.penalty) == ("ballot.seal", CASE, CREDIT)
    world.vote(CASE, ["yes", "no"])
    world.advance(TERMS.seal_period)

    assert world.get_seated(CASE) == [alternate]
    assert world.get_panel(CASE).due == world.state.now + TERMS.seal_period
    assert duties_of(world.state, address_of(silent)) == []
    world.vote(CASE, ["no"])
    assert DECISIONS == ["no"]
    assert world.get_balance(silent) == BALANCE - CREDIT


def test_recusal_is_free(world):
    juror, *_ = summon(world)
    world.send(juror, Recuse(world.get_panel(CASE).id))
    assert world.get_balance(juror) == BALANCE
    assert len(set(world.get_seated(CASE)) - {juror}) == 3


@pytest.mark.parametrize(("choice", "assessment"), [(ABSTAIN, "Unsure."), ("no", "  ")])
def test_abstaining_or_giving_no_reasons_does_not_count_and_forfeits(world, choice, assessment):
    summon(world)
    world.vote(CASE, [choice], assessment)
    world.vote(CASE, ["yes", "yes"])
    assert world.get_panel(CASE).count_votes() == (2, 0)
    assert get_balance(world.state, RESERVE) == CREDIT


def test_a_minority_of_the_seats_decides_nothing_and_the_redraws_end(world):
    summon(world)
    for round_number in (1, 2):
        assert world.get_panel(CASE).round == round_number
        world.vote(CASE, ["yes", ABSTAIN, ABSTAIN])
    assert DECISIONS == [None]


def test_an_even_panel_can_tie(world):
    summon(world, terms=replace(TERMS, seats=4))
    world.vote(CASE, ["yes", "no", "yes", "no"])
    assert DECISIONS == [TIE]


def test_a_silent_beacon_cannot_make_a_case_hang(world):
    world.offline = {"operator1", "operator2"}
    summon(world)
    for _ in range(TERMS.max_draws):
        assert world.get_panel(CASE).phase is Phase.DRAWING
        world.advance(TERMS.draw_period)
    assert DECISIONS == [None]
