"""Running the soak, and judging how it went."""

import random
import re
import time
from collections import Counter
from collections.abc import Callable
from statistics import median

import msgspec

from jurat_devnet.devnet import Devnet
from jurat_devnet.lab.soak.load import Load
from jurat_devnet.waiting import DevnetError
from jurat_node.client import RpcError
from jurat_node.rpc.methods.records import record_receipt
from jurat_node.system.files import MB
from jurat_node.views.records import ReceiptView
from jurat_protocol.values import Count, Hash

MAX_GROWTH = 0.05
"""How much more memory a node may hold in the last quarter than in the one before."""
WARM_UP_S = 300
"""A shorter run would measure only what a node loads on first use."""

# While the sealer is down everyone stalls. But no honest node gives cause for a ban.
_EXPECTED_LINE = re.compile(r"\S+ \S+ (INFO \S+ (?!banning)|WARNING \S+ stalled at)")


class NodeReport(msgspec.Struct):
    name: str
    stops: Count = 0
    kills: Count = 0
    memory_mb: list[float] = []
    """Resident memory at each of the report's `seconds`."""

    @property
    def growth(self) -> float:
        quarter = max(len(self.memory_mb) // 4, 1)
        before, last = self.memory_mb[-2 * quarter : -quarter], self.memory_mb[-quarter:]
        return median(last) / median(before) - 1


class SoakReport(msgspec.Struct):
    height: Count
    state_hash: Hash
    final_records: dict[str, Count]
    failed_acts: dict[str, Count]
    seconds: list[Count]
    nodes: list[NodeReport]
    problems: list[str]


class Soak:
    def __init__(self, devnet: Devnet, seed: int, say: Callable[[str], None]) -> None:
        self._devnet = devnet
        self._dice = random.Random(seed)
        self._say = say
        self._nodes = [NodeReport(name) for name in devnet.names]
        self._seconds: list[Count] = []
        # One that serves users and, if there are enough, one that only follows.
        self._steady = self._nodes[1:2] + self._nodes[4:][-1:]

    def run(self, duration_s: float, restart_s: float, acts_per_second: float) -> SoakReport:
        self._devnet.up()
        try:
            load = Load(self._devnet, random.Random(self._dice.random()))
            with load.running(acts_per_second):
                self._disturb(duration_s, restart_s)
            [status, *_] = self._devnet.agree().values()
            lost = [each.id.hex() for _, each in load.final if not self._is_held(each)]
        finally:
            self._devnet.down()
        problems = [f"record {record} was final, and is lost" for record in lost]
        problems += [f"{node.name}: {fault}" for node in self._nodes for fault in self._judge(node)]
        final = dict(Counter(kind for kind, _ in load.final))
        return SoakReport(
            status.height,
            status.state_hash,
            final,
            dict(load.failed),
            self._seconds,
            self._nodes,
            problems,
        )

    def _disturb(self, duration_s: float, restart_s: float) -> None:
        started_s = time.monotonic()
        self._measure(0)
        while (round_s := time.monotonic()) < (end_s := started_s + duration_s):
            victim = self._dice.choice([each for each in self._nodes if each not in self._steady])
            self._restart(victim, self._dice.uniform(0, restart_s / 3))
            time.sleep(max(min(round_s + restart_s, end_s) - time.monotonic(), 0))
            self._measure(round(time.monotonic() - started_s))

    def _restart(self, node: NodeReport, pause_s: float) -> None:
        if self._dice.random() < 0.5 and (process := self._devnet.get_daemon(node.name).find()):
            process.kill()
            node.kills += 1
            self._say(f"{node.name} is killed.")
        else:
            node.stops += 1
            self._say(f"{node.name} is stopped.")
        self._devnet.stop([node.name])
        time.sleep(pause_s)
        self._devnet.start([node.name])

    def _measure(self, elapsed_s: int) -> None:
        self._seconds.append(elapsed_s)
        for node in self._nodes:
            daemon = self._devnet.get_daemon(node.name)
            if (process := daemon.find()) is None:
                raise DevnetError(f"{node.name} has ended by itself: see {daemon.log_file}.")
            node.memory_mb.append(round(process.memory_info().rss / MB, 1))
        first = self._steady[0]
        height = self._devnet.get_status(first.name).height
        self._say(f"{elapsed_s} s: {first.name} is at {height}, with {first.memory_mb[-1]} MB.")

    def _is_held(self, receipt: ReceiptView) -> bool:
        try:
            held = self._devnet.get_client().call(record_receipt, receipt.id)
        except RpcError:
            return False
        return (held.code, held.height) == (receipt.code, receipt.height)

    def _judge(self, node: NodeReport) -> list[str]:
        log = self._devnet.get_daemon(node.name).log_file.read_text(errors="replace").splitlines()
        faults = [line for line in log if not _EXPECTED_LINE.match(line)]
        if unclean := node.stops + 1 - sum(line.endswith(": stopped") for line in log):
            faults.append(f"{unclean} of its stops by SIGTERM were not clean")
        if self._seconds[-1] >= WARM_UP_S and node in self._steady and node.growth > MAX_GROWTH:
            faults.append(f"its memory grew by {node.growth:.1%} in the last quarter")
        return faults
