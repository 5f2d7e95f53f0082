"""The real rules on real signed records, in memory and on a clock that moves when told to.

Tests and labs play their stories here. A name stands for the key that follows from it.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Self, TypeVar

from msgspec.structs import replace

from jurat_node.log.engines.keys import public_key_of
from jurat_node.wallet.issuing import Issuing
from jurat_protocol.beacon.keys import SEAT_KEYS
from jurat_protocol.beacon.seats import get_seated
from jurat_protocol.catalogue import REFUSALS, duties_of
from jurat_protocol.clock import AdvanceClock
from jurat_protocol.events import Event
from jurat_protocol.genesis import Genesis, GenesisAccount
from jurat_protocol.governance.validators import Engine, Member
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.identity.credentials import PresentCredential
from jurat_protocol.identity.joining import Sponsor
from jurat_protocol.identity.origins import blind_origin
from jurat_protocol.juries.ballots import SealBallot
from jurat_protocol.juries.custodians import add_escrow
from jurat_protocol.juries.model import OPEN_SEATS, Panel, SeatStatus, get_latest_panel
from jurat_protocol.juries.sealing import derive_salt, seal
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.memory import MemoryBackend
from jurat_protocol.params import Params
from jurat_protocol.params.identity import CredentialKind, Issuer
from jurat_protocol.records import sign_record
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.transition import (
    ACCEPTED,
    NS_PER_MS,
    BlockFull,
    Outcome,
    apply,
    apply_genesis,
    view,
)
from jurat_protocol.values import CREDIT, DAY, MINUTE, Address, Amount, Count, Id, Period, digest

E = TypeVar("E", bound=Event)

BALANCE = 10_000 * CREDIT
CONTRIBUTORS = ("operator1", "operator2", "operator3", "operator4")
ISSUER = CONTRIBUTORS[0]
TIMEKEEPER = "timekeeper"
SEALER_SEED = digest("world sealer")
GENESIS_TIME = 1_750_000_000_000
BLOCK_INTERVAL = 100
MAX_DUTY_BLOCKS = 100

_NAMES: dict[Address, str] = {}


@cache
def key_of(name: str) -> Key:
    key = Key(digest("world key", name))
    _NAMES[key.address] = name
    return key


def address_of(name: str) -> Address:
    return key_of(name).address


def name_of(address: Address) -> str:
    return _NAMES[address]


def make_genesis(
    members: Iterable[str],
    jurors: Iterable[str] = (),
    params: Params | None = None,
    seed: int = 0,
    rules: Count = RULES_VERSION,
) -> Genesis:
    """Another `seed` gives another network id, and so other beacon values and other draws."""
    params = params or get_preset("quick", rules)
    accounts = (
        *(GenesisAccount(address_of(name), BALANCE, name) for name in (*members, TIMEKEEPER)),
        *(GenesisAccount(address_of(name), BALANCE, name, juror=True) for name in jurors),
        *(GenesisAccount(address_of(name), BALANCE, name, beacon=True) for name in CONTRIBUTORS),
    )
    issuers = params.identity.issuers or (Issuer(ISSUER, Issuing(key_of(ISSUER)).did),)
    seeds = params.trust.seeds or tuple(map(address_of, CONTRIBUTORS))
    return Genesis(
        name=f"world {seed}",
        time=GENESIS_TIME,
        engine=Engine.SOLO,
        validators=(Member("sealer", public_key_of(SEALER_SEED), address_of(CONTRIBUTORS[0])),),
        accounts=accounts,
        params=replace(
            params,
            identity=replace(params.identity, issuers=issuers),
            trust=replace(params.trust, seeds=seeds),
            devnet_timekeeper=address_of(TIMEKEEPER),
        ),
        rules_version=rules,
    )


class World:
    def __init__(self, genesis: Genesis) -> None:
        self.genesis = genesis
        self.backend = MemoryBackend()
        self.log: list[tuple[int, Sequence[bytes]]] = []
        """The time and the records of each block."""
        self.events: list[Event] = []
        self.offline: set[str] = set()
        """The names whose nodes do no duties."""
        self._last_expiry = 0
        self._commit(apply_genesis(genesis))

    @classmethod
    def of(
        cls,
        members: Iterable[str],
        jurors: Iterable[str] = (),
        params: Params | None = None,
        seed: int = 0,
        rules: Count = RULES_VERSION,
    ) -> Self:
        return cls(make_genesis(members, jurors, params, seed, rules))

    @property
    def state(self) -> State:
        return view(self.backend, self.tip.head)

    def get_balance(self, name: str) -> Amount:
        return get_balance(self.state, address_of(name))

    def get_events(self, event_type: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, event_type)]

    def get_panel(self, case: Id) -> Panel:
        if (panel := get_latest_panel(self.state, case)) is None:
            raise LookupError(f"case {case.hex()} has no panel")
        return panel

    def get_seated(self, case: Id) -> list[str]:
        """Those on the case's latest panel who have yet to vote."""
        return [name_of(seat.juror) for seat in self.get_panel(case).get_seats(SeatStatus.SEATED)]

    def get_key(self, name: str) -> Key:
        """The key that speaks for the account now, which a recovery changes."""
        account = ACCOUNTS.get(self.state, address_of(name))
        return key_of(name_of(account.key) if account else name)

    def sign(self, name: str, payload: Payload, key: Key | None = None) -> bytes:
        self._last_expiry = max(self.tip.head.time + 10 * MINUTE, self._last_expiry + 1)
        return sign_record(
            self.tip.head.network, key or self.get_key(name), self._last_expiry, payload
        )

    def make_ballot(
        self, name: str, case: Id, choice: str, assessment: str, escrowed: bool = False
    ) -> SealBallot:
        network, panel, voter = self.tip.head.network, self.get_panel(case), address_of(name)
        salt = derive_salt(network, panel, self.get_key(name))
        ballot = SealBallot(panel.id, seal(network, panel, voter, choice, assessment, salt))
        return add_escrow(self.state, ballot, voter, salt) if escrowed else ballot

    def run_block(self, records: Sequence[bytes] = (), after: Period = BLOCK_INTERVAL) -> Outcome:
        time_ns = self.tip.head.time_ns + after * NS_PER_MS
        outcome = apply(self.backend, self.tip, time_ns, records)
        self.log.append((time_ns, records))
        self._commit(outcome)
        return outcome

    def send(self, name: str, payload: Payload) -> Id:
        """Put one record in a block. Returns its id, or raises its refusal."""
        return self.send_all([(name, payload)])[0]

    def send_all(self, acts: Iterable[tuple[str, Payload]]) -> list[Id]:
        """In one block, or in as many as their work takes."""
        records = [self.sign(name, payload) for name, payload in acts]
        receipts = self.run_block(records).receipts
        while left := sum(each.code == BlockFull.code for each in receipts):
            receipts = receipts[:-left] + self.run_block(records[-left:]).receipts
        for receipt in receipts:
            if receipt.code != ACCEPTED:
                raise REFUSALS[receipt.code](receipt.message)
        return [receipt.id for receipt in receipts]

    def sponsor(self, *names: str, by: str = CONTRIBUTORS[0], origin: str | None = None) -> None:
        """Let in accounts with no credits, which do not pass the gate. `origin` is like an IP."""
        network = self.tip.head.network
        tag = None if origin is None else blind_origin(network, key_of(by), origin.encode())
        self.send_all((by, Sponsor(address_of(name), tag)) for name in names)

    def issue(
        self, name: str, kind: CredentialKind, identifier: str, topic: str | None = None
    ) -> PresentCredential:
        """A credential from the world's issuer, good for two years, for the holder to send."""
        issuing, head = Issuing(key_of(ISSUER)), self.tip.head
        subject = issuing.describe(head.network, address_of(name), kind, identifier, topic)
        return PresentCredential(issuing.issue(subject, head.time, 730 * DAY))

    def vote(
        self,
        case: Id,
        choices: Iterable[str],
        assessment: str = "My reasons.",
        escrowed: bool = False,
    ) -> None:
        """The seated jurors cast these choices in turn, and then the nodes do their duties."""
        voters = zip(self.get_seated(case), choices, strict=False)
        self.send_all(
            (name, self.make_ballot(name, case, each, assessment, escrowed))
            for name, each in voters
        )
        self.do_duties()

    def advance(self, period: Period) -> None:
        """Move the clock in one leap, and let what fell due happen."""
        self.send(TIMEKEEPER, AdvanceClock(period))
        self.run_block()

    def do_duties(self) -> None:
        """Commit and reveal as running nodes would, until nothing automatic is owed."""
        for _ in range(MAX_DUTY_BLOCKS):
            if not (records := self.sign_duties()):
                return
            self.run_block(records)
        raise RuntimeError("the duties never end")

    def sign_duties(self) -> list[bytes]:
        state = self.state
        jurors = (key[:20] for key, _ in OPEN_SEATS.under(state, b""))
        keyed = (account for account, _ in SEAT_KEYS.under(state, b""))
        names = dict.fromkeys(map(name_of, (*get_seated(state), *keyed, *jurors)))
        return [
            self.sign(name, answer)
            for name in names
            if name not in self.offline
            for duty in duties_of(state, address_of(name))
            if duty.answer
            and (answer := duty.answer(self.get_key(name)) or duty.answer(key_of(name)))
        ]

    def _commit(self, outcome: Outcome) -> None:
        self.backend.commit(outcome.changes)
        self.tip = outcome.tip
        self.events += (emitted.event for emitted in outcome.events)
