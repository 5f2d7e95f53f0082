"""Sizing juries and pools, by theorems A.1 and B.1 of Barbosa et al. No rule depends on this."""

import math
import re
from bisect import bisect_left
from fractions import Fraction

import msgspec

from jurat_node.formats.forms import InvalidValue
from jurat_protocol.claims.burden import weigh_votes
from jurat_protocol.claims.model import Verdict
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.rulebooks import get_preset

MAX_POOL = 10**10
MAX_JURY = 2_001
HOURS_PER_DAY = 24


class Capture(msgspec.Struct, frozen=True):
    """Colluders force a verdict, though every other juror votes against them."""

    seats: int
    """How many that takes."""
    chance: float
    log10: float | None
    """None if it is impossible."""


class CollusionPlan(msgspec.Struct, frozen=True):
    pool: int
    colluders: int
    jury: int
    exact: float
    """The chance that colluders hold more than half of the seats."""
    exact_log10: float | None
    """Still there where `exact` is too small for a float. None if capture is impossible."""
    bound: float
    """Hoeffding's, which says nothing once half of the pool colludes."""
    smallest_jury: int | None
    """The smallest odd jury that meets the target risk, if one was given."""
    uphold_lie: Capture | None = None
    cost_honest_bond: Capture | None = None


class CapacityPlan(msgspec.Struct, frozen=True):
    jurors: int
    """By equation 3 as printed, which divides disputes an hour by juror-hours a day."""
    jurors_matching_units: int
    """With both for a day."""


def plan_collusion(
    pool: int,
    colluders: int,
    jury: int | None,
    risk: float | None = None,
    params: ClaimParams | None = None,
) -> CollusionPlan:
    """Without `params`, votes are weighed as on the real preset."""
    smallest = None if risk is None else find_smallest_jury(pool, colluders, risk)
    if (jury := smallest if jury is None else jury) is None:
        raise InvalidValue("Give the size of the jury, or a target risk.")
    exact = compute_risk(pool, colluders, jury)
    bound = math.exp(-2 * jury * max(0.5 - colluders / pool, 0) ** 2)
    needed = count_needed(params or get_preset("real").claims, jury)
    tails = ((seats, compute_tail(pool, colluders, jury, seats)) for seats in needed)
    both = (Capture(seats, float(tail), _log10(tail)) for seats, tail in tails)
    return CollusionPlan(pool, colluders, jury, float(exact), _log10(exact), bound, smallest, *both)


def count_needed(params: ClaimParams, seats: int) -> tuple[int, int]:
    """The fewest votes of a full jury that uphold a claim, and that cost its creator the bond."""
    verdicts = [weigh_votes(params, seats, uphold, seats - uphold) for uphold in range(seats + 1)]
    sides = [verdict and verdict.side for verdict in verdicts]
    return sides.index(Verdict.UPHELD), sides[::-1].index(Verdict.REFUTED)


def plan_capacity(
    disputes_per_hour: str, jury: int, hours_per_case: str, juror_hours: str
) -> CapacityPlan:
    disputes, hours, supplied = map(_parse, (disputes_per_hour, hours_per_case, juror_hours))
    if not 1 <= jury <= MAX_JURY:
        raise InvalidValue(f"A jury has from 1 to {MAX_JURY:,} seats.")
    if not 0 < supplied <= HOURS_PER_DAY:
        raise InvalidValue("A juror gives more than 0 hours a day, and at most 24.")
    jurors = disputes * jury * hours / supplied
    return CapacityPlan(math.ceil(jurors), math.ceil(jurors * HOURS_PER_DAY))


def compute_tail(pool: int, colluders: int, drawn: int, needed: int) -> Fraction:
    """The chance that a uniform draw without replacement holds `needed` colluders or more."""
    honest = pool - colluders
    first = max(needed, drawn - honest, 0)
    if first > min(drawn, colluders):
        return Fraction(0)
    ways, total = math.comb(colluders, first) * math.comb(honest, drawn - first), 0
    for held in range(first, min(drawn, colluders) + 1):
        total += ways
        ways *= (colluders - held) * (drawn - held)
        ways //= (held + 1) * (honest - drawn + held + 1)
    return Fraction(total, math.comb(pool, drawn))


def compute_risk(pool: int, colluders: int, jury: int) -> Fraction:
    """The exact chance that colluders hold more than half of a jury's seats."""
    _check_sizes(pool, colluders, jury)
    return compute_tail(pool, colluders, jury, jury // 2 + 1)


def find_smallest_jury(pool: int, colluders: int, target: float) -> int:
    """The smallest odd jury whose exact risk is at most `target`."""
    if not 0 < target < 1:
        raise InvalidValue("The target risk is a fraction above 0 and below 1, like 0.001.")
    limit = Fraction(str(target))
    if compute_risk(pool, colluders, 1) <= limit:
        return 1
    # With a minority colluding, risk falls as the jury grows. Otherwise no size helps.
    sizes = range(1, min(pool, MAX_JURY) + 1, 2)
    found = bisect_left(sizes, True, key=lambda jury: compute_risk(pool, colluders, jury) <= limit)
    if found == len(sizes):
        raise InvalidValue(f"No jury of up to {sizes[-1]:,} keeps the risk within {target:g}.")
    return sizes[found]


def _log10(chance: Fraction) -> float | None:
    return math.log10(chance.numerator) - math.log10(chance.denominator) if chance else None


def _parse(text: str) -> Fraction:
    """Exactly as typed, since a rounded rate can cost or save a juror."""
    number = r"([0-9]{1,15}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:[eE][+-]?[0-9]{1,2})?"
    parts = text.strip().split("/")
    if len(parts) <= 2 and all(re.fullmatch(number, part) for part in parts):
        dividend, divisor, *_ = map(Fraction, (*parts, "1"))
        if divisor:
            return dividend / divisor
    raise InvalidValue(f"{text[:80]!r} is not a quantity: write it like 4, 0.5 or 100/24.")


def _check_sizes(pool: int, colluders: int, jury: int) -> None:
    if not 1 <= pool <= MAX_POOL:
        raise InvalidValue(f"The pool has from 1 to {MAX_POOL:,} jurors.")
    if not 0 <= colluders <= pool:
        raise InvalidValue(f"A pool of {pool:,} holds from 0 to {pool:,} colluders.")
    if not 1 <= jury <= min(pool, MAX_JURY):
        raise InvalidValue(f"A jury from this pool has from 1 to {min(pool, MAX_JURY):,} seats.")
