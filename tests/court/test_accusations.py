import pytest

from jurat_devnet.world import BALANCE, CONTRIBUTORS, World, address_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.accusing import Accuse, Charge
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.jurors import Enlist
from jurat_protocol.claims.publishing import RetractClaim
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim
from jurat_protocol.claims.waivers import Concede, DeclareReady
from jurat_protocol.errors import AlreadyDone, BlankText, NotAllowed, WrongPhase
from jurat_protocol.identity.gate import NotTrusted, passes_gate
from jurat_protocol.identity.joining import Join, get_sponsorships_left
from jurat_protocol.identity.stake import AddStake, Stake, Unbond, get_stake
from jurat_protocol.ledger.accounts import UnknownAccount
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, DAY, share_of
from tests.court.support import MEMBERS, decide, file_called, get_challenges, get_claim, wait

PARAMS = get_preset("quick")
BOND, STAKE, FUNDS = PARAMS.identity.accusation_bond, 100 * CREDIT, 500 * CREDIT
ERIN, SPONSOR = address_of("erin"), CONTRIBUTORS[0]


@pytest.fixture
def world():
    """Erin is sponsored, has a stake, and does not pass the gate."""
    world = World.of(MEMBERS, [f"juror{n}" for n in range(24)])
    world.sponsor("erin")
    world.send("dave", Transfer(ERIN, FUNDS))
    world.send("erin", AddStake(STAKE))
    yield world
    check_invariants(world.state)


def accuse(world, name="erin", by="alice", text="The photograph is a stock image."):
    return world.send(by, Accuse(address_of(name), Charge.FAKE, text))


def hear(world, claim, choice):
    wait(world, PARAMS.claims.answer_period)
    return decide(world, claim, choice)


def places(world):
    return get_sponsorships_left(world.state, address_of(SPONSOR))


def test_a_conviction_takes_the_stake_and_the_sponsors_places_for_a_time(world):
    world.advance(DAY)
    usual, claim = places(world), accuse(world)
    world.send("erin", Join())
    jury = hear(world, claim, "uphold")
    assert get_stake(world.state, ERIN).bonded == STAKE and places(world) == usual
    wait(world)
    assert get_claim(world, claim).status == "upheld" and get_stake(world.state, ERIN) == Stake()
    [hearing] = get_challenges(world, claim)[0].hearings
    costs = sum(each.amount for each in hearing.payouts if each.role != "refund")
    prize = share_of(STAKE, PARAMS.claims.winner_share)
    assert costs and world.get_balance("alice") == BALANCE + prize - costs
    assert all(world.get_balance(juror) > BALANCE for juror in jury)
    assert places(world) == usual - PARAMS.identity.places_per_strike < usual
    world.advance(PARAMS.identity.strike_period)
    assert places(world) == usual


def test_a_convicted_founder_loses_the_gate_until_a_reopening_clears_it(world):
    claim = accuse(world, "bob")
    hear(world, claim, "uphold")
    assert passes_gate(world.state, address_of("bob"))
    wait(world)
    with pytest.raises(NotTrusted, match=claim.hex()):
        world.send("bob", Enlist())
    with pytest.raises(AlreadyDone):
        accuse(world, "bob", by="carol")
    world.send("bob", ReopenClaim(claim, "Here I am.", (file_called("passport"),)))
    hear(world, claim, "refute")
    wait(world)
    assert passes_gate(world.state, address_of("bob"))


def test_a_false_accuser_pays_the_accused_and_no_reopening_convicts(world):
    claim = accuse(world, "bob")
    hear(world, claim, "refute")
    wait(world)
    assert world.get_balance("alice") == BALANCE - BOND
    assert world.get_balance("bob") == BALANCE + share_of(BOND, PARAMS.claims.winner_share)
    world.send("carol", ReopenClaim(claim, "Look again.", (file_called("rumour"),)))
    hear(world, claim, "uphold")
    wait(world)
    assert passes_gate(world.state, address_of("bob"))


def test_the_accused_alone_defends_and_appeals_and_needs_no_gate(world):
    claim = accuse(world)
    world.send("erin", AddEvidence(claim, "It is my own face.", (file_called("film"),)))
    for refusal, name, payload in [
        (WrongPhase, "bob", AnswerReopening(claim, "I shall lose on purpose.")),
        (WrongPhase, "bob", FileChallenge(claim, "So shall I.")),
        (WrongPhase, "alice", RetractClaim(claim)),
    ]:
        with pytest.raises(refusal):
            world.send(name, payload)
    hear(world, claim, "uphold")
    with pytest.raises(NotAllowed):
        world.send("bob", Appeal(claim, "Let me."))
    world.send("erin", Appeal(claim, "They did not watch the film."))
    assert world.get_balance("erin") == FUNDS - STAKE - 2 * BOND
    world.do_duties()
    assert len(decide(world, claim, "refute")) == 11
    wait(world)
    assert get_claim(world, claim).status == "refuted"
    assert get_stake(world.state, ERIN).bonded == STAKE


