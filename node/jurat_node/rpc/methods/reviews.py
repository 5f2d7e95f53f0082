"""Reviewing jurors' assessments, anonymously."""

import secrets

from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, private, public
from jurat_node.rpc.methods.records import ReceiptView, submit
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.errors import NotFound
from jurat_protocol.juries.ballots import ASSESSMENTS
from jurat_protocol.juries.model import PANELS, Panel, SeatStatus, get_panels
from jurat_protocol.ledger.accounts import get_owner
from jurat_protocol.records import sign_record
from jurat_protocol.reviews.model import ASSIGNMENTS, WINDOWS, Rating, get_review
from jurat_protocol.reviews.ratings import has_rated, make_rating
from jurat_protocol.signatures import Key
from jurat_protocol.state import AFTER_ALL_KEYS, State, ordinal
from jurat_protocol.values import DAY, Address, Count, Id, Share, show_address

ID_BYTES = 34


class AssignmentView(View, frozen=True):
    """An assessment to rate. It leaves out the juror's vote, which a review is not about."""

    case: Id
    panel: Id
    juror: Who
    assessment: str
    ring_size: Count
    due: DueView
    has_rated: bool
    """Known to this node alone, from the reviewer's key."""


class ReviewView(View, frozen=True):
    panel: Id
    round: Count
    juror: Who
    reviewers: list[Who]
    ratings: tuple[Rating, ...]
    """In the order of the log, which is not that of `reviewers`."""
    quality: Share
    is_mostly_no: bool
    due: DueView | None
    """None once the review has closed."""


@private
async def assignment_list(
    node: Node,
    account: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[AssignmentView]:
    """The assessments that one of this node's accounts can rate now."""
    state, key = node.replica.view(), node.wallet.get_key(account)
    reviewer = get_owner(state, key.address)
    start = reviewer + (after or b"") + b"\0"
    rows = ASSIGNMENTS.between(state, start, reviewer + AFTER_ALL_KEYS, limit + 1)
    subjects = (row_key.removeprefix(reviewer) for row_key, _ in rows)
    return paginate(((each, _show_assignment(node, state, key, each)) for each in subjects), limit)


@private
async def review_rate(
    node: Node, case: Id, juror: Address, rating: Rating, account: Address | None = None
) -> ReceiptView:
    """Rate a juror's assessment on a claim or a panel, in a record that names no reviewer."""
    state, key = node.replica.view(), node.wallet.get_key(account)
    payload = make_rating(state, key, _find_panel_of(state, case, juror).id, juror, rating)
    # The wallet's usual expiry would show this node's clock, to the millisecond.
    expiry = (node.replica.head.time // DAY + 2) * DAY
    raw = sign_record(state.network, Key(secrets.token_bytes(32)), expiry, payload)
    return await submit(node, raw, wait=True)


@public
async def review_list(
    node: Node, case: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[ReviewView]:
    """How each assessment on a claim or a panel was rated, and who could have rated it."""
    state = node.replica.view()
    entries = (
        (cursor, _show_review(node, state, panel, seat.juror))
        for panel in _find_decided_panels(state, case)
        for place, seat in enumerate(panel.get_seats(SeatStatus.VOTED))
        if (cursor := ordinal(panel.round) + ordinal(place)) > (after or b"")
    )
    return paginate(entries, limit)


def _find_decided_panels(state: State, case: Id) -> list[Panel]:
    named = PANELS.get(state, case)
    panels = [named] if named else get_panels(state, case)
    return [panel for panel in panels if panel.decision and panel.summons.needs_assessment]


def _find_panel_of(state: State, case: Id, juror: Address) -> Panel:
    for panel in reversed(_find_decided_panels(state, case)):
        if (seat := panel.get_seat(juror)) and seat.status is SeatStatus.VOTED:
            return panel
    raise NotFound(f"{show_address(juror)} has no assessment to review in this case.")


def _show_assignment(node: Node, state: State, key: Key, subject: bytes) -> AssignmentView:
    panel, juror = subject[:ID_BYTES], subject[ID_BYTES:]
    return AssignmentView(
        case=PANELS.require(state, panel).summons.case,
        panel=panel,
        juror=show_who(node, juror),
        assessment=ASSESSMENTS.require(state, subject),
        ring_size=len(get_review(state, panel, juror).ring),
        due=show_due(node, WINDOWS.require(state, panel).due),
        has_rated=has_rated(state, key, panel, juror),
    )


def _show_review(node: Node, state: State, panel: Panel, juror: Address) -> ReviewView:
    review, window = get_review(state, panel.id, juror), WINDOWS.get(state, panel.id)
    return ReviewView(
        panel=panel.id,
        round=panel.round,
        juror=show_who(node, juror),
        reviewers=[show_who(node, reviewer) for reviewer in review.reviewers],
        ratings=review.ratings,
        quality=review.quality,
        is_mostly_no=review.is_mostly_no,
        due=None if window is None else show_due(node, window.due),
    )
