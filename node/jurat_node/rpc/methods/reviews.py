"""Reviewing jurors' assessments, anonymously."""

import secrets

from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.records import submit
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.records import ReceiptView
from jurat_node.views.reviews import (
    AssignmentView,
    ReviewView,
    RingView,
    show_assignment,
    show_review,
    show_ring,
)
from jurat_protocol.errors import NotFound
from jurat_protocol.juries.model import PANELS, Panel, SeatStatus, get_panels
from jurat_protocol.ledger.accounts import get_owner
from jurat_protocol.records import sign_record
from jurat_protocol.reviews.model import ASSIGNMENTS, Rating
from jurat_protocol.reviews.ratings import make_rating
from jurat_protocol.signatures import Key
from jurat_protocol.state import AFTER_ALL_KEYS, State, ordinal
from jurat_protocol.values import DAY, Address, Id, show_address


@private
async def assignment_list(
    node: Node,
    account: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[AssignmentView]:
    """The assessments that one of this node's accounts can rate now."""
    state, key = node.replica.view(), node.wallet.get_key(account)
    subjects = _list_assigned(state, get_owner(state, key.address), after, limit)
    return paginate(((each, show_assignment(node, state, key, each)) for each in subjects), limit)


@public
async def ring_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[RingView]:
    """The assessments that an account was drawn to rate, with the ring in which to sign each."""
    state = node.replica.view()
    subjects = _list_assigned(state, account, after, limit)
    return paginate(((each, show_ring(node, state, each)) for each in subjects), limit)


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
        (cursor, show_review(node, state, panel, seat.juror))
        for panel in _find_decided_panels(state, case)
        for place, seat in enumerate(panel.get_seats(SeatStatus.VOTED))
        if (cursor := ordinal(panel.round) + ordinal(place)) > (after or b"")
    )
    return paginate(entries, limit)


def _list_assigned(state: State, reviewer: Address, after: bytes | None, limit: int) -> list[bytes]:
    start = reviewer + (after or b"") + b"\0"
    rows = ASSIGNMENTS.between(state, start, reviewer + AFTER_ALL_KEYS, limit + 1)
    return [row_key.removeprefix(reviewer) for row_key, _ in rows]


def _find_decided_panels(state: State, case: Id) -> list[Panel]:
    named = PANELS.get(state, case)
    panels = [named] if named else get_panels(state, case)
    return [panel for panel in panels if panel.decision and panel.summons.needs_assessment]


def _find_panel_of(state: State, case: Id, juror: Address) -> Panel:
    for panel in reversed(_find_decided_panels(state, case)):
        if (seat := panel.get_seat(juror)) and seat.status is SeatStatus.VOTED:
            return panel
    raise NotFound(f"{show_address(juror)} has no assessment to review in this case.")
