"""The Merkle tree of all that leaves the network. It only grows, so each root covers the last.

It has the shape of RFC 6962, but hashes sorted pairs with Keccak, as OpenZeppelin's `MerkleProof`
does. Whole subtrees never change: whoever keeps them can give any leaf's path under any size.
"""

from collections.abc import Callable, Sequence
from functools import reduce

from jurat_protocol.values import Count, Hash, Row, keccak256

EMPTY_ROOT: Hash = bytes(32)
"""The vault refuses it."""

ReadSubtree = Callable[[int, int], Hash]
"""Given a level and a position, the root of the 2**level leaves from position * 2**level on."""


class Frontier(Row, frozen=True):
    """All that it takes to add a leaf and to know the root."""

    size: Count = 0
    peaks: tuple[Hash, ...] = ()
    """The roots of the largest whole subtrees, from the left: one for each 1 bit of the size."""

    @property
    def root(self) -> Hash:
        return _join(self.peaks)


def append_leaf(frontier: Frontier, leaf: Hash) -> tuple[Frontier, dict[tuple[int, int], Hash]]:
    """The next frontier, and the subtrees that the leaf completes, by level and position."""
    peaks, node = list(frontier.peaks), leaf
    level, position = 0, frontier.size
    completed = {(level, position): node}
    while position % 2:
        node = hash_pair(peaks.pop(), node)
        level, position = level + 1, position // 2
        completed[level, position] = node
    return Frontier(frontier.size + 1, (*peaks, node)), completed


def compute_root(read: ReadSubtree, size: int) -> Hash:
    """The root that the tree had at this size."""
    return _hash_span(read, 0, size)


def compute_path(read: ReadSubtree, index: int, size: int) -> tuple[Hash, ...]:
    """The hashes that lead from a leaf to the root at this size, lowest first."""
    if not 0 <= index < size:
        raise IndexError(f"There is no leaf {index} among {size}.")
    path = []
    for level in range((size - 1).bit_length()):
        start = ((index >> level) ^ 1) << level
        if start < size:
            path.append(_hash_span(read, start, min(1 << level, size - start)))
    return tuple(path)


def follow_path(leaf: Hash, path: Sequence[Hash]) -> Hash:
    return reduce(hash_pair, path, leaf)


def hash_pair(one: Hash, other: Hash) -> Hash:
    return keccak256(min(one, other) + max(one, other))


def _hash_span(read: ReadSubtree, start: int, count: int) -> Hash:
    peaks = []
    for level in reversed(range(count.bit_length())):
        if count >> level & 1:
            peaks.append(read(level, start >> level))
            start += 1 << level
    return _join(peaks)


def _join(peaks: Sequence[Hash]) -> Hash:
    return reduce(hash_pair, reversed(peaks)) if peaks else EMPTY_ROOT
