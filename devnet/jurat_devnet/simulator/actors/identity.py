"""Credentials, vouching, guardians and recovery."""

from collections.abc import Iterator

from jurat_devnet.simulator.actors.court import TOPIC
from jurat_devnet.simulator.cast import ISSUER
from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_devnet.world import key_of, name_of
from jurat_protocol.claims.accusing import Accuse, Charge
from jurat_protocol.identity.credentials import PresentCredential, RevokeCredential
from jurat_protocol.identity.standing import CREDENTIALS
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.recovery.guardians import GUARDIANSHIPS, ChooseGuardians
from jurat_protocol.recovery.moves import CompleteRecovery, ObjectToMove, RaiseAlarm, WithdrawAlarm
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import DAY, MINUTE


@actor(PresentCredential, weight=1.5)
def present(scene: Scene) -> Iterator[Move]:
    account, kind = scene.anyone(), scene.choose(list(CredentialKind))
    person = int.from_bytes((scene.anyone() if scene.is_careless() else account)[:4])
    identifier = f"+1{person:010}" if kind is CredentialKind.PHONE else f"{person}@news.example"
    topic = TOPIC if kind is CredentialKind.EXPERTISE else None
    subject = ISSUER.describe(scene.state.network, account, kind, identifier, topic)
    jwt = ISSUER.issue(subject, scene.time, lifetime=scene.choose((MINUTE, DAY)))
    yield from scene.by(account, PresentCredential(jwt))


@actor(RevokeCredential, weight=0.3)
def revoke(scene: Scene) -> Iterator[Move]:
    key, _ = scene.pick_item(CREDENTIALS)
    yield from scene.by(None, ISSUER.revoke(scene.state.network, key[20:], scene.time))


@actor(CastVote, weight=6)
def vouch(scene: Scene) -> Iterator[Move]:
    stance = scene.choose((Stance.TRUST, Stance.TRUST, *Stance))
    yield from scene.by(None, CastVote(scene.anyone(), stance))


@actor(Accuse, weight=0.4)
def accuse(scene: Scene) -> Iterator[Move]:
    """Only one of the founders: a conviction lasts, and a long run needs its jurors."""
    accused = scene.choose((scene.founders[2], *scene.strangers))
    filed = Accuse(accused, scene.choose(list(Charge)), scene.text(), scene.evidence())
    yield from scene.by(None, filed)


@actor(ChooseGuardians, weight=0.5)
def choose_guardians(scene: Scene) -> Iterator[Move]:
    guardians = tuple(scene.anyone() for _ in range(scene.rng.randrange(4)))
    threshold = scene.rng.randint(min(len(guardians), 1), len(guardians))
    yield from scene.by(None, ChooseGuardians(guardians, threshold))


@actor(RaiseAlarm, CompleteRecovery, weight=1)
def recover(scene: Scene) -> Iterator[Move]:
    is_finishing = scene.chance(0.7)
    account, guardianship = scene.pick_item(GUARDIANSHIPS, lambda g: bool(g.move) == is_finishing)
    if guardianship.move and is_finishing:
        yield Move(key_of(name_of(guardianship.move.new_key)), CompleteRecovery(account))
        return
    new_key = scene.choose((None, scene.anyone(), *[scene.make_address()] * 4))
    for guardian in guardianship.guardians:
        if scene.chance(0.9):
            yield from scene.by(guardian, RaiseAlarm(account, new_key))


@actor(WithdrawAlarm, weight=0.2)
def withdraw_alarm(scene: Scene) -> Iterator[Move]:
    account, guardianship = scene.pick_item(GUARDIANSHIPS, lambda each: each.alarms)
    yield from scene.by(scene.choose(guardianship.alarms).guardian, WithdrawAlarm(account))


@actor(ObjectToMove, weight=0.1)
def object_to_move(scene: Scene) -> Iterator[Move]:
    account, _ = scene.pick_item(GUARDIANSHIPS, lambda each: each.move)
    yield from scene.by(account, ObjectToMove())
