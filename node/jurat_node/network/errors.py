"""Our faults and a peer's faults are different errors."""

from jurat_node.system.errors import NodeError


class NetworkError(NodeError):
    """This node cannot use the network as configured."""


class AddressError(NetworkError, ValueError):
    """A multiaddr is malformed, or is not one that this node may use."""


class PeerError(Exception):
    """A peer is away, broke a protocol or failed to answer."""


class PeerTimeout(PeerError):
    """A peer stayed silent past a deadline."""


class ProtocolRefused(PeerError):
    """A peer does not speak the protocol that we proposed."""
