import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, CONTRIBUTORS, World, address_of, make_genesis
from jurat_protocol.beacon.seats import Restake, get_seated
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import AlreadyDone, InvalidParams, NotAllowed, WrongPhase
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.governance.motions import Grant, Motion
from jurat_protocol.governance.proposals import PROPOSALS, Approve, Propose
from jurat_protocol.governance.settings import Setting
from jurat_protocol.governance.validators import Engine, Member, ValidatorsChanged, get_era
from jurat_protocol.governance.versions import RULES_VERSION, Upgrade
from jurat_protocol.ledger.money import InsufficientFunds, get_balance
from jurat_protocol.params import QUICK
from jurat_protocol.posts import POSTS
from jurat_protocol.values import CREDIT, RESERVE, SECOND, digest, encode

DELAY = QUICK.governance.delay
JURORS = [f"juror{n}" for n in range(12)]


def member(name):
    return Member(name, digest("key", name), address_of(name))


def setting(path, value):
    return Motion(settings=(Setting(path, encode(value)),))


SEVEN_SEATS = setting("claims.jury.seats", 7)


@pytest.fixture
def world():
    genesis = make_genesis(["alice", "bob"], JURORS)
    validators = tuple(map(member, CONTRIBUTORS))
    world = World(replace(genesis, engine=Engine.COMETBFT, validators=validators, reserve=CREDIT))
    yield world
    check_invariants(world.state)


def approve(world, motion, operators=CONTRIBUTORS[:3]):
    proposal = world.send(operators[0], Propose("For the test.", motion))
    world.send_all((name, Approve(proposal)) for name in operators[1:])
    return proposal


def enact(world, motion, operators=CONTRIBUTORS[:3]):
    proposal = approve(world, motion, operators)
    world.advance(DELAY)
    assert status_of(world, proposal) == "enacted"


def status_of(world, proposal):
    return PROPOSALS.require(world.state, proposal).status


