"""The public listener. Hypercorn speaks HTTP on each connection, but we accept them ourselves.

Its own loop takes any number, which would use up the files that the database needs, waits for
ever on a client that does not read, and lets the failure of one connection end the node.
"""

import logging
import resource
import socket
from contextlib import suppress
from dataclasses import replace
from ssl import SSLContext
from typing import Any

import hypercorn
import trio
from hypercorn.app_wrappers import ASGIWrapper
from hypercorn.events import Closed, Event, RawData
from hypercorn.trio.worker_context import WorkerContext
from hypercorn.typing import ConnectionState

from jurat_node.gateway.app import make_app
from jurat_node.gateway.callers import identify, is_proxy
from jurat_node.gateway.context import Gateway
from jurat_node.gateway.express import ExpressConnection
from jurat_node.gateway.files import CitedEvidence
from jurat_node.gateway.limits import Limits, Places, TooManyRequests
from jurat_node.gateway.pages.shelf import Shelf
from jurat_node.gateway.settings import GatewaySettings
from jurat_node.gateway.uploads import Uploads
from jurat_node.mail.desk import Desk
from jurat_node.outlets.bluesky import Labeler
from jurat_node.system.errors import NodeError
from jurat_node.views.public import PublicNode

MAX_CONNECTIONS = 4_000
CALLER_CONNECTIONS = 150
HANDSHAKE_MS = 2
IDLE_TIMEOUT_S = 20
SEND_TIMEOUT_S = 30

logger = logging.getLogger(__name__)


async def start_gateway(
    node: PublicNode,
    settings: GatewaySettings,
    nursery: trio.Nursery,
    desk: Desk | None = None,
    labeler: Labeler | None = None,
) -> Gateway:
    """Serve in the nursery until it is cancelled."""
    evidence: Any = CitedEvidence(node)
    limits, uploads = Limits(settings.caller_ms_per_s), Uploads(node, settings)
    gateway = Gateway(
        replace(node, evidence=evidence), settings, limits, Shelf(node), uploads, desk, labeler
    )
    nursery.start_soon(uploads.keep_sweeping)
    await nursery.start(trio.serve_listeners, _Server(gateway).serve, [_listen(settings)])
    return gateway


def _listen(settings: GatewaySettings) -> trio.SocketListener:
    address, is_ipv6 = (settings.host, settings.port), ":" in settings.host
    family = socket.AF_INET6 if is_ipv6 else socket.AF_INET
    try:
        bound = socket.create_server(address, family=family, backlog=1024, dualstack_ipv6=is_ipv6)
    except OSError as error:
        raise NodeError(f"Cannot serve the gateway on port {address[1]}: {error}.") from None
    return trio.SocketListener(trio.socket.from_stdlib_socket(bound))


def _claim_files() -> int:
    """How many connections there is room for, with half of the process's files left over."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft < (wanted := min(2 * MAX_CONNECTIONS, hard)):
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft := wanted, hard))
    return min(MAX_CONNECTIONS, soft // 2)


def _secure(stream: trio.SocketStream, tls: SSLContext) -> trio.abc.Stream:
    return trio.SSLStream(stream, tls, server_side=True, https_compatible=True)


class _Server:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway, self._settings, self._limits = gateway, gateway.settings, gateway.limits
        self._connections = Places("connections", CALLER_CONNECTIONS, _claim_files())
        app: Any = make_app(gateway)
        self._app, self._context = ASGIWrapper(app), WorkerContext(None)
        self._config = config = hypercorn.Config()
        config.errorlog = logging.getLogger("hypercorn")
        config.keep_alive_timeout = config.ssl_handshake_timeout = IDLE_TIMEOUT_S
        config.keep_alive_max_requests = 2**31
        config.websocket_max_message_size = 64 * 1024
        config.websocket_ping_interval = IDLE_TIMEOUT_S  # Or a proxy would end a quiet stream.
        config.include_server_header = False

    async def serve(self, stream: trio.SocketStream) -> None:
        with suppress(OSError, TooManyRequests):
            peer, tls = stream.socket.getpeername()[0], self._settings.tls
            caller = None if is_proxy(peer, self._settings.proxies) else identify(peer, (), ())
            with self._connections.hold(caller):
                if tls is not None:
                    await self._limits.admit(caller or peer, HANDSHAKE_MS if caller else 0)
                await self._converse(stream if tls is None else _secure(stream, tls))

    async def _converse(self, stream: Any) -> None:
        try:
            parts = self._app, self._config, self._context, ConnectionState({})
            await _Connection(self._gateway, *parts, stream)
        except Exception:
            logger.debug("a connection to the gateway failed", exc_info=True)


class _Connection(ExpressConnection):
    async def protocol_send(self, event: Event) -> None:
        """As Hypercorn's own, whose sending can be neither cancelled nor timed out."""
        if not isinstance(event, RawData):
            return await super().protocol_send(event)
        try:
            async with self.send_lock:
                with trio.fail_after(SEND_TIMEOUT_S):
                    await self.stream.send_all(event.data)
        except (trio.BrokenResourceError, trio.ClosedResourceError, trio.TooSlowError):
            await trio.aclose_forcefully(self.stream)
            await self.protocol.handle(Closed())
