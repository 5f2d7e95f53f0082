"""What a check says of the words that it quotes."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import Refusal
from jurat_protocol.values import Row

Quote = Annotated[str, Meta(max_length=2_000)]
Speaker = Annotated[
    str,
    Meta(description="a name on one line", max_length=200, pattern=r"^[^\x00-\x1f]*$(?!\n)"),
]
Date = Annotated[
    str,
    Meta(
        description="a date like 2024-05-31, 2024-05 or 2024",
        max_length=10,
        pattern=r"^([0-9]{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12][0-9]|3[01]))?)?)?$(?!\n)",
    ),
]


class NoSuchDate(Refusal):
    """The month has no such day."""


class Stance(StrEnum):
    FALSE = "false"
    TRUE = "true"


class Quotation(Row, frozen=True):
    """Who said it and when, as far as the checker knows. A jury can find either wrong."""

    speaker: Speaker = ""
    date: Date = ""


def check_date(date: Date) -> None:
    if date.count("-") < 2:
        return
    year, month, day = map(int, date.split("-"))
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    if day > (28 + is_leap if month == 2 else 30 if month in (4, 6, 9, 11) else 31):
        raise NoSuchDate(f"There is no day {date}.")
