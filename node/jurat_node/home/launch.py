"""From a home's settings to those of each part, and what must hold before the node starts."""

import socket
import ssl
import time

from jurat_node.evidence.opening import EvidenceSettings
from jurat_node.home import Home
from jurat_node.home.config import CometConfig, Config, GatewayConfig
from jurat_node.home.disk import check_room
from jurat_node.home.move import get_comet_peers, get_engine, read_move
from jurat_node.home.move import is_signer as is_signer
from jurat_node.home.signing import is_signing_paused
from jurat_node.log.engines.cometbft.settings import UNIX_PREFIX, CometSettings, split_address
from jurat_node.network.addresses import parse_listen_address
from jurat_node.network.host import AddressError, NetworkSettings
from jurat_node.system.errors import NodeError
from jurat_node.system.files import MB
from jurat_node.system.tools.binaries import find_binary
from jurat_protocol.genesis import Genesis
from jurat_protocol.governance.validators import Engine
from jurat_storage.leveldb.checking import check_files

PORT_TRIES = 20
PORT_RETRY_S = 0.1


def runs_engine(home: Home, genesis: Genesis, config: Config) -> bool:
    return is_signer(home, genesis, config) and not is_signing_paused(home)


def runs_cometbft(home: Home, genesis: Genesis, config: Config) -> bool:
    return get_engine(home, genesis) is Engine.COMETBFT and runs_engine(home, genesis, config)


def get_network_settings(home: Home, config: Config) -> NetworkSettings:
    key = "network.listen"
    try:
        parse_listen_address(config.network.listen)
        key = "network.peers"
        return NetworkSettings(config.network.listen, config.network.peers, home.peers_file)
    except AddressError as error:
        raise NodeError(f"{key}: {error}.") from None


def get_comet_settings(home: Home, config: Config) -> CometSettings:
    comet, move = config.cometbft, read_move(home)
    return CometSettings(
        directory=home.engine,
        binary=comet.binary or None,
        attach=comet.attach,
        abci_address=comet.abci or f"{UNIX_PREFIX}{home.abci_socket}",
        rpc_address=comet.rpc,
        p2p_address=comet.listen,
        peers=get_comet_peers(home, config),
        first_height=move.first_height if move else 1,
        timeout_propose_ms=comet.timeout_propose_ms,
        timeout_commit_ms=comet.timeout_commit_ms,
        prunes=bool(config.history.keep_blocks),
        min_retain_blocks=comet.min_retain_blocks,
    )


def get_evidence_settings(home: Home, config: Config, denied: frozenset[str]) -> EvidenceSettings:
    return EvidenceSettings(
        home.evidence,
        config.evidence.quota_mb * MB,
        config.evidence.ipfs_api or None,
        denied,
        config.health.min_free_mb * MB,
    )


def load_tls(home: Home, gateway: GatewayConfig) -> ssl.SSLContext | None:
    if not gateway.certificate:
        return None
    chain = home.path / gateway.certificate
    key = home.path / (gateway.private_key or gateway.certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.set_alpn_protocols(["http/1.1"])
    try:
        context.load_cert_chain(chain, key, password="")
    except OSError as error:
        raise NodeError(
            f"gateway.certificate: {chain} and {key} must be a PEM certificate and its "
            f"unencrypted key: {error.strerror}."
        ) from None
    return context


def list_ports(home: Home, genesis: Genesis, config: Config) -> dict[str, tuple[str, int]]:
    """The host and port on which each setting has this node, or its CometBFT, listen."""
    own = parse_listen_address(get_network_settings(home, config).listen)
    ports = {"network.listen": (own.host, own.port), "rpc.port": ("127.0.0.1", config.rpc.port)}
    if config.gateway.listen:
        ports["gateway.listen"] = split_address(config.gateway.listen)
    if runs_cometbft(home, genesis, config):
        ports |= _list_comet_ports(config.cometbft)
    return ports


def _list_comet_ports(comet: CometConfig) -> dict[str, tuple[str, int]]:
    ports = {}
    if comet.abci and not comet.abci.startswith(UNIX_PREFIX):
        ports["cometbft.abci"] = split_address(comet.abci)
    if not comet.attach:
        ports["cometbft.listen"] = split_address(comet.listen)
        ports["cometbft.rpc"] = split_address(comet.rpc)
    return ports


def check_can_run_cometbft(config: Config) -> None:
    """For a node that is yet to, and holds `cometbft.listen` itself meanwhile. It may block."""
    comet, ports = config.cometbft, _list_comet_ports(config.cometbft)
    if not comet.attach:
        find_binary("cometbft", comet.binary or None)
    ports.pop("cometbft.listen", None)
    check_ports_are_free(ports)


def check_can_start(home: Home, genesis: Genesis, config: Config) -> None:
    check_no_conflict(home)
    check_room(home, config.health.min_free_mb)
    check_files(home.log)
    load_tls(home, config.gateway)
    check_outlets_can_run(home, config)
    if runs_cometbft(home, genesis, config) and not config.cometbft.attach:
        find_binary("cometbft", config.cometbft.binary or None)
    check_ports_are_free(list_ports(home, genesis, config))


def check_outlets_can_run(home: Home, config: Config) -> None:
    if config.outlets.bluesky_did:
        if not config.gateway.listen:
            raise NodeError(
                "outlets.bluesky_did: the gateway serves labels, so set gateway.listen."
            )
        home.get_outlet_key("bluesky")
    if config.outlets.nostr_relays:
        home.get_outlet_key("nostr")


def check_no_conflict(home: Home) -> None:
    if home.conflict.exists():
        raise NodeError(
            f"The validators certified two blocks at one height, and the proof is in "
            f"{home.conflict}. Move it elsewhere once you have decided which log to trust."
        )


def check_ports_are_free(ports: dict[str, tuple[str, int]]) -> None:
    keys: dict[int, str] = {}
    for key, (host, port) in ports.items():
        if port and keys.setdefault(port, key) != key:
            raise NodeError(f"{keys[port]} and {key} both name port {port}.")
        _await_port(key, host, port)


def _await_port(key: str, host: str, port: int) -> None:
    """The CometBFT of a node that was just killed takes a moment to follow it."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for _ in range(PORT_TRIES):
        with socket.socket(family) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                return probe.bind((host, port))
            except OSError as error:
                cause = error.strerror
        time.sleep(PORT_RETRY_S)
    raise NodeError(f"Cannot listen on port {port} of {host} ({key}): {cause}.")
