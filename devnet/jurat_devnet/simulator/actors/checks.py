"""Those who check what others say, answer a check or appeal it, and correct their own claims."""

from collections.abc import Iterator

from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.corrections import Change, CorrectClaim
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import AnswerReopening


@actor(PublishCheck, weight=0.6)
def check(scene: Scene) -> Iterator[Move]:
    checked = PublishCheck(
        text=scene.text(),
        stance=scene.choose(list(Stance)),
        bond=scene.amount(),
        speaker=scene.choose(("", "The mayor")),
        date="2023-02-29" if scene.is_careless() else scene.choose(("", "2024", "2024-02-29")),
        url=scene.choose(("", scene.url())),
        file=scene.choose((None, *scene.evidence())),
        reason=scene.choose(("", scene.text())),
        evidence=scene.evidence(),
    )
    yield from scene.by(None, checked)


@actor(AnswerReopening, Appeal, weight=0.6)
def take_part(scene: Scene) -> Iterator[Move]:
    claim = scene.pick(CLAIMS, lambda each: bool(each.stance and each.open_challenges))
    if claim.current:
        yield from scene.by(None, Appeal(claim.id, scene.text()))
    for _ in range(scene.choose((1, 2, 7)) if claim.queue else 0):
        yield from scene.by(None, AnswerReopening(claim.id, scene.text(), scene.evidence()))


@actor(CorrectClaim, weight=0.4)
def correct(scene: Scene) -> Iterator[Move]:
    one = scene.pick(CLAIMS)
    other = scene.pick(CLAIMS, lambda each: each.creator == one.creator and each.id != one.id)
    older, newer = sorted((one, other), key=lambda each: each.height, reverse=scene.is_careless())
    yield from scene.by(one.creator, CorrectClaim(older.id, newer.id, scene.choose(list(Change))))
