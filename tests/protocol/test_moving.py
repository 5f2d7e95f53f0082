import pytest
from msgspec.structs import replace
from nacl.signing import SigningKey

from jurat_devnet.world import CONTRIBUTORS, World, address_of
from jurat_node.log.engines.keys import comet_node_id, public_key_of
from jurat_protocol.beacon.seats import IS_SEATED
from jurat_protocol.errors import AlreadyDone, InvalidParams, NotAllowed, Refusal, WrongPhase
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.moving import ProposeMove, SignalMove, spell_signal
from jurat_protocol.governance.planned_move import READY_FOR, Candidate
from jurat_protocol.governance.proposals import PROPOSALS, Approve, ProposalStatus, Propose
from jurat_protocol.governance.validators import Engine, Member, get_era, get_latest_era
from jurat_protocol.records import UnknownKind
from jurat_protocol.signatures import BadSignature
from jurat_protocol.values import digest
from tests.protocol.test_double_signing import prove

SEALER = CONTRIBUTORS[0]
NAMES = ["ada", "ben", "cy", "dee"]


def nominate(name, port):
    member = Member(name, public_key_of(digest(name)), address_of(name))
    return Candidate(member, f"{comet_node_id(digest(name))}@127.0.0.1:{port}")


CANDIDATES = tuple(nominate(name, port) for port, name in enumerate(NAMES, 1))


def propose(world, height=0):
    proposal = world.send(SEALER, ProposeMove("We have grown.", CANDIDATES, height))
    world.advance(world.state.params.governance.delay)
    return proposal


def make_signal(world, proposal, name, seed=None, time=None):
    time = time or world.tip.head.time
    message = spell_signal(world.tip.head.network, proposal, time)
    proof = SigningKey(seed or digest(name)).sign(message).signature
    return SignalMove(public_key_of(digest(name)), time, proof)


def signal(world, proposal, names=NAMES):
    world.send_all((name, make_signal(world, proposal, name)) for name in names)


def get_engine(world):
    return get_latest_era(world.state).engine


@pytest.fixture
def world():
    return World.of(NAMES)


def test_the_last_signal_hands_the_network_and_its_government_over(world):
    proposal = propose(world)
    signal(world, proposal, NAMES[:3])
    assert get_engine(world) is Engine.SOLO
    signal(world, proposal, NAMES[3:])
    state = world.state
    assert PROPOSALS.require(state, proposal).status is ProposalStatus.ENACTED
    last, first = (get_era(state, state.height + step) for step in (1, 2))
    assert (last.engine, first.engine) == (Engine.SOLO, Engine.COMETBFT)
    assert [each.name for each in first.members] == NAMES
    assert IS_SEATED.get(state, address_of("ada")) is False
    with pytest.raises(NotAllowed, match="operator"):
        world.send(SEALER, Approve(proposal, approves=False))
    with pytest.raises(NotAllowed, match="already"):
        world.send("ada", ProposeMove("Again.", CANDIDATES))


def test_it_waits_for_the_delay_and_the_height(world):
    height = world.tip.head.height + 20
    proposal = world.send(SEALER, ProposeMove("We have grown.", CANDIDATES))
    with pytest.raises(WrongPhase):
        signal(world, proposal)
    world.send(SEALER, Approve(proposal, approves=False))
    proposal = propose(world, height)
    while world.tip.head.height < height - 3:
        with pytest.raises(WrongPhase):
            signal(world, proposal)
    signal(world, proposal)
    assert get_latest_era(world.state).first_height == height


def test_those_who_signalled_and_left_are_waited_for(world):
    proposal = propose(world)
    signal(world, proposal, NAMES[:3])
    withheld = make_signal(world, proposal, "ada")
    world.run_block(after=READY_FOR)
    signal(world, proposal, NAMES[3:])
    with pytest.raises(WrongPhase, match="not in step"):
        world.send("ada", withheld)
    world.advance(2 * world.state.params.governance.voting_period)
    assert get_engine(world) is Engine.SOLO
    signal(world, proposal, NAMES[:3])
    assert get_engine(world) is Engine.COMETBFT


def test_a_withdrawn_move_is_never_made_and_its_signals_count_for_no_other(world):
    first = propose(world)
    signal(world, first, NAMES[:3])
    with pytest.raises(AlreadyDone, match="Withdraw"):
        propose(world)
    world.send(SEALER, Approve(first, approves=False))
    with pytest.raises(WrongPhase):
        signal(world, first, NAMES[3:])
    second = propose(world)
    with pytest.raises(BadSignature):
        signal(world, first, NAMES[:1])
    signal(world, second, NAMES[3:])
    world.send(SEALER, Approve(first))
    world.advance(world.state.params.governance.delay)
    assert PROPOSALS.require(world.state, first).status is ProposalStatus.FAILED
    assert get_engine(world) is Engine.SOLO


def test_a_signal_takes_both_keys_and_cannot_be_spammed(world):
    proposal = propose(world)
    with pytest.raises(BadSignature):
        world.send("ada", make_signal(world, proposal, "ada", seed=digest("ben")))
    with pytest.raises(NotAllowed):
        world.send("ben", make_signal(world, proposal, "ada"))
    with pytest.raises(WrongPhase):
        world.send("ada", make_signal(world, proposal, "ada", time=world.tip.head.time + READY_FOR))
    signal(world, proposal, ["ada"])
    with pytest.raises(AlreadyDone):
        signal(world, proposal, ["ada"])
    world.run_block(after=READY_FOR // 2)
    signal(world, proposal, ["ada"])


def test_the_set_cannot_change_in_a_block_that_cometbft_never_sees(world):
    signal(world, propose(world))
    removal = Propose("No.", Motion(remove_validators=(CANDIDATES[3].member.public_key,)))
    records = [world.sign("ada", prove(world, "dee")), world.sign("ada", removal)]
    assert [each.code for each in world.run_block(records).receipts] == [NotAllowed.code] * 2
    world.send("ada", prove(world, "dee"))
    assert len(get_latest_era(world.state).members) == 3


@pytest.mark.parametrize(
    ("author", "candidates", "refusal", "cause"),
    [
        ("ada", CANDIDATES, NotAllowed, "operator"),
        (SEALER, (), InvalidParams, "needs a validator"),
        (SEALER, (CANDIDATES[0], nominate("ada", 9)), InvalidParams, "key appears twice"),
        (SEALER, (CANDIDATES[0], nominate("ben", 1)), InvalidParams, "have the address"),
        (SEALER, (nominate("ada", 70_000),), InvalidParams, "port"),
        (SEALER, (nominate("stranger", 1),), Refusal, "account"),
        (SEALER, (replace(CANDIDATES[0], address="a,b"),), Refusal, "matching regex"),
    ],
)
def test_a_move_that_could_not_be_made_is_refused(world, author, candidates, refusal, cause):
    with pytest.raises(refusal, match=cause):
        world.send(author, ProposeMove("We have grown.", candidates))


def test_version_1_has_no_move():
    with pytest.raises(UnknownKind):
        propose(World.of(NAMES, rules=1))
