"""Lines of vouches, by which a newcomer gets in.

A line runs from a root, through backed accounts, to the newcomer. Its lines share no account, so
with three of them one avoids any two rogues, and reaches their fakes by an honest vouch. A vouch
carries only so many lines, ever, and that bounds the fakes.
"""

from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import MARK, Mark, State, Table, ordinal
from jurat_protocol.trust.eigentrust import Vector
from jurat_protocol.trust.scoring import Votes
from jurat_protocol.values import Count

MAX_BRANCHES = 64
"""How many of an account's vouches with room a search follows."""
MAX_LOOKUPS = 4_096
"""For one newcomer."""
_SUBJECT = 2**32

_LOADS = Table("trust_load", int)
"""Keyed by voter, then subject. It outlives the vouch, so to cast that anew frees no room."""
_ADMITTED = Table("trust_admitted", Mark)


def index_vouches(vouches: Votes) -> Vector:
    """One number for each, sorted by subject."""
    return np.sort(vouches["subject"].astype(np.int64) * _SUBJECT + vouches["voter"])


class Search:
    """A maximum flow, by augmenting paths from a newcomer back to the roots.

    Account `n` is two nodes, entered at `~n` and left at `n`, so that only one line can pass it.
    """

    def __init__(
        self, state: State, indexes: list[Vector], is_root: NDArray[np.bool_], shortfalls: Vector
    ) -> None:
        self._state, self._indexes = state, indexes
        self._is_root, self._shortfalls = is_root, shortfalls
        self._backers: dict[Count, list[Count]] = {}
        self._flow: dict[int, int] = {}
        """For each node on a line, its neighbour on the newcomer's side."""
        self.lookups = 1

    def admit(self, newcomer: Count, params: TrustParams) -> Count:
        """Load the newcomer's lines on their vouches, or else say how many lines it lacks."""
        if _ADMITTED.get(self._state, ordinal(newcomer)):
            return 0
        for found in range(params.min_backers):
            if not self._add_line(newcomer, params.vouch_capacity):
                return params.min_backers - found
        for node, subject in self._flow.items():
            if node < 0:
                pair = ordinal(~node) + ordinal(subject)
                _LOADS.put(self._state, pair, (_LOADS.get(self._state, pair) or 0) + 1)
        _ADMITTED.put(self._state, ordinal(newcomer), MARK)
        return 0

    def _add_line(self, newcomer: Count, capacity: Count) -> bool:
        trail, queue = {newcomer: newcomer}, deque([newcomer])
        while queue:
            node = queue.popleft()
            for onward in self._list_moves(node, capacity):
                if onward not in trail:
                    trail[onward] = node
                    if onward >= 0 and self._is_root[onward]:
                        self._reroute(trail, onward)
                        return True
                    is_near = onward < 0 and self._is_root[~onward]
                    (queue.appendleft if is_near else queue.append)(onward)
        return False

    def _list_moves(self, node: int, capacity: Count) -> Iterator[int]:
        """On to where no line goes from here, or back along one, which then goes another way."""
        if node >= 0 and node not in self._backers:
            self._backers[node] = list(islice(self._find_backers(node, capacity), MAX_BRANCHES))
        for account in self._backers.get(node, [node]):
            if self._flow.get(~account) != node:
                yield ~account
        if node in self._flow:
            yield self._flow[node]

    def _reroute(self, trail: dict[int, int], node: int) -> None:
        while (previous := trail[node]) != node:
            if self._flow.get(previous) == node:
                del self._flow[previous]
            else:
                self._flow[node] = previous
            node = previous

    def _find_backers(self, subject: Count, capacity: Count) -> Iterator[Count]:
        """The backed accounts whose vouches for the subject have room, the roots first."""
        if self.lookups >= MAX_LOOKUPS:
            return
        span = subject * _SUBJECT, (subject + 1) * _SUBJECT
        runs = [index[slice(*index.searchsorted(span))] for index in self._indexes]
        voters = np.concatenate(runs) % _SUBJECT
        self.lookups += 4 + len(runs) + len(voters) // 256
        backers = voters[self._shortfalls[voters] == 0]
        is_root = self._is_root[backers]
        for backer in np.concatenate((backers[is_root], backers[~is_root]))[:MAX_LOOKUPS].tolist():
            self.lookups += 1
            if (_LOADS.get(self._state, ordinal(backer) + ordinal(subject)) or 0) < capacity:
                yield backer
