"""Invitations and public names."""

from collections.abc import Iterator

from jurat_devnet.simulator.cast import ISSUER
from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_devnet.world import key_of, name_of
from jurat_protocol.identity.names import ChooseName
from jurat_protocol.invitations import (
    INVITATIONS,
    AcceptInvitation,
    Grade,
    InvitationStatus,
    Invite,
    WithdrawInvitation,
    spell_proof,
)
from jurat_protocol.values import MINUTE, SECOND


def _make_name(scene: Scene) -> str:
    return (
        f"{scene.choose(('Emil', 'ernil', 'Ada.'))}{scene.rng.randrange(scene.choose((3, 10**6)))}"
    )


@actor(ChooseName, weight=0.3)
def choose_name(scene: Scene) -> Iterator[Move]:
    yield from scene.by(None, ChooseName(_make_name(scene)))


@actor(Invite, weight=0.5)
def invite(scene: Scene) -> Iterator[Move]:
    inviter, key, grade = scene.anyone(), scene.make_address(), scene.choose(list(Grade))
    warrant = (
        ISSUER.warrant(scene.state.network, inviter, key, grade) if scene.chance(0.7) else None
    )
    lasts = scene.choose((10 * SECOND, MINUTE))
    yield from scene.by(inviter, Invite(key, scene.amount(), lasts, grade, warrant))


@actor(AcceptInvitation, WithdrawInvitation, weight=0.5)
def take_up(scene: Scene) -> Iterator[Move]:
    invitation = scene.pick(INVITATIONS, lambda each: each.status is InvitationStatus.OPEN)
    if scene.chance(0.3):
        yield from scene.by(invitation.inviter, WithdrawInvitation(invitation.key))
        return
    scene.strangers.append(newcomer := scene.make_address())
    proof = key_of(name_of(invitation.key)).sign(spell_proof(scene.state.network, newcomer))
    acceptance = AcceptInvitation(invitation.key, proof, _make_name(scene), scene.chance(0.3))
    yield from scene.by(newcomer, acceptance)
