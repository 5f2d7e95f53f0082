"""Taking a seat and leaving it, with the juror's bond."""

from msgspec.structs import replace

from jurat_protocol.events import Event
from jurat_protocol.juries.deposits import drop_escrow
from jurat_protocol.juries.model import OPEN_SEATS, Panel, Seat, SeatStatus, Summons, get_purpose
from jurat_protocol.juries.pools import Pool
from jurat_protocol.juries.sampling import draw_members
from jurat_protocol.juries.sealing import ENVELOPES
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.ledger.money import get_balance, move
from jurat_protocol.state import MARK, State
from jurat_protocol.values import RESERVE, Address, Count, Hash, Id

DEFAULTS = (SeatStatus.ABSENT, SeatStatus.WITHHELD, SeatStatus.ABSTAINED, SeatStatus.UNREASONED)


class SeatTaken(Event, frozen=True):
    """A juror was seated, by the draw or from the bench."""

    kind = "panel.seated"
    case: Id
    panel: Id
    juror: Address


class SeatReleased(Event, frozen=True):
    """A juror's service on a panel ended."""

    kind = "panel.released"
    case: Id
    panel: Id
    juror: Address
    status: SeatStatus


def draw_lineup(state: State, panel: Panel, seed: Hash) -> list[Address]:
    """The jurors and then the bench, in the order drawn."""
    terms = panel.summons.terms
    lineup: list[Address] = []

    def is_eligible(account: Address) -> bool:
        return account not in lineup and can_sit(state, panel, account)

    def is_qualified(account: Address) -> bool:
        purpose = get_purpose(state, panel)
        return is_eligible(account) and purpose.is_qualified(state, panel, account)

    for reservation, pool in zip(panel.summons.reservations, panel.pools, strict=False):
        count = min(reservation.seats, terms.seats - len(lineup))
        lineup += draw_members(state, pool, seed, count, is_qualified)
    rest = terms.seats + terms.bench - len(lineup)
    return lineup + draw_members(state, panel.pools[-1], seed, rest, is_eligible)


def can_sit(state: State, panel: Panel, account: Address) -> bool:
    purpose = get_purpose(state, panel)
    return _is_fit(state, panel, account) and purpose.is_eligible(state, panel, account)


def count_possible_seats(state: State, panel: Panel) -> Count:
    """The largest jury that the pool allows, or 0 if that is too small.

    The busy count, or keeping jurors busy would leave the case to a few others.
    """
    terms, purpose = panel.summons.terms, get_purpose(state, panel)

    def could_sit(account: Address) -> bool:
        return _is_fit(state, panel, account) and (
            purpose.is_eligible(state, panel, account) or purpose.is_busy(state, panel, account)
        )

    # They are only counted, so any seed will do.
    count = len(draw_members(state, panel.pools[-1], panel.id, terms.seats, could_sit))
    if count == terms.seats:
        return count
    odd = count - 1 + count % 2
    return max(odd, terms.min_seats) if 0 < terms.min_seats <= count else 0


def foresee_seats(state: State, summons: Summons) -> Count:
    """How many would sit if it were convened now, and the busy were waited for."""
    pools = (Pool(summons.pool).peek(state),)
    return count_possible_seats(state, Panel(summons.case, summons, 0, 0, pools, state.now))


def shrink(panel: Panel, seats: Count) -> Panel:
    """Reserved seats stay below half of them."""
    summons, most = panel.summons, (seats - 1) // 2
    reserved = tuple(replace(each, seats=min(each.seats, most)) for each in summons.reservations)
    terms = replace(summons.terms, seats=seats)
    return replace(panel, summons=replace(summons, terms=terms, reservations=reserved))


def _is_fit(state: State, panel: Panel, account: Address) -> bool:
    summons = panel.summons
    return (
        account not in summons.excluded
        and (not summons.juror_bond or get_balance(state, account) >= summons.juror_bond)
        and not ACCOUNTS.require(state, account).is_frozen
    )


def fill_seats(state: State, panel: Panel) -> Panel:
    """Seat accounts from the front of the bench until every seat is taken or nobody is left."""
    taken = sum(seat.status in (SeatStatus.SEATED, SeatStatus.SEALED) for seat in panel.seats)
    while taken < panel.summons.terms.seats and panel.bench:
        candidate, panel = panel.bench[0], replace(panel, bench=panel.bench[1:])
        if can_sit(state, panel, candidate):
            panel = _take_seat(state, panel, candidate)
            taken += 1
    return panel


def release_seat(state: State, panel: Panel, seat: Seat, status: SeatStatus) -> Panel:
    """End a juror's service. A voter's bond is settled when the panel closes, any other now."""
    summons, seat = panel.summons, replace(seat, status=status)
    panel = panel.with_seat(seat)
    OPEN_SEATS.delete(state, seat.juror + panel.id)
    ENVELOPES.delete(state, panel.id + seat.juror)
    drop_escrow(state, panel.id + seat.juror)
    state.emit(SeatReleased(summons.case, panel.id, seat.juror, status))
    if status in DEFAULTS:
        forfeit_bond(state, panel)
    elif status in (SeatStatus.RECUSED, SeatStatus.STRANDED):
        return_bond(state, panel, seat.juror)
    get_purpose(state, panel).on_released(state, panel, seat)
    return panel


def return_bond(state: State, panel: Panel, juror: Address) -> None:
    move(state, panel.id, juror, panel.summons.juror_bond, "juror bond returned")


def forfeit_bond(state: State, panel: Panel) -> None:
    # To the reserve and never to a party, so that no side gains by keeping a juror away.
    move(state, panel.id, RESERVE, panel.summons.juror_bond, "juror bond forfeited")


def _take_seat(state: State, panel: Panel, juror: Address) -> Panel:
    summons = panel.summons
    panel = replace(panel, seats=(*panel.seats, Seat(juror)))
    OPEN_SEATS.put(state, juror + panel.id, MARK)
    state.emit(SeatTaken(summons.case, panel.id, juror))
    move(state, juror, panel.id, summons.juror_bond, "juror bond")
    get_purpose(state, panel).on_seated(state, panel, juror)
    return panel
