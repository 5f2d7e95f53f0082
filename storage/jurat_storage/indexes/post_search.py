"""Finding posts, whichever feed they are in."""

from jurat_protocol.posts import CONTENTS, POSTS, Post, PostStatus
from jurat_protocol.state import ordinal
from jurat_storage.index import Index
from jurat_storage.words import EDITION, word_terms


def _list_published(_: bytes, post: Post) -> list[bytes]:
    return [ordinal(post.published or 0)] if post.status is PostStatus.PUBLISHED else []


PUBLISHED_POSTS = Index("published_posts", POSTS, _list_published)
POSTS_BY_WORD = Index("posts_by_word", CONTENTS, lambda _, post: word_terms(post.text), EDITION)
