"""Finding claims, and the order in which they rank."""

from collections.abc import Callable, Iterable

from jurat_protocol.claims.model import CLAIMS, STATEMENTS, Claim, ClaimStatus, Statement, Verdict
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.state import ordinal
from jurat_protocol.values import MAX_AMOUNT
from jurat_storage import pages, wording, words
from jurat_storage.index import Edition, Index, Join, make_term
from jurat_storage.words import word_terms

# An upheld bond has withstood an equal one. Only a majority against makes a bond count against.
_WEIGHTS = {
    Verdict.UPHELD: 2,
    Verdict.UNDECIDED: 1,
    Verdict.UNPROVEN: 0,
    Verdict.MISQUOTED: 0,
    Verdict.REFUTED: -1,
}


def url_term(url: str) -> bytes:
    return make_term(pages.identify_page(url))


def topic_term(topic: str) -> bytes:
    return make_term(words.fold(topic).strip())


def status_term(status: ClaimStatus) -> bytes:
    return make_term(status.value)


def get_ranked_bond(claim: Claim) -> int:
    """The bond that is or was at risk, by what became of it."""
    if claim.status in (ClaimStatus.RETRACTED, ClaimStatus.CONCEDED):
        return 0
    # A bond on a statement's being false does not speak for it.
    if claim.stance is Stance.FALSE and claim.verdict in (None, Verdict.UNDECIDED):
        return 0
    return claim.bond * _WEIGHTS[claim.verdict or Verdict.UNDECIDED]


def _index_texts(
    name: str, terms: Callable[[Statement], Iterable[bytes]], edition: Edition
) -> Index[Statement]:
    return Index(name, STATEMENTS, lambda _, row: () if row.about else terms(row), edition)


CLAIMS_BY_HEIGHT = Index("claims_by_height", CLAIMS, lambda _, claim: [ordinal(claim.height)])
CLAIMS_BY_RANK = Index(
    "claims_by_rank",
    CLAIMS,
    lambda _, claim: [ordinal(MAX_AMOUNT + get_ranked_bond(claim)) + ordinal(claim.height)],
    Edition(2),
)
CLAIMS_BY_CREATOR = Index("claims_by_creator", CLAIMS, lambda _, claim: [claim.creator])
CLAIMS_BY_STATUS = Index("claims_by_status", CLAIMS, lambda _, claim: [status_term(claim.status)])
JUDGED_BY_CONTENT = Index(
    "judged_claims_by_content",
    CLAIMS,
    lambda _, claim: [ordinal(claim.height)] if claim.verdict else [],
    wording.EDITION,
    Join(STATEMENTS, lambda claim: claim.id, lambda row: wording.wording_term(row.text)),
)
CLAIMS_BY_WORD = _index_texts("claims_by_word", lambda row: word_terms(row.text), words.EDITION)
CLAIMS_BY_URL = _index_texts(
    "claims_by_url", lambda row: [url_term(row.url)] if row.url else [], pages.EDITION
)
CLAIMS_BY_TOPIC = _index_texts(
    "claims_by_topic", lambda row: [topic_term(row.topic)] if row.topic else [], words.EDITION
)
