"""The burden of proof: what a jury's votes make of a claim. It lies on whoever bonded it."""

from typing import NamedTuple

from jurat_protocol.claims.model import Verdict
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.values import WHOLE, Count


class Tally(NamedTuple):
    uphold: Count
    refute: Count
    misquoted: Count = 0
    """Only the jury of a check has this choice."""


def weigh_votes(
    params: ClaimParams, seats: Count, uphold: Count, refute: Count, misquoted: Count = 0
) -> Verdict | None:
    """None if too few voted. Shares are of the seats, so withholding a ballot makes no winner."""
    if uphold * WHOLE > seats * params.uphold_share:
        return Verdict.UPHELD
    if 2 * refute > seats:
        return Verdict.REFUTED
    if 2 * misquoted > seats:
        return Verdict.MISQUOTED
    # No doubt is cast on a speaker by fewer jurors than deny that the words were theirs.
    if refute * WHOLE > seats * params.unproven_share and refute > misquoted:
        return Verdict.UNPROVEN
    if params.has_burden or misquoted:
        return Verdict.UNDECIDED if 2 * (uphold + refute + misquoted) > seats else None
    return Verdict.UNDECIDED if 2 * uphold == seats == 2 * refute else None
