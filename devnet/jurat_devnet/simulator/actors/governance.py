"""Operators, who change the parameters, the validators and the beacon under open cases."""

from collections.abc import Iterator

from nacl.signing import SigningKey

from jurat_devnet.simulator.cast import CANDIDATES, KEY_SEEDS, SETTINGS, choose_setting
from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.chain.block import (
    NO_PARENT,
    PRECOMMIT,
    PREVOTE,
    BlockId,
    SignedVote,
    Step,
    address_of,
    get_chain_id,
    vote_bytes,
)
from jurat_protocol.governance.double_signing import ProveDoubleSign
from jurat_protocol.governance.motions import Grant, Motion
from jurat_protocol.governance.proposals import (
    PROPOSALS,
    Approve,
    Proposal,
    ProposalStatus,
    Propose,
)
from jurat_protocol.governance.validators import get_latest_era
from jurat_protocol.governance.versions import (
    LATEST_UPGRADE,
    PLANNED_UPGRADE,
    RULES_VERSION,
    SignalReadiness,
    Upgrade,
)
from jurat_protocol.values import Address

NEVER = 2**53
"""The height of an upgrade: one that a run reached would rightly stop every node."""
UPGRADE_NOTICE_BLOCKS = 20
OPEN = (ProposalStatus.VOTING, ProposalStatus.APPROVED)


def _pick_operator(scene: Scene) -> Address:
    return scene.choose(get_latest_era(scene.state).members).operator


@actor(Propose, weight=0.5)
def propose(scene: Scene) -> Iterator[Move]:
    candidate, paths = scene.choose(CANDIDATES), scene.rng.sample(list(SETTINGS), 3)
    motions = [
        *[Motion(settings=tuple(choose_setting(scene.rng, path) for path in paths))] * 3,
        Motion(add_validators=(candidate,)),
        Motion(remove_validators=(candidate.public_key,)),
        Motion(add_contributors=(candidate.operator,)),
        Motion(remove_contributors=(candidate.operator,)),
        Motion(grants=(Grant(scene.anyone(), scene.amount()),)),
    ]
    if scene.state.rules.version == RULES_VERSION:  # Before that, it would put off the real one.
        motions.append(Motion(upgrade=Upgrade(RULES_VERSION + 1, NEVER)))
    yield from scene.by(_pick_operator(scene), Propose(scene.text(), scene.choose(motions)))


@actor(Approve, weight=3)
def approve(scene: Scene) -> Iterator[Move]:
    proposal = scene.pick(PROPOSALS, lambda each: each.status in OPEN)
    yield from scene.by(_pick_operator(scene), Approve(proposal.id, scene.chance(0.9)))


@actor(SignalReadiness, weight=0.5)
def signal_readiness(scene: Scene) -> Iterator[Move]:
    planned = scene.pick(PLANNED_UPGRADE, lambda _: True)
    yield from scene.by(_pick_operator(scene), SignalReadiness(planned.upgrade.version))


def push_upgrade(scene: Scene) -> Iterator[Move]:
    """What the operators do in each block, once they want the next version of the rules."""
    state = scene.state
    if _is_ahead(scene, LATEST_UPGRADE.get(state, b"")):
        return

    def is_under_way(proposal: Proposal) -> bool:
        return proposal.status in OPEN and _is_ahead(scene, proposal.motion.upgrade)

    operators = [each.operator for each in get_latest_era(state).members]
    proposals = (each for _, each in PROPOSALS.under(state, b""))
    if proposal := next(filter(is_under_way, proposals), None):
        if proposal.status is ProposalStatus.VOTING:
            yield from (Move(scene.key_of(each), Approve(proposal.id)) for each in operators)
    else:
        motion = Motion(
            upgrade=Upgrade(state.rules.version + 1, state.height + UPGRADE_NOTICE_BLOCKS)
        )
        yield Move(scene.key_of(scene.choose(operators)), Propose(scene.text(), motion))


def _is_ahead(scene: Scene, planned: Upgrade | None) -> bool:
    return planned is not None and scene.state.height < planned.height


@actor(ProveDoubleSign, weight=0.02)
def sign_twice(scene: Scene) -> Iterator[Move]:
    state, key = scene.state, scene.choose(CANDIDATES).public_key
    height = scene.rng.randint(1, state.height + 1)
    step = Step(height, scene.rng.randrange(2), scene.choose((PREVOTE, PRECOMMIT)))

    def vote(block: BlockId) -> SignedVote:
        message = vote_bytes(get_chain_id(state.network), step, block, 0, 0)
        return SignedVote(block, 0, 0, SigningKey(KEY_SEEDS[key]).sign(message).signature)

    block = BlockId(scene.rng.randbytes(32), 1, scene.rng.randbytes(32))
    yield from scene.by(None, ProveDoubleSign(address_of(key), step, vote(block), vote(NO_PARENT)))
