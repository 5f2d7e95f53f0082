"""Reading a crowd's votes, and the experts' label of each statement."""

import re
from pathlib import Path
from typing import NamedTuple

from jurat_devnet.lab.tables import fold, read_table
from jurat_node.system.errors import NodeError

COLUMNS = ("worker", "statement_id", "vote", "expert_label")
MAX_STATEMENTS = 10_000
MAX_VOTERS = 200
LOWEST_TRUE_VOTE = 3

LABELS = {
    "pants-fire": False,
    "false": False,
    "barely-true": False,
    "half-true": True,
    "mostly-true": True,
    "true": True,
    "negative": False,
    "in-between": None,
    "positive": True,
}
"""PolitiFact's six, cut in the middle as the votes are, and the three of RMIT ABC Fact Check."""
_TRUTHS = {fold(label): truth for label, truth in LABELS.items()}


class Statement(NamedTuple):
    id: str
    is_true: bool | None
    """According to the experts; None if they took neither side."""
    votes: tuple[bool, ...]
    """Whether each voter found it true."""


def read_statements(path: Path) -> list[Statement]:
    """In an order that does not depend on that of the file's rows."""
    labels: dict[str, str] = {}
    votes: dict[str, dict[str, int]] = {}

    def read_row(worker: str, statement: str, vote: str, label: str) -> tuple[str, str, int]:
        if not worker or not statement:
            raise ValueError("the worker or the statement_id is empty")
        if labels.setdefault(statement, _read_label(label)) != fold(label):
            raise ValueError(f"statement {statement[:40]} has another expert_label further up")
        if worker in votes.setdefault(statement, {}):
            raise ValueError(f"{worker[:40]} has already voted on statement {statement[:40]}")
        if len(votes) > MAX_STATEMENTS or len(votes[statement]) >= MAX_VOTERS:
            raise ValueError(f"the limit is {MAX_STATEMENTS:,} statements of {MAX_VOTERS} votes")
        return statement, worker, _read_vote(vote)

    for statement, worker, vote in read_table(path, COLUMNS, read_row):
        votes[statement][worker] = vote
    if not {True, False} <= {_TRUTHS[label] for label in labels.values()}:
        raise NodeError(f"{path} needs votes on both a true statement and a false one.")
    return [
        Statement(name, _TRUTHS[labels[name]], _take_sides(votes[name])) for name in sorted(votes)
    ]


def _take_sides(votes: dict[str, int]) -> tuple[bool, ...]:
    return tuple(vote >= LOWEST_TRUE_VOTE for vote in sorted(votes.values()))


def _read_label(text: str) -> str:
    if fold(text) not in _TRUTHS:
        raise ValueError(f"expert_label is {text[:40]!r}, and must be one of {', '.join(LABELS)}")
    return fold(text)


def _read_vote(text: str) -> int:
    if not (match := re.fullmatch(r"\+?0*([0-5])([.,]0+)?([eE]\+?0+)?", text)):
        raise ValueError(f"vote is {text[:40]!r}, and must be from 0 (false) to 5 (true)")
    return int(match[1])
