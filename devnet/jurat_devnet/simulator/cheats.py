"""Records that the rules must refuse whatever else the block holds, and spoilt ones."""

from collections.abc import Callable

from msgspec.structs import replace

from jurat_devnet.simulator.scene import Move, NothingToDo, Scene
from jurat_protocol.clock import AdvanceClock
from jurat_protocol.juries.ballots import RevealBallot
from jurat_protocol.juries.model import PANELS, Phase
from jurat_protocol.juries.sealing import ENVELOPES, derive_salt, unseal
from jurat_protocol.ledger.money import get_supply
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.records import draft_record, sign_record
from jurat_protocol.values import DAY, MAX_AMOUNT, MINUTE


def _pay(scene: Scene, amount: int = 1) -> Move:
    return Move(scene.key_of(scene.anyone()), Transfer(scene.anyone(), amount))


def replay(scene: Scene) -> bytes:
    return scene.choose(scene.accepted)


def garbage(scene: Scene) -> bytes:
    return scene.rng.randbytes(scene.rng.randrange(200))


def flipped_bit(scene: Scene) -> bytes:
    raw = bytearray(scene.sign(_pay(scene)))
    raw[scene.rng.randrange(len(raw))] ^= 1 << scene.rng.randrange(8)
    return bytes(raw)


def forged_author(scene: Scene) -> bytes:
    key, payment = _pay(scene)
    victim = scene.choose([each for each in scene.founders if each != key.address])
    draft = draft_record(scene.state.network, victim, scene.time + MINUTE, payment)
    return draft.body + key.sign(draft.text.encode())


def other_network(scene: Scene) -> bytes:
    key, payment = _pay(scene)
    return sign_record(scene.rng.randbytes(32), key, scene.time + MINUTE, payment)


def bad_expiry(scene: Scene) -> bytes:
    key, payment = _pay(scene)
    return sign_record(scene.state.network, key, scene.time + scene.choose((0, 8 * DAY)), payment)


def overspending(scene: Scene) -> bytes:
    # On a backed network the same block may mint more.
    return scene.sign(_pay(scene, MAX_AMOUNT if scene.vault else get_supply(scene.state) + 1))


def false_timekeeper(scene: Scene) -> bytes:
    return scene.sign(Move(scene.key_of(scene.anyone()), AdvanceClock(DAY)))


def copied_ballot(scene: Scene) -> bytes:
    """Whoever sealed a copy of another's envelope tries to open it with that juror's salt."""
    state, panel = scene.state, scene.pick(PANELS, lambda each: each.phase is Phase.REVEALING)
    for copier, envelope in ENVELOPES.under(state, panel.id):
        for voter in (seat.juror for seat in panel.seats if seat.juror != copier):
            salt = derive_salt(state.network, panel, scene.key_of(voter))
            if unseal(state.network, panel, voter, envelope, salt):
                return scene.sign(Move(scene.key_of(copier), RevealBallot(panel.id, copier, salt)))
    raise NothingToDo


CHEATS: tuple[Callable[[Scene], bytes], ...] = (
    replay,
    garbage,
    flipped_bit,
    forged_author,
    other_network,
    bad_expiry,
    overspending,
    false_timekeeper,
    copied_ballot,
)


def spoil(scene: Scene, move: Move) -> Move:
    """The same move with one field at an extreme. The rules may take it or refuse it."""
    if not (fields := move.payload.__struct_fields__):
        return move
    name = scene.choose(fields)
    extreme = scene.choose(_list_extremes(scene, getattr(move.payload, name)))
    return Move(move.key, replace(move.payload, **{name: extreme}))


def _list_extremes(scene: Scene, value: object) -> tuple[object, ...]:
    match value:
        case int():
            return (-1, 0, 1, MAX_AMOUNT, MAX_AMOUNT + 1)
        case str():
            return ("", " \n", value * 2, value[:-1])
        case bytes() if len(value) == 20:
            return (b"", scene.anyone())
        case bytes():
            return (b"", bytes(len(value)), scene.rng.randbytes(len(value)))
        case tuple():
            return ((), value * 2, value * 40)
    return (None, 0)
