"""What a market can be about: a post, a claim or an outside URL."""

from jurat_protocol.claims.model import CLAIMS, STATEMENTS
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.markets.model import MARKETS, SUBJECTS, Subject, SubjectKind
from jurat_protocol.posts import CONTENTS, POSTS
from jurat_protocol.state import State
from jurat_protocol.urls import compute_url_id, normalise_url
from jurat_protocol.values import Id, Url


class UnclearSubject(Refusal):
    """A market is named by an id or by a URL: exactly one of the two."""


def find_subject(state: State, subject_id: Id | None, url: Url) -> Subject:
    """The id may be a post's, a claim's, or that of any market on the subject."""
    normal = normalise_url(url)
    if bool(normal) == (subject_id is not None):
        raise UnclearSubject("Give either the id of a post, claim or market, or a URL.")
    if subject_id is None:
        return Subject(compute_url_id(url), SubjectKind.URL, url=normal)
    if market := MARKETS.get(state, subject_id):
        subject_id = market.subject
    if found := SUBJECTS.get(state, subject_id) or get_content(state, subject_id):
        return found
    raise NotFound(f"There is no post, claim or market {subject_id.hex()}.")


def get_content(state: State, content_id: Id) -> Subject | None:
    if claim := CLAIMS.get(state, content_id):
        url = STATEMENTS.require(state, content_id).url
        return Subject(content_id, SubjectKind.CLAIM, claim.creator, url)
    if post := POSTS.get(state, content_id):
        content = CONTENTS.require(state, content_id)
        return Subject(content_id, SubjectKind.POST, post.author, content.url, content.claim)
    return None
