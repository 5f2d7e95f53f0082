"""Who is backed: the seeds, the verified, and whoever enough backed accounts vouch for.

Scores are relative, so a ring that holds enough of all trust can award them to itself. Backing
is found anew from the roots each epoch, one generation at a time, so no ring can start its own.
"""

from enum import Enum, auto

import numpy as np

from jurat_protocol.clauses import Clause
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.trust.eigentrust import Vector
from jurat_protocol.trust.scoring import Votes
from jurat_protocol.values import Address, Count, Moment

MAX_GENERATIONS = 64
PAGE_MEMBERS = 16_384
NEVER = 2**32
"""More backers than any account can have."""
FOOTING = "trust.footing"
"""The clause by which the rules of identity say what they know of an account."""


class Footing(Enum):
    VERIFIED = auto()
    UNKNOWN = auto()
    BARRED = auto()


_SHORTFALLS = Table("trust_shortfalls", bytes)
"""One byte for each account: how many more backers it needs."""


def get_shortfall(state: State, number: Count) -> Count:
    page, row = divmod(number, PAGE_MEMBERS)
    return _SHORTFALLS.require(state, ordinal(page))[row]


def set_shortfalls(state: State, shortfalls: bytes) -> None:
    for page, _ in _SHORTFALLS.under(state, b""):
        _SHORTFALLS.delete(state, page)
    for number, start in enumerate(range(0, len(shortfalls), PAGE_MEMBERS)):
        _SHORTFALLS.put(state, ordinal(number), shortfalls[start : start + PAGE_MEMBERS])


def list_needs(state: State, size: Count, seeds: Vector, params: TrustParams) -> Vector:
    """How many backers each account needs, before its footing is known.

    Staying takes one fewer than getting in, or one founder of three could put everyone out.
    """
    last = np.frombuffer(b"".join(page for _, page in _SHORTFALLS.under(state, b"")), np.uint8)
    needs = np.full(size, params.min_backers, np.int64)
    needs[np.flatnonzero(last == 0)] = max(params.min_backers - 1, 1)
    needs[seeds] = 0
    return needs


def adjust_need(state: State, account: Address, need: Count) -> Count:
    footing = state.rules.get_all(Clause)[FOOTING].body(state, account)
    return {Footing.VERIFIED: 0, Footing.UNKNOWN: need, Footing.BARRED: NEVER}[footing]


def count_backers(votes: Votes, shortfalls: Vector, now: Moment, params: TrustParams) -> Vector:
    """For each account, the vouches of due age from those who are backed so far."""
    is_vouch = (votes["sign"] > 0) & (now - votes["since"] >= params.min_vote_age)
    backed = votes["subject"][is_vouch & (shortfalls[votes["voter"]] == 0)]
    return np.bincount(backed, minlength=len(shortfalls))
