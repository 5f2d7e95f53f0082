"""A reviewer's standing."""

from jurat_node.views.pages import View
from jurat_node.views.shared import Who, show_who
from jurat_node.views.source import Source
from jurat_protocol.reviews.reviewers import REVIEWERS
from jurat_protocol.values import Address


class ReviewerView(View, frozen=True):
    reviewer: Who
    is_enlisted: bool


def show_reviewer(source: Source, account: Address) -> ReviewerView:
    return ReviewerView(show_who(source, account), REVIEWERS.holds(source.replica.view(), account))
