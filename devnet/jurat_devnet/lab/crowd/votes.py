"""Reading a crowd's votes, and the experts' label of each statement."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from jurat_node.system.errors import NodeError
from jurat_node.system.tables import fold, read_table, read_truth

COLUMNS = {
    "worker": ("worker_id", "voter", "rater", "participant", "user"),
    "statement_id": ("item_id", "claim_id", "question_id", "article_id"),
    "vote": ("rating", "answer", "response", "judgment"),
    "expert_label": ("label", "truth", "ground_truth", "gold"),
}
"""Each with its other usual names."""
MAX_STATEMENTS = 10_000
MAX_VOTERS = 200

LABELS = {
    "pants-fire": False,
    "pants-on-fire": False,
    "false": False,
    "mostly-false": False,
    "barely-true": False,
    "half-true": True,
    "mostly-true": True,
    "true": True,
    "negative": False,
    "in-between": None,
    "positive": True,
}
"""PolitiFact's six, cut in the middle as the votes are, and the three of RMIT ABC Fact Check."""


class Scale(NamedTuple):
    lowest: float
    highest: float
    true_from: float | None = None
    """Without it, a vote upholds if it is above the middle."""

    def upholds(self, vote: float) -> bool:
        if self.true_from is None:
            return 2 * vote > self.lowest + self.highest
        return vote >= self.true_from

    def __str__(self) -> str:
        middle = (self.lowest + self.highest) / 2
        cut = f"above {middle:g}" if self.true_from is None else f"of {self.true_from:g} or more"
        return f"{self.lowest:g} to {self.highest:g}, where a vote {cut} upholds"


SIX_POINTS, YES_OR_NO = Scale(0, 5), Scale(0, 1)
LOWEST_TRUE_VOTE = min(filter(SIX_POINTS.upholds, range(6)))


class Layout(NamedTuple):
    """What a file cannot say about itself."""

    ends: tuple[float, float] | None = None
    """Of the scale. Without them it is 0 to 5, or 0 to 1 if no vote is higher."""
    true_from: float | None = None
    columns: Mapping[str, str] = {}
    labels: Mapping[str, bool | None] = {}


class Statement(NamedTuple):
    id: str
    is_true: bool | None
    """According to the experts; None if they took neither side."""
    votes: tuple[bool, ...]
    """Whether each voter found it true."""


def read_statements(path: Path) -> list[Statement]:
    return read_crowd(path, Layout())[0]


def read_crowd(path: Path, layout: Layout) -> tuple[list[Statement], Scale]:
    """In an order that does not depend on that of the file's rows."""
    known = {_fold_label(label): truth for label, truth in {**LABELS, **layout.labels}.items()}
    scale = Scale(*layout.ends) if layout.ends else SIX_POINTS
    truths: dict[str, bool | None] = {}
    votes: dict[str, dict[str, float | bool]] = {}

    def read_row(
        worker: str, statement: str, vote: str, label: str
    ) -> tuple[str, str, float | bool]:
        if not worker or not statement:
            raise ValueError("the worker or the statement_id is empty")
        if truths.setdefault(statement, truth := _read_label(label, known)) is not truth:
            raise ValueError(f"statement {statement[:40]} has another expert_label further up")
        if worker in votes.setdefault(statement, {}):
            raise ValueError(f"{worker[:40]} has already voted on statement {statement[:40]}")
        if len(votes) > MAX_STATEMENTS or len(votes[statement]) >= MAX_VOTERS:
            raise ValueError(f"the limit is {MAX_STATEMENTS:,} statements of {MAX_VOTERS} votes")
        return statement, worker, _read_vote(vote, scale, known)

    columns = [layout.columns.get(name, (name, *others)) for name, others in COLUMNS.items()]
    for statement, worker, vote in read_table(path, columns, read_row):
        votes[statement][worker] = vote
    if not {True, False} <= set(truths.values()):
        raise NodeError(f"{path} needs votes on both a true statement and a false one.")
    if not layout.ends and all(vote <= 1 for each in votes.values() for vote in each.values()):
        scale = YES_OR_NO
    scale = scale._replace(true_from=layout.true_from)
    statements = [
        Statement(name, truths[name], _take_sides(votes[name], scale)) for name in sorted(votes)
    ]
    return statements, scale


def _take_sides(votes: dict[str, float | bool], scale: Scale) -> tuple[bool, ...]:
    sides = (vote if isinstance(vote, bool) else scale.upholds(vote) for vote in votes.values())
    return tuple(sorted(sides))


def _read_label(text: str, known: Mapping[str, bool | None]) -> bool | None:
    if _fold_label(text) in known:
        return known[_fold_label(text)]
    if (truth := read_truth(text)) is None:
        raise ValueError(
            f"expert_label is {text[:40]!r}, and must be one of {', '.join(LABELS)}. "
            "Name any other with --label NAME=true, false or neither"
        )
    return truth


def _read_vote(text: str, scale: Scale, known: Mapping[str, bool | None]) -> float | bool:
    """A number on the scale, or a word. One that takes neither side does not uphold."""
    if (number := _read_number(text)) is not None:
        if scale.lowest <= number <= scale.highest:
            return number
    elif _fold_label(text) in known or read_truth(text) is not None:
        return bool(_read_label(text, known))
    raise ValueError(
        f"vote is {text[:40]!r}, and must be from {scale.lowest:g} (false) to {scale.highest:g} "
        "(true), or a label. Give another scale like --scale 1..7, or a word with --label"
    )


def _read_number(text: str) -> float | None:
    text = text.replace("\N{MINUS SIGN}", "-").replace(",", ".")
    return float(text) if re.fullmatch(r"[+-]?\d*\.?\d+([eE][+-]?\d+)?", text) else None


def _fold_label(text: str) -> str:
    """A number keeps its sign, since -1 and 1 are common labels."""
    return fold(text) if (number := _read_number(text)) is None else f"{number:g}"
