"""The web of trust as the network or one observer sees it.

It is copied out of the state, so that the slow work can run beside the node's blocks.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from jurat_node.analysis.trust.outlook import compute_outlooks
from jurat_node.analysis.trust.paths import Path, find_paths
from jurat_protocol.errors import Refusal
from jurat_protocol.state import State
from jurat_protocol.trust.eigentrust import Vector
from jurat_protocol.trust.graph import (
    MEMBERS,
    SIGNS,
    Stance,
    count_pages,
    get_address,
    get_extent,
    read_votes,
)
from jurat_protocol.trust.scoring import VOTE, Votes, compute_scores, get_links
from jurat_protocol.values import Address


class NobodyTrusted(Refusal):
    """The observer vouches for nobody, so its view has nowhere to start."""


def find_vouched(votes: Votes, observer: int) -> Vector:
    seeds: Vector = votes["subject"][(votes["voter"] == observer) & (votes["sign"] > 0)]
    if not len(seeds):
        raise NobodyTrusted("The observer vouches for nobody, so its view has nowhere to start.")
    return seeds


class Viewpoint:
    def __init__(
        self, state: State, observer: Address | None, private: Mapping[Address, Stance]
    ) -> None:
        self._params, self._now = state.params.trust, state.now
        self._members = get_extent(state).members
        self._guests: dict[Address, int] = {}
        """Those whom only this view knows. They are numbered after the members."""
        self._votes = read_votes(state, range(count_pages(state)))
        if observer is None:
            self._seeds = np.array([self._admit(state, seed) for seed in self._params.seeds], int)
        else:
            number = self._admit(state, observer)
            self._add_private(number, {self._admit(state, k): v for k, v in private.items()})
            self._seeds = find_vouched(self._votes, number)

    def find_number(self, state: State, account: Address) -> int | None:
        member = MEMBERS.get(state, account)
        if member is not None and member.number < self._members:
            return member.number
        return self._guests.get(account)

    def get_address(self, state: State, number: int) -> Address:
        if number < self._members:
            return get_address(state, number)
        return list(self._guests)[number - self._members]

    def compute_scores(self) -> NDArray[np.int64]:
        return compute_scores(self._votes, self._size, self._seeds, self._now, self._params)

    def compute_outlooks(self, scores: NDArray[np.int64]) -> NDArray[np.float64]:
        return compute_outlooks(self._votes, scores, self._size, self._now)

    def find_paths(self, target: int | None) -> list[Path]:
        if target is None or not len(self._seeds):
            return []
        links = get_links(self._votes)
        return find_paths(links, self._size, self._seeds, self._params.restart, target)

    @property
    def _size(self) -> int:
        return self._members + len(self._guests)

    def _admit(self, state: State, account: Address) -> int:
        if (number := self.find_number(state, account)) is None:
            number = self._guests[account] = self._size
        return number

    def _add_private(self, observer: int, private: Mapping[int, Stance]) -> None:
        """A private vote replaces the public one and counts at once. Distrust also silences all
        vouches for its subject, so that no trust reaches it or passes through it."""
        votes, aged = self._votes, self._now - self._params.min_vote_age
        distrusted = [number for number, stance in private.items() if stance is Stance.DISTRUST]
        is_replaced = (votes["voter"] == observer) & np.isin(votes["subject"], list(private))
        is_silenced = (votes["sign"] > 0) & np.isin(votes["subject"], distrusted)
        added = [(observer, number, SIGNS[stance], aged) for number, stance in private.items()]
        self._votes = np.concatenate((votes[~is_replaced & ~is_silenced], np.array(added, VOTE)))
