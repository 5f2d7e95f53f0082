"""Running the soak, and judging how it went."""

import random
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import msgspec
import psutil
import trio
from msgspec.structs import replace

from jurat_devnet.devnet import Devnet
from jurat_devnet.lab.soak.load import Load
from jurat_devnet.lab.soak.memory import MAX_TREND_MB, TREND_S, Gauge, compute_trend
from jurat_devnet.lab.soak.visitors import READS, SUBMISSIONS
from jurat_devnet.layout import FOUNDERS
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.client import RpcError
from jurat_node.home.config import HistoryConfig
from jurat_node.home.config_file import render_config
from jurat_node.log.engines.cometbft.rpc import RpcUnavailable, open_rpc
from jurat_node.log.engines.cometbft.supervisor import PID_FILE
from jurat_node.rpc.methods.log import log_extent
from jurat_node.rpc.methods.records import record_receipt
from jurat_node.views.records import ReceiptView
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import SECOND, Count, Hash, Period

MAX_GROWTH = 0.05
"""How much more memory a node may hold in the last quarter than in the one before.

This shows only a fast leak, and serves in runs that are too short for a trend.
"""
WARM_UP_S = 300
"""A shorter run would measure only what a node loads on first use."""
KILL_SHARE = 0.9
"""Of the restarts. The others are by SIGTERM."""
DOUBLE_SHARE = 0.1
"""Of the kills on CometBFT: a second validator goes too, which halts the network."""

# While the sealer is down everyone stalls. But no honest node gives cause for a ban.
_EXPECTED_LINE = re.compile(r"\S+ \S+ (INFO \S+ (?!banning)|WARNING \S+ stalled at)")
_ENGINE_KILLED = "Restarting CometBFT, which ended with status -9: stopped from outside"


class NodeReport(msgspec.Struct):
    name: str
    stops: Count = 0
    kills: Count = 0
    memory_mb: list[float] = []
    """By a `Gauge`, at each of the report's `seconds`, if the node is never restarted."""
    trend_mb: float | None = None
    engine_kills: Count = 0
    """Of its CometBFT alone."""
    first_height: Count = 1
    engine_first_height: Count | None = None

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
    at_gateways: dict[str, Count] = {}


