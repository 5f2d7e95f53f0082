"""Who is backed: the seeds, the verified, and whoever enough backed accounts vouch for.

Scores are relative, so a ring that holds enough of all trust can award them to itself. Backing
is found anew from the roots each epoch, one generation at a time, so no ring can start its own.
One who was not backed in the last epoch must also have `lines`.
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


def mark_newcomers(state: State, size: Count) -> Vector:
    """0 for each account that was backed in the last epoch, and 1 for the others."""
    last = np.frombuffer(b"".join(page for _, page in _SHORTFALLS.under(state, b"")), np.uint8)
    is_new = np.ones(size, np.int64)
    is_new[np.flatnonzero(last == 0)] = 0
    return is_new


def list_needs(is_new: Vector, seeds: Vector, params: TrustParams) -> Vector:
    """How many backers each account needs, before its footing is known.

    Staying takes one fewer than getting in, or one founder of three could put everyone out.
    """
    needs = np.maximum(params.min_backers - 1 + is_new, 1)
    needs[seeds] = 0
    return needs


def adjust_need(state: State, account: Address, need: Count) -> Count:
    footing = state.rules.get_all(Clause)[FOOTING].body(state, account)
    return {Footing.VERIFIED: 0, Footing.UNKNOWN: need, Footing.BARRED: NEVER}[footing]


def select_vouches(votes: Votes, now: Moment, params: TrustParams) -> Votes:
    """Those of due age."""
    return votes.compress((votes["sign"] > 0) & (now - votes["since"] >= params.min_vote_age))


def count_backers(vouches: Votes, shortfalls: Vector) -> Vector:
    """For each account, the vouches from those who are backed so far."""
    backed = vouches["subject"][shortfalls[vouches["voter"]] == 0]
    return np.bincount(backed, minlength=len(shortfalls))