def test_a_change_takes_over_two_thirds_of_the_power_and_then_the_delay(world):
    proposal = approve(world, SEVEN_SEATS, CONTRIBUTORS[:2])
    world.advance(DELAY)
    assert status_of(world, proposal) == "voting"
    world.send("operator3", Approve(proposal))
    world.advance(DELAY // 2)
    assert (status_of(world, proposal), world.state.params.claims.jury.seats) == ("approved", 5)
    world.advance(DELAY // 2)
    assert (status_of(world, proposal), world.state.params.claims.jury.seats) == ("enacted", 7)
    with pytest.raises(WrongPhase):
        world.send("operator4", Approve(proposal))


def test_exactly_two_thirds_is_not_enough_and_the_proposal_expires(world):
    enact(world, Motion(remove_validators=(member("operator4").public_key,)))
    proposal = approve(world, SEVEN_SEATS, CONTRIBUTORS[:2])
    world.advance(QUICK.governance.voting_period)
    assert status_of(world, proposal) == "expired"


def test_withdrawing_stops_a_change_and_approving_again_restarts_the_delay(world):
    proposal = approve(world, SEVEN_SEATS)
    world.advance(DELAY // 2)
    world.send("operator2", Approve(proposal, approves=False))
    world.send("operator4", Approve(proposal))
    world.advance(DELAY // 2)
    assert status_of(world, proposal) == "approved"


def test_only_operators_vote_and_each_once(world):
    with pytest.raises(NotAllowed):
        world.send("alice", Propose("Me too.", SEVEN_SEATS))
    proposal = approve(world, SEVEN_SEATS, ["operator1"])
    with pytest.raises(AlreadyDone):
        world.send("operator1", Approve(proposal))


def test_an_open_case_keeps_the_parameters_that_it_started_with(world):
    old = world.send("alice", PublishClaim("Bonded before.", CREDIT))
    enact(world, SEVEN_SEATS)
    new = world.send("alice", PublishClaim("Bonded after.", CREDIT))
    world.send_all(("bob", FileChallenge(claim, "No.")) for claim in (old, new))
    world.do_duties()
    assert [len(world.get_seated(claim)) for claim in (old, new)] == [5, 7]


def test_a_post_and_a_beacon_round_keep_theirs_too(world):
    town = world.send("alice", FoundCommunity("town", "News."))
    world.send("bob", JoinCommunity(town))
    changes = (Setting("feeds.appeal_period", encode(1)), Setting("beacon.penalty", encode(1)))
    proposal = approve(world, Motion(settings=changes))
    world.advance(DELAY - 5 * SECOND)
    post = world.send("alice", SubmitPost(town, "A post."))
    for _ in ("keys", "dealings"):
        world.run_block(world.sign_duties())
    world.offline = {"operator3", "operator4"}
    world.do_duties()
    world.advance(QUICK.beacon.reveal_period)
    assert status_of(world, proposal) == "enacted"
    assert get_balance(world.state, RESERVE) == CREDIT + 2 * QUICK.beacon.penalty

    world.offline = set()
    world.do_duties()
    world.vote(post, ["reject"])
    assert (
        POSTS.require(world.state, post).appeal_ends == world.state.now + QUICK.feeds.appeal_period
    )


def test_proposals_under_way_together_do_not_undo_each_other(world):
    approve(world, SEVEN_SEATS)
    enact(world, setting("identity.outlets", ["herald.example"]))
    params = world.state.params
    assert (params.claims.jury.seats, params.identity.outlets) == (7, ("herald.example",))


def test_a_motion_that_can_no_longer_be_done_fails_whole(world):
    grant = Motion(grants=(Grant(address_of("alice"), CREDIT),))
    first = approve(world, grant)
    world.advance(DELAY // 2)
    second = approve(world, replace(grant, add_validators=(member("bob"),)))
    world.advance(DELAY)
    assert [status_of(world, each) for each in (first, second)] == ["enacted", "failed"]
    assert world.get_balance("alice") == BALANCE + CREDIT
    assert len(world.get_events(ValidatorsChanged)) == 1


def test_a_new_set_signs_two_blocks_later_and_the_one_voted_out_has_no_say(world):
    leaver = member("operator4")
    enact(world, Motion(add_validators=(member("bob"),), remove_validators=(leaver.public_key,)))
    height = world.tip.head.height
    assert leaver in get_era(world.state, height + 1).members
    assert get_era(world.state, height + 2).members == tuple(
        map(member, (*CONTRIBUTORS[:3], "bob"))
    )
    with pytest.raises(NotAllowed):
        approve(world, SEVEN_SEATS, ["operator4"])
    enact(world, SEVEN_SEATS, ["bob", "operator1", "operator2"])


def test_contributors_are_admitted_and_dismissed(world):
    bob, leaver = address_of("bob"), address_of("operator4")
    enact(world, Motion(add_contributors=(bob,), remove_contributors=(leaver,)))
    world.send("bob", Restake())
    assert set(get_seated(world.state)) == {bob, *map(address_of, CONTRIBUTORS[:3])}
    assert world.get_balance("operator4") == BALANCE


@pytest.mark.parametrize(
    ("motion", "refusal"),
    [
        (Motion(), InvalidParams),
        (setting("claims.jury.chairs", 7), InvalidParams),
        (setting("claims.jury.seats", "seven"), InvalidParams),
        (setting("beacon.reveal_period", 1), InvalidParams),
        (setting("devnet_timekeeper", address_of("bob")), InvalidParams),
        (Motion(grants=(Grant(address_of("bob"), CREDIT + 1),)), InsufficientFunds),
        (
            Motion(remove_validators=tuple(member(n).public_key for n in CONTRIBUTORS)),
            InvalidParams,
        ),
        (Motion(remove_contributors=tuple(map(address_of, CONTRIBUTORS))), NotAllowed),
        (Motion(upgrade=Upgrade(RULES_VERSION + 2, height=10)), InvalidParams),
    ],
)
def test_a_motion_that_could_not_work_is_refused_at_once(world, motion, refusal):
    with pytest.raises(refusal):
        approve(world, motion)
