from jurat_protocol.feeds.ladder import compute_rank
from jurat_protocol.feeds.members import COMMUNITIES, MEMBERS, MOTIONS, Member, Presence
from jurat_protocol.posts import POSTS, Post, PostStatus
from jurat_protocol.state import ordinal
from jurat_protocol.values import Id
from jurat_storage.index import Index


def compute_listing(community: Id, status: PostStatus | None) -> bytes:
    """The prefix under which a community's posts of one status are listed, or all of them."""
    return community + (status or "").encode() + b"/"


def _list_post(_: bytes, post: Post) -> list[bytes]:
    # A restored post returns to the place in the feed that it had.
    height = post.published if post.status is PostStatus.PUBLISHED else None
    return [
        compute_listing(post.community, None) + ordinal(post.height),
        compute_listing(post.community, post.status) + ordinal(height or post.height),
    ]


def _rank_member(_: bytes, member: Member) -> list[bytes]:
    return [] if member.presence is Presence.LEFT else [member.community + compute_rank(member)]


COMMUNITIES_BY_NAME = Index(
    "communities_by_name", COMMUNITIES, lambda _, community: [community.name.encode() + b"\0"]
)
MEMBERS_BY_RANK = Index("members_by_rank", MEMBERS, _rank_member)
MEMBERS_BY_ACCOUNT = Index("members_by_account", MEMBERS, lambda _, member: [member.account])
MOTIONS_BY_COMMUNITY = Index(
    "motions_by_community", MOTIONS, lambda _, motion: [motion.community + ordinal(motion.height)]
)
POSTS_BY_COMMUNITY = Index("posts_by_community", POSTS, _list_post)
POSTS_BY_AUTHOR = Index(
    "posts_by_author", POSTS, lambda _, post: [post.author + ordinal(post.height)]
)
