"""Operators, who change the parameters, the validators and the beacon under open cases."""

from collections.abc import Iterator

from jurat_devnet.simulator.cast import CANDIDATES, SETTINGS, choose_setting
from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.governance.motions import Grant, Motion
from jurat_protocol.governance.proposals import PROPOSALS, Approve, ProposalStatus, Propose
from jurat_protocol.governance.validators import get_latest_era
from jurat_protocol.governance.versions import PLANNED_UPGRADE, SignalReadiness, Upgrade
from jurat_protocol.values import Address

NEVER = 2**53
"""The height of an upgrade: one that a run reached would rightly stop every node."""
OPEN = (ProposalStatus.VOTING, ProposalStatus.APPROVED)


def _pick_operator(scene: Scene) -> Address:
    return scene.choose(get_latest_era(scene.state).members).operator


@actor(Propose, weight=0.5)
def propose(scene: Scene) -> Iterator[Move]:
    candidate, paths = scene.choose(CANDIDATES), scene.rng.sample(list(SETTINGS), 3)
    motions = (
        *[Motion(settings=tuple(choose_setting(scene.rng, path) for path in paths))] * 3,
        Motion(add_validators=(candidate,)),
        Motion(remove_validators=(candidate.public_key,)),
        Motion(add_contributors=(candidate.operator,)),
        Motion(remove_contributors=(candidate.operator,)),
        Motion(grants=(Grant(scene.anyone(), scene.amount()),)),
        Motion(upgrade=Upgrade(scene.state.rules.version + 1, NEVER)),
    )
    yield from scene.by(_pick_operator(scene), Propose(scene.text(), scene.choose(motions)))


@actor(Approve, weight=3)
def approve(scene: Scene) -> Iterator[Move]:
    proposal = scene.pick(PROPOSALS, lambda each: each.status in OPEN)
    yield from scene.by(_pick_operator(scene), Approve(proposal.id, scene.chance(0.9)))


@actor(SignalReadiness, weight=0.5)
def signal_readiness(scene: Scene) -> Iterator[Move]:
    planned = scene.pick(PLANNED_UPGRADE, lambda _: True)
    yield from scene.by(_pick_operator(scene), SignalReadiness(planned.upgrade.version))
