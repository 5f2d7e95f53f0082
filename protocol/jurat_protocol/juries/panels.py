"""A panel's life.

    drawing --seed--> sealing --all sealed--> revealing --all revealed--> closed
       |               |   ^                      |
       v               +---+ the silent are       +-- or time is up
    unfilled                 replaced from the bench

A panel that closes with no decision is drawn again, up to `max_draws` times in all.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.beacon.draws import draw
from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.model import (
    PANEL_COUNTS,
    PANELS,
    TIE,
    Panel,
    Phase,
    SeatStatus,
    Summons,
    compute_panel_id,
    get_purpose,
)
from jurat_protocol.juries.pools import Pool
from jurat_protocol.juries.seats import draw_lineup, fill_seats, release_seat, return_bond
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count, Hash, Id, Label, Period


class PanelMoved(Event, frozen=True):
    """A panel entered a phase."""

    kind = "panel.phase"
    case: Id
    panel: Id
    phase: Phase


class PanelDrawn(Event, frozen=True):
    """The beacon ordered a panel's pool. The jurors come first in the line-up, then the bench."""

    kind = "panel.drawn"
    case: Id
    panel: Id
    seed: Hash
    pool_size: Count
    lineup: tuple[Address, ...]


class PanelClosed(Event, frozen=True):
    """A panel's votes were counted."""

    kind = "panel.closed"
    case: Id
    panel: Id
    choices: tuple[Label, ...]
    votes: tuple[Count, ...]
    decision: Label | None


def convene(state: State, summons: Summons, attempt: Count = 1) -> Panel:
    """Freeze the pools and ask the beacon for a seed. A case has one open panel at a time."""
    round_number = (PANEL_COUNTS.get(state, summons.case) or 0) + 1
    PANEL_COUNTS.put(state, summons.case, round_number)
    pool_ids = (*(reservation.pool for reservation in summons.reservations), summons.pool)
    pools = tuple(Pool(pool_id).freeze(state) for pool_id in pool_ids)
    panel_id = compute_panel_id(summons.case, round_number)
    due = seat_jurors.request(state, panel_id, summons.terms.draw_period)
    panel = Panel(panel_id, summons, round_number, attempt, pools, due)
    _announce(state, panel)
    return panel


@draw("panel.draw")
def seat_jurors(state: State, panel_id: Id, seed: Hash | None) -> None:
    panel = PANELS.require(state, panel_id)
    if seed is None:
        _close(state, panel)
        return
    terms, lineup = panel.summons.terms, tuple(draw_lineup(state, panel, seed))
    state.emit(PanelDrawn(panel.summons.case, panel_id, seed, panel.pools[-1].size, lineup))
    panel = replace(panel, seed=seed)
    if len(lineup) < terms.seats:
        _enter(state, panel, Phase.UNFILLED, terms.draw_period)
    else:
        panel = fill_seats(state, replace(panel, bench=lineup))
        _enter(state, panel, Phase.SEALING, terms.seal_period)


def proceed(state: State, panel: Panel) -> None:
    """Store a changed panel, and move on if it is waiting for nobody."""
    if panel.get_seats(SeatStatus.SEATED):
        PANELS.put(state, panel.id, panel)
    elif not panel.get_seats(SeatStatus.SEALED):
        _close(state, panel)
    elif panel.phase is Phase.SEALING:
        _enter(state, panel, Phase.REVEALING, panel.summons.terms.reveal_period)
    else:
        PANELS.put(state, panel.id, panel)


def call_alternates(state: State, panel: Panel) -> None:
    """Fill vacant seats from the bench. An alternate gets as long to vote as the first jurors."""
    filled = fill_seats(state, panel)
    if len(filled.seats) > len(panel.seats):
        _enter(state, filled, Phase.SEALING, panel.summons.terms.seal_period)
    else:
        proceed(state, filled)


@deadline("panel.deadline")
def end_phase(state: State, panel_id: bytes) -> None:
    panel = PANELS.require(state, panel_id)
    if panel.phase is Phase.CLOSED or panel.due > state.now:
        return
    if panel.phase is Phase.SEALING:
        for seat in panel.get_seats(SeatStatus.SEATED):
            panel = release_seat(state, panel, seat, SeatStatus.ABSENT)
        call_alternates(state, panel)
    else:
        for seat in panel.get_seats(SeatStatus.SEALED):
            panel = release_seat(state, panel, seat, SeatStatus.WITHHELD)
        _close(state, panel)


def compute_decision(panel: Panel) -> Label | None:
    """A majority is of the seats, not of the ballots, so withholding one cannot make a winner."""
    seats, votes = panel.summons.terms.seats, panel.count_votes()
    for choice, count in zip(panel.summons.choices, votes, strict=True):
        if 2 * count > seats:
            return choice
    return TIE if sum(2 * count == seats for count in votes) == 2 else None


def _close(state: State, panel: Panel) -> None:
    summons, purpose = panel.summons, get_purpose(state, panel)
    decision = compute_decision(panel)
    panel = replace(panel, phase=Phase.CLOSED, decision=decision, due=state.now)
    PANELS.put(state, panel.id, panel)
    state.emit(PanelClosed(summons.case, panel.id, summons.choices, panel.count_votes(), decision))
    if decision is None or not purpose.keeps_bonds:
        for seat in panel.get_seats(SeatStatus.VOTED):
            return_bond(state, panel, seat.juror)
    if decision is None and panel.attempt < summons.terms.max_draws:
        convene(state, purpose.summon_again(state, panel), panel.attempt + 1)
    else:
        purpose.on_closed(state, panel)


def _enter(state: State, panel: Panel, phase: Phase, period: Period) -> None:
    _announce(state, replace(panel, phase=phase, due=end_phase.set(state, panel.id, period)))


def _announce(state: State, panel: Panel) -> None:
    PANELS.put(state, panel.id, panel)
    state.emit(PanelMoved(panel.summons.case, panel.id, panel.phase))


@invariant
def nobody_sits_twice_or_in_their_own_case(state: State) -> Iterator[str]:
    for _, panel in PANELS.under(state, b""):
        jurors = [seat.juror for seat in panel.seats]
        if len(set(jurors)) < len(jurors) or set(jurors) & set(panel.summons.excluded):
            yield f"panel {panel.id.hex()} seats an account that it must not"
