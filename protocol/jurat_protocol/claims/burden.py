"""The burden of proof: what a jury's votes make of a claim. It lies on whoever bonded it."""

from jurat_protocol.claims.model import Verdict
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.values import WHOLE, Count


def weigh_votes(params: ClaimParams, seats: Count, uphold: Count, refute: Count) -> Verdict | None:
    """None if too few voted. Shares are of the seats, so withholding a ballot makes no winner."""
    if uphold * WHOLE > seats * params.uphold_share:
        return Verdict.UPHELD
    if 2 * refute > seats:
        return Verdict.REFUTED
    if refute * WHOLE > seats * params.unproven_share:
        return Verdict.UNPROVEN
    if params.has_burden:
        return Verdict.UNDECIDED if 2 * (uphold + refute) > seats else None
    return Verdict.UNDECIDED if 2 * uphold == seats == 2 * refute else None
