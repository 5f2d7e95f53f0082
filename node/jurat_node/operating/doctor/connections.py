"""Checks of what the node listens on and talks to: ports, peers, CometBFT and Kubo."""

import socket
from concurrent.futures import ThreadPoolExecutor

import trio

from jurat_node.evidence.kubo import Kubo
from jurat_node.home.launch import (
    check_ports_are_free,
    get_network_settings,
    list_ports,
    runs_engine,
)
from jurat_node.home.move import get_comet_peers, get_engine, get_first_validators
from jurat_node.home.signing import is_signing_paused
from jurat_node.log.engines.cometbft.settings import split_address
from jurat_node.network.addresses import parse_peer_address
from jurat_node.operating.doctor.consensus import check_is_sealing, check_is_voting
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.system.errors import NodeError
from jurat_node.system.tools.binaries import find_binary
from jurat_protocol.governance.validators import Engine

CONNECT_TIMEOUT_S = 3
MAX_CALLS_AT_ONCE = 16


def check_ports(patient: Patient) -> str:
    ports = list_ports(patient.home, patient.genesis, patient.config)
    fixed = {key: (host, port) for key, (host, port) in ports.items() if port}
    listed = ", ".join(f"{key} {port}" for key, (_, port) in fixed.items()) or "any ports"
    if patient.home.find_daemon() is None:
        check_ports_are_free(ports)
        return f"Free: {listed}."
    if silent := _find_silent(fixed):
        raise NodeError(f"Nothing listens on {', '.join(silent)}. Restart after changing settings.")
    return f"Listening: {listed}."


def check_peers(patient: Patient) -> str:
    home, genesis, config = patient.home, patient.genesis, patient.config
    named = {
        each: parse_peer_address(each)[1] for each in get_network_settings(home, config).bootstrap
    }
    silent = _find_silent({text: (at.host, at.port) for text, at in named.items()})
    status, is_follower = patient.get_status(), not runs_engine(home, genesis, config)
    if is_follower and status and not status.peers:
        cause = f"Silent: {', '.join(silent)}." if silent else "Check network.peers and genesis."
        raise NodeError(f"No peer is connected, so no block can come. {cause}")
    if silent:
        raise Concern(f"No answer from {', '.join(silent)}.")
    if status:
        return f"{len(status.peers)} connected."
    if is_follower and not named:
        raise Concern("network.peers is empty, so the node depends on being dialled.")
    return f"{len(named)} named in network.peers, and none is silent."


def check_engine(patient: Patient) -> str:
    home, genesis, comet = patient.home, patient.genesis, patient.config.cometbft
    if is_signing_paused(home):
        raise Concern(
            "Signing is paused, so this node only follows. Once it has caught up, stop it and run "
            "`jurat signing resume`."
        )
    engine, peers = get_engine(home, genesis), get_comet_peers(home, patient.config)
    if not runs_engine(home, genesis, patient.config):
        return f"A follower of a {engine} network needs none."
    if engine is Engine.SOLO:
        check_is_sealing(patient)
        return "This node seals the blocks, with the embedded solo engine."
    binary = "started by you" if comet.attach else find_binary("cometbft", comet.binary or None)
    check_is_voting(patient)
    if len(get_first_validators(home, genesis)) > 1 and not peers:
        raise Concern("cometbft.peers is empty, so this validator depends on being dialled.")
    others = {each: split_address(each.partition("@")[2]) for each in peers}
    if silent := _find_silent(others):
        raise Concern(f"No answer from the validators {', '.join(silent)}.")
    return f"CometBFT is {binary}, and the other validators ({len(others)}) answer."


def check_evidence(patient: Patient) -> str:
    if api := patient.config.evidence.ipfs_api:
        trio.run(Kubo(api).check)
    if (status := patient.get_status()) and status.evidence.problem:
        raise NodeError(status.evidence.problem)
    return f"Kubo answers at {api}." if api else "The embedded store is in use."


def _find_silent(addresses: dict[str, tuple[str, int]]) -> list[str]:
    with ThreadPoolExecutor(MAX_CALLS_AT_ONCE) as threads:
        answers = threads.map(_answers, addresses.values())
        return [name for name, answered in zip(addresses, answers, strict=True) if not answered]


def _answers(address: tuple[str, int]) -> bool:
    try:
        socket.create_connection(address, CONNECT_TIMEOUT_S).close()
    except (OSError, UnicodeError):
        return False
    return True