def test_an_unbonding_stake_waits_for_the_last_open_case(world):
    world.send("erin", Unbond(STAKE))
    first = accuse(world)
    hear(world, first, "refute")
    second = accuse(world, by="bob")
    hear(world, second, "refute")
    assert get_claim(world, first).status == "refuted"
    assert get_stake(world.state, ERIN).unbonding == STAKE
    wait(world)
    world.run_block()
    assert get_stake(world.state, ERIN) == Stake() and world.get_balance("erin") > FUNDS


def test_an_accuser_who_gives_up_pays_and_frees_the_stake(world):
    world.send("erin", Unbond(STAKE))
    world.send("alice", Concede(accuse(world)))
    wait(world, PARAMS.identity.unbonding_delay)
    assert world.get_balance("erin") == FUNDS + share_of(BOND, PARAMS.claims.winner_share)


@pytest.mark.parametrize(
    ("upholding", "status"), [(15, "upheld"), (14, "undecided"), (12, "unproven")]
)
def test_on_the_real_preset_the_accuser_bears_the_burden_of_proof(upholding, status):
    params = get_preset("real")
    world = World.of(MEMBERS, [f"juror{n}" for n in range(31)], params)
    claim = accuse(world, "bob")
    wait(world, params.claims.answer_period)
    world.vote(claim, ["uphold"] * upholding + ["refute"] * (21 - upholding))
    wait(world, params.claims.review.period)
    assert get_claim(world, claim).status == status
    assert passes_gate(world.state, address_of("bob")) == (status != "upheld")
    assert world.get_balance("alice") < BALANCE <= world.get_balance("bob")
    check_invariants(world.state)


def test_neither_the_accused_nor_its_sponsor_judges():
    world = World.of(MEMBERS, [f"juror{n}" for n in range(6)])
    world.sponsor("erin", by="juror0")
    sponsored, juror = accuse(world), accuse(world, "juror1")
    wait(world, PARAMS.claims.answer_period)
    assert sorted(world.get_seated(sponsored)) == [f"juror{n}" for n in (1, 2, 3, 4, 5)]
    assert sorted(world.get_seated(juror)) == [f"juror{n}" for n in (0, 2, 3, 4, 5)]


def test_an_accusation_that_no_jury_could_hear_holds_up_no_stake():
    world = World.of(MEMBERS, params=get_preset("real"))
    world.send("bob", AddStake(STAKE))
    world.send("bob", Unbond(STAKE))
    with pytest.raises(NotAllowed, match="Too few jurors"):
        accuse(world, "bob")
    world.advance(world.state.params.identity.unbonding_delay)
    assert world.get_balance("alice") == world.get_balance("bob") == BALANCE


def test_accusations_that_are_refused(world):
    for refusal, arguments in [
        (NotTrusted, {"name": "alice", "by": "erin"}),
        (NotAllowed, {"name": "alice"}),
        (UnknownAccount, {"name": "nobody"}),
        (BlankText, {"text": " "}),
    ]:
        with pytest.raises(refusal):
            accuse(world, **arguments)


def test_a_later_accusation_by_a_friend_wins_none_of_the_stake(world):
    honest, copy = accuse(world), accuse(world, by="bob")
    hear(world, copy, "uphold")
    wait(world)
    assert (get_claim(world, honest).status, get_claim(world, copy).status) == (
        "contested",
        "upheld",
    )
    prize = share_of(STAKE, PARAMS.claims.winner_share)
    assert world.get_balance("bob") < BALANCE
    assert world.get_balance("alice") == BALANCE - BOND + prize


def test_a_thief_with_the_key_cannot_call_the_jury_before_guardians_can_act(world):
    claim = accuse(world)
    with pytest.raises(NotAllowed, match="stolen"):
        world.send("erin", DeclareReady(claim))
    hear(world, claim, "uphold")
    wait(world)
    world.send("erin", ReopenClaim(claim, "Here I am.", (file_called("passport"),)))
    world.send("erin", DeclareReady(claim))
