"""What an operator chooses about the CometBFT beside their node."""

from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

from jurat_node.log.engines.interface import EngineError

UNIX_PREFIX = "unix://"
MAX_EVIDENCE_AGE_BLOCKS = 100_000


@dataclass(frozen=True)
class CometSettings:
    """Addresses are `host:port`. ABCI's may also be `unix://PATH`, which only we can open."""

    directory: Path  # CometBFT's home.
    binary: str | None = None  # The operator's own build, in place of ours.
    attach: bool = False  # The operator runs CometBFT, and we only serve it.
    abci_address: str = "127.0.0.1:26658"
    rpc_address: str = "127.0.0.1:26657"
    p2p_address: str = "127.0.0.1:26656"
    peers: tuple[str, ...] = ()  # The other validators, each as `ID@host:port`.
    timeout_propose_ms: int = 800  # How long a silent proposer holds up the chain.
    timeout_commit_ms: int = 500  # The pause between blocks.
    prunes: bool = False  # CometBFT drops the blocks that the log has dropped.
    # Of a block that it prunes while evidence may cite it, CometBFT keeps the votes for ever.
    min_retain_blocks: int = MAX_EVIDENCE_AGE_BLOCKS
    first_height: int = 1  # Not the operator's choice: later on a network that has moved.


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.removeprefix("tcp://").rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 2**16):
        raise EngineError(f"{address!r} is not an address for CometBFT: write it as host:port.")
    return host.strip("[]"), int(port)


def url_of(address: str, scheme: str) -> str:
    host, port = split_address(address)
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


def is_loopback(address: str) -> bool:
    host, _ = split_address(address)
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
