"""Runs every check, whatever the others found."""

from collections.abc import Callable
from enum import StrEnum

import msgspec

from jurat_node.evidence.errors import EvidenceError
from jurat_node.home import Home
from jurat_node.operating.doctor import (
    connections,
    consensus,
    court,
    local,
    mail,
    move,
    outlets,
    vault,
)
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.system.errors import NodeError
from jurat_storage.database import StorageError

CHECKS: dict[str, Callable[[Patient], str]] = {
    "keys": local.check_keys,
    "disk": local.check_disk,
    "ports": connections.check_ports,
    "peers": connections.check_peers,
    "engine": connections.check_engine,
    "move": move.check_move,
    "signatures": consensus.check_signatures,
    "evidence": connections.check_evidence,
    "jurors": court.check_jurors,
    "mail": mail.check_mail,
    "outlets": outlets.check_outlets,
    "vault": vault.check_vault,
    "data": local.check_data,
    "log": local.check_log,
    "clock": local.check_clock,
}


class Result(StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAILED = "failed"


class Finding(msgspec.Struct, frozen=True):
    check: str
    result: Result
    message: str


def examine(home: Home) -> list[Finding]:
    try:
        patient = Patient(home, home.read_genesis(), home.read_config())
    except NodeError as error:
        return [Finding("settings", Result.FAILED, str(error))]
    settings = Finding("settings", Result.OK, "config.toml and genesis.json are valid.")
    return [settings, *(_run(name, patient) for name in CHECKS)]


def _run(name: str, patient: Patient) -> Finding:
    try:
        return Finding(name, Result.OK, CHECKS[name](patient))
    except Concern as concern:
        return Finding(name, Result.WARNING, str(concern))
    except (NodeError, EvidenceError, StorageError, OSError) as error:
        return Finding(name, Result.FAILED, str(error))
