"""After betting: the beacon picks the few markets that a jury decides. The others refund."""

from msgspec.structs import replace

from jurat_protocol.beacon.draws import draw
from jurat_protocol.claims.jurors import JURORS, add_load, find_obstacle, is_only_busy, shed_load
from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.juries.model import Panel, Purpose, Summons
from jurat_protocol.juries.panels import convene
from jurat_protocol.juries.sampling import pick_below
from jurat_protocol.markets.lapses import can_lapse, end_flag
from jurat_protocol.markets.model import (
    HOLDINGS,
    MARKETS,
    SUBJECTS,
    Market,
    MarketStatus,
    set_status,
)
from jurat_protocol.markets.payouts import start_paying
from jurat_protocol.markets.positions import Side
from jurat_protocol.state import State
from jurat_protocol.values import WHOLE, Address, Hash, Id, Share

CLEAN = "clean"
SPAM = "spam"
WINNERS = {CLEAN: Side.UP, SPAM: Side.DOWN}


class AuditDrawn(Event, frozen=True):
    """The beacon decided whether a market goes to a jury: it does if `roll` is below `chance`."""

    kind = "market.drawn"
    market: Id
    seed: Hash
    chance: Share
    roll: Share


@deadline("market.betting_ends")
def end_betting(state: State, market_id: bytes) -> None:
    market = MARKETS.require(state, market_id)
    if can_lapse(market):
        flag_ends = end_flag.set(state, market_id, market.book.params.flag_period)
        market = replace(market, flag_ends=flag_ends)
    if not market.book.audit_chance:
        start_paying(state, market)
        return
    due = draw_audit.request(state, market_id, market.book.params.jury.draw_period)
    set_status(state, replace(market, due=due), MarketStatus.DRAWING)


@draw("market.audit")
def draw_audit(state: State, market_id: Id, seed: Hash | None) -> None:
    market = replace(MARKETS.require(state, market_id), audit_seed=seed)
    if seed is None:
        start_paying(state, market)
        return
    chance, roll = market.book.audit_chance, pick_below(seed, 0, WHOLE)
    state.emit(AuditDrawn(market_id, seed, chance, roll))
    if roll < chance:
        _summon_jury(state, set_status(state, market, MarketStatus.AUDITING))
    else:
        start_paying(state, market)


def end_audit(state: State, panel: Panel) -> None:
    market = MARKETS.require(state, panel.summons.case)
    if winner := WINNERS.get(panel.decision or ""):
        market = replace(market, winner=winner, due=state.now + market.book.params.verdict_period)
    start_paying(state, market)


def _is_eligible(state: State, panel: Panel, juror: Address) -> bool:
    return not _has_bet(state, panel, juror) and find_obstacle(state, juror) is None


def _is_busy(state: State, panel: Panel, juror: Address) -> bool:
    return not _has_bet(state, panel, juror) and is_only_busy(state, juror)


def _has_bet(state: State, panel: Panel, juror: Address) -> bool:
    return HOLDINGS.get(state, panel.summons.case + juror) is not None


AUDIT = Purpose(
    "audit",
    on_closed=end_audit,
    is_eligible=_is_eligible,
    is_busy=_is_busy,
    on_seated=add_load,
    on_released=shed_load,
)


def _summon_jury(state: State, market: Market) -> None:
    params, author = market.book.params, SUBJECTS.require(state, market.subject).author
    summons = Summons(
        purpose=AUDIT.name,
        case=market.id,
        choices=(CLEAN, SPAM),
        terms=params.jury,
        pool=JURORS.id,
        excluded=() if author is None else (author,),
        juror_bond=params.juror_bond,
    )
    convene(state, summons)
