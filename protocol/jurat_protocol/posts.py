"""Posts as the state holds them. Feeds review them, and markets bet on them.

    first_review --> second_review --> published --an editor--> deleted
         |                |                ^                       |
         +----------------+--> rejected ---|------> appealed <-----+
         |                |                +--------- | (or back, if the appeal fails)
         +----------------+--> expired

In a small community the first review is the only one.
"""

from enum import StrEnum

from msgspec.structs import replace

from jurat_protocol.events import Event
from jurat_protocol.params.juries import PanelTerms
from jurat_protocol.state import State, Table
from jurat_protocol.values import (
    Address,
    Count,
    Evidence,
    Id,
    Moment,
    Period,
    Row,
    Text,
    Timestamp,
    Url,
)


class PostStatus(StrEnum):
    FIRST_REVIEW = "first_review"
    SECOND_REVIEW = "second_review"
    PUBLISHED = "published"
    REJECTED = "rejected"
    EXPIRED = "expired"
    DELETED = "deleted"
    APPEALED = "appealed"


class Post(Row, frozen=True):
    id: Id
    community: Id
    author: Address
    height: Count
    time: Timestamp
    second_stage: PanelTerms | None
    """The terms of the second panel, fixed on posting. A small community has none."""
    appeal_jury: PanelTerms
    appeal_period: Period
    status: PostStatus = PostStatus.FIRST_REVIEW
    published: Count | None = None
    """The height at which it first entered the feed."""
    published_time: Timestamp | None = None
    appeal_ends: Moment | None = None


class Content(Row, frozen=True):
    """What the author wrote. It is kept apart from the row that changes as the review goes on."""

    text: Text
    url: Url
    attachments: Evidence
    claim: Id | None


class Deletion(Row, frozen=True):
    id: Id
    editor: Address
    reason: Text
    height: Count


class Appeal(Row, frozen=True):
    id: Id
    appellant: Address
    reason: Text
    height: Count
    against: PostStatus
    deciders: tuple[Address, ...]
    """The editor who deleted the post, or the reviewers who rejected it."""
    dissenters: tuple[Address, ...]
    """The reviewers whom they outvoted."""
    is_granted: bool | None = None


class PostMoved(Event, frozen=True):
    """A post's status changed."""

    kind = "post.status"
    community: Id
    post: Id
    author: Address
    status: PostStatus


POSTS = Table("post", Post)
# These three are keyed by the post.
CONTENTS = Table("post_content", Content)
DELETIONS = Table("post_deletion", Deletion)
APPEALS = Table("post_appeal", Appeal)


def set_status(state: State, post: Post, status: PostStatus) -> None:
    POSTS.put(state, post.id, replace(post, status=status))
    state.emit(PostMoved(post.community, post.id, post.author, status))
