"""What a market can be about: a post, a claim or an outside URL."""

from jurat_protocol.claims.model import CLAIMS, STATEMENTS
from jurat_protocol.clauses import clause
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.markets.model import MARKETS, SUBJECTS, Subject, SubjectKind
from jurat_protocol.posts import CONTENTS, POSTS
from jurat_protocol.state import State
from jurat_protocol.urls import MAX_HOST_CHARACTERS, has_plain_host, normalise_url, read_route
from jurat_protocol.values import Id, Url, derive_id


class UnclearSubject(Refusal):
    """A market is named by an id or by a URL: exactly one of the two."""


class UnconvertedHost(Refusal):
    """A market's URL has a host that is not in ASCII, or is longer than any host can be."""


@clause("market.page")
def name_page(state: State, url: Url) -> str:
    """Which other letters a browser takes for which is Unicode's affair, and so the sender's."""
    if not has_plain_host(url):
        raise UnconvertedHost(
            f"The link needs a host of at most {MAX_HOST_CHARACTERS} ASCII letters, digits, "
            "hyphens and dots. Write any other letters in Punycode."
        )
    return normalise_url(url) + read_route(url)


def compute_page_id(page: str) -> Id:
    return derive_id("url", page)


def find_subject(state: State, subject_id: Id | None, url: Url) -> Subject:
    """The id may be a post's, a claim's, or that of any market on the subject."""
    page = url and name_page(state, url)
    if bool(page) == (subject_id is not None):
        raise UnclearSubject("Give either the id of a post, claim or market, or a URL.")
    if subject_id is None:
        return Subject(compute_page_id(page), SubjectKind.URL, url=page)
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
