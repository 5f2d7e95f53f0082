from typing import Annotated

from msgspec import Meta

from jurat_protocol.growth import Since
from jurat_protocol.values import Period, Row

MIN_RING = 2
"""A ring of one would name its signer."""
MAX_RING = 16


class ReviewTerms(Row, frozen=True):
    reviewers: Annotated[int, Meta(ge=MIN_RING, le=MAX_RING)]
    """How many viewers are drawn for each assessment."""
    period: Period
    retires_lapsed: Annotated[bool, Since(2)] = False
    """Whether a viewer whom a draw finds below the gate leaves the pool, sparing later draws."""
    counts_silence: Annotated[bool, Since(2)] = False
    """Whether a viewer who does not rate counts as neutral. If not, only the ratings count."""
