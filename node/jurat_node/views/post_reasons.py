"""Why a post is in its feed, or is not."""

from jurat_node.views.archive import PRUNED_PANELS, recall_panels
from jurat_node.views.pages import View
from jurat_node.views.panels import PanelView, show_panel
from jurat_node.views.posts import PostView, show_post
from jurat_node.views.shared import Who, show_who
from jurat_node.views.source import Source
from jurat_protocol.feeds.elo import POINT
from jurat_protocol.feeds.moderation import APPEAL
from jurat_protocol.feeds.posting import FIRST_STAGE, ONLY_STAGE, SECOND_STAGE
from jurat_protocol.feeds.ratings import RatingChanged
from jurat_protocol.juries.model import Panel, Phase
from jurat_protocol.posts import APPEALS, DELETIONS, Appeal, Deletion, PostStatus
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id
from jurat_storage.database import Pruned

TITLES = {
    FIRST_STAGE.name: "The first panel, from the lower 70%",
    SECOND_STAGE.name: "The second panel, from the top 30%",
    ONLY_STAGE.name: "The only panel, from all members",
    APPEAL.name: "The appeal jury, from all members",
}
SUMMARIES = {
    PostStatus.FIRST_REVIEW: "Not in the feed yet: it waits for its first panel.",
    PostStatus.SECOND_REVIEW: "Not in the feed yet: one panel approved it, and a second must.",
    PostStatus.PUBLISHED: "In the feed: its reviewers approved it.",
    PostStatus.REJECTED: "Not in the feed: its reviewers rejected it.",
    PostStatus.EXPIRED: "Not in the feed: no panel reached a majority in time.",
    PostStatus.DELETED: "Not in the feed: an editor deleted it.",
    PostStatus.APPEALED: "Not in the feed: a jury is hearing an appeal.",
}


class RatingChangeView(View, frozen=True):
    member: Who
    before: float
    after: float
    reason: str


class StageView(View, frozen=True):
    """`rating_changes` is null if this node's log no longer reaches back to the panel."""

    title: str
    panel: PanelView
    rating_changes: list[RatingChangeView] | None


class DeletionView(View, frozen=True):
    id: Id
    editor: Who
    reason: str
    height: Count


class AppealView(View, frozen=True):
    id: Id
    appellant: Who
    reason: str
    height: Count
    against: PostStatus
    is_granted: bool | None


class PostReasons(View, frozen=True):
    post: PostView
    is_in_feed: bool
    summary: str
    stages: list[StageView]
    deletion: DeletionView | None
    appeal: AppealView | None


def explain_post(source: Source, post: Id) -> PostReasons:
    state = source.replica.view()
    shown, (panels, is_pruned) = show_post(source, state, post), recall_panels(state, post)
    deletion, appeal = DELETIONS.get(state, post), APPEALS.get(state, post)
    return PostReasons(
        post=shown,
        is_in_feed=shown.status is PostStatus.PUBLISHED,
        summary=_summarise(shown, appeal, panels, is_pruned),
        stages=[_show_stage(source, state, panel) for panel in panels],
        deletion=None if deletion is None else _show_deletion(source, deletion),
        appeal=None if appeal is None else _show_appeal(source, appeal),
    )


def _summarise(post: PostView, appeal: Appeal | None, panels: list[Panel], is_pruned: bool) -> str:
    sentences = [SUMMARIES[post.status]]
    if appeal is not None and appeal.is_granted:
        sentences = [f"In the feed: it was {appeal.against}, and a jury restored it on appeal."]
    elif appeal is not None and post.status is not PostStatus.APPEALED:
        sentences.append(
            "An appeal reached no decision." if appeal.is_granted is None else "A jury upheld that."
        )
    if panels and panels[-1].phase is Phase.UNFILLED:
        sentences.append("Too few reviewers are free, so the panel will be drawn again.")
    if post.is_flagged:
        sentences.append("Its market flags it as spam, and readers may hide it.")
    if is_pruned:
        sentences.append(PRUNED_PANELS)
    return " ".join(sentences)


def _show_stage(source: Source, state: State, panel: Panel) -> StageView:
    events = (logged.emitted.event for logged in source.replica.store.history.events(panel.id))
    try:
        changes = [_show_change(source, each) for each in events if isinstance(each, RatingChanged)]
    except Pruned:
        changes = None
    return StageView(TITLES[panel.summons.purpose], show_panel(source, state, panel), changes)


def _show_change(source: Source, change: RatingChanged) -> RatingChangeView:
    member = show_who(source, change.member)
    return RatingChangeView(member, change.before / POINT, change.after / POINT, change.reason)


def _show_deletion(source: Source, deletion: Deletion) -> DeletionView:
    return DeletionView(
        deletion.id, show_who(source, deletion.editor), deletion.reason, deletion.height
    )


def _show_appeal(source: Source, appeal: Appeal) -> AppealView:
    appellant = show_who(source, appeal.appellant)
    return AppealView(
        appeal.id, appellant, appeal.reason, appeal.height, appeal.against, appeal.is_granted
    )
