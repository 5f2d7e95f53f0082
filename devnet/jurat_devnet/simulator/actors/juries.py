"""Jurors, with those who stay silent, withhold, or copy a ballot."""

from collections.abc import Iterator

from jurat_devnet.simulator.scene import Move, Scene, actor, is_among
from jurat_protocol.juries.ballots import Recuse, RevealBallot, SealBallot
from jurat_protocol.juries.custodians import SealWithEscrow, add_escrow
from jurat_protocol.juries.model import ABSTAIN, OPEN_SEATS, PANELS, Panel, Phase, SeatStatus
from jurat_protocol.juries.sealing import ENVELOPES, derive_salt, seal
from jurat_protocol.values import Address

PROMPTNESS = 0.6
"""How often a juror who means to act does so in the present block."""


@actor(SealBallot, SealWithEscrow, RevealBallot, Recuse, weight=None)
def serve(scene: Scene) -> Iterator[Move]:
    seats = OPEN_SEATS.under(scene.state, b"")
    for panel_id in dict.fromkeys(key[20:] for key, _ in seats):
        panel = PANELS.require(scene.state, panel_id)
        is_sealing = panel.phase is Phase.SEALING
        for seat in panel.get_seats(SeatStatus.SEATED if is_sealing else SeatStatus.SEALED):
            if not is_among(0.03, panel.id, seat.juror, panel.phase) and scene.chance(PROMPTNESS):
                yield from (_vote if is_sealing else _reveal)(scene, panel, seat.juror)


def _vote(scene: Scene, panel: Panel, juror: Address) -> Iterator[Move]:
    key, network = scene.key_of(juror), scene.state.network
    if scene.chance(0.03):
        yield Move(key, Recuse(panel.id))
    elif scene.chance(0.03) and (cast := ENVELOPES.under(scene.state, panel.id, limit=1)):
        yield Move(key, SealBallot(panel.id, cast[0][1]))
    else:
        choices = panel.summons.choices
        favourite = choices[panel.id[-1] % len(choices)]
        choice = favourite if scene.chance(0.6) else scene.choose((*choices * 4, ABSTAIN))
        assessment = "" if scene.is_careless() else scene.text()
        salt = derive_salt(network, panel, key)
        ballot = SealBallot(panel.id, seal(network, panel, juror, choice, assessment, salt))
        if scene.chance(0.7):
            # The careless leave shares that are another's, or are of another salt.
            owner = scene.anyone() if scene.is_careless() else juror
            dealt = scene.rng.randbytes(32) if scene.is_careless() else salt
            ballot = add_escrow(scene.state, ballot, owner, dealt)
        yield Move(key, ballot)


def _reveal(scene: Scene, panel: Panel, juror: Address) -> Iterator[Move]:
    salt = derive_salt(scene.state.network, panel, scene.key_of(juror))
    yield from scene.by(juror, RevealBallot(panel.id, juror, salt))
