"""The tree of withdrawals and verdicts, kept whole in the state: paths need none of the log."""

from functools import partial

from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import Count, Hash
from jurat_protocol.vault.tree import Frontier, append_leaf, compute_path, compute_root

_FRONTIER = Table("vault_frontier", Frontier)
_SUBTREES = Table("vault_subtree", bytes)


def get_frontier(state: State) -> Frontier:
    return _FRONTIER.get(state, b"") or Frontier()


def store_leaf(state: State, leaf: Hash) -> None:
    frontier, completed = append_leaf(get_frontier(state), leaf)
    _FRONTIER.put(state, b"", frontier)
    for (level, position), subtree in completed.items():
        _SUBTREES.put(state, _locate(level, position), subtree)


def get_leaf(state: State, index: Count) -> Hash:
    return _read_subtree(state, 0, index)


def get_root_at(state: State, size: Count) -> Hash:
    """For a size that the tree has reached."""
    return compute_root(partial(_read_subtree, state), size)


def get_path(state: State, index: Count, size: Count) -> tuple[Hash, ...]:
    return compute_path(partial(_read_subtree, state), index, size)


def _read_subtree(state: State, level: int, position: int) -> Hash:
    return _SUBTREES.require(state, _locate(level, position))


def _locate(level: int, position: int) -> bytes:
    return bytes([level]) + ordinal(position)
