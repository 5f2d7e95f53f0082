"""The tree of withdrawals and verdicts, against a plain recursive definition of it."""

import pytest

from jurat_protocol.values import keccak256
from jurat_protocol.vault.tree import (
    EMPTY_ROOT,
    Frontier,
    append_leaf,
    compute_path,
    compute_root,
    follow_path,
)

LEAVES = [keccak256(bytes([n])) for n in range(35)]


def define_root(leaves):
    if len(leaves) == 1:
        return leaves[0]
    split = 1 << (len(leaves) - 1).bit_length() - 1
    return keccak256(b"".join(sorted([define_root(leaves[:split]), define_root(leaves[split:])])))


def test_every_leaf_has_a_path_to_every_root_that_covers_it():
    frontier, subtrees = Frontier(), {}
    assert frontier.root == EMPTY_ROOT
    for leaf in LEAVES:
        frontier, completed = append_leaf(frontier, leaf)
        assert not completed.keys() & subtrees.keys()
        subtrees |= completed
        assert frontier.root == define_root(LEAVES[: frontier.size])
        assert len(frontier.peaks) == frontier.size.bit_count()

    def read(level, position):
        return subtrees[level, position]

    for size in range(1, len(LEAVES) + 1):
        root = compute_root(read, size)
        assert root == define_root(LEAVES[:size])
        for index in range(size):
            assert follow_path(LEAVES[index], compute_path(read, index, size)) == root
        with pytest.raises(IndexError):
            compute_path(read, size, size)
