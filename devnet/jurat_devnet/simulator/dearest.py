"""The search for the dearest block that a proposer could make in a simulated network's state.

A flood is one actor's records, each bent in one way. Every flood is tried on a few records, and
those that promise the most counted work and the most time are then run as whole blocks.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, islice, product
from operator import attrgetter
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import asdict, replace

from jurat_devnet.simulator.scene import Actor, Move, NothingToDo, Scene
from jurat_node.log.replica import Replica
from jurat_protocol.chain.block import MAX_BLOCK_BYTES, MAX_BLOCK_RECORDS
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.transition import apply
from jurat_protocol.values import DAY, MAX_TEXT_CHARACTERS, MAX_URL_CHARACTERS, Period
from jurat_storage.history import history_writes
from jurat_storage.index import index_writes

SAMPLE_RECORDS = 3
MAX_TRIAL_WORK = 1_000_000
"""A flood that has no budget to stop it could take minutes. It is run this far, and scaled up."""
MAX_IDLE_TURNS = 10

_LABEL = "".join(chr(0x4E00 + 97 * n) for n in range(63))
FOREIGN_LINK = f"https://{f'{_LABEL}.' * 64}"[:MAX_URL_CHARACTERS]
ESCAPED_LINK = "https://spam.example/".ljust(MAX_URL_CHARACTERS, "🙂")
MANY_WORDS = " ".join(f"{n:x}" for n in range(MAX_TEXT_CHARACTERS))[:MAX_TEXT_CHARACTERS]

Bend = Callable[[str, Any], Any]
"""From a field's name and value to the value that it gets."""
_WORK, _TIME = attrgetter("work"), attrgetter("cpu_ms")
UNBENT = "as it comes"
_TEXTS = ("text", "reason", "charter")


def _flip(text: str) -> str:
    return text[:-20] + ("B" if text[-20] == "A" else "A") + text[-19:]


def _spoil_signature(name: str, value: Any) -> Any:
    """Still a point and a scalar, so that only the last step of the check fails."""
    if name == "jwt" and len(value) > 20:
        return _flip(value)
    if name == "signature" and isinstance(value, bytes):
        return value[:40] + bytes([value[40] ^ 1]) + value[41:]
    return value


BENDS: dict[str, Bend] = {
    UNBENT: lambda _, value: value,
    "with a long foreign host": lambda name, value: FOREIGN_LINK if name == "url" else value,
    "with a long escaped path": lambda name, value: ESCAPED_LINK if name == "url" else value,
    "with the longest text": lambda name, value: MANY_WORDS if name in _TEXTS else value,
    "with a wrong inner signature": _spoil_signature,
    "with longer lists": lambda _, value: value * 16 if isinstance(value, tuple) else value,
}


class Cost(msgspec.Struct, frozen=True):
    """Of one full block."""

    flood: str
    records: int
    work: int
    cpu_ms: float
    """To run it and work out its indexes. Writing it to disk is left out."""
    is_scaled: bool = False
    """Whether only a part of the block was run."""


class Search(msgspec.Struct, frozen=True):
    floods: int
    transfers: Cost
    by_work: Cost
    by_time: Cost

    def describe(self) -> str:
        usual, counted, timed = self.transfers, self.by_work, self.by_time
        return (
            f"of {self.floods} floods, {counted.flood} counts {counted.work:,} units, "
            f"{counted.work / usual.work:.1f} times a block of transfers; {timed.flood} takes "
            f"{timed.cpu_ms:,.0f} ms of CPU, {timed.cpu_ms / usual.cpu_ms:.1f} times"
            + (" (scaled up from part of a block)" if counted.is_scaled or timed.is_scaled else "")
        )


class _Flood(NamedTuple):
    name: str
    moves: Iterator[Move]