class Soak:
    def __init__(
        self, devnet: Devnet, seed: int, say: Callable[[str], None], keep: Period | None = None
    ) -> None:
        """With `keep`, all nodes prune but the last, which is the witness of what was final."""
        self._devnet = devnet
        self._dice = random.Random(seed)
        self._say = say
        self._keep = keep
        self._nodes = [NodeReport(name) for name in devnet.names]
        self._seconds: list[Count] = []
        # One that serves users and, if there are enough, one that only follows.
        self._steady = self._nodes[1:2] + self._nodes[FOUNDERS:][-1:]
        self._gauges = {node.name: Gauge() for node in self._steady}
        self._victims = [each for each in self._nodes if each not in self._steady]
        self._pruning = self._nodes[:-1] if keep else []
        self._validators = self._nodes[:FOUNDERS] if devnet.layout.engine is Engine.COMETBFT else []

    def run(
        self, duration_s: float, restart_s: float, acts_per_second: float, kills: int = 0
    ) -> SoakReport:
        for node in self._pruning:
            self._turn_on_pruning(node)
        self._devnet.up()
        try:
            load = Load(self._devnet, random.Random(self._dice.random()))
            with load.running(acts_per_second):
                self._disturb(duration_s, restart_s, kills)
            for node in self._nodes:
                self._find_daemon(node)
            [status, *_] = self._devnet.agree().values()
            receipts = [receipt for _, receipt in load.final]
            problems = [fault for node in self._nodes for fault in self._find_lost(node, receipts)]
        finally:
            self._devnet.down()
        problems += [f"{node.name}: {fault}" for node in self._nodes for fault in self._judge(node)]
        served = load.visitors.served
        if load.visitors.nodes:
            problems += [f"no gateway served {a}" for a in (READS, SUBMISSIONS) if not served[a]]
        return SoakReport(
            status.height,
            status.state_hash,
            dict(Counter(kind for kind, _ in load.final)),
            dict(load.failed),
            self._seconds,
            self._nodes,
            problems,
            dict(served),
        )

    def _turn_on_pruning(self, node: NodeReport) -> None:
        config = (home := self._devnet.get_home(node.name)).read_config()
        history = HistoryConfig(keep_blocks=f"{self._keep}ms")
        comet = replace(config.cometbft, min_retain_blocks=0)
        home.config_file.write_text(render_config(replace(config, history=history, cometbft=comet)))

    def _disturb(self, duration_s: float, restart_s: float, kills: int) -> None:
        started_s, rounds = time.monotonic(), 0
        self._measure(0)
        while time.monotonic() < started_s + duration_s or self._count_kills() < kills:
            wait_for("every node to come near the others", self._are_all_in_reach)
            self._strike(self._dice.choice(self._victims), self._dice.uniform(0, restart_s / 3))
            rounds += 1
            time.sleep(max(started_s + rounds * restart_s - time.monotonic(), 0))
            self._measure(round(time.monotonic() - started_s))

    def _are_all_in_reach(self) -> bool:
        """A node may be struck as it catches up, but must not fall behind what others keep."""
        if not self._keep:
            return True
        times = [self._devnet.get_status(node.name).time for node in self._nodes]
        return max(times) - min(times) < self._keep / 3

    def _count_kills(self) -> int:
        return sum(node.kills + node.engine_kills for node in self._nodes)

    def _strike(self, node: NodeReport, pause_s: float) -> None:
        struck, is_validator = [node], node in self._validators
        if self._dice.random() >= KILL_SHARE:
            node.stops += 1
            self._say(f"{node.name} is stopped.")
        elif is_validator and self._dice.random() < 0.5:
            wait_for(f"the CometBFT of {node.name}", partial(self._find_engine, node)).kill()
            node.engine_kills += 1
            self._say(f"The CometBFT of {node.name} is killed.")
            return
        else:
            if is_validator and self._dice.random() < DOUBLE_SHARE:
                others = [each for each in self._validators if each in self._victims]
                struck.append(self._dice.choice([each for each in others if each is not node]))
            for each in struck:
                self._find_daemon(each).kill()
                each.kills += 1
                self._say(f"{each.name} is killed.")
        self._devnet.stop([each.name for each in struck])
        time.sleep(pause_s)
        self._devnet.start([each.name for each in struck])

    def _find_daemon(self, node: NodeReport) -> psutil.Process:
        daemon = self._devnet.get_daemon(node.name)
        if (process := daemon.find()) is None:
            raise DevnetError(f"{node.name} has ended by itself: see {daemon.log_file}.")
        return process

    def _find_engine(self, node: NodeReport) -> psutil.Process | None:
        try:
            pid = int((self._devnet.get_home(node.name).engine / PID_FILE).read_text())
        except (FileNotFoundError, ValueError):
            return None
        return next((each for each in self._find_daemon(node).children() if each.pid == pid), None)

    def _measure(self, elapsed_s: int) -> None:
        self._seconds.append(elapsed_s)
        for node in self._nodes:
            daemon, url = self._find_daemon(node), self._devnet.get_node(node.name).rpc
            if node in self._steady:
                token = self._devnet.get_home(node.name).get_token()
                node.memory_mb.append(self._gauges[node.name].read_mb(daemon, url, token))
                node.trend_mb = round(compute_trend(self._seconds, node.memory_mb), 2)
        height = self._devnet.get_status(self._steady[0].name).height
        held = " and ".join(str(node.memory_mb[-1]) for node in self._steady)
        self._say(f"{elapsed_s} s: block {height}, {self._count_kills()} kills, {held} MB.")

    def _find_lost(self, node: NodeReport, receipts: list[ReceiptView]) -> Iterator[str]:
        """The last node must have every receipt, and one that prunes those after its base."""
        if node is not self._nodes[-1] and node not in self._pruning:
            return
        for receipt in receipts:
            is_due = (receipt.height or 0) >= node.first_height
            if is_due and not self._is_held(node, receipt) and not self._is_pruned(node, receipt):
                yield f"record {receipt.id.hex()} was final, and {node.name} has lost it"
        node.first_height = self._devnet.get_client(node.name).call(log_extent).first_height
        if node in self._validators:
            node.engine_first_height = wait_for("CometBFT", partial(self._ask_engine, node))

    def _is_held(self, node: NodeReport, receipt: ReceiptView) -> bool:
        try:
            held = self._devnet.get_client(node.name).call(record_receipt, receipt.id)
        except RpcError:
            return False
        return (held.code, held.height) == (receipt.code, receipt.height)

    def _is_pruned(self, node: NodeReport, receipt: ReceiptView) -> bool:
        if node in self._pruning:
            node.first_height = self._devnet.get_client(node.name).call(log_extent).first_height
        return (receipt.height or 0) < node.first_height

    def _ask_engine(self, node: NodeReport) -> int | None:
        async def ask(address: str) -> int | None:
            async with open_rpc(address) as rpc:
                try:
                    return await rpc.first_height()
                except RpcUnavailable:
                    return None

        return trio.run(ask, self._devnet.get_home(node.name).read_config().cometbft.rpc)

    def _judge(self, node: NodeReport) -> list[str]:
        log = self._devnet.get_daemon(node.name).log_file.read_text(errors="replace").splitlines()
        faults = [line for line in log if not _EXPECTED_LINE.match(line)]
        for line in [each for each in faults if each.endswith(_ENGINE_KILLED)][: node.engine_kills]:
            faults.remove(line)
        if unclean := node.stops + 1 - sum(line.endswith(": stopped") for line in log):
            faults.append(f"{unclean} of its stops by SIGTERM were not clean")
        is_old = self._keep and self._seconds[-1] > 2 * self._keep / SECOND
        if is_old and node in self._pruning and 1 in (node.first_height, node.engine_first_height):
            faults.append("it, or its CometBFT, has pruned nothing")
        return faults + self._judge_memory(node)

    def _judge_memory(self, node: NodeReport) -> list[str]:
        if node.trend_mb is None or self._seconds[-1] < WARM_UP_S:
            return []
        if self._seconds[-1] >= TREND_S:
            is_level = node.trend_mb <= MAX_TREND_MB
            return [] if is_level else [f"its memory grows by {node.trend_mb} MB a minute"]
        is_level = node.growth <= MAX_GROWTH
        return [] if is_level else [f"its memory grew by {node.growth:.1%} in the last quarter"]
