"""What a panel is, and what a mechanism supplies in order to use one."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Annotated

from msgspec.structs import replace

from jurat_protocol.growth import Since, grown
from jurat_protocol.juries.pools import FrozenPool
from jurat_protocol.params.juries import PanelTerms
from jurat_protocol.state import Mark, State, Table
from jurat_protocol.values import Address, Amount, Count, Hash, Id, Label, Moment, Row, derive_id

ABSTAIN = "abstain"
TIE = "tie"


@grown(WAITING=Since(2))
class Phase(StrEnum):
    DRAWING = "drawing"
    WAITING = "waiting"
    UNFILLED = "unfilled"
    SEALING = "sealing"
    REVEALING = "revealing"
    CLOSED = "closed"


@grown(STRANDED=Since(2))
class SeatStatus(StrEnum):
    SEATED = "seated"
    SEALED = "sealed"
    VOTED = "voted"
    RECUSED = "recused"
    ABSENT = "absent"
    WITHHELD = "withheld"
    ABSTAINED = "abstained"
    UNREASONED = "unreasoned"
    STRANDED = "stranded"


class Seat(Row, frozen=True):
    juror: Address
    status: SeatStatus = SeatStatus.SEATED
    choice: Label | None = None


class Reservation(Row, frozen=True):
    """Seats that go first to the members of a narrower pool, as far as it can fill them."""

    pool: Id
    seats: Count


class Summons(Row, frozen=True):
    """What a mechanism asks of a panel. It is fixed before the seed can be known."""

    purpose: Label
    case: Id
    choices: tuple[Label, ...]
    terms: PanelTerms
    pool: Id
    excluded: tuple[Address, ...] = ()
    reservations: tuple[Reservation, ...] = ()
    juror_bond: Amount = 0
    needs_assessment: bool = False


class Panel(Row, frozen=True):
    id: Id
    summons: Summons
    round: Count
    """Counts the panels of the case, from 1."""
    attempt: Count
    """Counts the draws for this summons, from 1."""
    pools: tuple[FrozenPool, ...]
    """The pool of each reservation, and last the summons's own."""
    due: Moment
    phase: Phase = Phase.DRAWING
    seed: Hash | None = None
    seats: tuple[Seat, ...] = ()
    bench: tuple[Address, ...] = ()
    decision: Label | None = None
    """As a rule, the choice of more than half of the seats, or `tie` for an even split of all."""
    waits_until: Annotated[Moment, Since(2)] = 0
    """While its jurors are only busy."""
    ends: Annotated[Moment | None, Since(2)] = None
    """When the last panel for this summons must have closed, once the first had jurors."""

    def get_seat(self, juror: Address) -> Seat | None:
        return next((seat for seat in self.seats if seat.juror == juror), None)

    def get_seats(self, status: SeatStatus) -> list[Seat]:
        return [seat for seat in self.seats if seat.status is status]

    def with_seat(self, changed: Seat) -> "Panel":
        seats = tuple(changed if seat.juror == changed.juror else seat for seat in self.seats)
        return replace(self, seats=seats)

    def count_votes(self) -> tuple[Count, ...]:
        """The votes for each of the summons's choices."""
        votes = [seat.choice for seat in self.get_seats(SeatStatus.VOTED)]
        return tuple(votes.count(choice) for choice in self.summons.choices)


class Retention(Enum):
    NO_LONGER = auto()
    FOR_NOW = auto()
    FOR_EVER = auto()


@dataclass(frozen=True)
class Purpose:
    """A mechanism's side of its panels."""

    name: Label
    on_closed: Callable[[State, Panel], None]
    """Called once for each summons, with its last panel, which may have no decision."""
    is_eligible: Callable[[State, Panel, Address], bool] = lambda *_: True
    """Whether a member of the frozen pool can take a seat now."""
    is_qualified: Callable[[State, Panel, Address], bool] = lambda *_: True
    """Whether a member of a reservation's frozen pool still has a claim to a reserved seat."""
    on_seated: Callable[[State, Panel, Address], None] = lambda *_: None
    on_released: Callable[[State, Panel, Seat], None] = lambda *_: None
    """Called once for each seat, when its status is final."""
    summon_again: Callable[[State, Panel], Summons] = lambda _, panel: panel.summons
    """What is asked of the panel that follows one with no decision."""
    keeps_bonds: bool = False
    """Whether voters' bonds stay in a decided panel's escrow, for the mechanism to settle."""
    is_busy: Callable[[State, Panel, Address], bool] = lambda *_: False
    """Whether one who is not eligible will be, once they have fewer seats elsewhere."""
    decide: Callable[[State, Panel], Label | None] | None = None
    """What the votes come to, if not by a plain majority. With None, the panel has failed."""
    get_retention: Callable[[State, Panel], Retention] = lambda *_: Retention.FOR_EVER
    """How long the mechanism may yet read a closed panel."""


PANELS = Table("panel", Panel)
PANEL_COUNTS = Table("panel_count", int)
ASSESSMENTS = Table("assessment", str)
"""Keyed by panel, then juror."""
OPEN_SEATS = Table("open_seat", Mark)
"""Keyed by juror, then panel."""


def get_purpose(state: State, panel: Panel) -> Purpose:
    return state.rules.get_all(Purpose)[panel.summons.purpose]


def compute_panel_id(case: Id, round_number: Count) -> Id:
    return derive_id("panel", case, round_number)


def get_panels(state: State, case: Id) -> list[Panel]:
    rounds = range(1, (PANEL_COUNTS.get(state, case) or 0) + 1)
    return [PANELS.require(state, compute_panel_id(case, number)) for number in rounds]


def get_latest_panel(state: State, case: Id) -> Panel | None:
    count = PANEL_COUNTS.get(state, case)
    return None if count is None else PANELS.require(state, compute_panel_id(case, count))
