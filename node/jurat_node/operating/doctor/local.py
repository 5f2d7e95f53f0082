"""Checks of the node's own machine: keys, disk, log and clock."""

import math
import shutil
import stat
import time

from jurat_node.home.disk import check_room, measure_room
from jurat_node.home.launch import check_no_conflict, runs_engine
from jurat_node.home.move import get_engine
from jurat_node.home.stored import check_databases, read_log
from jurat_node.log.engines.block_clock import PACE_WHILE_AHEAD_PERCENT, show_gap
from jurat_node.log.progress import Sync
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.system.errors import NodeError
from jurat_node.system.files import MB
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import SECOND, Period, Timestamp, show_period

CLOCK_TOLERANCE = 10 * SECOND
CLOCK_WATCH_S = 3
COMFORTABLE_ROOM = 10
"""As a multiple of `health.min_free_mb`."""


def check_keys(patient: Patient) -> str:
    home, keystore = patient.home, Keystore(patient.home)
    config, secrets = patient.config, home.list_secret_files()
    if config.alerts.secret or config.alerts.webhook or config.vault.endpoint:
        secrets.append(home.config_file)  # Such URLs often hold a key.
    if exposed := [path for path in secrets if path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)]:
        raise NodeError(
            f"Others may open your secrets. Run: chmod 600 {' '.join(map(str, exposed))}"
        )
    home.get_node_key()
    home.get_validator_key()
    if home.find_daemon():
        return f"{len(secrets)} secret files are private."
    keys = [keystore.read_key(name) for name in keystore.list_names()]
    return f"{len(secrets)} secret files are private, and the wallet's keys ({len(keys)}) open."


def check_disk(patient: Patient) -> str:
    home, min_free_mb = patient.home, patient.config.health.min_free_mb
    check_room(home, min_free_mb)
    free_mb = measure_room(home)[0] // MB
    if free_mb < COMFORTABLE_ROOM * min_free_mb:
        raise Concern(f"Only {free_mb:,} MB are free, and the node stops at {min_free_mb:,}.")
    if not patient.config.evidence.ipfs_api:
        place = home.evidence if home.evidence.exists() else home.path
        held_bytes = sum(file.stat().st_size for file in home.evidence.glob("*.ldb"))
        room_mb = (shutil.disk_usage(place).free + held_bytes) // MB - min_free_mb
        if room_mb < patient.config.evidence.quota_mb:
            raise Concern(f"Evidence could fill the disk: set evidence.quota_mb below {room_mb}.")
    return f"{free_mb:,} MB are free."


def check_data(patient: Patient) -> str:
    check_databases(patient.home)
    return "Every file of the log and the evidence passes its checksums."


def check_log(patient: Patient) -> str:
    check_no_conflict(patient.home)
    if (status := patient.get_status()) is None:
        return f"The node is stopped, with its log at height {_read_stored_head(patient)[0]}."
    if status.sync is Sync.STALLED:
        raise NodeError(
            f"Stalled at height {status.height}: no block has come for "
            f"{patient.config.health.stalled_after}. It is cut off, or the validators are down."
        )
    if status.sync is Sync.BEHIND:
        raise Concern(f"Behind, at height {status.height}.")
    return f"Synced, at height {status.height}."


def check_clock(patient: Patient) -> str:
    status = patient.get_status()
    block_time = status.time if status else _read_stored_head(patient)[1]
    age = read_wall_clock() - block_time
    gap = show_gap(abs(age))
    home, genesis = patient.home, patient.genesis
    is_solo = get_engine(home, genesis) is Engine.SOLO
    is_sealer = is_solo and runs_engine(home, genesis, patient.config)
    if age < -CLOCK_TOLERANCE:
        ahead = f"The last block is {gap} in the future: this machine's clock is slow"
        if not is_solo or block_time == genesis.time:
            raise NodeError(f"{ahead}.")
        raise (Concern if is_sealer else NodeError)(
            f"{ahead}, or the sealer's was once ahead. If so the network still works, and its "
            f"time runs at {PACE_WHILE_AHEAD_PERCENT} % of the pace until it is right again."
        )
    if is_sealer:
        return "This node's clock sets the time of blocks, so there is none to compare it with."
    heartbeat = patient.get_heartbeat()
    if age <= (tolerance := CLOCK_TOLERANCE + 2 * heartbeat):
        return f"It is within {show_period(tolerance)} of the last block's time."
    if status and _do_blocks_come_live(patient, block_time, heartbeat):
        raise NodeError(f"New blocks seem {gap} old: this machine's clock is fast.")
    return "It is not before the last block. To tell whether it is fast takes a synced node."


def _do_blocks_come_live(patient: Patient, since: Timestamp, heartbeat: Period) -> bool:
    """In a node that catches up, the time of blocks runs many times faster than the clock."""
    for _ in range(1 + math.ceil(heartbeat / SECOND / CLOCK_WATCH_S)):
        time.sleep(CLOCK_WATCH_S)
        status = patient.get_status()
        if status is None or status.time != since or status.sync is Sync.STALLED:
            break
    return status is not None and 0 < status.time - since < 2 * CLOCK_WATCH_S * SECOND + heartbeat


def _read_stored_head(patient: Patient) -> tuple[int, Timestamp]:
    with read_log(patient.home) as store:
        return store.tip.head.height, store.tip.head.time
