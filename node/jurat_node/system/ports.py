"""Choosing ports that are free now and will still be when a node restarts."""

import secrets
import socket

from jurat_node.system.errors import NodeError

# Below the range from which systems give outgoing connections their ports.
PORTS = range(12_000, 32_000)
MAX_TRIES = 200


def find_free_port() -> int:
    for _ in range(MAX_TRIES):
        port = secrets.choice(PORTS)
        try:
            _reserve(port)
        except OSError:
            continue
        return port
    raise NodeError(f"No free port was found from {PORTS.start} to {PORTS.stop}.")


def _reserve(port: int) -> None:
    """Leave the port in TIME_WAIT for a minute: another search skips it, a server can bind it."""
    with socket.socket() as listener, socket.socket() as client:
        listener.bind(("127.0.0.1", port))
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.listen()
        client.connect(("127.0.0.1", port))
        listener.accept()[0].close()
