"""Who has named a file or a page."""

from jurat_protocol.claims.model import STATEMENTS
from jurat_protocol.posts import CONTENTS
from jurat_storage import pages
from jurat_storage.index import Index
from jurat_storage.indexes.claims import url_term

STATEMENTS_BY_FILE = Index(
    "statements_by_file", STATEMENTS, lambda _, statement: map(str.encode, statement.evidence)
)
POSTS_BY_FILE = Index("posts_by_file", CONTENTS, lambda _, post: map(str.encode, post.attachments))
POSTS_BY_URL = Index(
    "posts_by_url",
    CONTENTS,
    lambda _, post: [url_term(post.url)] if post.url else [],
    pages.EDITION,
)
