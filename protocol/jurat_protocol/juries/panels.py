"""A panel's life.

    drawing --seed--> sealing --all sealed--> revealing --all revealed--> closed
     |  | ^            |   ^                      |
     |  v |            +---+ the silent are       +-- or time is up
     | waiting               replaced from the bench
     v   (for the busy)
    unfilled

A panel that closes with no decision is drawn again, up to `max_draws` times in all. Neither a
redraw nor an alternate is called that could take it beyond `max_period`.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.beacon.draws import draw
from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.archiving import plan_archiving
from jurat_protocol.juries.deposits import call_custodians, end_custody, freeze_custody, is_stranded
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
from jurat_protocol.juries.seats import (
    count_possible_seats,
    draw_lineup,
    fill_seats,
    release_seat,
    return_bond,
    shrink,
)
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count, Hash, Id, Label, Moment, Period

LOOKS_PER_DRAW_PERIOD = 8
"""How often a panel that waits for busy jurors is drawn anew."""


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
    """A case has one open panel at a time."""
    max_wait = summons.terms.max_wait
    return _convene(state, summons, attempt, max_wait and state.now + max_wait, ends=None)


def _convene(
    state: State, summons: Summons, attempt: Count, waits_until: Moment, ends: Moment | None
) -> Panel:
    number = (PANEL_COUNTS.get(state, summons.case) or 0) + 1
    PANEL_COUNTS.put(state, summons.case, number)
    panel = Panel(compute_panel_id(summons.case, number), summons, number, attempt, (), state.now)
    return _ask_for_seed(state, replace(panel, waits_until=waits_until, ends=ends))


def _ask_for_seed(state: State, panel: Panel) -> Panel:
    """The pools are frozen first, so that nobody joins who has seen the seed."""
    summons = panel.summons
    pool_ids = (*(reservation.pool for reservation in summons.reservations), summons.pool)
    pools = tuple(Pool(pool_id).freeze(state) for pool_id in pool_ids)
    due = seat_jurors.request(state, panel.id, summons.terms.draw_period)
    panel = replace(panel, pools=pools, due=due, phase=Phase.DRAWING, seed=None)
    _announce(state, panel)
    return panel


def _close_for_good(state: State, panel_id: Id) -> None:
    """Those who withheld the seed have seen the jury, and must not get another."""
    _close(state, PANELS.require(state, panel_id), is_last=True)


@draw("panel.draw", on_withheld=_close_for_good)
def seat_jurors(state: State, panel_id: Id, seed: Hash | None) -> None:
    panel = PANELS.require(state, panel_id)
    if seed is None:
        _close(state, panel)
        return
    terms, lineup = panel.summons.terms, draw_lineup(state, panel, seed)
    panel, seats = replace(panel, seed=seed), terms.seats
    if len(lineup) < seats:
        seats = count_possible_seats(state, panel) if terms.min_seats or terms.max_wait else 0
        if 0 < seats <= len(lineup):
            panel = shrink(panel, seats)
            lineup = draw_lineup(state, panel, seed)
    state.emit(PanelDrawn(panel.summons.case, panel_id, seed, panel.pools[-1].size, tuple(lineup)))

    pause = max(terms.draw_period // LOOKS_PER_DRAW_PERIOD, 1)
    if 0 < seats <= len(lineup):
        ends = panel.ends or (state.now + terms.max_period if terms.max_period else None)
        panel = fill_seats(state, replace(panel, bench=tuple(lineup), ends=ends))
        freeze_custody(state, panel_id)
        _enter(state, panel, Phase.SEALING, terms.seal_period)
    elif (
        seats
        and state.now < panel.waits_until
        and _has_time(state, panel, pause + terms.draw_to_close)
    ):
        _enter(state, panel, Phase.WAITING, pause)
    else:
        _enter(state, panel, Phase.UNFILLED, terms.draw_period)


def proceed(state: State, panel: Panel) -> None:
    """Store a changed panel, and move on if it is waiting for nobody."""
    if panel.get_seats(SeatStatus.SEATED):
        PANELS.put(state, panel.id, panel)
    elif not panel.get_seats(SeatStatus.SEALED):
        _close(state, panel)
    elif panel.phase is Phase.SEALING:
        terms = panel.summons.terms
        promised = panel.due - state.now if terms.holds_deadline else 0
        call_custodians(state, panel.id)
        _enter(state, panel, Phase.REVEALING, max(terms.reveal_period, promised))
    else:
        PANELS.put(state, panel.id, panel)


def call_alternates(state: State, panel: Panel) -> None:
    """Fill vacant seats from the bench. Where time is limited, the last tenth is not waited for."""
    terms, sealed = panel.summons.terms, len(panel.get_seats(SeatStatus.SEALED))
    period = max(terms.alternate_period or terms.seal_period, panel.due - state.now)
    is_needed = panel.ends is None or 10 * sealed < 9 * terms.seats
    is_called = is_needed and _has_time(state, panel, period + terms.reveal_period)
    filled = fill_seats(state, panel) if is_called else panel
    if len(filled.seats) > len(panel.seats):
        _enter(state, filled, Phase.SEALING, period)
    else:
        proceed(state, filled)


@deadline("panel.deadline")
def end_phase(state: State, panel_id: bytes) -> None:
    panel = PANELS.require(state, panel_id)
    if panel.phase is Phase.CLOSED or panel.due > state.now:
        return
    if panel.phase is Phase.WAITING:
        _ask_for_seed(state, panel)
    elif panel.phase is Phase.SEALING:
        for seat in panel.get_seats(SeatStatus.SEATED):
            panel = release_seat(state, panel, seat, SeatStatus.ABSENT)
        call_alternates(state, panel)
    else:
        for seat in panel.get_seats(SeatStatus.SEALED):
            is_excused = is_stranded(state, panel.id, seat.juror)
            status = SeatStatus.STRANDED if is_excused else SeatStatus.WITHHELD
            panel = release_seat(state, panel, seat, status)
        _close(state, panel)


def compute_decision(panel: Panel) -> Label | None:
    """A majority is of the seats, not of the ballots, so withholding one cannot make a winner."""
    seats, votes = panel.summons.terms.seats, panel.count_votes()
    for choice, count in zip(panel.summons.choices, votes, strict=True):
        if 2 * count > seats:
            return choice
    return TIE if sum(2 * count == seats for count in votes) == 2 else None


def _close(state: State, panel: Panel, is_last: bool = False) -> None:
    summons, purpose = panel.summons, get_purpose(state, panel)
    decision = purpose.decide(state, panel) if purpose.decide else compute_decision(panel)
    panel = replace(panel, phase=Phase.CLOSED, decision=decision, due=state.now)
    PANELS.put(state, panel.id, panel)
    end_custody(state, panel.id)
    plan_archiving(state, panel)
    state.emit(PanelClosed(summons.case, panel.id, summons.choices, panel.count_votes(), decision))
    if decision is None or not purpose.keeps_bonds:
        for seat in panel.get_seats(SeatStatus.VOTED):
            return_bond(state, panel, seat.juror)
    is_last |= panel.attempt >= summons.terms.max_draws
    if decision is None and not is_last and _has_time(state, panel, summons.terms.draw_to_close):
        again = purpose.summon_again(state, panel)
        _convene(state, again, panel.attempt + 1, panel.waits_until, panel.ends)
    else:
        purpose.on_closed(state, panel)


def _has_time(state: State, panel: Panel, period: Period) -> bool:
    return panel.ends is None or state.now + period <= panel.ends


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
