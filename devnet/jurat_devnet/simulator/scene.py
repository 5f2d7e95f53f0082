"""What the actors see while they make up a block, and how an actor is declared."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple, TypeVar

from jurat_devnet.backed import ModelVault
from jurat_devnet.simulator.cast import FOUNDERS
from jurat_devnet.world import address_of, key_of, name_of
from jurat_node.formats.cids import RAW, cid_of_block, format_cid
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.records import sign_record
from jurat_protocol.signatures import Key
from jurat_protocol.state import Change, State, Table
from jurat_protocol.values import (
    CREDIT,
    MINUTE,
    Address,
    Amount,
    Evidence,
    Text,
    Timestamp,
    Url,
    digest,
)

V = TypeVar("V")

RECENT_ROWS = 64
RECENT_STRANGERS = 16
CARELESSNESS = 0.05
"""How often an actor ignores what it knows, and so acts out of turn or in another's place."""
WORDS = (
    "the",
    "bridge",
    "vote",
    "closed",
    "on",
    "Monday",
    "İ",
    "straße",
    "地震",
    "🙂",
    "<b>",
    "\0",
)
URLS = (
    "https://news.example/",
    "HTTP://Spam.example:80/a/../%7e?utm_source=",
    "https://例.example/",
)


class Move(NamedTuple):
    key: Key
    payload: Payload


class NothingToDo(Exception):
    """The state holds nothing that this actor could act on."""


class Scene:
    state: State
    time: Timestamp
    vault: ModelVault | None = None

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.founders = [address_of(name) for name in FOUNDERS]
        self.strangers: deque[Address] = deque(maxlen=RECENT_STRANGERS)
        """The latest of those who came after genesis. They may have no account yet."""
        self.accepted: deque[bytes] = deque(maxlen=1_000)
        self._serial = 0
        self._recent: defaultdict[Table[Any], dict[bytes, bytes]] = defaultdict(dict)
        self._decoded: dict[Table[Any], list[tuple[bytes, Any]]] = {}

    def observe(self, changes: Iterable[Change]) -> None:
        """Actors keep to the rows that changed lately, so cases get the attention to run on."""
        for table, key, _, row in changes:
            recent = self._recent[table]
            recent.pop(key, None)
            self._decoded.pop(table, None)
            if row is not None:
                recent[key] = row
            if len(recent) > RECENT_ROWS:
                del recent[next(iter(recent))]

    def pick_item(
        self, table: Table[V], suits: Callable[[V], object] = lambda _: True
    ) -> tuple[bytes, V]:
        if table not in self._decoded:
            self._decoded[table] = [(k, table.decode(v)) for k, v in self._recent[table].items()]
        items = self._decoded[table]
        return self.choose(items if self.is_careless() else [i for i in items if suits(i[1])])

    def pick(self, table: Table[V], suits: Callable[[V], object] = lambda _: True) -> V:
        return self.pick_item(table, suits)[1]

    def choose(self, options: Sequence[V]) -> V:
        if not options:
            raise NothingToDo
        return self.rng.choice(options)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def is_careless(self) -> bool:
        return self.chance(CARELESSNESS)

    def anyone(self) -> Address:
        return self.choose(self.strangers if self.strangers and self.chance(0.3) else self.founders)

    def make_address(self) -> Address:
        self._serial += 1
        return address_of(f"stranger{self._serial}")

    def key_of(self, account: Address) -> Key:
        found = ACCOUNTS.get(self.state, account)
        return key_of(name_of(found.key if found else account))

    def by(self, account: Address | None, payload: Payload) -> Iterator[Move]:
        """The move of this account, or of anyone if None."""
        author = self.anyone() if account is None or self.is_careless() else account
        yield Move(self.key_of(author), payload)

    def sign(self, move: Move) -> bytes:
        expiry = self.time + self.rng.randrange(MINUTE // 6, 2 * MINUTE)
        return sign_record(self.state.network, move.key, expiry, move.payload)

    def amount(self) -> Amount:
        return self.rng.randrange(self.choose((1, 10, 10, 30)) * CREDIT)

    def text(self) -> Text:
        return " ".join(self.rng.choices(WORDS, k=self.rng.randrange(1, 12)))

    def url(self) -> Url:
        return f"{self.choose(URLS)}{self.rng.randrange(3)}"

    def evidence(self) -> Evidence:
        files = (self.rng.randbytes(1) for _ in range(self.rng.randrange(3)))
        return tuple(format_cid(cid_of_block(RAW, file)) for file in files)


def is_among(share: float, *whom: object) -> bool:
    """The same answer in every block: one who withholds goes on withholding."""
    return digest("temper", *whom)[0] < 256 * share


Play = Callable[[Scene], Iterator[Move]]


class Actor(NamedTuple):
    kinds: tuple[str, ...]
    weight: float | None
    play: Play


ACTORS: list[Actor] = []


def actor(*payload_types: type[Payload], weight: float | None) -> Callable[[Play], Play]:
    """Declare who sends these kinds: picked by its weight, or with None once in every block."""

    def declare(play: Play) -> Play:
        ACTORS.append(Actor(tuple(each.kind for each in payload_types), weight, play))
        return play

    return declare
