"""The pool from which the juries of contests are drawn, and who in it can take a seat."""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.claims.reputation import is_reputable
from jurat_protocol.errors import AlreadyDone
from jurat_protocol.events import Event
from jurat_protocol.identity.gate import check_gate, passes_gate
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.model import OPEN_SEATS, PANELS, Panel, Seat
from jurat_protocol.juries.pools import Pool
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.params.claims import Load
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Row, derive_id, show_address

CONTEST = "contest"
"""The purpose of the panels that hear challenges."""
JURORS = Pool(derive_id("pool", "jurors"))


class Enlist(Payload, frozen=True):
    """Offer to sit on juries, at most `max_load` at once, or change that limit.

    A juror who is drawn posts a refundable bond.
    """

    kind = "juror.enlist"
    max_load: Load | None = None


class Pause(Payload, frozen=True):
    """Stop being drawn. Seats already taken must still be served."""

    kind = "juror.pause"


class JurorChanged(Event, frozen=True):
    """An account entered or left the pool of jurors, or changed its limit."""

    kind = "juror.status"
    juror: Address
    is_enlisted: bool
    max_load: Count


class Workload(Row, frozen=True):
    limit: Count
    seats: Count = 0


WORKLOADS = Table("workload", Workload)


def get_workload(state: State, juror: Address) -> Workload:
    return WORKLOADS.get(state, juror) or Workload(state.params.claims.default_load)


def add_load(state: State, _: Panel, juror: Address) -> None:
    """With `shed_load`, the hooks of every purpose that draws from this pool."""
    _change_load(state, juror, +1)


def shed_load(state: State, _: Panel, seat: Seat) -> None:
    _change_load(state, seat.juror, -1)


def find_obstacle(state: State, juror: Address) -> str | None:
    """Why the account cannot be drawn now, whatever the case."""
    if not JURORS.holds(state, juror):
        return "is not enlisted"
    if (workload := get_workload(state, juror)).seats >= workload.limit:
        return "has as many seats as it will take"
    return _find_lasting_obstacle(state, juror)


def is_only_busy(state: State, juror: Address) -> bool:
    """For one who has an obstacle: whether it is the seats that they hold."""
    return JURORS.holds(state, juror) and _find_lasting_obstacle(state, juror) is None


def _find_lasting_obstacle(state: State, juror: Address) -> str | None:
    if not is_reputable(state, juror):
        return "has a reputation below the threshold"
    return None if passes_gate(state, juror) else "does not pass the identity gate"


def enlist_juror(state: State, juror: Address, max_load: Count | None = None) -> None:
    workload = get_workload(state, juror)
    workload = replace(workload, limit=max_load or workload.limit)
    WORKLOADS.put(state, juror, workload)
    JURORS.add(state, juror)
    state.emit(JurorChanged(juror, True, workload.limit))


@rule(Enlist)
def process_enlistment(state: State, act: Act, offer: Enlist) -> None:
    check_gate(state, act.author)
    limit = get_workload(state, act.author).limit
    if JURORS.holds(state, act.author) and offer.max_load in (None, limit):
        raise AlreadyDone(f"The account is already a juror, with a limit of {limit} seats.")
    enlist_juror(state, act.author, offer.max_load)


@rule(Pause)
def process_pause(state: State, act: Act, _: Pause) -> None:
    if not JURORS.holds(state, act.author):
        raise AlreadyDone("The account is not in the pool of jurors.")
    JURORS.remove(state, act.author)
    state.emit(JurorChanged(act.author, False, get_workload(state, act.author).limit))


def _change_load(state: State, juror: Address, seats: int) -> None:
    workload = get_workload(state, juror)
    WORKLOADS.put(state, juror, replace(workload, seats=workload.seats + seats))


@invariant
def workloads_count_the_open_seats(state: State) -> Iterator[str]:
    for juror, workload in WORKLOADS.under(state, b""):
        panels = (PANELS.require(state, panel) for panel, _ in OPEN_SEATS.under(state, juror))
        if sum(panel.summons.pool == JURORS.id for panel in panels) != workload.seats:
            yield f"the workload of {show_address(juror)} is miscounted"
