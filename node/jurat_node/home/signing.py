"""A signer whose log may be old runs as a follower, until its operator lets it sign again."""

from contextlib import closing
from pathlib import Path

from jurat_node.home import Home
from jurat_node.home.move import get_comet_peers, get_engine, is_signer
from jurat_node.log.engines.cometbft.bar import LAST_VOTE_FILE, Position, write_bar
from jurat_node.log.engines.cometbft.home import has_blocks
from jurat_node.system.errors import NodeError
from jurat_node.system.files import move_durably, write_private
from jurat_protocol.governance.validators import Engine
from jurat_storage.store import Store

HEIGHTS_IN_FLIGHT = 2
"""A validator may have voted this far beyond the last block that a follower has."""


def is_signing_paused(home: Home) -> bool:
    return _get_marker(home).exists()


def pause_signing(home: Home) -> None:
    write_private(_get_marker(home), b"See `jurat signing resume --help`.\n")


def read_paused_height(home: Home) -> int:
    if not is_signing_paused(home):
        raise NodeError("This node's signing is not paused.")
    with closing(Store(home.log, home.read_genesis())) as store:
        return store.tip.head.height


def resume_signing(home: Home, height: int) -> None:
    genesis = home.read_genesis()
    if get_engine(home, genesis) is Engine.COMETBFT and is_signer(
        home, genesis, home.read_config()
    ):
        _check_has_blocks_to_replay(home)
        _prepare_cometbft(home, height)
    _get_marker(home).unlink()


def _check_has_blocks_to_replay(home: Home) -> None:
    """CometBFT takes blocks only from its own store and from its own peers, never from the log."""
    peers = get_comet_peers(home, home.read_config())
    if not peers and not has_blocks(home.engine):
        raise NodeError(
            "CometBFT has nowhere to get its blocks from. Name another validator in "
            f"cometbft.peers, or copy the old node's engine/data into {home.engine}."
        )


def _prepare_cometbft(home: Home, height: int) -> None:
    """CometBFT cannot start behind its node, so it gets an empty log to replay into."""
    if not (home.engine / LAST_VOTE_FILE).exists():
        write_bar(home.engine, Position(height + HEIGHTS_IN_FLIGHT + 1))
    move_durably(home.log, home.log.with_name(f"log-until-{height}"))


def _get_marker(home: Home) -> Path:
    return home.engine / "signing-paused"
