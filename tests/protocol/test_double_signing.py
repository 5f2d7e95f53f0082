import pytest
from msgspec.structs import replace
from nacl.signing import SigningKey

from jurat_devnet.world import CONTRIBUTORS, World, address_of, make_genesis
from jurat_node.log.engines.keys import public_key_of, validator_of
from jurat_protocol.chain.block import (
    NO_PARENT,
    PRECOMMIT,
    PREVOTE,
    BlockId,
    SignedVote,
    Step,
    get_chain_id,
    vote_bytes,
)
from jurat_protocol.errors import AlreadyDone, NotAllowed, NotFound
from jurat_protocol.governance.double_signing import ProveDoubleSign, ValidatorUnseated
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.validators import Engine, Member, get_era, get_latest_era
from jurat_protocol.records import UnknownKind
from jurat_protocol.signatures import BadSignature
from jurat_protocol.values import digest
from tests.protocol.test_governance import enact

MEMBERS = [Member(name, public_key_of(digest(name)), address_of(name)) for name in CONTRIBUTORS]
OFFENDER = CONTRIBUTORS[3]
BLOCK = BlockId(b"a" * 32, 1, b"b" * 32)
STEP = Step(1, 0, PREVOTE)


def make_world(rules=2):
    genesis = make_genesis([], rules=rules)
    return World(replace(genesis, engine=Engine.COMETBFT, validators=tuple(MEMBERS)))


def vote(world, block, name=OFFENDER, step=STEP, time_s=0, network=None):
    message = vote_bytes(get_chain_id(network or world.tip.head.network), step, block, time_s, 0)
    return SignedVote(block, time_s, 0, SigningKey(digest(name)).sign(message).signature)


def prove(world, name=OFFENDER, step=STEP):
    votes = (vote(world, block, name, step) for block in (BLOCK, NO_PARENT))
    return ProveDoubleSign(validator_of(digest(name)).address, step, *votes)


def test_a_stranger_with_the_two_votes_unseats_the_validator_two_blocks_on():
    world = make_world()
    world.send("stranger", prove(world))
    assert [len(get_era(world.state, height).members) for height in (2, 3)] == [4, 3]
    assert [each.name for each in world.get_events(ValidatorUnseated)] == [OFFENDER]
    with pytest.raises(NotFound):
        world.send("stranger", prove(world))


def test_the_seat_is_kept_if_too_few_others_would_remain():
    world = make_world()
    with pytest.raises(NotAllowed, match="at least 3 others"):
        world.send_all(("stranger", prove(world, name)) for name in CONTRIBUTORS[2:])
    assert len(get_latest_era(world.state).members) == 3


@pytest.mark.parametrize(
    ("block", "changes", "refusal"),
    [
        (BLOCK, {"time_s": 1}, NotAllowed),
        (NO_PARENT, {"step": Step(2, 0, PREVOTE)}, BadSignature),
        (NO_PARENT, {"step": Step(1, 1, PREVOTE)}, BadSignature),
        (NO_PARENT, {"step": Step(1, 0, PRECOMMIT)}, BadSignature),
        (NO_PARENT, {"network": bytes(32)}, BadSignature),
        (NO_PARENT, {"name": CONTRIBUTORS[0]}, BadSignature),
    ],
)
def test_votes_that_an_honest_validator_may_sign_prove_nothing(block, changes, refusal):
    world = make_world()
    with pytest.raises(refusal):
        world.send("stranger", replace(prove(world), second=vote(world, block, **changes)))


def test_a_validator_that_is_seated_again_answers_only_for_new_offences():
    world = make_world()
    world.send("stranger", prove(world))
    enact(world, Motion(add_validators=(MEMBERS[3],)))
    with pytest.raises(AlreadyDone):
        world.send("stranger", prove(world))
    world.send("stranger", prove(world, step=Step(world.tip.head.height, 0, PRECOMMIT)))
    assert len(world.get_events(ValidatorUnseated)) == 2


def test_version_1_has_no_such_rule():
    world = make_world(rules=1)
    with pytest.raises(UnknownKind):
        world.send("stranger", prove(world))
