"""The sealer's operator, who moves a solo network to CometBFT, and the validators who take over."""

from collections.abc import Iterator

from nacl.signing import SigningKey

from jurat_devnet.simulator.cast import CANDIDATES, KEY_SEEDS
from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_devnet.world import CONTRIBUTORS
from jurat_node.log.engines.keys import comet_node_id
from jurat_protocol.governance.moving import ProposeMove, SignalMove, spell_signal
from jurat_protocol.governance.planned_move import PLANNED_MOVE, Candidate
from jurat_protocol.governance.validators import Engine, get_latest_era

_NOMINEES = tuple(
    Candidate(member, f"{comet_node_id(KEY_SEEDS[member.public_key])}@127.0.0.1:{port}")
    for port, member in enumerate(CANDIDATES, 1)
)


@actor(ProposeMove, weight=0.5)
def propose_move(scene: Scene) -> Iterator[Move]:
    era = get_latest_era(scene.state)
    if era.engine is Engine.SOLO or scene.is_careless():
        nominees = tuple(scene.rng.sample(_NOMINEES, len(CONTRIBUTORS)))
        height = scene.state.height + scene.rng.randrange(10)
        yield from scene.by(era.members[0].operator, ProposeMove(scene.text(), nominees, height))


@actor(SignalMove, weight=1)
def signal_move(scene: Scene) -> Iterator[Move]:
    state = scene.state
    planned = scene.pick(PLANNED_MOVE, lambda _: get_latest_era(state).engine is Engine.SOLO)
    message = spell_signal(state.network, planned.proposal, state.time)
    for member in (each.member for each in planned.candidates if scene.chance(0.7)):
        proof = SigningKey(KEY_SEEDS[member.public_key]).sign(message).signature
        yield from scene.by(member.operator, SignalMove(member.public_key, state.time, proof))
