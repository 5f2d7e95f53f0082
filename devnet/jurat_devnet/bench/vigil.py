"""Watching a network that has nothing to do, while one of its nodes is down."""

import time
from pathlib import Path

from jurat_devnet.bench.figures import Stopwatch, percentile_ms
from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import FOUNDERS, Plan
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.client import Client
from jurat_node.formats.forms import Json
from jurat_node.log.progress import Sync
from jurat_node.rpc.methods.invitations import invitation_get
from jurat_node.rpc.methods.status import node_status
from jurat_protocol.governance.validators import Engine
from jurat_protocol.invitations import InvitationStatus, Invite
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params import Params
from jurat_protocol.values import SECOND

INVITATION_KEY = bytes(range(20))
LOOK_INTERVAL_S = 0.5
SETTLING_S = 2.5
"""By then a record's block has been proved, and the network rests again."""


def keep_vigil(
    directory: Path, engine: Engine, params: Params, seconds: float, records: int
) -> Json:
    nodes = FOUNDERS if engine is Engine.COMETBFT else 2
    devnet = Devnet.create(directory, Plan(nodes, engine, params=params, preset="small"))
    devnet.up()
    try:
        absent = devnet.names[-1]
        devnet.stop([absent])
        return _watch(devnet, seconds) | _bring_back(devnet, absent) | _wake(devnet, records)
    finally:
        devnet.down()


def _watch(devnet: Devnet, seconds: float) -> Json:
    """The deadline is an invitation's end, half way through."""
    client, names = devnet.get_client(), devnet.list_running()
    receipt = devnet.send("alice", Invite(INVITATION_KEY, 0, round(seconds * SECOND / 2)))
    first, started_s = devnet.agree((receipt.height or 0) + 1)[names[0]], time.monotonic()
    due_s = client.call(invitation_get, INVITATION_KEY).expires.expected / SECOND
    late_s, looks = None, []
    while time.monotonic() < started_s + seconds:
        time.sleep(LOOK_INTERVAL_S)
        looks += [devnet.get_status(name).sync for name in names]
        is_open = client.call(invitation_get, INVITATION_KEY).status is InvitationStatus.OPEN
        if late_s is None and not is_open:
            late_s = round(time.time() - due_s, 1)
    last = devnet.get_status(names[0])
    return {
        "idle_s": round(time.monotonic() - started_s, 1),
        "clock_moved_s": round((last.clock - first.clock) / SECOND, 1),
        "blocks": last.height - first.height,
        "heartbeat_s": _measure_heartbeat_s(client, last.height, due_s),
        "deadline_late_s": late_s,
        "looks_not_synced": sum(each is not Sync.SYNCED for each in looks),
    }


def _measure_heartbeat_s(client: Client, height: int, due_s: float) -> float:
    """The mean time between the blocks that followed the deadline and its proof."""
    times_s: list[float] = []
    while (time_s := client.call(node_status, height).time / SECOND) > due_s + SETTLING_S:
        times_s.append(time_s)
        height -= 1
    if len(times_s) < 2:
        raise DevnetError("Too few blocks followed the deadline to time them. Idle for longer.")
    return round((times_s[0] - times_s[-1]) / (len(times_s) - 1), 2)


def _bring_back(devnet: Devnet, name: str) -> Json:
    """Timed from when its daemon answers."""
    devnet.start([name])
    with (stopwatch := Stopwatch()):
        wait_for(f"{name} to be synced", lambda: devnet.get_status(name).sync is Sync.SYNCED)
        devnet.agree()
    return {"caught_up_s": round(stopwatch.total_s, 1)}


def _wake(devnet: Devnet, records: int) -> Json:
    stopwatch, alice = Stopwatch(), devnet.get_account("alice")
    for _ in range(records):
        time.sleep(SETTLING_S)
        with stopwatch:
            devnet.get_client(alice.node).send(
                Transfer(devnet.get_account("bob").address, 1), alice.address
            )
    return {
        "median_finality_ms": percentile_ms(stopwatch.laps_s, 50),
        "longest_finality_ms": percentile_ms(stopwatch.laps_s, 100),
    }
