"""One run: make up a block, give it to the replicas, and check everything."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import msgspec

from jurat_devnet.backed import ModelVault, back
from jurat_devnet.simulator import actors
from jurat_devnet.simulator.actors.governance import push_upgrade
from jurat_devnet.simulator.cast import found_network
from jurat_devnet.simulator.cheats import CHEATS, spoil
from jurat_devnet.simulator.checks import check_events_explain_balances, check_touched_cases
from jurat_devnet.simulator.cluster import Cluster
from jurat_devnet.simulator.dearest import Search, search
from jurat_devnet.simulator.recording import Recording
from jurat_devnet.simulator.scene import ACTORS, Actor, NothingToDo, Scene
from jurat_devnet.world import BALANCE
from jurat_node.system.errors import NodeError
from jurat_protocol import legacy
from jurat_protocol.catalogue import KINDS, check_invariants, import_all
from jurat_protocol.errors import BrokenInvariant
from jurat_protocol.genesis import Genesis
from jurat_protocol.governance.validators import Engine
from jurat_protocol.governance.versions import RULES_VERSION, RulesStarted
from jurat_protocol.juries.model import PANELS, Phase
from jurat_protocol.kinds import Kind
from jurat_protocol.transition import ACCEPTED, NS_PER_MS, Outcome, apply_genesis
from jurat_protocol.values import HOUR, SECOND, Hash

import_all(actors)

SPOILT_SHARE = 0.02
CHEAT_SHARE = 0.05
NEW_KIND_WEIGHT = 5
"""The least weight of an actor whose kind the rules have never yet accepted."""
SHORT_LOG_RECORDS = 20_000
"""Beyond this, to read every old case after each block would cost more than the block."""
PROGRESS_RECORDS = 50_000


class Fault(NodeError):
    """The simulator has found a fault in the rules or in the storage."""


class Sent(NamedTuple):
    raw: bytes
    name: str
    """The kind of an actor's record, or the name of a cheat."""


class Tally(msgspec.Struct):
    kind: str
    accepted: int = 0
    refused: int = 0


class Crossing(msgspec.Struct, frozen=True):
    """Where a run crossed into a new version of the rules."""

    version: int
    height: int
    records: int
    open_panels: int


class Report(msgspec.Struct, frozen=True):
    seed: int
    height: int
    state_hash: Hash
    records: int
    crashes: int
    kinds: list[Tally]
    cheats: dict[str, int]
    """How many of each were tried. A run ends with a fault if one is accepted."""
    refusals: dict[str, int]
    upgrades: tuple[Crossing, ...] = ()
    most_work: int = 0
    """The counted work of the run's dearest block."""
    search: Search | None = None