def search(scene: Scene, replica: Replica, actors: Sequence[Actor]) -> Search:
    """Nothing is stored, and the scene's dice move on."""
    bench = _Bench(scene, replica)
    floods = (_bend(scene, actor, how) for actor, how in product(actors, BENDS))
    promises = {flood: cost for flood in floods if (cost := bench.sample(flood))}
    finalists = (max(promises, key=lambda flood: by(promises[flood])) for by in (_WORK, _TIME))
    costs = [bench.fill(each, promises[each], leap=DAY) for each in dict.fromkeys(finalists)]
    payments = [scene.sign(each) for each in islice(_pay(scene), MAX_BLOCK_RECORDS)]
    transfers = bench.run(Transfer.kind, payments)
    return Search(len(promises), transfers, max(costs, key=_WORK), max(costs, key=_TIME))


def _pay(scene: Scene) -> Iterator[Move]:
    for amount in count(1):
        payer, payee = scene.rng.sample(scene.founders, 2)
        yield Move(scene.key_of(payer), Transfer(payee, amount))


def _bend(scene: Scene, actor: Actor, how: str) -> _Flood:
    def moves() -> Iterator[Move]:
        idle_turns = 0
        while (idle_turns := idle_turns + 1) <= MAX_IDLE_TURNS:
            with suppress(NothingToDo):
                for key, payload in actor.play(scene):
                    fields = {name: BENDS[how](name, v) for name, v in asdict(payload).items()}
                    if how == UNBENT or fields != asdict(payload):
                        idle_turns = 0
                        yield Move(key, replace(payload, **fields))

    return _Flood(f"{' or '.join(actor.kinds)} {how}", moves())


class _Bench:
    def __init__(self, scene: Scene, replica: Replica) -> None:
        self._scene, self._store = scene, replica.store
        self._allowed = scene.state.params.ledger.stage_work
        self._idle = min((self.run("", []) for _ in range(3)), key=_TIME)

    def sample(self, flood: _Flood) -> Cost | None:
        """What a block of the flood promises to cost."""
        if not (records := list(map(self._scene.sign, islice(flood.moves, SAMPLE_RECORDS)))):
            return None
        cost = self.run(flood.name, records)
        cost = replace(
            cost, work=cost.work - self._idle.work, cpu_ms=cost.cpu_ms - self._idle.cpu_ms
        )
        fitting = min(MAX_BLOCK_RECORDS, MAX_BLOCK_BYTES // max(map(len, records)))
        if self._allowed:
            fitting = min(fitting, self._allowed * len(records) // max(cost.work, 1) + 1)
        return _scale(cost, fitting)

    def fill(self, flood: _Flood, promise: Cost, leap: Period) -> Cost:
        is_cut = not self._allowed and promise.work > MAX_TRIAL_WORK
        wanted = promise.records * MAX_TRIAL_WORK // promise.work if is_cut else MAX_BLOCK_RECORDS
        records, room = [], MAX_BLOCK_BYTES
        for raw in map(self._scene.sign, islice(flood.moves, max(wanted, 1))):
            if (room := room - len(raw)) < 0:
                break
            records.append(raw)
        if is_cut:
            return _scale(self.run(flood.name, records), promise.records)
        return self.run(flood.name, records, leap)

    def run(self, name: str, records: list[bytes], leap: Period = 0) -> Cost:
        """After a leap of the clock, the block also has all the deadlines of that period."""
        store, head = self._store, self._store.tip.head
        tip = store.tip._replace(head=replace(head, clock=head.clock + leap))
        started_s = time.process_time()
        outcome = apply(store.rows, tip, head.time_ns, records)
        index_writes(outcome.changes, store.rows)
        history_writes(head.height, outcome.events, outcome.leaves)
        cpu_ms = 1000 * (time.process_time() - started_s)
        return Cost(name, len(records), outcome.work, cpu_ms)


def _scale(cost: Cost, records: int) -> Cost:
    work, cpu_ms = cost.work * records // cost.records, cost.cpu_ms * records / cost.records
    return Cost(cost.flood, records, work, cpu_ms, is_scaled=True)
