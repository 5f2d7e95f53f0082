"""An edge list as votes that the network's own arithmetic can score."""

import re
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from jurat_node.analysis.trust.edge_rows import read_rows
from jurat_node.analysis.trust.outlook import compute_outlooks
from jurat_node.analysis.trust.viewpoint import find_vouched
from jurat_node.system.errors import NodeError
from jurat_node.system.files import guess_code_page
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.trust.scoring import VOTE, Votes, compute_scores
from jurat_protocol.values import SECOND

UNDATED = -(2**50)
MAX_UNIX_SECONDS = 10**11
"""A larger number is taken for milliseconds."""

_NUMBER = re.compile(r"([-+\u2212]?) ?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,2})?")


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"


class EdgeList(NamedTuple):
    accounts: list[str]
    ratings: Votes
    """Every row, the oldest first."""
    self_ratings: int
    """Left out, as the network refuses them."""
    guessed_encoding: str | None = None

    def keep_first(self, count: int) -> Self:
        return self._replace(ratings=self.ratings[:count])

    def get_standing(self) -> Votes:
        """The latest rating of each pair."""
        latest = self.ratings[::-1]
        pairs = latest["voter"].astype(np.int64) * len(self.accounts) + latest["subject"]
        return latest[np.unique(pairs, return_index=True)[1]]

    def find_number(self, account: str) -> int:
        if account.strip() not in self.accounts:
            raise NodeError(f"The observer {account!r} is not in the edge list.")
        return self.accounts.index(account.strip())

    def score(self, observer: str, params: TrustParams) -> NDArray[np.int64]:
        """As of the latest rating. One with no time counts in full."""
        votes, now = self._date_votes(params.min_vote_age)
        seeds = find_vouched(votes, self.find_number(observer))
        return compute_scores(votes, len(self.accounts), seeds, now, params)

    def compute_outlooks(self, scores: NDArray[np.int64]) -> NDArray[np.float64]:
        votes, now = self._date_votes(unknown_age=0)
        return compute_outlooks(votes, scores, len(self.accounts), now)

    def _date_votes(self, unknown_age: int) -> tuple[Votes, int]:
        votes, now = self.get_standing(), int(self.ratings["since"].max())
        votes["since"][votes["since"] == UNDATED] = now - unknown_age
        return votes, now


def read_edges(path: Path, order: DateOrder | None = None, encoding: str | None = None) -> EdgeList:
    guessed = None if encoding else guess_code_page(path)
    numbers: dict[str, int] = {}
    rows, cells = [], list(read_rows(path, encoding or guessed))
    order = order or _infer_order([time for _, (*_, time) in cells])
    for line, (source, target, rating, time) in cells:
        try:
            if not source or not target:
                raise ValueError("a row needs a source and a target")
            pair = (numbers.setdefault(each, len(numbers)) for each in (source, target))
            rows.append((*pair, _read_sign(rating), _read_time(time, order)))
        except ValueError as error:
            raise NodeError(f"{path}, line {line}: {error}.") from None
    everything = np.array(rows, VOTE)
    ratings = everything[everything["voter"] != everything["subject"]]
    if not len(ratings):
        raise NodeError(f"{path} has no edges.")
    by_time = ratings[np.argsort(ratings["since"], kind="stable")]
    return EdgeList(list(numbers), by_time, len(rows) - len(ratings), guessed)


def _read_number(text: str) -> float | None:
    if not (match := _NUMBER.fullmatch(text)):
        return None
    size = float(match[2].replace(",", ".") + (match[3] or ""))
    return size if match[1] in ("", "+") else -size


def _read_sign(text: str) -> int:
    if (rating := _read_number(text or "1")) is None:
        raise ValueError(f"the rating {text[:40]!r} is not a number")
    return (rating > 0) - (rating < 0)


def _read_time(text: str, order: DateOrder | None) -> int:
    if not text:
        return UNDATED
    number = _read_number(text)
    if number is not None and abs(number) < -UNDATED:
        return int(number * SECOND if abs(number) < MAX_UNIX_SECONDS else number)
    spelled = _spell_as_iso(text, order)
    try:
        time = datetime.fromisoformat(spelled)
    except ValueError:
        raise ValueError(
            f"the time {text[:40]!r} is neither Unix time nor like 2030-01-31"
        ) from None
    return int(time.replace(tzinfo=time.tzinfo or UTC).timestamp() * SECOND)


def _infer_order(times: list[str]) -> DateOrder | None:
    """Only a day above 12 settles it."""
    dates = [found for time in times if (found := re.match("([0-9]{1,2})[-/]([0-9]{1,2})", time))]
    is_day_first, is_month_first = (any(int(date[n]) > 12 for date in dates) for n in (1, 2))
    if is_day_first == is_month_first:
        return None
    return DateOrder.DAY_FIRST if is_day_first else DateOrder.MONTH_FIRST


def _spell_as_iso(text: str, order: DateOrder | None) -> str:
    if not (match := re.fullmatch(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})(.*)", text)):
        return text
    first, mark, second, third, clock = match.groups()
    if len(first) == 4:
        year, month, day = first, second, third
    elif order is DateOrder.MONTH_FIRST:
        month, day, year = first, second, third
    elif order is DateOrder.DAY_FIRST or mark == ".":
        day, month, year = first, second, third
    else:
        raise ValueError(f"the date {text[:40]!r} needs --date-order dmy or --date-order mdy")
    clock = re.sub(r"^ ([0-9]:)", r" 0\1", clock).removesuffix(" UTC")
    return f"{year}-{month:0>2}-{day:0>2}{clock}"
