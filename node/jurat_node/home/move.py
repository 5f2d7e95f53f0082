"""A home's note that its solo network has moved to CometBFT.

The log says the same, but commands need it with no log open, and a sealer whose log is lost must
know that it has retired. It lies in `engine/`, and any node writes it as it reaches the move.
"""

from pathlib import Path

import msgspec

from jurat_node.formats.forms import InvalidValue, from_json, to_json
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.log.engines.keys import public_key_of
from jurat_node.log.replica import Replica
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json
from jurat_protocol.genesis import Genesis
from jurat_protocol.governance.planned_move import PLANNED_MOVE, Candidates
from jurat_protocol.governance.validators import Engine, Members
from jurat_protocol.values import Count


class MadeMove(msgspec.Struct, frozen=True):
    first_height: Count
    candidates: Candidates


def read_move(home: Home) -> MadeMove | None:
    path = _get_file(home)
    try:
        return from_json(read_json(path), MadeMove) if path.exists() else None
    except InvalidValue as error:
        raise NodeError(f"{path} is damaged. {error} Copy it from any other node.") from None


def note_move(home: Home, replica: Replica) -> None:
    """Does nothing until the log holds the sealer's last block."""
    if replica.move_height and replica.has_moved:
        candidates = PLANNED_MOVE.require(replica.view(), b"").candidates
        write_json(_get_file(home), to_json(MadeMove(replica.move_height, candidates)))


def get_engine(home: Home, genesis: Genesis) -> Engine:
    return Engine.COMETBFT if read_move(home) else genesis.engine


def get_first_validators(home: Home, genesis: Genesis) -> Members:
    """Those with whom the present engine began."""
    move = read_move(home)
    return tuple(each.member for each in move.candidates) if move else genesis.validators


def is_signer(home: Home, genesis: Genesis, config: Config) -> bool:
    """A node that names validators to dial runs CometBFT too, so that it can be voted in."""
    public_key = public_key_of(home.get_validator_key())
    is_founder = any(each.public_key == public_key for each in get_first_validators(home, genesis))
    return is_founder or (
        get_engine(home, genesis) is Engine.COMETBFT and bool(config.cometbft.peers)
    )


def get_comet_peers(home: Home, config: Config) -> tuple[str, ...]:
    """Unless the settings name any, a validator of the move dials the others of the move."""
    if config.cometbft.peers or (move := read_move(home)) is None:
        return config.cometbft.peers
    own = public_key_of(home.get_validator_key())
    others = tuple(each.address for each in move.candidates if each.member.public_key != own)
    return others if len(others) < len(move.candidates) else ()


def _get_file(home: Home) -> Path:
    return home.engine / "move.json"
