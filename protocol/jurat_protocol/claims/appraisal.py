"""What the reviews of a jury do to its members: their bonds, their reputation and their pay."""

from jurat_protocol.claims.fees import release_fees
from jurat_protocol.claims.hearings import get_hearing_panels, get_involved
from jurat_protocol.claims.model import CLAIMS, Challenge, Claim
from jurat_protocol.claims.reputation import note_conduct
from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.juries.model import PANELS, Panel, SeatStatus
from jurat_protocol.juries.seats import forfeit_bond, return_bond
from jurat_protocol.reviews.assignments import close_reviews, open_reviews
from jurat_protocol.reviews.model import NEUTRAL_QUALITY, WINDOWS, get_review
from jurat_protocol.state import State
from jurat_protocol.values import Address, Id, Share


class JurorAppraised(Event, frozen=True):
    """The review of a juror's assessment closed. If it was mostly no, their bond is forfeited."""

    kind = "review.closed"
    case: Id
    panel: Id
    juror: Address
    quality: Share
    is_mostly_no: bool


def begin_appraisal(state: State, claim: Claim, challenge: Challenge, panel: Panel) -> None:
    """A panel that failed is not reviewed, but those who voted on it did turn up."""
    for each in get_hearing_panels(state, claim.id, challenge.hearings[-1]):
        if each.decision is None:
            for seat in each.get_seats(SeatStatus.VOTED):
                note_conduct(state, each, seat, claim.bond, NEUTRAL_QUALITY)
    if panel.decision is not None:
        open_reviews(state, panel, claim.rules.review, get_involved(state, claim, challenge))
        end_reviews.set(state, panel.id, claim.rules.review.period)


def appraise_jurors(state: State, panel_id: bytes) -> None:
    if WINDOWS.get(state, panel_id) is None:
        return
    panel = PANELS.require(state, panel_id)
    claim = CLAIMS.require(state, panel.summons.case)
    close_reviews(state, panel)
    for seat in panel.get_seats(SeatStatus.VOTED):
        review = get_review(state, panel.id, seat.juror)
        quality = review.quality
        state.emit(JurorAppraised(claim.id, panel.id, seat.juror, quality, review.is_mostly_no))
        if review.is_mostly_no:
            forfeit_bond(state, panel)
        else:
            return_bond(state, panel, seat.juror)
        note_conduct(state, panel, seat, claim.bond, quality)
    release_fees(state, panel)


end_reviews = deadline("claim.reviews_end")(appraise_jurors)


def end_due_reviews(state: State, panel: Panel) -> None:
    """Their own deadline may stand behind the caller's."""
    if (window := WINDOWS.get(state, panel.id)) is not None and window.due <= state.now:
        appraise_jurors(state, panel.id)
