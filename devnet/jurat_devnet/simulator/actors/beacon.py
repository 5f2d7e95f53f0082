"""The beacon's contributors, with those who stay silent, come late or copy another's record."""

from collections.abc import Iterator

from jurat_devnet.simulator.cast import CANDIDATES
from jurat_devnet.simulator.scene import Move, Scene, actor, is_among
from jurat_protocol.beacon.contributors import (
    CommitDealing,
    PublishKeys,
    RevealShare,
    get_contributor_duties,
)
from jurat_protocol.beacon.seats import IS_SEATED, Restake
from jurat_protocol.duties import DutySource
from jurat_protocol.juries.custodians import ReleaseShares, get_custodian_duties
from jurat_protocol.legacy.beacon import CommitValue, RevealValue, get_beacon_duties


@actor(PublishKeys, CommitDealing, RevealShare, weight=None)
def contribute(scene: Scene) -> Iterator[Move]:
    """The silent come round in the end, or a long run would see few juries."""
    return _do_duties(scene, get_contributor_duties, silence=0.06 * scene.chance(0.85))


@actor(CommitValue, RevealValue, weight=None)
def contribute_values(scene: Scene) -> Iterator[Move]:
    return _do_duties(scene, get_beacon_duties, silence=0.02)


@actor(ReleaseShares, weight=None)
def release_shares(scene: Scene) -> Iterator[Move]:
    return _do_duties(scene, get_custodian_duties, silence=0.06)


@actor(Restake, weight=0.5)
def restake(scene: Scene) -> Iterator[Move]:
    yield from scene.by(scene.pick_item(IS_SEATED)[0], Restake())


def _do_duties(scene: Scene, source: DutySource, silence: float) -> Iterator[Move]:
    state = scene.state
    if source.name not in state.rules.get_all(DutySource):
        return
    for account in (each.operator for each in CANDIDATES):
        for duty in source(state, account):
            if is_among(silence, state.network, account, duty.subject, duty.kind, duty.due):
                continue
            if duty.answer and (answer := duty.answer(scene.key_of(account))):
                yield Move(scene.key_of(account), answer)
                if scene.is_careless():
                    yield from scene.by(scene.choose(CANDIDATES).operator, answer)