class Simulation:
    def __init__(
        self,
        directory: Path,
        seed: int,
        replicas: int,
        actions: int,
        upgrade_at: int | None = None,
        genesis: Genesis | None = None,
        is_backed: bool = False,
    ) -> None:
        """`actions` is how often an actor is picked for a block, on average. Duties come on top.

        With `upgrade_at` it runs version 1 of the rules until the log holds that many records.
        A backed network's people start by depositing what they would else have had from genesis.
        """
        self.seed, self.records, self._actions = seed, 0, actions
        self._scene = Scene(Random(f"actors {seed}"))
        self._upgrade_at, self._most_work = upgrade_at, 0
        self._upgrades: list[Crossing] = []
        self.genesis = genesis or found_network(
            self._scene.rng, seed, RULES_VERSION if upgrade_at is None else 1, Engine.SOLO
        )
        if is_backed:
            self.genesis = back(self.genesis)
            self._scene.vault = ModelVault(self.genesis)
            for account in self.genesis.accounts:
                self._scene.vault.deposit(account.address, BALANCE)
        self._scene.observe(apply_genesis(self.genesis).changes)
        # Crashes have dice of their own, so the log is the same with any number of replicas.
        self.cluster = Cluster(directory, self.genesis, replicas, Random(f"crashes {seed}"))
        self._kinds = {kind: Tally(kind) for kind in sorted(KINDS)}
        self._possible = [kind for kind in self._kinds if is_backed or not needs_vault(kind)]
        self._expected = [
            kind for kind in self._possible if upgrade_at is not None or not _is_legacy(kind)
        ]
        self._cheats = dict.fromkeys((cheat.__name__ for cheat in CHEATS), 0)
        self._refusals: Counter[str] = Counter()

    @property
    def missing_kinds(self) -> list[str]:
        return [kind for kind in self._expected if not self._kinds[kind].accepted]

    def run(
        self, records: int, until_every_kind: bool = False, say: Callable[[str], None] = print
    ) -> Report:
        """Go on until the log holds this many records, or every kind if that is asked for."""
        while self.records < records and (self.missing_kinds or not until_every_kind):
            height, before = self.cluster.leader.head.height + 1, self.records
            with self._reporting_faults(height):
                self._add_block()
            if self.records // PROGRESS_RECORDS > before // PROGRESS_RECORDS:
                say(f"{self.records:,} records in {height:,} blocks.")
        head = self.cluster.leader.head
        with self._reporting_faults(head.height):
            check_invariants(self.cluster.leader.view())
            self.cluster.check_disks_agree()
        tallies = [*self._kinds.values()], self._cheats, dict(sorted(self._refusals.items()))
        reached = head.height, head.state_hash, self.records, self.cluster.crashes
        return Report(self.seed, *reached, *tallies, tuple(self._upgrades), self._most_work)

    def find_dearest_block(self) -> Search:
        scene, leader = self._scene, self.cluster.leader
        scene.state, scene.time = leader.view(), leader.head.time
        return search(scene, leader, self._list_actors())

    def record(self) -> Recording:
        leader = self.cluster.leader
        blocks = tuple(leader.block_at(height + 1) for height in range(leader.head.height))
        return Recording(self.genesis, blocks, leader.head.state_hash)

    @contextmanager
    def _reporting_faults(self, height: int) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise Fault(f"Seed {self.seed} fails in block {height}: {error!r}") from error

    def _add_block(self) -> None:
        scene, leader = self._scene, self.cluster.leader
        step = HOUR if scene.chance(0.005) else scene.rng.randrange(3 * SECOND)
        scene.state, scene.time = leader.view(), leader.head.time + step
        sent = [] if scene.chance(0.05) else self._act()
        outcome = self.cluster.add_block(scene.time * NS_PER_MS, [each.raw for each in sent])
        if self.records < SHORT_LOG_RECORDS:
            check_invariants(leader.view())
        else:
            check_touched_cases(leader.store.rows, outcome)
        check_events_explain_balances(outcome)
        self._note_upgrade(outcome)
        self._count(sent, outcome)
        scene.observe(outcome.changes)

    def _list_actors(self) -> list[Actor]:
        known = self._scene.state.rules.get_all(Kind).keys() & self._possible
        return [each for each in ACTORS if not known.isdisjoint(each.kinds)]

    def _act(self) -> list[Sent]:
        scene, missing = self._scene, set(self.missing_kinds)
        cast = self._list_actors()
        weights = [_weigh(each, missing) for each in cast]
        picked = scene.rng.choices(cast, weights, k=scene.rng.randint(0, 2 * self._actions))
        turns = [*picked, *(each for each in cast if each.weight is None)]
        is_due = self._upgrade_at is not None and self.records >= self._upgrade_at
        if is_due and scene.state.rules.version < RULES_VERSION:
            turns.append(Actor((), None, push_upgrade))
        scene.rng.shuffle(turns)
        sent = []
        for turn in turns:
            with suppress(NothingToDo):
                for move in turn.play(scene):
                    made = spoil(scene, move) if scene.chance(SPOILT_SHARE) else move
                    sent.append(Sent(scene.sign(made), move.payload.kind))
                if scene.chance(CHEAT_SHARE):
                    untried = [each for each in CHEATS if not self._cheats[each.__name__]]
                    cheat = scene.choose((*CHEATS, *untried * 20))
                    sent.append(Sent(cheat(scene), cheat.__name__))
        return sent

    def _note_upgrade(self, outcome: Outcome) -> None:
        for started in (each.event for each in outcome.events[:1]):
            if isinstance(started, RulesStarted):
                panels = PANELS.under(self.cluster.leader.view(), b"")
                still_open = sum(panel.phase is not Phase.CLOSED for _, panel in panels)
                height = outcome.tip.head.height
                self._upgrades.append(Crossing(started.version, height, self.records, still_open))

    def _count(self, sent: list[Sent], outcome: Outcome) -> None:
        self.records += len(sent)
        self._most_work = max(self._most_work, outcome.work)
        for (raw, name), receipt in zip(sent, outcome.receipts, strict=True):
            if receipt.code != ACCEPTED:
                self._refusals[receipt.code] += 1
                if name in self._cheats:
                    self._cheats[name] += 1
                else:
                    self._kinds[name].refused += 1
            elif name in self._cheats:
                raise BrokenInvariant(f"the cheat {name} was accepted as {receipt.id.hex()}")
            else:
                self._kinds[name].accepted += 1
                self._scene.accepted.append(raw)


@contextmanager
def open_simulation(
    seed: int,
    replicas: int = 3,
    actions: int = 20,
    upgrade_at: int | None = None,
    genesis: Genesis | None = None,
    is_backed: bool = False,
) -> Iterator[Simulation]:
    with TemporaryDirectory(prefix="jurat-simulation-") as scratch:
        simulation = Simulation(
            Path(scratch), seed, replicas, actions, upgrade_at, genesis, is_backed
        )
        try:
            yield simulation
        finally:
            simulation.cluster.close()


def needs_vault(kind: str) -> bool:
    return kind.startswith("vault.")


def _is_legacy(kind: str) -> bool:
    """Only a run that starts on earlier rules can have it accepted."""
    return KINDS[kind].payload_type.__module__.startswith(legacy.__name__)


def _weigh(actor: Actor, missing: set[str]) -> float:
    if actor.weight is None:
        return 0
    return actor.weight if missing.isdisjoint(actor.kinds) else max(actor.weight, NEW_KIND_WEIGHT)
