"""On a backed network: depositors, validators who sometimes lie, and those who withdraw."""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_devnet.backed import bridge_key_of, list_bridge_keys
from jurat_devnet.simulator.cast import CANDIDATES
from jurat_devnet.simulator.scene import Move, NothingToDo, Scene, actor
from jurat_protocol.kinds import Payload
from jurat_protocol.vault.checkpoints import SignCheckpoint
from jurat_protocol.vault.deposits import ReportDeposit
from jurat_protocol.vault.handovers import ReportEra, SignHandover
from jurat_protocol.vault.keys import OfferKey, make_offer
from jurat_protocol.vault.signers import get_reporters
from jurat_protocol.vault.withdrawals import Withdraw

LYING_SHARE = 0.1
UNFREEZING_SHARE = 0.02


@actor(ReportDeposit, ReportEra, SignCheckpoint, SignHandover, weight=None)
def watch(scene: Scene) -> Iterator[Move]:
    """The other chain moves on, and most validators look at it."""
    if (vault := scene.vault) is None:
        raise NothingToDo
    state = scene.state
    if scene.chance(0.5):
        vault.deposit(scene.anyone(), scene.amount())
    if scene.chance(0.3):
        vault.hand_over(state)
    elif scene.chance(UNFREEZING_SHARE):
        vault.begin_era(vault.eras[-1].signers)
    lying_share = LYING_SHARE if len(get_reporters(state)) > 1 else 0
    for key in (each for each in list_bridge_keys(state) if scene.chance(0.8)):
        for payload in vault.list_owed(state, key):
            yield Move(key, _falsify(scene, payload) if scene.chance(lying_share) else payload)


def _falsify(scene: Scene, payload: Payload) -> Payload:
    """No two lies are the same, so only a validator that is alone has a quorum for one."""
    if not isinstance(payload, ReportDeposit):
        return payload
    sender = scene.rng.randbytes(20)
    return ReportDeposit(replace(payload.deposit, sender=sender, amount=scene.amount()))


@actor(Withdraw, weight=1)
def withdraw(scene: Scene) -> Iterator[Move]:
    yield from scene.by(None, Withdraw(scene.anyone(), scene.amount()))


@actor(OfferKey, weight=0.3)
def offer_key(scene: Scene) -> Iterator[Move]:
    member, network = scene.choose(CANDIDATES), scene.state.network
    offer = make_offer(network, member.operator, member.public_key, bridge_key_of(member))
    yield from scene.by(member.operator, offer)
