"""A verdict as schema.org's ClaimReview, which search engines and platforms read."""

from jurat_node.exports.linked import Iris, link_file, link_page, show_name
from jurat_node.formats.forms import Json
from jurat_node.formats.notation import show_timestamp
from jurat_node.views.checks import CheckView
from jurat_node.views.claims import CAVEATS, ClaimView
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.claims.model import Verdict
from jurat_protocol.values import Timestamp

_RATINGS = {Verdict.REFUTED: 1, Verdict.UPHELD: 5}


def make_claim_review(
    iris: Iris,
    network_name: str,
    claim: ClaimView,
    published: Timestamp,
    reached: VerdictReached,
    decided: Timestamp,
    page: str,
) -> Json:
    juries = f"Juries of the Jurat network {network_name}"
    return {
        "@context": "https://schema.org",
        "@type": "ClaimReview",
        "@id": iris.of("review", claim.id),
        **({"url": link_page(page)} if page else {}),
        "claimReviewed": claim.text,
        "datePublished": show_timestamp(decided),
        "author": {"@type": "Organization", "@id": iris.network, "name": juries},
        "reviewRating": _rate(claim, reached),
        "itemReviewed": _describe_quotation(iris, claim, claim.check)
        if claim.check
        else _describe_claim(iris, claim, published),
    }


def _rate(claim: ClaimView, reached: VerdictReached) -> Json:
    """What is undecided, unproven or misquoted is not false or half true, and gets no number."""
    verdict = reached.standing
    scale = {"ratingValue": _RATINGS.get(verdict), "worstRating": 1, "bestRating": 5}
    return {
        "@type": "Rating",
        **(scale if verdict in _RATINGS else {}),
        "alternateName": verdict.capitalize() + ("" if claim.is_final else " (not final)"),
        "ratingExplanation": describe_jury(reached),
    }


def describe_jury(reached: VerdictReached) -> str:
    hearing = " on appeal" if reached.appeals else " on reopening" if reached.is_reopening else ""
    votes = (
        f"A jury of {reached.seats}, drawn at random{hearing}, cast {reached.uphold} to uphold "
        f"and {reached.refute} to refute."
    )
    if reached.misquoted:
        votes += f" {reached.misquoted} found it misquoted."
    elif not reached.uphold + reached.refute:
        votes = f"No jury was found{hearing}, or none that voted."
    stands = "" if reached.verdict is reached.standing else "The earlier verdict stands."
    return " ".join(filter(None, (votes, stands, CAVEATS.get(reached.standing))))


def _describe_quotation(iris: Iris, claim: ClaimView, check: CheckView) -> Json:
    """Words that a jury found misquoted are put in nobody's mouth, and on no page."""
    quoted = {"@type": "Claim", "@id": iris.of("record", claim.id), "text": claim.text}
    if claim.verdict is Verdict.MISQUOTED:
        return quoted
    pages = [{"@type": "CreativeWork", "url": link_page(claim.url)}] if claim.url else []
    files = [{"@type": "MediaObject", "url": link_file(check.file)}] if check.file else []
    places = [*pages, *files]
    known = {
        "author": check.speaker and {"@type": "Person", "name": check.speaker},
        "datePublished": check.date,
        "appearance": places[0] if len(places) == 1 else places,
    }
    return quoted | {name: value for name, value in known.items() if value}


def _describe_claim(iris: Iris, claim: ClaimView, published: Timestamp) -> Json:
    creator = claim.creator
    # Not its `appearance`: the page may be the very one that the claim attacks.
    page = {"@type": "CreativeWork", "url": link_page(claim.url)}
    return {
        "@type": "Claim",
        "@id": iris.of("record", claim.id),
        "text": claim.text,
        "author": {
            "@type": "Person",
            "@id": iris.of_account(creator.address),
            "name": show_name(creator),
        },
        "datePublished": show_timestamp(published),
        **({"about": page} if claim.url else {}),
        "citation": [
            {"@type": "MediaObject", "contentUrl": link_file(file.cid)} for file in claim.evidence
        ],
    }
